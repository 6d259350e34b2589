"""Special functions of arrays. scipy is slow to import, so it is loaded on first use."""

from statistics import NormalDist

import numpy as np

from mcsim.numerics.arrays import Floats
from mcsim.numerics.expansion import Tangent


def log_factorial(x: Floats) -> Tangent:
    """log Γ(1 + x), infinite for x ≤ -1, and its derivative."""
    from scipy.special import digamma, gammaln

    return Tangent(value=np.where(x > -1, gammaln(1 + x), np.inf), slope=digamma(1 + x))


def critical_z(level: float) -> float:
    """The half-width, in standard deviations, of a central normal interval."""
    return -NormalDist().inv_cdf((1 - level) / 2)
