"""A level is one value of a factor, such as n = 30. Here levels are shown, and selected."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any

from mcsim.errors import SettingError, at_key
from mcsim.settings import OneOrMore, match_keys

Where = dict[str, Annotated[list[Any], OneOrMore]]


def canonical_level(value: Any) -> Any:
    """One form for a factor's value, however a config or a file spells it."""
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        text = re.sub(r"\d*\.\d+", lambda number: f"{float(number[0]):g}", str(value).lower())
        return re.sub(r"[\s,]+", " ", text).strip()


def checked_where(where: Where, levels: Mapping[str, Collection[Any]]) -> Where:
    with at_key("where"):
        where = match_keys(where, levels, "column")
        for name, wanted in where.items():
            present = {canonical_level(value) for value in levels[name]}
            if not present & set(map(canonical_level, wanted)):
                listed = ", ".join(map(str, list(dict.fromkeys(levels[name]))[:12]))
                raise SettingError(
                    f"no `{name}` is {' or '.join(map(str, wanted))}; there are {listed}", name
                )
    return where


def describe_factors(factors: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {level_text(value)}" for name, value in factors.items())


def level_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
