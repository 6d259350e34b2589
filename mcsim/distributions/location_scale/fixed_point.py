"""The Weibull MLE by the iteration a ← h(a) of Joarder, Krishna and Kundu, equation (13).

In the terms of `weibull_maximum`, h(a) = 1 / (D + k1). The iteration does not always converge.
"""

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.weibull_maximum import (
    cumulants,
    empty_solution,
    record,
    totals,
)
from mcsim.likelihood.model import Solution
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import log_positive
from mcsim.numerics.lane_memory import store
from mcsim.numerics.lanes import any_lane, splat, where

_EPSILON = 1e-6
_MOST_STEPS = 500


@kernel
def _iterate(batch: Batch, start: float, out: Floats, status: Ints, counts: Floats) -> None:
    for tile in range(batch.starts.size - 1):
        sample = totals(batch, tile)
        last, _, _, depth = sample
        a, steps, going, converged = splat(start), splat(0.0), depth > 0.0, splat(False)
        while any_lane(going):
            following = 1.0 / (depth + cumulants(batch, tile, last, a)[1])
            converged |= going & (abs(following - a) < _EPSILON)
            a, steps = where(going, following, a), where(going, steps + 1.0, steps)
            going &= ~converged & (a > 0.0) & (steps < _MOST_STEPS)
        total, k1, k2, _, _ = cumulants(batch, tile, last, a)
        record(out, status, tile, sample, (a, log_positive(total), k1, k2), converged)
        store(counts, tile, where(converged, steps, np.nan))


def iterate_weibull(batch: Batch, start: float) -> tuple[Solution, Floats]:
    """The solution, and the steps that each sample took."""
    (out, solution), steps = empty_solution(batch.size), np.empty(batch.size)
    _iterate(batch, start, out, solution.status, steps)
    return solution, steps
