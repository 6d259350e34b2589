"""The profile-likelihood interval: the values that a likelihood-ratio test does not reject."""

from mcsim.censoring.data import Data
from mcsim.likelihood.model import Solution
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem, within_range
from mcsim.numerics.special import critical_z
from mcsim.numerics.streams import Streams


class Profile(Interval):
    name = "profile"
    summary = "profile likelihood, cut by the chi-squared quantile"
    revision = 1
    needs = frozenset({"maximum"})

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> Bounds:
        assert fit.covariance is not None
        best, drop = (
            Solution(fit.theta, fit.covariance, fit.status),
            critical_z(problem.level) ** 2 / 2,
        )
        links = problem.model.profile(data, best, drop, list(problem.targets.values()))
        bounds = {}
        for (name, quantity), ends in zip(problem.targets.items(), links, strict=True):
            lower, upper = within_range(quantity, quantity.unlink(ends))
            bounds[name] = lower, upper, fit.status
        return bounds
