"""From a config's `distribution` and `censoring` to its cells."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from mcsim import limits
from mcsim.censoring.scheme import Scheme
from mcsim.distributions.family import Family
from mcsim.errors import SettingError, at_key
from mcsim.scenarios.one_sample import OneSample
from mcsim.settings import match_keys
from mcsim.study.cell import Cell
from mcsim.study.config import Config
from mcsim.study.families import Families
from mcsim.study.grid import Combination, combinations, count_combinations
from mcsim.study.schemes import scheme_for


class _Distribution(NamedTuple):
    family: Family
    values: dict[str, float]  # the true parameters


def read_cells(config: Config, folder: Path) -> tuple[list[Cell], list[str]]:
    """The distinct cells, and a remark for each that repeats another."""
    _check_size(config)
    families = Families(folder, config.families)
    families.check()
    loaded: dict[Any, Family] = {}
    stated = combinations(config.distribution, "distribution")
    distributions = [_read_distribution(each, families, loaded) for each in stated]
    family_names = _distinct_names([each.family for each in distributions], stated, "family")

    stated = combinations(config.censoring, "censoring")
    schemes = [_read_scheme(each, folder) for each in stated]
    scheme_names = _distinct_names(schemes, stated, "scheme")

    cells = [
        Cell(OneSample(family, scheme), values, {"family": family_name, "scheme": scheme_name})
        for scheme, scheme_name in zip(schemes, scheme_names, strict=True)
        for (family, values), family_name in zip(distributions, family_names, strict=True)
    ]
    return _without_repeats(cells)


def _check_size(config: Config) -> None:
    count = count_combinations(config.distribution, ("distribution",))
    count *= count_combinations(config.censoring, ("censoring",))
    if count > limits.CELLS:
        fault = f"the grid has {count:,} cells, and the limit is {limits.CELLS:,}; split the study"
        raise SettingError(fault, "censoring")


def _read_distribution(
    combination: Combination, families: Families, loaded: dict[Any, Family]
) -> _Distribution:
    """`loaded` remembers the families read so far."""
    key = combination.key_for("family")
    if key is None:
        raise SettingError(
            "`distribution` needs a `family`, such as `family: weibull`", "distribution"
        )
    given = dict(combination.values)
    reference = given.pop(key)
    with combination.locating_errors():
        # By id, since a reference may be unhashable. A family may depend on the names given.
        lookup = (id(reference), *given)
        if lookup not in loaded:
            with at_key(key):
                loaded[lookup] = families.find(reference, given)
        family = loaded[lookup]
        family.check_names(given)
        given = match_keys(given, family.parameter_names, f"{family.name} parameter")
        values = {
            name: _number(name, given[name]) for name in family.parameter_names if name in given
        }
        family.check_values(values)
        with at_key(key):
            family.check_at(values)
    return _Distribution(family.form_at(values), values)


def _number(name: str, value: Any) -> float:
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    raise SettingError(f"`{name}` must be a number, not {value!r:.60}", name)


def _read_scheme(combination: Combination, folder: Path) -> Scheme:
    key = combination.key_for("scheme")
    if key is None:
        raise SettingError("`censoring` needs a `scheme`, such as `scheme: type1`", "censoring")
    settings = dict(combination.values)
    reference = settings.pop(key)
    with combination.locating_errors():
        return scheme_for(reference, settings, folder)


def _distinct_names(
    items: Sequence[Family | Scheme], stated: list[Combination], key: str
) -> list[str]:
    """Each item's name in the results. Code that shares a name goes by its path, or a number."""
    # For each name, the longer name of each different piece of code that has it.
    longer_names: dict[str, dict[Hashable, str]] = defaultdict(dict)
    for item, combination in zip(items, stated, strict=True):
        namesakes = longer_names[item.name]
        reference = combination.values[combination.key_for(key) or key]
        longer = reference if isinstance(reference, str) else f"{item.name} {len(namesakes) + 1}"
        namesakes.setdefault(item.source, longer)
    names = []
    for item in items:
        namesakes = longer_names[item.name]
        names.append(namesakes[item.source] if len(namesakes) > 1 else item.name)
    return names


def _without_repeats(cells: list[Cell]) -> tuple[list[Cell], list[str]]:
    distinct: dict[str, Cell] = {}
    remarks = []
    for cell in cells:
        if cell.id in distinct and distinct[cell.id].names != cell.names:
            cell = replace(cell, namesake=True)  # which gives it an id of its own
        first = distinct.setdefault(cell.id, cell)
        if first is not cell:
            remarks.append(f"the cell {cell} is the same as {first}, so it runs and is listed once")
    return list(distinct.values()), remarks
