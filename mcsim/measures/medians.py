"""Exact medians of more values than fit in memory.

A pilot of the first values gives a narrow bracket that very likely holds the median. One pass then
counts the values below the bracket, and keeps only those inside it.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from mcsim.numerics.arrays import Floats

_PILOT_SIZE = 2**18
_Z_95 = 1.959964
_EVERYTHING = (-np.inf, np.inf)


def median(read: Callable[[], Iterator[Floats]], count: int) -> tuple[float, float]:
    """The median of the `count` numbers that `read()` yields among NaNs, and its Monte Carlo error.

    The error is the width of the distribution-free 95% interval, over 2 × 1.96.
    """
    margin = _Z_95 * math.sqrt(count) / 2
    ranks = np.array([count / 2 - margin - 0.5, (count - 1) // 2, count // 2, count / 2 + margin])
    ranks = ranks.clip(0, count - 1).astype(np.int64)
    lower_end, lower_middle, upper_middle, upper_end = _order_statistics(read, count, ranks)
    mcse = (upper_end - lower_end) / (2 * _Z_95) if count > 1 else math.nan
    # Halved first, so that the sum cannot overflow.
    return lower_middle / 2 + upper_middle / 2, mcse


def _order_statistics(
    read: Callable[[], Iterator[Floats]], count: int, ranks: np.ndarray
) -> list[float]:
    """The values at `ranks`, which ascend, count from 0 and lie near the middle."""
    bracket = _likely_bracket(read()) if count > 2 * _PILOT_SIZE else _EVERYTHING
    below, inside = _collect(read(), *bracket)
    bracket_missed = ranks[0] < below or ranks[-1] >= below + inside.size
    if bracket_missed:
        below, inside = _collect(read(), *_EVERYTHING)
    inside.sort()
    return inside[ranks - below].tolist()


def _likely_bracket(pieces: Iterator[Floats]) -> tuple[float, float]:
    pilot = np.empty(0)
    while pilot.size < _PILOT_SIZE:
        piece = next(pieces)
        pilot = np.append(pilot, piece[~np.isnan(piece)])
    pilot.sort()
    middle = pilot.size // 2
    margin = int(4 * math.sqrt(pilot.size))
    return pilot[middle - margin], pilot[middle + margin]


def _collect(pieces: Iterator[Floats], low: float, high: float) -> tuple[int, Floats]:
    """The number of values below `low`, and the values from `low` to `high`."""
    below = 0
    inside = []
    for piece in pieces:
        below += int(np.count_nonzero(piece < low))
        inside.append(piece[(piece >= low) & (piece <= high)])
    return below, np.concatenate(inside)
