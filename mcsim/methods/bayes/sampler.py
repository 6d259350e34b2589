"""What every sampler of a posterior provides."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.streams import Streams
from mcsim.scenarios.scenario import Scenario

_NEGLIGIBLE_WEIGHT = 1e-20


class Sampled(NamedTuple):
    """Points from each replication's posterior. They are NaN where the sampler failed."""

    theta: Floats  # (dimension, size, draws)
    log_weights: Floats | None = None  # (size, draws), from an importance sampler


def _no_obstacle(prior: JointPrior, scenario: Scenario) -> None:
    return None


class Sampler(NamedTuple):
    # sample(posterior, draws, streams)
    sample: Callable[[Posterior, int, Streams], Sampled]
    # The status of a replication in which it fails.
    failure: int
    # Why it cannot be used, in words that follow "since"; None if it can.
    obstacle: Callable[[JointPrior, Scenario], str | None] = _no_obstacle


def normalise(log_weights: Floats) -> tuple[Floats, Floats]:
    """Weights that sum to 1 in each row, and each row's effective sample size."""
    log_weights = np.where(np.isnan(log_weights), -np.inf, log_weights)
    weights = exp_array(log_weights - log_weights.max(axis=1, keepdims=True))
    # So far out, a user's formulas may give NaN, which would spoil a mean that they cannot move.
    weights[weights < _NEGLIGIBLE_WEIGHT] = 0.0
    weights /= weights.sum(axis=1, keepdims=True)
    return weights, 1 / (weights * weights).sum(axis=1)
