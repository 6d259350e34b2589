"""Expands a section of a config into its combinations: axes crossed, and `cases` in step."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from typing import Any

from mcsim.errors import InputError, SettingError

Key = tuple[str | int, ...]
# For these, a flat list of integers is one value.
_LIST_VALUED = ("r", "ranks")


@dataclass(frozen=True)
class Combination:
    """One value for each key of a section, and where in the config each stands."""

    section: str
    values: dict[str, Any]
    places: dict[str, Key]

    def named(self, name: str) -> str | None:
        return next((key for key in self.values if key.lower() == name.lower()), None)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Point an error about one of its keys to that value's place."""
        try:
            yield
        except InputError as error:
            key = getattr(error, "key", ())
            name = self.named(str(key[0])) if key else None
            place = self.places[name] if name else (self.section,)
            raise SettingError(str(error), *place) from error.__cause__


def _levels(name: str, value: Any, place: Key) -> list[tuple[Any, Key]]:
    if not isinstance(value, list):
        return [(value, place)]
    if not value:
        raise SettingError(f"`{name}` is an empty list, which leaves no cells", *place)
    if name.lower() in _LIST_VALUED and all(isinstance(item, int | float) for item in value):
        return [(value, place)]
    return [(item, (*place, index)) for index, item in enumerate(value)]


def _cases(value: Any, place: Key) -> list[Mapping[str, Any]]:
    if not (isinstance(value, list) and value and all(isinstance(case, dict) for case in value)):
        raise SettingError(
            "`cases` is a list of mappings, as in [{n: 30, m: 15}, {n: 60, m: 20}]", *place
        )
    return value


def count_combinations(section: Mapping[str, Any], place: Key) -> int:
    return math.prod(
        sum(
            count_combinations(case, (*place, name, i))
            for i, case in enumerate(_cases(value, (*place, name)))
        )
        if name.lower() == "cases"
        else len(_levels(name, value, (*place, name)))
        for name, value in section.items()
    )


def _expand(section: Mapping[str, Any], place: Key) -> Iterator[dict[str, tuple[Any, Key]]]:
    axes = []
    for name, value in section.items():
        if name.lower() == "cases":
            axes.append(
                [row for i, case in enumerate(value) for row in _expand(case, (*place, name, i))]
            )
        else:
            axes.append([{name: level} for level in _levels(name, value, (*place, name))])
    for parts in product(*axes):
        merged: dict[str, tuple[Any, Key]] = {}
        for name, level in (item for part in parts for item in part.items()):
            if name.lower() in map(str.lower, merged):
                raise SettingError(f"`{name}` is set twice; give it in one place", *level[1])
            merged[name] = level
        yield merged


def combinations(section: Mapping[str, Any], name: str) -> list[Combination]:
    return [
        Combination(name, {k: v for k, (v, _) in row.items()}, {k: p for k, (_, p) in row.items()})
        for row in _expand(section, (name,))
    ]
