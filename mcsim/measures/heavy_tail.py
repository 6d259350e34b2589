"""The empirical rule that says when a mean, and its Monte Carlo error, cannot be trusted."""

import math

import numpy as np

from mcsim.numerics.arrays import Floats

HEAVY_TAIL = "heavy tail"
WARNING = (
    f"{HEAVY_TAIL}: a few extreme replications dominate this figure, so neither it nor its Monte "
    "Carlo error can be trusted"
)
# Below an index of 2 the terms have no variance. Hill's estimate runs low, the more so in a short
# run, whose largest terms are not far into the tail.
_LEAST_INDEX, _LEAST_INDEX_WHEN_SHORT, _SHORT_RUN = 1.5, 1.2, 5000
_LARGEST_SHARE = 0.2


def is_unstable(mcse: float, warning: str) -> bool:
    """Whether a figure lacks a Monte Carlo error that can be trusted."""
    return not math.isfinite(mcse) or warning.startswith(HEAVY_TAIL)


def tail_index(largest: Floats, count: float) -> float:
    """Hill's (1975) estimate, from the largest 5% of `count` terms and at most 100 of them."""
    top = largest[-min(int(count) // 20 + 1, largest.size) :]
    if top.size < 25 or not top[0] > 0:
        return math.inf
    spread = float(np.log(top[1:] / top[0]).mean())
    return 1 / spread if spread else math.inf


def is_heavy(largest: Floats, total: float, count: float) -> bool:
    """For `count` terms, none negative, given their total and the largest, ascending."""
    if not largest.size or total == 0:
        return False
    if not math.isfinite(total + largest[-1]):
        return True
    # Among few terms the largest has a fair share even when the tail is light.
    fair = 2 * math.log(count + 1) ** 2 / count
    share = largest[-1] / total
    least = _LEAST_INDEX_WHEN_SHORT if count < _SHORT_RUN else _LEAST_INDEX
    return bool(share > _LARGEST_SHARE + fair or tail_index(largest, count) < least)
