"""The Wald interval: the estimate, plus or minus z standard errors."""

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
        """The lower and upper ends. `margin` is z standard errors."""
        raise NotImplementedError

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> dict[str, Bounds]:
        z = critical_z(problem.level)
        bounds = {}
        for name, estimates in fit.estimates.items():
            se = estimates.se_or_nan()
            lower, upper = self.ends(problem.targets[name], estimates.value, z * se)
            status = failing(estimates.status, ~(se >= 0), NO_STANDARD_ERROR)
            bounds[name] = Bounds(lower, upper, status)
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
