"""Central moments up to the fourth, and their stable merging (Pébay, 2008)."""

import numpy as np

from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import load
from mcsim.numerics.lanes import WIDTH, Lanes, lane, splat, where

LEAF = 128

# The count, the mean, and the sums of the 2nd, 3rd and 4th powers about the mean.
Moments = tuple[float, float, float, float, float]
EMPTY: Moments = (0.0, 0.0, 0.0, 0.0, 0.0)


def merge(left: Moments, right: Moments) -> Moments:
    """Python and the kernel both run this, with the same rounding."""
    na, mean, a2, a3, a4 = left
    nb, other, b2, b3, b4 = right
    if na == 0 or nb == 0:
        return left if nb == 0 else right
    n = na + nb
    d = (other - mean) / n
    pull = d * d * n * na * nb
    m3 = a3 + b3 + pull * d * (na - nb) + 3 * d * (na * b2 - nb * a2)
    m4 = a4 + b4 + pull * d * d * (na * na - na * nb + nb * nb)
    m4 += 6 * d * d * (na * na * b2 + nb * nb * a2) + 4 * d * (na * b3 - nb * a3)
    return n, mean + d * nb, a2 + b2 + pull, m3, m4


_merge = inline(merge)


@inline
def _across(x: Lanes) -> float:
    total = 0.0
    for i in range(WIDTH):
        total += lane(x, i)
    return total


@inline
def _leaf(values: Floats, leaf: int) -> Moments:
    tiles = range(leaf * (LEAF // WIDTH), (leaf + 1) * (LEAF // WIDTH))
    counts = total = m2 = m3 = m4 = splat(0.0)
    for tile in tiles:
        x = load(values, tile)
        counts += where(abs(x) < np.inf, 1.0, 0.0)
        total += where(abs(x) < np.inf, x, 0.0)
    count = _across(counts)
    mean = _across(total) / max(count, 1.0)
    for tile in tiles:
        x = load(values, tile)
        d = where(abs(x) < np.inf, x - mean, 0.0)
        square = d * d
        m2, m3, m4 = m2 + square, m3 + square * d, m4 + square * square
    return count, mean, _across(m2), _across(m3), _across(m4)


@kernel
def _reduce(values: Floats, stack: Floats) -> None:
    depth = 0
    for leaf in range(values.size // LEAF):
        node, pending = _leaf(values, leaf), leaf
        while pending % 2:
            depth, pending = depth - 1, pending // 2
            left = stack[depth]
            node = _merge((left[0], left[1], left[2], left[3], left[4]), node)
        for field in range(5):
            stack[depth, field] = node[field]
        depth += 1


def tree_moments(values: Floats) -> Moments:
    """Of the finite values among LEAF × 2^k, merged pairwise."""
    stack = np.empty((48, 5))
    _reduce(packed(values), stack)
    return tuple(stack[0].tolist())
