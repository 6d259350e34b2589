"""Maximum likelihood, with standard errors from the observed information."""

from typing import Annotated, Literal

from mcsim.censoring.batch import Batch
from mcsim.errors import SettingError
from mcsim.methods.base import Estimator, Fit, Problem
from mcsim.methods.likelihood.fixed_point import iterate_weibull
from mcsim.numerics.streams import Streams
from mcsim.settings import AnyCase, Positive


class Mle(Estimator):
    name = "mle"
    summary = "maximum likelihood"
    offers = frozenset({"se", "parameters", "maximum", "equivariance"})

    solver: Annotated[Literal["safeguarded", "fixed_point"], AnyCase] = "safeguarded"
    start: Positive = 1.0

    def check(self, problem: Problem) -> None:
        model = problem.model
        if self.solver == "safeguarded":
            if "start" in self.model_fields_set:
                raise SettingError("`start` is the first shape of `solver: fixed_point`", "start")
        elif model.family.name != "weibull" or model.known or problem.scheme.has_gaps:
            raise SettingError(
                "the fixed-point iteration is for the Weibull with both parameters unknown and no "
                "missed failures; leave `solver` out",
                "solver",
            )

    def fit(self, problem: Problem, batch: Batch, streams: Streams) -> Fit:
        if self.solver == "safeguarded":
            return Fit.plug_in(problem, problem.model.maximise(batch))
        solution, steps = iterate_weibull(batch, self.start)
        fit = Fit.plug_in(problem, solution)
        fit.diagnostics["iterations"] = steps
        return fit
