"""The posterior of each sample in a batch."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.model import LOCATION_SCALE
from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.numerical_tails import NumericalTailTest
from mcsim.methods.bayes.prior import JointPrior
from mcsim.methods.bayes.survey import Survey
from mcsim.methods.bayes.tails import TailTest
from mcsim.numerics.arrays import Bools, Floats, Ints


class Posterior:
    def __init__(self, prior: JointPrior, data: Data) -> None:
        self.prior = prior
        self.model = prior.model
        self.data = data
        self._likelihood = self.model.likelihood(data)

    def log_density(self, theta: Floats, index: Ints | None = None) -> Floats:
        """The log density of the free coordinates, up to a constant.

        `theta` is (dimension, samples, points), for the samples `index` or else for all.
        """
        if index is None:
            index = np.arange(self.data.size)
        return self._likelihood(theta, index) + self.prior.log_density(theta)

    def is_improper(self) -> Bools:
        return self._divergence_test.is_improper()

    def lacks_mean(self, log_integrand: Callable[[Floats], Floats]) -> Bools:
        """Whether the posterior mean of exp(log_integrand(theta)) is infinite."""
        return self._divergence_test.lacks_mean(log_integrand)

    @cached_property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.prior, self.data, self._likelihood)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.coordinates, np.arange(self.data.size))

    @cached_property
    def _divergence_test(self) -> TailTest | NumericalTailTest:
        if self.model.find(LOCATION_SCALE):
            return TailTest(self.prior, self.data, self.log_density)
        return NumericalTailTest(self.coordinates, self.log_density, lambda: self.survey)
