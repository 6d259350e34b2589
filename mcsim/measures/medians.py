"""Exact medians of more values than fit in memory.

A pilot of the first values gives a narrow bracket that very likely holds the median. One pass then
counts the values below the bracket, and keeps only those inside it.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from mcsim.measures.measurement import Measurement
from mcsim.measures.warnings import MEDIAN_NEAR_GAP
from mcsim.numerics.arrays import Floats

_PILOT_SIZE = 2**18
_Z_95 = 1.959964
# Another run's median may lie this many standard deviations of rank away.
_Z_REACH = 3.0
_FEWEST_FOR_A_GAP = 30
# A step below this share of the values is floating point's own.
_NOISE = 1e-9
_EVERYTHING = (-np.inf, np.inf)


def median(read: Callable[[], Iterator[Floats]], count: int) -> Measurement:
    """The median of the `count` numbers that `read()` yields among NaNs.

    Its error is the width of the distribution-free 95% interval, over 2 × 1.96.
    """
    margin = _Z_95 * math.sqrt(count) / 2
    ranks = np.array([count / 2 - margin - 0.5, (count - 1) // 2, count // 2, count / 2 + margin])
    ranks = ranks.clip(0, count - 1).astype(np.int64)
    reach = math.ceil(_Z_REACH * math.sqrt(count) / 2)
    first = max(count // 2 - reach, 0)
    last = min(count // 2 + reach, count - 1)
    central = _order_statistics(read, count, first, last)
    lower_end, lower_middle, upper_middle, upper_end = central[ranks - first].tolist()
    mcse = (upper_end - lower_end) / (2 * _Z_95) if count > 1 else math.nan
    warnings = (MEDIAN_NEAR_GAP.warn(),) if _has_a_gap(central) else ()
    # Halved first, so that the sum cannot overflow.
    return Measurement(lower_middle / 2 + upper_middle / 2, mcse, count, warnings)


def _has_a_gap(central: Floats) -> bool:
    """Whether one step between these ascending values is most of their range, and not by chance."""
    if central.size < _FEWEST_FOR_A_GAP or not np.isfinite(central).all():
        return False
    halves = central / 2  # whose differences cannot overflow
    widest = np.diff(halves).max()
    return bool(widest > (halves[-1] - halves[0]) / 2 and widest > _NOISE * abs(halves).max())


def _order_statistics(
    read: Callable[[], Iterator[Floats]], count: int, first: int, last: int
) -> Floats:
    """The values of the ranks `first` to `last`, which count from 0 and lie near the middle."""
    bracket = _likely_bracket(read()) if count > 2 * _PILOT_SIZE else _EVERYTHING
    below, inside = _collect(read(), *bracket)
    bracket_missed = first < below or last >= below + inside.size
    if bracket_missed:
        below, inside = _collect(read(), *_EVERYTHING)
    inside.sort()
    return inside[first - below : last - below + 1]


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
