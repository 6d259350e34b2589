"""Bayes estimates from posterior draws."""

from typing import Annotated, Literal

import numpy as np

from mcsim import limits
from mcsim.censoring.data import Data
from mcsim.errors import SettingError
from mcsim.likelihood.status import IMPROPER, NO_EXPECTATION, NO_POSTERIOR_MEAN, OK, all_ok, failing
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Estimates, Estimator, Fit, Problem
from mcsim.methods.bayes.adaptive import ADAPTIVE
from mcsim.methods.bayes.conjugate import DEVROYE, IMPORTANCE
from mcsim.methods.bayes.draws import Draws
from mcsim.methods.bayes.loss import SQUARED_ERROR, Loss, LossName
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Priors
from mcsim.methods.bayes.sampler import Sampled, Sampler, normalise
from mcsim.methods.diagnostics import Caution, Diagnostic
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.streams import Streams
from mcsim.settings import AnyCase, Whole, count_up_to

_SAMPLERS = {"devroye": DEVROYE, "adaptive": ADAPTIVE, "importance": IMPORTANCE}
_LEAST_EFFECTIVE_SHARE = 0.1
ESS = Diagnostic("ess", "effective sample size of the draws", heading="ESS")
COLLAPSED = Caution(
    "sampler_collapsed",
    "the importance sampler collapsed: its effective sample size was under 10% of the draws",
)


class Bayes(Estimator):
    name = "bayes"
    summary = "the Bayes estimate, by default the posterior mean"
    revision = 3
    offers = frozenset({"draws"})
    diagnostics = (ESS,)
    cautions = (COLLAPSED,)
    always_stated = ("draws",)

    draws: Annotated[Whole, count_up_to(limits.DRAWS, 10)] = 1000
    point: Annotated[Literal["mean", "median"], AnyCase] = "mean"
    loss: LossName = "squared"
    prior: Priors = {}  # noqa: RUF012 (pydantic copies it)
    sampler: Annotated[Literal["auto", "devroye", "adaptive", "importance"], AnyCase] = "auto"

    def draws_per_sample(self) -> int:
        return self.draws

    def check(self, problem: Problem) -> None:
        loss = Loss.parse(self.loss)
        loss.check(problem)
        if self.point == "median" and not loss.is_squared_error:
            fault = "`point: median` and `loss` each choose the estimate; give one"
            raise SettingError(fault, "loss")
        self._choose_sampler(problem, JointPrior(problem.model, self.prior))

    def _choose_sampler(self, problem: Problem, prior: JointPrior) -> Sampler:
        if self.sampler == "auto":
            return ADAPTIVE if DEVROYE.obstacle(prior, problem.scenario) else DEVROYE
        sampler = _SAMPLERS[self.sampler]
        obstacle = sampler.obstacle(prior, problem.scenario)
        if obstacle:
            raise SettingError(
                f"`sampler: {self.sampler}` cannot be used, since {obstacle}; leave `sampler` out",
                "sampler",
            )
        return sampler

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        posterior = Posterior(JointPrior(problem.model, self.prior), data)
        sampler = self._choose_sampler(problem, posterior.prior)
        sampled = sampler.sample(posterior, self.draws, streams)
        first_draws = sampled.theta[0, :, 0]
        status = failing(all_ok(data.size), posterior.is_improper(), IMPROPER)
        if sampled.status is not None:
            status = np.where(status == OK, sampled.status, status)
        status = failing(status, np.isnan(first_draws), sampler.failure)

        weights = None
        diagnostics = {}
        if sampled.log_weights is not None:
            weights, effective_size = normalise(sampled.log_weights)
            if sampled.greatest_effective_size is not None:
                effective_size = np.minimum(effective_size, sampled.greatest_effective_size)
            status = failing(status, np.isnan(effective_size), sampler.failure)
            diagnostics[ESS] = np.where(status == OK, effective_size, np.nan)

        # Each target has its own Bayes estimate, which no one theta gives.
        no_theta = np.full((len(sampled.theta), data.size), np.nan)
        fit = Fit(status, no_theta, estimates={}, diagnostics=diagnostics)
        for name, quantity in problem.targets.items():
            links = sampled.links(quantity)
            fit.draws[name] = Draws(quantity.unlink(links), weights)
            fit.estimates[name] = self._estimate(
                posterior, sampled, quantity, links, fit.draws[name], status
            )
            if ESS in diagnostics:
                collapsed = diagnostics[ESS] < _LEAST_EFFECTIVE_SHARE * self.draws
                fit.estimates[name].cautions[COLLAPSED] = collapsed
        return fit

    def _estimate(
        self,
        posterior: Posterior,
        sampled: Sampled,
        quantity: Quantity,
        links: Floats,
        draws: Draws,
        status: Ints,
    ) -> Estimates:
        has_variance = _moment_status(posterior, sampled, quantity, SQUARED_ERROR, order=2) == OK
        se = np.where(has_variance, draws.standard_deviation(), np.nan)
        if self.point == "median":
            return Estimates(draws.median(), status, se)
        loss = Loss.parse(self.loss)
        own_status = _moment_status(posterior, sampled, quantity, loss, order=1)
        status = np.where(status == OK, own_status, status)
        if loss.is_squared_error:
            return Estimates(draws.average(draws.values), status, se)
        log_expectation = draws.log_average(loss.log_integrand(quantity, links))
        return Estimates(loss.estimate(log_expectation), status, se)


def _moment_status(
    posterior: Posterior, sampled: Sampled, quantity: Quantity, loss: Loss, *, order: int
) -> Ints:
    """Whether E[|g(x)|^order] can be had, where g is what the loss averages."""

    def log_integrand(theta: Floats) -> Floats:
        return order * loss.log_integrand(quantity, quantity.link(theta))

    if_infinite = NO_POSTERIOR_MEAN if loss.is_squared_error else NO_EXPECTATION
    status = all_ok(posterior.data.size)
    if sampled.mean_status:
        status = sampled.mean_status(log_integrand, if_infinite)
    return np.where(posterior.lacks_mean(log_integrand), np.int32(if_infinite), status)
