"""Joint likelihood regions: the parameters that a likelihood-ratio test does not reject."""

import math

import numpy as np

from mcsim.censoring.data import Data
from mcsim.methods.base import Fit, Problem
from mcsim.methods.diagnostics import Diagnostic
from mcsim.numerics.arrays import Floats
from mcsim.numerics.special import critical_z

REGION_COVERAGE = Diagnostic(
    "region_coverage", "The joint region holds the truth.", is_proportion=True
)


def region_drop(level: float, dimension: int) -> float:
    """How far the log-likelihood falls to a region's edge: half the chi-squared quantile."""
    # The closed forms save importing scipy, which is slow.
    if dimension == 1:
        return critical_z(level) ** 2 / 2
    if dimension == 2:
        return -math.log1p(-level)
    from scipy.special import gammaincinv

    return float(gammaincinv(dimension / 2, level))


def region_covers(problem: Problem, data: Data, fit: Fit, truth: Floats) -> Floats:
    """1 where the region holds `truth`, 0 where it does not, and NaN where there is none."""
    model = problem.model
    at_truth = model.complete(np.repeat(truth[model.free], data.size, axis=1))
    drop = model.log_likelihood(data, fit.theta) - model.log_likelihood(data, at_truth)
    covers = drop <= region_drop(problem.level, len(model.free))
    return np.where(fit.succeeded, covers, np.nan)
