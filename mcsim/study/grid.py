"""Expands a section of a config into its combinations: axes crossed, and `cases` in step."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, product
from typing import Any, NamedTuple

from mcsim.errors import InputError, PlacedError, SettingError
from mcsim.inputs.yaml_document import KeyPath

# For these, a flat list of numbers is one value.
_LIST_VALUED = ("r", "ranks")


@dataclass(frozen=True)
class Combination:
    """One value for each key of a section, and where in the config each stands."""

    section: str
    values: dict[str, Any]
    places: dict[str, KeyPath]

    def key_for(self, name: str) -> str | None:
        """The key that spells `name`, in any letter case."""
        return next((key for key in self.values if key.lower() == name.lower()), None)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Point an error about one key to its value's place, and any other to the section."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            at_fault = getattr(error, "key", ())
            key = self.key_for(str(at_fault[0])) if at_fault else None
            place = self.places[key] if key else (self.section,)
            raise SettingError(str(error), *place) from error.__cause__


class _Level(NamedTuple):
    """One value of one key."""

    key: str
    value: Any
    place: KeyPath


def combinations(section: Mapping[str, Any], name: str) -> list[Combination]:
    """Expand the section that the config calls `name`."""
    return [
        Combination(
            section=name,
            values={level.key: level.value for level in levels},
            places={level.key: level.place for level in levels},
        )
        for levels in _expand(section, (name,))
    ]


def count_combinations(section: Mapping[str, Any], place: KeyPath) -> int:
    """Count them without making them, so that too large a grid is refused at once."""
    lengths = []
    for key, value in section.items():
        if key.lower() == "cases":
            cases = _cases(value, (*place, key))
            lengths.append(sum(count_combinations(case, at) for case, at in cases))
        else:
            lengths.append(len(_levels(key, value, (*place, key))))
    return math.prod(lengths)


def _expand(section: Mapping[str, Any], place: KeyPath) -> Iterator[list[_Level]]:
    # A step along an axis sets one key, or all the keys of a case.
    axes: list[list[list[_Level]]] = []
    for key, value in section.items():
        if key.lower() == "cases":
            cases = _cases(value, (*place, key))
            axes.append([levels for case, at in cases for levels in _expand(case, at)])
        else:
            axes.append([[level] for level in _levels(key, value, (*place, key))])
    for steps in product(*axes):
        levels = list(chain.from_iterable(steps))
        _refuse_repeated_keys(levels)
        yield levels


def _levels(key: str, value: Any, place: KeyPath) -> list[_Level]:
    if not isinstance(value, list):
        return [_Level(key, value, place)]
    if not value:
        raise SettingError(f"`{key}` is an empty list, which leaves no cells", *place)
    is_plan = place[0] == "censoring" and key.lower() in _LIST_VALUED
    if is_plan and all(isinstance(item, int | float) for item in value):
        return [_Level(key, value, place)]
    return [_Level(key, item, (*place, index)) for index, item in enumerate(value)]


def _cases(value: Any, place: KeyPath) -> list[tuple[Mapping[str, Any], KeyPath]]:
    if not (isinstance(value, list) and value and all(isinstance(case, dict) for case in value)):
        raise SettingError(
            "`cases` is a list of mappings, as in [{n: 30, m: 15}, {n: 60, m: 20}]", *place
        )
    return [(case, (*place, index)) for index, case in enumerate(value)]


def _refuse_repeated_keys(levels: list[_Level]) -> None:
    seen = set()
    for level in levels:
        # A formula's parameters may differ in their letter case alone.
        key = level.key if level.place[0] == "distribution" else level.key.lower()
        if key in seen:
            raise SettingError(f"`{level.key}` is set twice; give it in one place", *level.place)
        seen.add(key)
