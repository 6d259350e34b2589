"""Exact medians of more values than fit in memory."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from mcsim.numerics.arrays import Floats

_PILOT = 2**18
_Z = 1.959964


def median(read: Callable[[], Iterator[Floats]], count: int) -> tuple[float, float]:
    """The median of the `count` numbers that `read()` yields among NaNs, and its Monte Carlo error.

    The error is the width of the distribution-free 95% interval, over 2 × 1.96.
    """
    margin = _Z * math.sqrt(count) / 2
    ranks = np.array([count / 2 - margin - 0.5, (count - 1) // 2, count // 2, count / 2 + margin])
    wanted = ranks.clip(0, count - 1).astype(np.int64)
    bracket = _likely_bracket(read()) if count > 2 * _PILOT else (-np.inf, np.inf)
    below, inside = _collect(read(), *bracket)
    if wanted[0] < below or wanted[-1] >= below + inside.size:
        below, inside = _collect(read(), -np.inf, np.inf)
    inside.sort()
    low, left, right, high = inside[wanted - below].tolist()
    return left / 2 + right / 2, (high - low) / (2 * _Z) if count > 1 else math.nan


def _likely_bracket(pieces: Iterator[Floats]) -> tuple[float, float]:
    pilot = np.empty(0)
    while pilot.size < _PILOT:
        piece = next(pieces)
        pilot = np.append(pilot, piece[~np.isnan(piece)])
    pilot.sort()
    margin = int(4 * math.sqrt(pilot.size))
    return pilot[pilot.size // 2 - margin], pilot[pilot.size // 2 + margin]


def _collect(pieces: Iterator[Floats], low: float, high: float) -> tuple[int, Floats]:
    below, inside = 0, []
    for piece in pieces:
        below += int(np.count_nonzero(piece < low))
        inside.append(piece[(piece >= low) & (piece <= high)])
    return below, np.concatenate(inside)
