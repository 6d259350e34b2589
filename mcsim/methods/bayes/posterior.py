"""The posterior of each sample in a batch."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.methods.bayes.prior import JointPrior
from mcsim.methods.bayes.ridges import Ridges
from mcsim.methods.bayes.tails import Tails
from mcsim.methods.likelihood.location_scale_model import LocationScaleModel
from mcsim.numerics.arrays import Bools, Floats, Ints


class Posterior:
    def __init__(self, prior: JointPrior, batch: Batch) -> None:
        self.prior, self.model, self.batch = prior, prior.model, batch
        self._likelihood = self.model.likelihood(batch)

    def log_density(self, theta: Floats, index: Ints | None = None) -> Floats:
        """Of the free coordinates, up to a constant. `theta` is (dimension, samples, points)."""
        index = np.arange(self.batch.size) if index is None else index
        return self._likelihood(theta, index) + self.prior.log_density(theta)

    def diverges(self, log_integrand: Callable[[Floats], Floats] | None = None) -> Bools:
        """Whether the mean of exp(log_integrand(theta)) is infinite; by default, the mass."""
        edges = self._edges
        return edges.improper() if log_integrand is None else edges.lacks_mean(log_integrand)

    @cached_property
    def _edges(self) -> Tails | Ridges:
        kind = Tails if isinstance(self.model, LocationScaleModel) else Ridges
        return kind(self.prior, self.batch, self.log_density)
