"""One end of a profile-likelihood interval, for any family and any target.

Maximising the log-likelihood less a penalty on the target's distance from a goal gives a point
that lies exactly on the profile, with no constraint to solve. The goal moves out until that point
has dropped far enough.
"""

import numpy as np

from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.maximise import Objective, differentiate, maximise
from mcsim.numerics.roots import solve_bracketed

_STIFFNESS = 20.0
_MOST_DOUBLINGS = 14
# An end is unbounded if the target itself can move this far: a factor of 5e21.
_UNBOUNDED = 50.0
# A search that starts further along a ridge than this finds it too flat to come back.
_FURTHEST_START = 8.0


def profile_end(
    model: Model, objective: Objective, best: Solution, quantity: Quantity, sign: int, drop: float
) -> Floats:
    """The link's end on the side `sign`: infinite if there is none, NaN if it was not found."""
    top, goal = best.theta[model.free], np.sqrt(2 * drop)
    size, everyone = top.shape[1], np.arange(top.shape[1])

    def place(free: Floats, _: Ints | None = None) -> Floats:
        return (quantity.unbounded or quantity.link)(model.complete(free))

    centre, slopes, _ = differentiate(place, top, everyone, np.full(top.shape, 1e-6))
    covariance = best.covariance[np.ix_(model.free, model.free)]
    # Near a ridge the standard error is huge, and no guide to how far the end is.
    unit = sign * np.sqrt(((covariance * slopes).sum(axis=1) * slopes).sum(axis=0)).clip(None, 1)
    peak = objective(top[:, :, None], everyone)[:, 0]
    point, inside, missing = top.copy(), top.copy(), np.full(size, np.nan)

    def excess(distance: Floats, samples: Ints) -> Floats:
        def penalised(free: Floats, index: Ints) -> Floats:
            chosen = samples[index]
            moved = (place(free) - centre[chosen, None]) / unit[chosen, None]
            return objective(free, chosen) - _STIFFNESS / 2 * (moved - distance[index, None]) ** 2

        start = np.where(missing < 0.1, point, inside)[:, samples]
        way = start - top[:, samples]
        allowed = _FURTHEST_START * (1 + abs(place(start) - centre[samples]))
        start -= way * (1 - allowed / abs(way).max(axis=0)).clip(0)
        point[:, samples] = maximise(penalised, start).point
        fall = peak[samples] - objective(point[:, samples, None], samples)[:, 0]
        missing[samples] = np.sqrt(2 * fall.clip(0)) - goal
        np.copyto(inside, point, where=missing < 0)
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
        index = index[(f_far[index] < 0) & (abs(far * unit)[index] < _UNBOUNDED)]
    unbounded, crossed = missing < 0, np.flatnonzero(missing >= 0)
    ends, values = (near[crossed], far[crossed]), (f_near[crossed], f_far[crossed])
    if crossed.size:
        # Each step is a whole maximisation, and a profile that jumps has no root to find.
        solve_bracketed(
            lambda x, i: excess(x, crossed[i]), ends, values, tolerance=1e-6, most_steps=20
        )
    found = np.where(abs(missing) < 1e-3, quantity.link(model.complete(point)), np.nan)
    return np.where(unbounded, sign * np.inf, found)
