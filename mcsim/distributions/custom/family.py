"""A family given as NumPy functions: a user's own, or one from scipy.stats."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.censoring.plan import Plan
from mcsim.distributions.custom.consistency import check_consistency
from mcsim.distributions.custom.likelihood import NumpyLikelihood
from mcsim.distributions.custom.upper_tail import far_log_hazard, log_complement
from mcsim.distributions.family import Family
from mcsim.distributions.inversion import draw_by_inversion
from mcsim.likelihood.bounded_space import BoundedSpace
from mcsim.likelihood.model import Model
from mcsim.likelihood.numerical_model import NumericalModel
from mcsim.likelihood.parts import LogLikelihood, Part
from mcsim.likelihood.targets import Quantity, Target
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.roots import solve_bracketed
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin

# function(times or probabilities, **parameters), broadcasting over all of its arguments
Function = Callable[..., Floats]

_LOG_TIME_LIMIT = 700.0
_STEP = 1e-6
# Past this cumulative hazard, the log density less the log survival is spoilt by rounding.
_FAR_TAIL = 1e5
# The mean is the integral of e^-H × time(H) over H, by the trapezium rule in log H.
_NODE_SPACING = 0.25
_LOG_HAZARDS = np.arange(-25, 3.5, _NODE_SPACING)
_MEDIAN_NODE = int(np.searchsorted(_LOG_HAZARDS, math.log(math.log(2))))


@dataclass(frozen=True)
class Definition:
    """What a user states about a family. All but the first three are optional."""

    bounds: Mapping[str, tuple[float, float]]
    logpdf: Function
    cdf: Function
    logsf: Function | None = None
    ppf: Function | None = None
    mean: Function | None = None
    start: Mapping[str, float] | None = None


class CustomFamily(BoundedSpace, Family):
    revision = 1

    def __init__(
        self, name: str, load: Callable[[], Definition], users_code: tuple[Plugin, ...] = ()
    ) -> None:
        self.definition = load()
        super().__init__(name, self.definition.bounds, self.definition.start)
        self.summary = f"the family {name}"
        self.users_code = users_code
        self._load = load

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # A worker loads the user's file for itself.
        return CustomFamily, (self.name, self._load, self.users_code)

    def check_at(self, theta: Floats) -> None:
        check_consistency(self, theta)

    def draw(self, plan: Plan, theta: Floats, streams: Streams) -> Batch:
        return draw_by_inversion(self, plan, theta, streams)

    def model(self, known: Mapping[str, float]) -> Model:
        return NumericalModel(self, [Part(self)], known)

    def likelihood(self, batch: Batch) -> LogLikelihood:
        likelihood = NumpyLikelihood(self._log_density_at, self.log_survival_at, batch)
        return lambda theta, index: likelihood.at(self.values(theta), index)

    def _log_density_at(self, time: Floats, values: Mapping[str, Floats]) -> Floats:
        return self.definition.logpdf(time, **values)

    def log_survival_at(self, time: Floats, values: Mapping[str, Floats]) -> Floats:
        if self.definition.logsf:
            return np.asarray(self.definition.logsf(time, **values), float)
        return log_complement(self.definition.cdf, self.definition.logpdf, time, values)

    def log_survival(self, theta: Floats, log_time: Floats) -> Floats:
        return self.log_survival_at(np.exp(log_time), self.values(theta))

    def at_hazard(self, theta: Floats, log_hazard: Floats) -> Floats:
        if self.definition.ppf:
            probability = np.minimum(-np.expm1(-np.exp(log_hazard)), 1 - 2.0**-53)
            return np.log(self.definition.ppf(probability, **self.values(theta)))
        goal, *columns = np.broadcast_arrays(log_hazard, *theta)
        points = np.stack([column.ravel() for column in columns])
        return self._invert(points, goal.ravel()).reshape(goal.shape)

    def _invert(self, theta: Floats, goal: Floats) -> Floats:
        def excess(log_time: Floats, index: Ints) -> Floats:
            return np.log(-self.log_survival(theta[:, index], log_time)) - goal[index]

        near, index = np.zeros(goal.size), np.arange(goal.size)
        f_near = excess(near, index)
        far, f_far, stride = near.copy(), f_near.copy(), 1.0
        while index.size and stride < 2 * _LOG_TIME_LIMIT:
            near[index], f_near[index] = far[index], f_far[index]
            far[index] = -np.sign(f_near[index]) * min(stride, _LOG_TIME_LIMIT)
            f_far[index] = excess(far[index], index)
            index, stride = index[f_far[index] * f_near[index] > 0], 2 * stride
        return solve_bracketed(excess, (far, near), (f_far, f_near), tolerance=1e-13)

    def _log_mean(self, theta: Floats) -> Floats:
        if self.definition.mean:
            mean = np.asarray(self.definition.mean(**self.values(theta)), float)
            # scipy gives NaN for a mean that diverges.
            return np.log(np.where(np.isnan(mean) & ~np.isnan(theta).any(axis=0), np.inf, mean))
        weights = _LOG_HAZARDS - np.exp(_LOG_HAZARDS)
        terms = np.exp(self.at_hazard(theta[..., None], _LOG_HAZARDS) + weights)
        total = terms.sum(axis=-1)
        # Terms that have not died away by the last node mean that the integral diverges.
        logs = np.where(terms[..., -1] < 1e-3 * total, np.log(total * _NODE_SPACING), np.inf)
        # If even the median underflows, the nodes miss what matters, and nothing can be said.
        return np.where(terms[..., _MEDIAN_NODE] > 1e-300, logs, np.nan)

    def _log_hazard(self, theta: Floats, time: float) -> Floats:
        values, at = self.values(theta), np.full(theta.shape[1:], time)
        survival = self.log_survival_at(at, values)
        density = self.definition.logpdf(at, **values)
        hazard = np.where(survival > -np.inf, density - survival, np.nan)
        if (far := (density < -_FAR_TAIL) & (survival < -_FAR_TAIL)).any():
            hazard = np.where(far, far_log_hazard(self.definition.logpdf, at, values), hazard)
        return hazard

    def _quantity(self, target: Target) -> Quantity:
        name, argument = target.name, target.argument
        if name in self.parameters:
            return super()._quantity(target)
        links: dict[str, Callable[[Floats], Floats]] = {
            "mean": self._log_mean,
            "quantile": lambda theta: self.at_hazard(theta, np.log(-np.log1p(-argument))),
            "reliability": lambda theta: self.log_survival(theta, np.log(argument)),
            "hazard": lambda theta: self._log_hazard(theta, argument),
        }
        link = links[name]

        def gradient(theta: Floats) -> tuple[Floats, ...]:
            moves = _STEP * np.eye(len(theta)).reshape(len(theta), -1, *[1] * (theta.ndim - 1))
            return tuple((link(theta + move) - link(theta - move)) / (2 * _STEP) for move in moves)

        if name == "reliability":
            return Quantity(link, gradient, ceiling=1.0, unbounded=lambda at: -np.log(-link(at)))
        return Quantity(link, gradient)
