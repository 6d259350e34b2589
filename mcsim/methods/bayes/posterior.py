"""The posterior of each sample in a batch."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.model import LOCATION_SCALE
from mcsim.methods.bayes.prior import JointPrior
from mcsim.methods.bayes.ridges import Ridges
from mcsim.methods.bayes.tails import Tails
from mcsim.numerics.arrays import Bools, Floats, Ints


class Posterior:
    def __init__(self, prior: JointPrior, data: Data) -> None:
        self.prior, self.model, self.data = prior, prior.model, data
        self._likelihood = self.model.likelihood(data)

    def log_density(self, theta: Floats, index: Ints | None = None) -> Floats:
        """Of the free coordinates, up to a constant. `theta` is (dimension, samples, points)."""
        index = np.arange(self.data.size) if index is None else index
        return self._likelihood(theta, index) + self.prior.log_density(theta)

    def diverges(self, log_integrand: Callable[[Floats], Floats] | None = None) -> Bools:
        """Whether the mean of exp(log_integrand(theta)) is infinite; by default, the mass."""
        edges = self._edges
        return edges.improper() if log_integrand is None else edges.lacks_mean(log_integrand)

    @cached_property
    def _edges(self) -> Tails | Ridges:
        kind = Tails if self.model.find(LOCATION_SCALE) else Ridges
        return kind(self.prior, self.data, self.log_density)
