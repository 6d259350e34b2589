"""The empirical rule that says when a mean, and its Monte Carlo error, cannot be trusted."""

import math

import numpy as np

from mcsim.measures.warnings import HEAVY_TAIL, Warnings
from mcsim.numerics.arrays import Floats

# Below an index of 2 the terms have no variance. Hill's estimate runs low, the more so in a short
# run, whose largest terms are not far into the tail.
_LEAST_INDEX = 1.5
_LEAST_INDEX_IN_SHORT_RUN = 1.2
_SHORT_RUN = 5000
_FEWEST_FOR_AN_INDEX = 25
_LARGEST_SHARE = 0.2


def tail_index(largest: Floats, count: float) -> float:
    """Hill's (1975) estimate, from the largest 5% of `count` terms and at most 100 of them."""
    size = min(int(count) // 20 + 1, largest.size)
    tail = largest[-size:]
    if tail.size < _FEWEST_FOR_AN_INDEX or not tail[0] > 0:
        return math.inf
    mean_log_excess = float(np.log(tail[1:] / tail[0]).mean())
    return 1 / mean_log_excess if mean_log_excess else math.inf


def is_heavy(largest: Floats, total: float, count: float) -> bool:
    """Whether `count` terms that are not negative have a heavy tail.

    `total` is their sum, and `largest` holds the largest of them in ascending order.
    """
    if not largest.size or total == 0:
        return False
    if not math.isfinite(total + largest[-1]):
        return True
    # Among few terms the largest has a fair share even when the tail is light.
    fair_share = 2 * math.log(count + 1) ** 2 / count
    if largest[-1] / total > _LARGEST_SHARE + fair_share:
        return True
    least_index = _LEAST_INDEX_IN_SHORT_RUN if count < _SHORT_RUN else _LEAST_INDEX
    return tail_index(largest, count) < least_index


def tail_warnings(largest: Floats, total: float, count: float) -> Warnings:
    return (HEAVY_TAIL.warn(),) if is_heavy(largest, total, count) else ()
