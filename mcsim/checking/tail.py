"""What another study may meet beyond the largest value that ours has seen.

The largest values are taken to have a generalised Pareto law. Its parameters are poorly known from
so few, so the prediction averages over their posterior. That needs only one dimension of
quadrature, over θ = shape/scale (Zhang and Stephens, 2009): given θ, log(1 + θy) is exponential.
"""

from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Floats

# Of the shape's normal prior. An estimator that is nearly normal has a shape of about -0.1, and one
# whose MSE just lacks a Monte Carlo error has 0.25.
_SHAPE_SD = 0.12
_FEWEST_IN_TAIL = 5
_MOST_SHARE_IN_TAIL = 0.2
# Values of log(1 + θy) at the largest excess y. They avoid θ = 0, where the formulas are limits.
_NODES = np.linspace(-4, 6, 40)
# Multiples of the largest excess, closest together near 1.
_MULTIPLES = np.exp(np.linspace(0, 3, 60) ** 2)


class Tail(NamedTuple):
    """Ascending `values`, from our largest on, and the chance that a new value exceeds each."""

    values: Floats
    chances: Floats


def predicted_tail(largest: Floats, count: float) -> Tail | None:
    """From the `largest` of `count` values, ascending. None if they are too few, or all alike."""
    size = min(largest.size - 1, int(_MOST_SHARE_IN_TAIL * count))
    if size < _FEWEST_IN_TAIL:
        return None
    threshold = largest[-size - 1]
    widest = largest[-1] - threshold
    if not (threshold > 0 and 0 < widest < np.inf):
        return None
    excesses = (largest[-size:] - threshold) / widest
    share_in_tail = (size + 1) / (count + 1)

    theta = np.expm1(_NODES)
    shape = np.log1p(np.outer(theta, excesses)).mean(axis=1)  # its MLE, given θ
    scale = shape / theta
    log_likelihood = -size * (np.log(scale) + shape)
    expected = _expected_shape(scale * widest / threshold, share_in_tail)
    log_prior = -(((shape - expected) / _SHAPE_SD) ** 2) / 2
    log_jacobian = np.log(scale) + _NODES
    log_posterior = log_likelihood + log_prior + log_jacobian
    weights = np.exp(log_posterior - log_posterior.max())

    with np.errstate(divide="ignore"):  # a law with a negative shape ends
        logs = np.log(np.maximum(1 + np.outer(theta, _MULTIPLES), 0))
    survival = (1 + logs / (size * shape[:, None])) ** -size
    return Tail(threshold + widest * _MULTIPLES, share_in_tail * weights @ survival / weights.sum())


def _expected_shape(scale_over_threshold: Floats, share_in_tail: float) -> Floats:
    """The prior's mean: 0, or more where the tail is wider than an exponential law's from 0.

    A generalised Pareto law that held all the way from 0 would have about twice this shape.
    """
    exponential = -1 / np.log(share_in_tail)
    return np.maximum(scale_over_threshold - exponential, 0.0)
