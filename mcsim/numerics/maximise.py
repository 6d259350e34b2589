"""Many small maximisations at once, by damped Newton steps on finite differences.

Each iteration differences the objective along the columns of a basis B: the principal axes of the
last estimate of the covariance, each a small share of a standard error long. With g and H the
gradient and Hessian in that basis,
    covariance = B (-H)⁻¹ B'    and    step = B (-H)⁻¹ g.
The step is then shortened until it does not descend.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.differences import Derivatives, Objective, differentiate_along
from mcsim.numerics.matrices import diagonal

_MOST_STEPS = 200
# A step is idle if it rises by less than this. A problem is given up after so many idle steps.
_LEAST_RISE = 1e-7
_MOST_IDLE = 6
# A step that descends is divided by each of these in turn.
_SHORTENINGS = (2, 2, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32)
# A step may be longer only if the one before was at least half as long.
_LONGEST_STEP = 3.0
# Differences are taken over this share of a standard error, which balances rounding and bias.
_SPACING = 3e-4
# The spacing while no standard error is known, and the range that it never leaves.
_FIRST_SPACING = 1e-4
_SPACING_RANGE = 1e-10, 1e-2


@dataclass(frozen=True)
class Maximum:
    """Where each search ended. Unless it converged, that is only the last point that it reached."""

    point: Floats  # (dimension, problems)
    value: Floats
    covariance: Floats  # minus the inverse Hessian, (dimension, dimension, problems)
    converged: Bools


@np.errstate(all="ignore")
def maximise(objective: Objective, start: Floats) -> Maximum:
    """Climb from `start`, (dimension, problems), skipping any problem whose start is not finite.

    A problem that stops gaining without reaching a peak is given up.
    """
    search = _Search(objective, start)
    index: Ints = np.flatnonzero(np.isfinite(start).all(axis=0))
    for _ in range(_MOST_STEPS):
        if not index.size:
            break
        index = search.iterate(index)
    return Maximum(search.point, search.value, search.covariance, search.converged)


class _Newton(NamedTuple):
    """A Newton step, and what tells whether it starts from a maximum."""

    step: Floats
    covariance: Floats
    decrement: Floats  # g' (-H)⁻¹ g, twice the rise that the step predicts
    concave: Bools
    curvature: Floats  # the diagonal of -H
    inflation: Floats  # each variance's inflation factor, which is 1 along a principal axis


class _Search:
    """The state of every problem's search."""

    def __init__(self, objective: Objective, start: Floats) -> None:
        dimension, size = start.shape
        self.objective = objective
        self.point = start.copy()
        self.value = np.full(size, np.nan)
        self.covariance = np.full((dimension, dimension, size), np.nan)
        self.converged = np.zeros(size, bool)
        self.basis = np.repeat(_FIRST_SPACING * np.eye(dimension)[:, :, None], size, axis=2)
        self.idle_steps = np.zeros(size, int)
        self.longest_step = np.full(size, _LONGEST_STEP)

    def iterate(self, index: Ints) -> Ints:
        """Take one step in each of the problems `index`, and return those that need another."""
        basis = self.basis[:, :, index]
        local = differentiate_along(self.objective, self.point[:, index], index, basis)
        newton = _newton_step(local, basis)
        self.value[index] = local.value
        self.covariance[:, :, index] = newton.covariance

        rounding = 1e-13 * (1 + abs(local.value))
        # Idle steps suggest a noisy function, which needs wider differences and a looser goal.
        widening = 4.0 ** (self.idle_steps[index] - 1).clip(0)
        spacing = widening * _SPACING * np.sqrt(np.sqrt(1 + abs(local.value) / 100))
        self.basis[:, :, index] = _principal_axes(newton.covariance, spacing)

        done = _is_at_peak(newton, tolerance=1e-11 * widening**2 + rounding)
        done &= _is_accurate(newton, rounding, spacing)
        self.converged[index[done]] = True
        self.point[:, index[done]] += newton.step[:, done]

        going = ~done & np.isfinite(newton.decrement) & (self.idle_steps[index] < _MOST_IDLE)
        self._advance(index[going], newton.step[:, going], rounding[going])
        return index[going]

    def _advance(self, index: Ints, step: Floats, rounding: Floats) -> None:
        """Move along each step as far as is safe, and note how much that achieved."""
        point_before = self.point[:, index]
        value_before = self.value[index]
        damping = np.minimum(1, self.longest_step[index] / _length(step))
        self._backtrack(index, step * damping, rounding)
        self.idle_steps[index] += self.value[index] - value_before < _LEAST_RISE
        moved = _length(self.point[:, index] - point_before)
        self.longest_step[index] = np.maximum(2 * moved, _LONGEST_STEP)

    def _backtrack(self, index: Ints, step: Floats, rounding: Floats) -> None:
        """Shorten each step until it descends by no more than `rounding`, and take it."""
        for factor in _SHORTENINGS:
            if not index.size:
                break
            trial = self.point[:, index] + step
            value = self.objective(trial[:, :, None], index)[:, 0]
            accepted = np.isfinite(value) & (value >= self.value[index] - rounding)
            self.point[:, index[accepted]] = trial[:, accepted]
            self.value[index[accepted]] = value[accepted]
            index = index[~accepted]
            rounding = rounding[~accepted]
            step = step[:, ~accepted] / factor


