"""Lindley's (1980) approximation to a posterior expectation.

At the MLE, with σ the inverse information, L the log-likelihood and ρ the log prior,
    E[g] ≈ g + ½ Σ g_ij σ_ij + Σ g_l σ_lk (ρ_k + ½ Σ L_ijk σ_ij).
The result is the same in any coordinates, so it equals the one in the prior's own, (shape, rate).
"""

from collections.abc import Callable

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.model import Model
from mcsim.likelihood.status import IMPROPER, NO_SOLUTION, OK, failing
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Estimates, Estimator, Fit, Problem
from mcsim.methods.bayes.loss import Loss, LossName
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Prior
from mcsim.methods.diagnostics import Caution
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.maximise import differentiate
from mcsim.numerics.streams import Streams

# Differences are taken over this share of a standard error.
_SPACING = 1e-3
NO_SUCH_EXPECTATION = Caution(
    "no_such_expectation", "it approximates a posterior expectation that does not exist"
)


def third_derivatives(model: Model, data: Data, theta: Floats, spacing: Floats) -> Floats:
    """L_ijk in the free coordinates, as (k, i, j, size), by central differences of the Hessian."""
    free = theta[model.free]
    moves = np.eye(len(free))[:, :, None] * spacing
    ahead, behind = (
        np.array([model.derivatives(data, model.complete(free + side * move))[1] for move in moves])
        for side in (1, -1)
    )
    return (ahead - behind) / (2 * spacing[:, None, None])


class Lindley(Estimator):
    name = "lindley"
    summary = "Lindley's approximation to the Bayes estimate"
    revision = 1
    offers = frozenset()
    cautions = (NO_SUCH_EXPECTATION,)

    loss: LossName = "squared"
    prior: dict[str, Prior] = {}  # noqa: RUF012 (pydantic copies it)

    def check(self, problem: Problem) -> None:
        Loss.parse(self.loss).check(problem)
        JointPrior(problem.model, self.prior)

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        model, loss = problem.model, Loss.parse(self.loss)
        posterior = Posterior(JointPrior(model, self.prior), data)
        theta, covariance, status = model.maximise(data)
        status = failing(status, posterior.diverges(), IMPROPER)
        sigma = covariance[np.ix_(model.free, model.free)]
        spacing = _SPACING * np.sqrt(np.einsum("iin->in", sigma))

        def expansion(function: Callable[[Floats], Floats]) -> tuple[Floats, Floats, Floats]:
            free, everyone = theta[model.free], np.arange(data.size)
            return differentiate(lambda x, _: function(model.complete(x)), free, everyone, spacing)

        skew = (third_derivatives(model, data, theta, spacing) * sigma).sum(axis=2).sum(axis=1)
        shift = (sigma * (expansion(posterior.prior.log_density)[1] + skew / 2)).sum(axis=1)

        def estimate(quantity: Quantity) -> Estimates:
            def log_integrand(at: Floats) -> Floats:
                return loss.log_integrand(quantity, quantity.link(at))

            is_mean = loss.name == "squared"
            value, slope, bend = expansion(quantity.link if is_mean else log_integrand)
            in_logs = quantity.positive or not is_mean
            bend = bend + slope[:, None] * slope if in_logs else bend
            change = ((bend * sigma).sum(axis=1) / 2 + slope * shift).sum(axis=0)
            if not is_mean:
                value = loss.estimate(value + log_array(1 + change))
            else:
                value = quantity.unlink(value) * (1 + change) if in_logs else value + change
            cautions = {NO_SUCH_EXPECTATION: posterior.diverges(log_integrand) & (status == OK)}
            return Estimates(
                value, failing(status, np.isnan(value), NO_SOLUTION), cautions=cautions
            )

        return Fit(status, theta, {name: estimate(each) for name, each in problem.targets.items()})
