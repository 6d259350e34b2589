"""How far below and above our value an honest study of the paper's size may fall.

Each function gives prediction limits, which allow for both studies' Monte Carlo errors. The
paper's value passes each limit with the chance that a normal variable passes `Z_LIMIT`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from mcsim.checking.agreement import CHANCE_OF_A_MISS, Z_LIMIT, Margins
from mcsim.numerics.arrays import Floats

_CHANCE_A_SIDE = CHANCE_OF_A_MISS / 2
# Beyond this, the skewness is that of a term or two, and says no more about the limits.
_MOST_SKEWNESS = 3.0
_LEAST_SKEWNESS = 1e-6
# Stands for a paper whose own error is nil.
_MOST_REPLICATIONS = 1e12


class Excess(NamedTuple):
    """A discrete law: how far the paper's most extreme term lies beyond ours, or else 0.

    The `sizes` ascend, and are in standard deviations of a term.
    """

    sizes: Floats
    chances: Floats


NO_EXCESS = Excess(np.zeros(1), np.ones(1))


class Shape(NamedTuple):
    """What is not normal in the terms that a measure averages."""

    skewness: float
    excess_below: Excess = NO_EXCESS
    excess_above: Excess = NO_EXCESS


def mean_margins(mcse: float, shape: Shape, ours: float, theirs: float) -> Margins:
    """For a mean of `ours` terms with the error `mcse`, against a mean of `theirs`.

    The difference has a skewness from the paper's terms, and more because a low mean of ours
    comes with a low error. Our terms cannot show what lies beyond the most extreme of them, so
    the paper's excess over that one is added.
    """
    spread = math.sqrt(1 / ours + 1 / theirs)  # of the difference, in a term's standard deviations
    skewness = shape.skewness * (2 / ours + 1 / theirs) / spread
    studentised = spread * special.stdtrit(ours - 1, 1 - _CHANCE_A_SIDE) / Z_LIMIT
    unit = studentised * mcse * math.sqrt(ours)

    def margin(skewness: float, excess: Excess) -> float:
        return unit * _upper_limit(skewness, excess.sizes / theirs / studentised, excess.chances)

    return Margins(margin(-skewness, shape.excess_below), margin(skewness, shape.excess_above))


def _upper_limit(skewness: float, shifts: Floats, chances: Floats) -> float:
    """The limit of a standardised variable of that skewness, plus one of the `shifts`.

    The variable is (exp(cZ) - 1)/c - c/2 for a normal Z, with c a third of the skewness.
    """
    c = math.copysign(min(max(abs(skewness), _LEAST_SKEWNESS), _MOST_SKEWNESS), skewness) / 3
    unshifted = math.expm1(c * Z_LIMIT) / c - c / 2

    def chance_to_spare(limit: float) -> float:
        exp_cz = 1 + c * (limit - shifts + c / 2)
        z = np.log(np.maximum(exp_cz, 1e-300)) / c
        return _CHANCE_A_SIDE - float(chances @ special.ndtr(-z))

    if not shifts[-1]:
        return unshifted
    return optimize.brentq(chance_to_spare, unshifted - 1, unshifted + shifts[-1] + 1, xtol=1e-4)


def proportion_margins(share: float, ours: float, theirs: float) -> Margins:
    """The shares that the likelihood-ratio test of two equal binomial chances would accept."""
    theirs = min(theirs, _MOST_REPLICATIONS)

    def divergence(observed: float, chance: float) -> float:
        return special.rel_entr(observed, chance) + special.rel_entr(1 - observed, 1 - chance)

    def beyond_limit(other: float) -> float:
        pooled = other + (share - other) * ours / (ours + theirs)
        deviance = 2 * (ours * divergence(share, pooled) + theirs * divergence(other, pooled))
        return deviance - Z_LIMIT**2

    def margin(end: float) -> float:
        limit = end if beyond_limit(end) <= 0 else optimize.brentq(beyond_limit, share, end)
        return abs(limit - share)

    return Margins(margin(0.0), margin(1.0))


def median_margins(median: float, values: Floats, theirs: float) -> Margins:
    """From two of our `values`. Their number below the paper's median is beta-binomial."""
    ours = values.size
    deviation = math.sqrt(ours * (1 + (ours - 1) / (theirs + 2))) / 2
    rank = round((ours + 1) / 2 - Z_LIMIT * deviation)
    if rank < 1:
        return Margins(math.inf, math.inf)
    ends = [rank - 1, ours - rank]
    lowest, highest = np.partition(values, ends)[ends].tolist()
    return Margins(max(median - lowest, 0.0), max(highest - median, 0.0))
