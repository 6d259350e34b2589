"""The Wald interval: the estimate, plus or minus z standard errors."""

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.status import NO_STANDARD_ERROR, failing
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem, within_range
from mcsim.numerics.arrays import Floats
from mcsim.numerics.special import critical_z
from mcsim.numerics.streams import Streams


class Symmetric(Interval):
    """An interval made from a standard error alone."""

    needs = frozenset({"se"})

    def ends(self, quantity: Quantity, value: Floats, margin: Floats) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> Bounds:
        z, bounds = critical_z(problem.level), {}
        for name, each in fit.estimates.items():
            se = np.full(data.size, np.nan) if each.se is None else each.se
            status = failing(each.status, ~(se >= 0), NO_STANDARD_ERROR)
            bounds[name] = *self.ends(problem.targets[name], each.value, z * se), status
        return bounds


class Wald(Symmetric):
    name = "wald"
    summary = "estimate ± z × standard error"
    revision = 1

    truncate: bool = False

    def ends(self, quantity: Quantity, value: Floats, margin: Floats) -> tuple[Floats, Floats]:
        if self.truncate:
            return within_range(quantity, value - margin), within_range(quantity, value + margin)
        return value - margin, value + margin