def _newton_step(local: Derivatives, basis: Floats) -> _Newton:
    inverse, concave = _invert_curvature(local.hessian)
    basis_by_inverse = (basis[:, :, None] * inverse).sum(axis=1)
    curvature = -diagonal(local.hessian)
    return _Newton(
        step=(basis_by_inverse * local.gradient).sum(axis=1),
        covariance=(basis_by_inverse[:, None] * basis).sum(axis=2),
        decrement=((inverse * local.gradient).sum(axis=1) * local.gradient).sum(axis=0),
        concave=concave,
        curvature=curvature,
        inflation=diagonal(inverse) * curvature,
    )


def _is_at_peak(newton: _Newton, tolerance: Floats) -> Bools:
    # On a ridge that rises for ever the decrement vanishes, but the step does not.
    return newton.concave & (newton.decrement < tolerance) & (_length(newton.step) < 1e-3)


def _is_accurate(newton: _Newton, rounding: Floats, spacing: Floats) -> Bools:
    """Whether the differences give a Hessian that can be trusted."""
    clear_of_rounding = newton.curvature > rounding
    short = newton.curvature < (30 * spacing) ** 2
    along_principal_axes = newton.inflation < 30
    return np.all(clear_of_rounding & short & along_principal_axes, axis=0)


def _invert_curvature(hessian: Floats) -> tuple[Floats, Bools]:
    """Minus the inverse Hessian, made positive definite, and whether it was so already."""
    # With a unit diagonal, the limits on the eigenvalues mean the same in any units.
    scale = np.sqrt(np.abs(diagonal(hessian))) + 1e-150
    scales = scale[:, None] * scale[None]
    scaled = np.moveaxis(-hessian / scales, -1, 0)
    finite = np.all(np.isfinite(scaled), axis=(1, 2))
    identity = np.eye(len(hessian))
    eigenvalues, vectors = np.linalg.eigh(np.where(finite[:, None, None], scaled, identity))
    positive = np.maximum(np.abs(eigenvalues), 1e-9)
    inverse = (vectors[:, :, None] * vectors[:, None] / positive[:, None, None]).sum(axis=-1)
    concave = finite & (eigenvalues[:, 0] > 1e-12)
    return np.moveaxis(inverse, 0, -1) / scales, concave


def _principal_axes(covariance: Floats, spacing: Floats) -> Floats:
    """Columns along the covariance's principal axes, each `spacing` standard errors long."""
    matrices = np.moveaxis(covariance, -1, 0)
    variances, axes = np.linalg.eigh(np.where(np.isfinite(matrices), matrices, 0.0))
    lengths = (spacing[:, None] * np.sqrt(abs(variances))).clip(*_SPACING_RANGE)
    return np.moveaxis(axes * lengths[:, None], 0, -1)


def _length(step: Floats) -> Floats:
    return abs(step).max(axis=0)
