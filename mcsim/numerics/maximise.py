"""Many small maximisations at once, by damped Newton steps on finite differences."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints

# objective(points, index): points is (dimension, problems, count); the result, (problems, count).
Objective = Callable[[Floats, Ints], Floats]

_MOST_STEPS = 200
# A climb ends after this many steps that each rise by less than this.
_MOST_IDLE, _LEAST_RISE = 6, 1e-7
_SHORTENINGS = (2, 2, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32)
# A step may be longer only if the one before was at least half as long.
_LONGEST_STEP = 3.0
# Differences are taken over this share of a standard error, which balances rounding and bias.
_SPACING = 3e-4
_FIRST_SPACING = 1e-4
_SPACING_RANGE = 1e-10, 1e-2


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
    return np.clip(
        np.nan_to_num(_SPACING / np.sqrt(curvature), nan=_FIRST_SPACING), *_SPACING_RANGE
    )


def invert_curvature(hessian: Floats) -> tuple[Floats, Bools]:
    """Minus the inverse Hessian, made positive definite, and whether it was so already."""
    scale = np.sqrt(np.abs(np.einsum("iin->in", hessian))) + 1e-150
    scales = scale[:, None] * scale[None]
    scaled = np.moveaxis(-hessian / scales, -1, 0)
    finite = np.isfinite(scaled).all(axis=(1, 2))
    values, vectors = np.linalg.eigh(np.where(finite[:, None, None], scaled, np.eye(len(scale))))
    terms = vectors[:, :, None] * vectors[:, None] / np.maximum(np.abs(values), 1e-9)[:, None, None]
    return np.moveaxis(terms.sum(axis=-1), 0, -1) / scales, finite & (values[:, 0] > 1e-12)


def _frame(covariance: Floats, share: Floats) -> Floats:
    """Columns along the covariance's principal axes, each `share` of a standard error long."""
    matrices = np.moveaxis(covariance, -1, 0)
    variances, axes = np.linalg.eigh(np.where(np.isfinite(matrices), matrices, 0.0))
    lengths = (share[:, None] * np.sqrt(abs(variances))).clip(*_SPACING_RANGE)
    return np.moveaxis(axes * lengths[:, None], 0, -1)


def _expand(
    objective: Objective, point: Floats, index: Ints, frame: Floats
) -> tuple[Floats, Floats, Floats]:
    """Differentiate along the frame's columns, which keeps a narrow valley's curvature exact."""

    def moved(steps: Floats, index: Ints) -> Floats:
        return objective(point[:, :, None] + (frame[..., None] * steps).sum(axis=1), index)

    return differentiate(moved, np.zeros(point.shape), index, np.ones(point.shape))


@np.errstate(all="ignore")
def maximise(objective: Objective, start: Floats) -> Maximum:
    """Climb from `start`. A problem that stops gaining without reaching a peak is given up."""
    dimension, size = start.shape
    point, value = start.copy(), np.full(size, np.nan)
    covariance = np.full((dimension, dimension, size), np.nan)
    converged, idle, longest = (
        np.zeros(size, bool),
        np.zeros(size, int),
        np.full(size, _LONGEST_STEP),
    )
    frames = np.repeat(_FIRST_SPACING * np.eye(dimension)[:, :, None], size, axis=2)
    index: Ints = np.flatnonzero(np.isfinite(start).all(axis=0))
    for _ in range(_MOST_STEPS):
        if not index.size:
            break
        frame = frames[:, :, index]
        value[index], gradient, hessian = _expand(objective, point[:, index], index, frame)
        inverse, concave = invert_curvature(hessian)
        carried = (frame[:, :, None] * inverse).sum(axis=1)
        covariance[:, :, index] = (carried[:, None] * frame).sum(axis=2)
        step = (carried * gradient).sum(axis=1)
        gain = ((inverse * gradient).sum(axis=1) * gradient).sum(axis=0)
        length, noise = abs(step).max(axis=0), 1e-13 * (1 + abs(value[index]))
        # Idle steps suggest a noisy function, which needs wider differences and a looser goal.
        coarser = np.ldexp(1.0, 2 * (idle[index] - 1).clip(0))
        share = coarser * _SPACING * np.sqrt(np.sqrt(1 + abs(value[index]) / 100))
        frames[:, :, index] = _frame(covariance[:, :, index], share)

        # On a ridge that rises for ever the gain vanishes, but the step does not.
        settled, bends = gain < 1e-11 * coarser**2 + noise, -np.einsum("iin->in", hessian)
        done = settled & concave & (length < 1e-3)
        # The differences must be clear of rounding, short, and along the true axes.
        done &= ((bends > noise) & (bends < (30 * share) ** 2)).all(axis=0)
        done &= (np.einsum("iin->in", inverse) * bends < 30).all(axis=0)
        converged[index[done]] = True
        point[:, index[done]] += step[:, done]

        going = ~done & np.isfinite(gain) & (idle[index] < _MOST_IDLE)
        step, before = step * np.minimum(1, longest[index] / length), point.copy()
        index, heights = index[going], value.copy()
        _climb(objective, point, value, index, step[:, going], noise[going])
        idle += value - heights < _LEAST_RISE
        longest = np.maximum(2 * abs(point - before).max(axis=0), _LONGEST_STEP)
    return Maximum(point, value, covariance, converged)


def _climb(
    objective: Objective, point: Floats, value: Floats, index: Ints, step: Floats, noise: Floats
) -> None:
    """Shorten each step until it does not descend, and take it."""
    waiting = np.arange(len(index))
    for factor in _SHORTENINGS:
        if not waiting.size:
            break
        chosen = index[waiting]
        trial = point[:, chosen] + step[:, waiting]
        height = objective(trial[:, :, None], chosen)[:, 0]
        better = np.isfinite(height) & (height >= value[chosen] - noise[waiting])
        point[:, chosen[better]], value[chosen[better]] = trial[:, better], height[better]
        waiting = waiting[~better]
        step = step / factor
