"""Bayes estimates from posterior draws."""

from typing import Annotated, Literal

import numpy as np

from mcsim import limits
from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.model import WEIBULL_FORM, WEIBULL_OR_INVERSE_FORM
from mcsim.errors import SettingError
from mcsim.likelihood.status import (
    IMPROPER,
    IMPROPER_PROPOSAL,
    NO_CONVERGENCE,
    NO_EXPECTATION,
    NO_POSTERIOR_MEAN,
    OK,
    all_ok,
    failing,
)
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Estimates, Estimator, Fit, Problem
from mcsim.methods.bayes.adaptive import normalise, sample_adaptively
from mcsim.methods.bayes.conjugate import obstacle, sample_exactly, sample_from_failures
from mcsim.methods.bayes.draws import Draws
from mcsim.methods.bayes.loss import Loss, LossName
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Prior
from mcsim.methods.diagnostics import Caution, Diagnostic
from mcsim.numerics.arrays import Ints
from mcsim.numerics.streams import Streams
from mcsim.settings import AnyCase, Whole, count_up_to

_SAMPLERS = {
    "devroye": sample_exactly,
    "adaptive": sample_adaptively,
    "importance": sample_from_failures,
}
_LEAST_EFFECTIVE_SHARE = 0.1
ESS = Diagnostic("ess", heading="ESS")
COLLAPSED = Caution(
    "sampler_collapsed",
    "the importance sampler collapsed: its effective sample size was under 10% of the draws",
)


class Bayes(Estimator):
    name = "bayes"
    summary = "the Bayes estimate, by default the posterior mean"
    revision = 1
    offers = frozenset({"draws"})
    diagnostics = (ESS,)
    cautions = (COLLAPSED,)

    draws: Annotated[Whole, count_up_to(limits.DRAWS, 10)] = 1000
    point: Annotated[Literal["mean", "median"], AnyCase] = "mean"
    loss: LossName = "squared"
    prior: dict[str, Prior] = {}  # noqa: RUF012 (pydantic copies it)
    sampler: Annotated[Literal["auto", "devroye", "adaptive", "importance"], AnyCase] = "auto"

    def draws_per_sample(self) -> int:
        return self.draws

    def check(self, problem: Problem) -> None:
        Loss.parse(self.loss).check(problem)
        if self.point == "median" and self.loss != "squared":
            raise SettingError(
                "`point: median` and `loss` each choose the estimate; give one", "loss"
            )
        self._sampler(problem, JointPrior(problem.model, self.prior))

    def _sampler(self, problem: Problem, prior: JointPrior) -> str:
        reason = obstacle(
            prior, WEIBULL_OR_INVERSE_FORM if self.sampler == "importance" else WEIBULL_FORM
        )
        if problem.scenario.has_gaps and self.sampler != "importance":
            reason = reason or "it does not allow for missed failures"
        if self.sampler == "auto":
            return "adaptive" if reason else "devroye"
        if reason and self.sampler != "adaptive":
            fault = f"`sampler: {self.sampler}` cannot be used, since {reason}; leave `sampler` out"
            raise SettingError(fault, "sampler")
        return self.sampler

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        posterior = Posterior(JointPrior(problem.model, self.prior), data)
        sampler = self._sampler(problem, posterior.prior)
        theta, log_weights = _SAMPLERS[sampler](posterior, self.draws, streams)
        weights, effective = (
            (None, theta[0, :, 0]) if log_weights is None else normalise(log_weights)
        )
        status = failing(all_ok(data.size), posterior.diverges(), IMPROPER)
        lost = {"devroye": IMPROPER, "importance": IMPROPER_PROPOSAL}.get(sampler, NO_CONVERGENCE)
        status = failing(status, np.isnan(effective + theta[0, :, 0]), lost)
        fit = Fit(status, np.full(theta.shape[:2], np.nan), {})
        for name, quantity in problem.targets.items():
            fit.draws[name] = Draws(quantity.value(theta), weights)
            fit.estimates[name] = self._estimate(posterior, quantity, fit.draws[name], status)
        if weights is not None:
            fit.diagnostics[ESS] = effective = np.where(status == OK, effective, np.nan)
            for each in fit.estimates.values():
                each.cautions[COLLAPSED] = effective < _LEAST_EFFECTIVE_SHARE * self.draws
        return fit

    def _estimate(
        self, posterior: Posterior, quantity: Quantity, draws: Draws, status: Ints
    ) -> Estimates:
        def lacks_moment(loss: Loss, power: int = 1) -> np.ndarray:
            return posterior.diverges(
                lambda at: power * loss.log_integrand(quantity, quantity.link(at))
            )

        loss = Loss.parse(self.loss)
        se = np.where(lacks_moment(Loss("squared"), 2), np.nan, draws.deviation())
        if self.point == "median":
            return Estimates(draws.median(), status, se)
        if loss.name == "squared":
            status = failing(status, lacks_moment(loss), NO_POSTERIOR_MEAN)
            return Estimates(draws.average(draws.values), status, se)
        links = np.log(draws.values) if quantity.positive else draws.values
        value = loss.estimate(draws.log_average(loss.log_integrand(quantity, links)))
        return Estimates(value, failing(status, lacks_moment(loss), NO_EXPECTATION), se)
