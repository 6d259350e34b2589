"""Numbers as text."""

import math
from collections.abc import Iterable
from statistics import median
from typing import Any

import pandas as pd

from mcsim.levels import level_text

ABSENT = "–"


def label_text(level: Any) -> str:
    """A factor's level, or nothing where the cell has no such factor."""
    return "" if pd.isna(level) else level_text(level)


def decimals_for(errors: Iterable[float]) -> int | None:
    """The decimals that show a typical Monte Carlo error to two digits, if there is one."""
    usable = [error for error in errors if 0 < error < math.inf]
    return max(0, 1 - math.floor(math.log10(median(usable)))) if usable else None


def significant(value: float, digits: int = 5) -> str:
    if not math.isfinite(value):
        return ABSENT if math.isnan(value) else "inf" if value > 0 else "-inf"
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".") if value else "0"


def fixed(value: float, decimals: int | None, error: float = math.nan) -> str:
    """With `decimals`, unless the number is too large for them, or it and its `error` too small."""
    if decimals is None or not math.isfinite(value):
        return significant(value)
    is_lost = 0 < abs(value) < 10.0**-decimals and error < 10.0 ** -(decimals + 1)
    if value and (decimals > 7 or abs(value) >= 1e7 or is_lost):
        return f"{value:.3e}"
    return f"{value:z.{min(decimals, 7)}f}"
