"""The Weibull MLE by the iteration a ← h(a) of Joarder, Krishna and Kundu, equation (13).

In the terms of `weibull_maximum`, h(a) = 1 / (D + k1). The iteration does not always converge.
"""

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.weibull_maximum import (
    Root,
    empty_solution,
    store_solution,
    tile_cumulants,
    tile_totals,
)
from mcsim.likelihood.model import Solution
from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import log_positive
from mcsim.numerics.lane_memory import store, tiles_for
from mcsim.numerics.lanes import any_lane, splat, where

_TOLERANCE = 1e-6
_MOST_STEPS = 500


def iterate_weibull(batch: Batch, start: float) -> tuple[Solution, Floats]:
    """The solution from the shape `start`, and the steps that each sample took to converge."""
    solution = empty_solution(batch.size)
    steps = np.empty(batch.size)
    _iterate(batch, start, solution, steps)
    return solution, steps


@kernel
def _iterate(batch: Batch, start: float, out: Solution, out_steps: Floats) -> None:
    for tile in range(tiles_for(batch.size)):
        totals = tile_totals(batch, tile)
        a = splat(start)
        steps = splat(0.0)
        going = totals.mean_distance > 0.0
        converged = splat(False)
        while any_lane(going):
            k1 = tile_cumulants(batch, tile, totals.last_time, a).k1
            next_a = 1.0 / (totals.mean_distance + k1)
            converged |= going & (abs(next_a - a) < _TOLERANCE)
            a = where(going, next_a, a)
            steps = where(going, steps + 1.0, steps)
            going &= ~converged & (a > 0.0) & (steps < _MOST_STEPS)
        cumulants = tile_cumulants(batch, tile, totals.last_time, a)
        root = Root(a, log_positive(cumulants.total_weight), cumulants.k1, cumulants.k2)
        store_solution(out, tile, totals, root, converged)
        store(out_steps, tile, where(converged, steps, np.nan))
