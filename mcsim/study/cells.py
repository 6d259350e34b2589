"""From a config's `distribution` and `censoring` to its cells."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcsim import limits
from mcsim.censoring.scheme import Scheme
from mcsim.distributions.family import Family
from mcsim.errors import SettingError, at_key
from mcsim.plugins.plugin import Plugin
from mcsim.scenarios.one_sample import OneSample
from mcsim.settings import match_keys
from mcsim.study.cell import Cell
from mcsim.study.config import Config
from mcsim.study.families import family_for
from mcsim.study.grid import Combination, combinations, count_combinations
from mcsim.study.schemes import scheme_for


class _Distribution(NamedTuple):
    family: Family
    values: dict[str, float]


def read_cells(config: Config, folder: Path) -> tuple[list[Cell], list[str]]:
    """The distinct cells, and a remark for each that repeats another."""
    count = count_combinations(config.distribution, ("distribution",))
    count *= count_combinations(config.censoring, ("censoring",))
    if count > limits.CELLS:
        fault = f"the grid has {count:,} cells, and the limit is {limits.CELLS:,}; split the study"
        raise SettingError(fault, "censoring")

    loaded: dict[Any, Family] = {}
    stated = combinations(config.distribution, "distribution")
    distributions = [_read_distribution(each, folder, loaded) for each in stated]
    family_names = _distinct_names([each.family for each in distributions], stated, "family")
    stated = combinations(config.censoring, "censoring")
    schemes = [_read_scheme(each, folder) for each in stated]
    scheme_names = _distinct_names(schemes, stated, "scheme")
    return _without_repeats(
        [
            Cell(OneSample(family, scheme), values, {"family": family_name, "scheme": scheme_name})
            for scheme, scheme_name in zip(schemes, scheme_names, strict=True)
            for (family, values), family_name in zip(distributions, family_names, strict=True)
        ]
    )


def _read_distribution(
    combination: Combination, folder: Path, loaded: dict[Any, Family]
) -> _Distribution:
    """`loaded` remembers the families read so far."""
    key = combination.named("family")
    if key is None:
        raise SettingError(
            "`distribution` needs a `family`, such as `family: weibull`", "distribution"
        )
    given = dict(combination.values)
    reference = given.pop(key)
    with combination.blamed():
        known_as = (id(reference), *given)
        if known_as not in loaded:
            with at_key(key):
                loaded[known_as] = family_for(reference, folder, given)
        family = loaded[known_as]
        given = match_keys(given, family.parameter_names, f"{family.name} parameter")
        values = {
            name: _number(name, given[name]) for name in family.parameter_names if name in given
        }
        family.check_values(values)
        with at_key(key):
            family.check_at(family.coordinates({k: np.array(v) for k, v in values.items()}))
    return _Distribution(family, values)


def _number(name: str, value: Any) -> float:
    try:
        if not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SettingError(f"`{name}` must be a number, not {value!r:.60}", name)


def _read_scheme(combination: Combination, folder: Path) -> Scheme:
    key = combination.named("scheme")
    if key is None:
        raise SettingError("`censoring` needs a `scheme`, such as `scheme: type1`", "censoring")
    settings = dict(combination.values)
    with combination.blamed():
        return scheme_for(settings.pop(key), settings, folder)


def _distinct_names(
    items: Sequence[Family | Scheme], stated: list[Combination], key: str
) -> list[str]:
    """Where users' code shares a name, its path or else a number tells it apart."""
    bearers: dict[str, dict[tuple[Plugin, ...], str]] = defaultdict(dict)
    for item, combination in zip(items, stated, strict=True):
        reference = combination.values[combination.named(key) or key]
        numbered = f"{item.name} {len(bearers[item.name]) + 1}"
        longer = reference if isinstance(reference, str) else numbered
        bearers[item.name].setdefault(item.users_code, longer)
    return [
        bearers[item.name][item.users_code] if len(bearers[item.name]) > 1 else item.name
        for item in items
    ]


def _without_repeats(cells: list[Cell]) -> tuple[list[Cell], list[str]]:
    distinct: dict[str, Cell] = {}
    remarks = []
    for cell in cells:
        if cell.id in distinct and distinct[cell.id].names != cell.names:
            cell = replace(cell, namesake=True)
        first = distinct.setdefault(cell.id, cell)
        if first is not cell:
            remarks.append(f"the cell {cell} is the same as {first}, so it runs and is listed once")
    return list(distinct.values()), remarks
