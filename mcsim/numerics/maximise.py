"""Many small maximisations at once, by damped Newton steps on finite differences."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints

# objective(points, index): points is (dimension, problems, count); the result, (problems, count).
Objective = Callable[[Floats, Ints], Floats]

_MOST_STEPS = 120
_MOST_HALVINGS = 40
_LONGEST_STEP = 3.0
# Differences are taken over this share of a standard error, which balances rounding and bias.
_SPACING = 3e-4
_FIRST_SPACING = 1e-4


@dataclass(frozen=True)
class Maximum:
    point: Floats  # (dimension, problems)
    value: Floats
    covariance: Floats  # minus the inverse Hessian, (dimension, dimension, problems)
    converged: Bools


def differentiate(
    objective: Objective, point: Floats, index: Ints, spacing: Floats
) -> tuple[Floats, Floats, Floats]:
    """The value, gradient and Hessian, by central differences."""
    dimension = len(point)
    axes = np.eye(dimension)
    pairs = list(combinations(range(dimension), 2))
    moves = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)]).T
    stencil = np.hstack([np.zeros((dimension, 1)), moves, -moves])
    values = objective(point[:, :, None] + spacing[:, :, None] * stencil[:, None, :], index).T
    centre, (ahead, behind) = values[0], np.split(values[1:], 2)
    bend = ahead + behind - 2 * centre
    hessian = np.empty((dimension, dimension, len(index)))
    hessian[range(dimension), range(dimension)] = bend[:dimension]
    for row, (i, j) in enumerate(pairs, dimension):
        hessian[i, j] = hessian[j, i] = (bend[row] - bend[i] - bend[j]) / 2
    gradient = (ahead - behind)[:dimension] / (2 * spacing)
    return centre, gradient, hessian / (spacing[:, None] * spacing[None])


def spacing_for(hessian: Floats) -> Floats:
    curvature = np.abs(np.einsum("iin->in", hessian))
    return np.clip(np.nan_to_num(_SPACING / np.sqrt(curvature), nan=_FIRST_SPACING), 1e-10, 1e-2)


def invert_curvature(hessian: Floats) -> tuple[Floats, Bools]:
    """Minus the inverse Hessian, made positive definite, and whether it was so already."""
    scale = np.sqrt(np.abs(np.einsum("iin->in", hessian))) + 1e-150
    scales = scale[:, None] * scale[None]
    scaled = np.moveaxis(-hessian / scales, -1, 0)
    finite = np.isfinite(scaled).all(axis=(1, 2))
    values, vectors = np.linalg.eigh(np.where(finite[:, None, None], scaled, np.eye(len(scale))))
    terms = vectors[:, :, None] * vectors[:, None] / np.maximum(np.abs(values), 1e-9)[:, None, None]
    return np.moveaxis(terms.sum(axis=-1), 0, -1) / scales, finite & (values[:, 0] > 1e-12)


@np.errstate(all="ignore")
def maximise(objective: Objective, start: Floats, *, reach: float = 60.0) -> Maximum:
    """Climb from `start`. A problem that strays further than `reach` is given up."""
    dimension, size = start.shape
    point, value = start.copy(), np.full(size, np.nan)
    covariance = np.full((dimension, dimension, size), np.nan)
    converged = np.zeros(size, bool)
    spacing = np.full(start.shape, _FIRST_SPACING)
    index = np.flatnonzero(np.isfinite(start).all(axis=0))
    for _ in range(_MOST_STEPS):
        if not index.size:
            break
        used = spacing[:, index]
        value[index], gradient, hessian = differentiate(objective, point[:, index], index, used)
        inverse, concave = invert_curvature(hessian)
        covariance[:, :, index], spacing[:, index] = inverse, spacing_for(hessian)
        step = (inverse * gradient[None]).sum(axis=1)
        gain, length = (step * gradient).sum(axis=0), np.abs(step).max(axis=0)
        noise = 1e-13 * np.abs(value[index])
        # On a ridge that rises for ever the gain vanishes, but the step does not.
        done = concave & (gain < 1e-11 + noise) & (length < 1e-3)
        done &= (used < 30 * spacing[:, index]).all(axis=0)
        converged[index[done]] = True
        point[:, index[done]] += step[:, done]
        going = ~done & np.isfinite(gain)
        step = (step * np.minimum(1, _LONGEST_STEP / length))[:, going]
        index = _climb(objective, point, value, index[going], step, noise[going])
        index = index[np.abs(point[:, index] - start[:, index]).max(axis=0) < reach]
    return Maximum(point, value, covariance, converged)


def _climb(
    objective: Objective, point: Floats, value: Floats, index: Ints, step: Floats, noise: Floats
) -> Ints:
    """Halve each step until it does not descend, and take it. Returns the problems that moved."""
    waiting = np.arange(len(index))
    for _ in range(_MOST_HALVINGS):
        if not waiting.size:
            break
        chosen = index[waiting]
        trial = point[:, chosen] + step[:, waiting]
        height = objective(trial[:, :, None], chosen)[:, 0]
        better = np.isfinite(height) & (height >= value[chosen] - noise[waiting])
        point[:, chosen[better]], value[chosen[better]] = trial[:, better], height[better]
        waiting = waiting[~better]
        step = step / 2
    return np.delete(index, waiting)
