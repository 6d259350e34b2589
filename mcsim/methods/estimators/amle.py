"""Approximate maximum likelihood, in closed form.

Joarder, Krishna and Kundu, "Inferences on Weibull parameters with conventional Type-I
censoring", section 4; Kang, Lee and Han for missed failures and for the expansion in time.

With d failures seen and z = a u - b, the linearised likelihood equations are
    A0 + a B1 - b B0 = 0    and    d / a + A1 + a B2 - b B1 = 0.
"""

from typing import Annotated, Literal

import numpy as np

from mcsim.censoring.batch import Batch, Outline
from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE
from mcsim.distributions.location_scale.linearised import linearise
from mcsim.distributions.location_scale.model import LOCATION_SCALE, LocationScaleModel
from mcsim.errors import SettingError
from mcsim.likelihood.model import Solution
from mcsim.likelihood.status import NO_SOLUTION, OK, failing
from mcsim.methods.base import Estimator, Fit, Problem
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.streams import Streams
from mcsim.settings import AnyCase


class Amle(Estimator):
    name = "amle"
    summary = "approximate maximum likelihood, from the linearised score"
    revision = 1
    offers = frozenset({"se", "parameters", "equivariance"})
    requires = (LOCATION_SCALE,)
    instead = "use `mle`"

    positions: Annotated[Literal["at_risk", "ranks"], AnyCase] = "at_risk"
    expansion: Annotated[Literal["log_time", "time"], AnyCase] = "log_time"

    def check(self, problem: Problem) -> None:
        if self.expansion == "time" and problem.model.require(LOCATION_SCALE).log_shape is None:
            raise SettingError("`expansion: time` needs `known: [shape]`", "expansion")

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        model = problem.model.require(LOCATION_SCALE)
        outline = data.outline()
        theta = model.theta_at(*self._solve(model, data.only, outline))
        status = failing(model.existence(outline), ~np.isfinite(theta[0] + theta[1]), NO_SOLUTION)
        theta[:, status != OK] = np.nan
        covariance = _covariance(model, data, theta) if problem.wants_se else np.empty(0)
        return Fit.plug_in(problem, Solution(theta, covariance, status))

    def _solve(
        self, model: LocationScaleModel, batch: Batch, outline: Outline
    ) -> tuple[Floats, ...]:
        shape = np.exp(model.log_shape or 0.0)
        sums, last = np.empty((5, batch.size)), outline.last_time
        power = 1 / shape if self.expansion == "time" else 0.0
        linearise(model.family.law, batch, self.positions == "ranks", power, sums)
        a0, a1, b0, b1, b2 = sums
        if model.log_shape is not None:
            a = np.full(batch.size, shape)
            return last, a, a * log_array(a * b1 / (a * b0 - a0)) if power else (a0 + a * b1) / b0
        if model.anchor:
            (c, b), shift = model.anchor, last - model.anchor[0]
            linear = a1 + shift * a0 - b * (b1 + shift * b0)
            a = _positive_root(outline.seen, linear, b2 + shift * (2 * b1 + shift * b0))
            return np.array(c), a, np.array(b)
        a = _positive_root(outline.seen, a1 - a0 * b1 / b0, b2 - b1 * b1 / b0)
        return last, a, (a0 + a * b1) / b0


def _positive_root(constant: Floats, linear: Floats, square: Floats) -> Floats:
    """Of constant + linear a + square a², where square < 0 < constant."""
    radical = np.sqrt(linear * linear - 4 * constant * square)
    return np.where(linear < 0, 2 * constant / (radical - linear), (radical + linear) / -square / 2)


def _covariance(model: LocationScaleModel, data: Data, theta: Floats) -> Floats:
    """From the observed information in (shape, scale): off the maximum, that choice counts."""
    gradient, hessian = model.derivatives(data, theta)
    for row, index in enumerate(model.free):
        parameter = model.family.quantity("scale" if index == LOCATION else "shape")
        hessian[row, row] -= parameter.gradient(theta)[index] * gradient[row]
    if len(model.free) == 1:
        return model.embed(theta, np.where(hessian < 0, -1 / hessian, np.nan))
    (location, mixed), log_shape = hessian[LOCATION], hessian[LOG_SHAPE, LOG_SHAPE]
    determinant = location * log_shape - mixed * mixed
    determinant = np.where((determinant > 0) & (location < 0), determinant, np.nan)
    return np.array([[-log_shape, mixed], [mixed, -location]]) / determinant
