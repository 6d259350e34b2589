"""One end of a profile-likelihood interval, for any family and any target.

Maximising the log-likelihood less a penalty on the target's distance from a goal gives a point
that lies exactly on the profile, with no constraint to solve. The goal moves out until that point
has dropped far enough.
"""

import numpy as np

from mcsim.distributions.targets import Quantity
from mcsim.methods.likelihood.model import Model, Solution
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.maximise import Objective, maximise
from mcsim.numerics.roots import solve_bracketed

_STIFFNESS = 20.0
_MOST_DOUBLINGS = 30
# An end is unbounded if the region reaches this far in some coordinate: a factor of 7e10.
_UNBOUNDED = 25.0


def profile_end(
    model: Model, objective: Objective, best: Solution, quantity: Quantity, sign: int, drop: float
) -> Floats:
    """The link's end on the side `sign`: infinite if there is none, NaN if it was not found."""
    top, centre = best.theta[model.free], quantity.link(best.theta)
    unit = sign * quantity.link_se(best.theta, best.covariance)
    size, goal = centre.size, np.sqrt(2 * drop)
    peak = objective(top[:, :, None], np.arange(size))[:, 0]
    point, missing = top.copy(), np.full(size, np.nan)

    def excess(distance: Floats, samples: Ints) -> Floats:
        def penalised(free: Floats, index: Ints) -> Floats:
            chosen = samples[index]
            moved = (quantity.link(model.complete(free)) - centre[chosen, None]) / unit[
                chosen, None
            ]
            return objective(free, chosen) - _STIFFNESS / 2 * (moved - distance[index, None]) ** 2

        point[:, samples] = maximise(penalised, point[:, samples]).point
        fall = peak[samples] - objective(point[:, samples, None], samples)[:, 0]
        missing[samples] = np.sqrt(2 * fall.clip(0)) - goal
        return missing[samples]

    near, far = np.zeros(size), np.zeros(size)
    f_near, f_far = np.full(size, -goal), np.full(size, -goal)
    index = np.flatnonzero(np.isfinite(unit) & (unit != 0))
    for doubling in range(_MOST_DOUBLINGS):
        if not index.size:
            break
        near[index], f_near[index] = far[index], f_far[index]
        far[index] = goal * 2.0**doubling
        f_far[index] = excess(far[index], index)
        index = index[(f_far[index] < 0) & (abs(point - top)[:, index].max(axis=0) < _UNBOUNDED)]
    unbounded, crossed = missing < 0, np.flatnonzero(missing >= 0)
    ends, values = (near[crossed], far[crossed]), (f_near[crossed], f_far[crossed])
    if crossed.size:
        solve_bracketed(
            lambda x, i: excess(x, crossed[i]), ends, values, tolerance=1e-7, width=1e-9
        )
    found = np.where(abs(missing) < 1e-3, quantity.link(model.complete(point)), np.nan)
    return np.where(unbounded, sign * np.inf, found)
