"""One end of a profile-likelihood interval, for any family and any target.

Let s be how far the target has moved from its estimate, in standard errors. For any `pull`, the
point that maximises
    L - stiffness × (s - pull)² / 2
has the greatest L of all that share its s. So it lies exactly on the profile, with no constraint
to solve. The end is where r = √(2 (L at the maximum - L)) reaches √(2 drop). The pull is doubled
until r passes that goal, and a search for a root then finds it.
"""

from typing import NamedTuple

import numpy as np

from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.differences import Objective, differentiate
from mcsim.numerics.maximise import maximise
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
    path = _Path(model, objective, best, quantity, sign, goal=np.sqrt(2 * drop))
    inner, outer = _bracket(path)
    unbounded = path.excess < 0
    crossed = np.flatnonzero(path.excess >= 0)
    if crossed.size:
        solve_bracketed(
            lambda pull, index: path.move(pull, crossed[index]),
            ends=(inner.pull[crossed], outer.pull[crossed]),
            values=(inner.excess[crossed], outer.excess[crossed]),
            tolerance=1e-6,
            # Each step is a whole maximisation, and a profile that jumps has no root to find.
            most_steps=20,
        )
    end = np.where(abs(path.excess) < 1e-3, quantity.link(model.complete(path.point)), np.nan)
    return np.where(unbounded, sign * np.inf, end)


class _Path:
    """A point for each sample that moves along its profile. Points hold the free coordinates."""

    def __init__(
        self,
        model: Model,
        objective: Objective,
        best: Solution,
        quantity: Quantity,
        sign: int,
        goal: float,
    ) -> None:
        self._model = model
        self._objective = objective
        self._link = quantity.unbounded or quantity.link
        self._peak = best.theta[model.free]
        samples = np.arange(self._peak.shape[1])
        self._peak_value = objective(self._peak[:, :, None], samples)[:, 0]

        spacing = np.full(self._peak.shape, 1e-6)
        target = differentiate(lambda free, _: self._target(free), self._peak, samples, spacing)
        covariance = best.covariance[np.ix_(model.free, model.free)]
        variance = ((covariance * target.gradient).sum(axis=1) * target.gradient).sum(axis=0)
        self._estimate = target.value
        # The target's change for each unit of s. Near a ridge the standard error is huge, and no
        # guide to how far the end is.
        self.unit = sign * np.minimum(np.sqrt(variance), 1)

        self.goal = goal
        self.point = self._peak.copy()
        self.excess = np.full(samples.size, np.nan)  # r - goal, at `point`
        self._last_inside = self._peak.copy()

    def move(self, pull: Floats, samples: Ints) -> Floats:
        """Move the points of these samples to the penalised maximum, and return their excess."""

        def penalised(free: Floats, index: Ints) -> Floats:
            chosen = samples[index]
            s = (self._target(free) - self._estimate[chosen, None]) / self.unit[chosen, None]
            return self._objective(free, chosen) - _STIFFNESS / 2 * (s - pull[index, None]) ** 2

        self.point[:, samples] = maximise(penalised, self._start(samples)).point
        value = self._objective(self.point[:, samples, None], samples)[:, 0]
        fall = (self._peak_value[samples] - value).clip(0)
        self.excess[samples] = np.sqrt(2 * fall) - self.goal
        np.copyto(self._last_inside, self.point, where=self.excess < 0)
        return self.excess[samples]

    def _start(self, samples: Ints) -> Floats:
        """The last point unless it lies well outside the region, drawn back if it is far out."""
        start = np.where(self.excess < 0.1, self.point, self._last_inside)[:, samples]
        from_peak = start - self._peak[:, samples]
        allowed = _FURTHEST_START * (1 + abs(self._target(start) - self._estimate[samples]))
        share_too_far = (1 - allowed / abs(from_peak).max(axis=0)).clip(0)
        return start - from_peak * share_too_far

    def _target(self, free: Floats) -> Floats:
        """The target, on a scale that has no bounds."""
        return self._link(self._model.complete(free))


class _Trial(NamedTuple):
    pull: Floats
    excess: Floats


def _bracket(path: _Path) -> tuple[_Trial, _Trial]:
    """Double each pull until its point leaves the region. Returns the last two trials."""
    size = path.excess.size
    inner = _Trial(pull=np.zeros(size), excess=np.full(size, -path.goal))
    outer = _Trial(pull=np.zeros(size), excess=np.full(size, -path.goal))
    index = np.flatnonzero(np.isfinite(path.unit) & (path.unit != 0))
    for doubling in range(_MOST_DOUBLINGS):
        if not index.size:
            break
        inner.pull[index] = outer.pull[index]
        inner.excess[index] = outer.excess[index]
        outer.pull[index] = path.goal * 2.0**doubling
        outer.excess[index] = path.move(outer.pull[index], index)
        is_inside = outer.excess[index] < 0
        is_within_reach = abs(outer.pull[index] * path.unit[index]) < _UNBOUNDED
        index = index[is_inside & is_within_reach]
    return inner, outer
