"""Lindley's (1980) approximation to a posterior expectation.

At the MLE, with σ the inverse information, L the log-likelihood and ρ the log prior,
    E[g] ≈ g + ½ Σ g_ij σ_ij + Σ g_l σ_lk (ρ_k + ½ Σ L_ijk σ_ij).
The result is the same in any coordinates, so it equals the one in the prior's own, (shape, rate).
"""

from collections.abc import Callable

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.model import Solution
from mcsim.likelihood.status import IMPROPER, NO_SOLUTION, NOT_INTERIOR, OK, failing
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Estimates, Estimator, Fit, Problem
from mcsim.methods.bayes.loss import Loss, LossName
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Priors
from mcsim.methods.diagnostics import Caution
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.differences import Derivatives, differentiate
from mcsim.numerics.elementary import log_array
from mcsim.numerics.matrices import diagonal
from mcsim.numerics.streams import Streams

# Differences are taken over this share of a standard error.
_SPACING = 1e-3
NO_SUCH_EXPECTATION = Caution(
    "no_such_expectation", "it approximates a posterior expectation that does not exist"
)

_FunctionOfTheta = Callable[[Floats], Floats]


class Lindley(Estimator):
    name = "lindley"
    summary = "Lindley's approximation to the Bayes estimate"
    revision = 2
    offers = frozenset()
    cautions = (NO_SUCH_EXPECTATION,)

    loss: LossName = "squared"
    prior: Priors = {}  # noqa: RUF012 (pydantic copies it)

    def check(self, problem: Problem) -> None:
        Loss.parse(self.loss).check(problem)
        JointPrior(problem.model, self.prior)  # which refuses a prior that does not suit the model

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        posterior = Posterior(JointPrior(problem.model, self.prior), data)
        mle = problem.model.maximise(data)
        status = failing(mle.status, posterior.is_improper(), IMPROPER)
        if mle.boundary:
            status = failing(status, mle.boundary.on_edge | mle.boundary.on_ridge, NOT_INTERIOR)
        expansion = _Expansion(posterior, mle)
        estimates = {
            name: self._estimate(posterior, expansion, quantity, status)
            for name, quantity in problem.targets.items()
        }
        return Fit(status, mle.theta, estimates)

    def _estimate(
        self, posterior: Posterior, expansion: "_Expansion", quantity: Quantity, status: Ints
    ) -> Estimates:
        loss = Loss.parse(self.loss)

        def log_integrand(theta: Floats) -> Floats:
            return loss.log_integrand(quantity, quantity.link(theta))

        if not loss.is_squared_error:
            log_g, ratio = expansion.mean_from_log(log_integrand)
            value = loss.estimate(log_g + log_array(ratio))
        elif quantity.positive:
            log_g, ratio = expansion.mean_from_log(quantity.link)
            value = quantity.unlink(log_g) * ratio
        else:
            value = expansion.mean(quantity.link)
        doubtful = posterior.lacks_mean(log_integrand) & (status == OK)
        status = failing(status, np.isnan(value), NO_SOLUTION)
        return Estimates(value, status, cautions={NO_SUCH_EXPECTATION: doubtful})


class _Expansion:
    """The formula, with the terms that do not depend on g worked out once."""

    def __init__(self, posterior: Posterior, mle: Solution) -> None:
        model = posterior.model
        self._model = model
        self._theta = mle.theta
        self._sigma = mle.covariance[np.ix_(model.free, model.free)]
        self._spacing = _SPACING * np.sqrt(diagonal(self._sigma))
        rho_k = self._differentiate(posterior.prior.log_density).gradient
        L_ijk = model.third_derivatives(posterior.data, mle.theta, self._spacing)
        skewness = (L_ijk * self._sigma).sum(axis=2).sum(axis=1)
        # The factor of g_l in the last sum: how far the posterior mean lies from the MLE.
        self._mean_shift = (self._sigma * (rho_k + skewness / 2)).sum(axis=1)

    def mean(self, g: _FunctionOfTheta) -> Floats:
        value, gradient, hessian = self._differentiate(g)
        return value + self._correction(gradient, hessian)

    def mean_from_log(self, log_g: _FunctionOfTheta) -> tuple[Floats, Floats]:
        """log g at the MLE, and E[g] / g. Working from the log keeps g from overflowing."""
        log_value, gradient, hessian = self._differentiate(log_g)
        # g_i / g is the gradient of log g, and g_ij / g is this.
        curvature = hessian + gradient[:, None] * gradient
        return log_value, 1 + self._correction(gradient, curvature)

    def _correction(self, g_i: Floats, g_ij: Floats) -> Floats:
        return ((g_ij * self._sigma).sum(axis=1) / 2 + g_i * self._mean_shift).sum(axis=0)

    def _differentiate(self, function: _FunctionOfTheta) -> Derivatives:
        """Differentiate at the MLE, in the free coordinates."""

        def of_free(free: Floats, index: Ints) -> Floats:
            return function(self._model.complete(free))

        every_sample = np.arange(self._theta.shape[1])
        return differentiate(of_free, self._theta[self._model.free], every_sample, self._spacing)
