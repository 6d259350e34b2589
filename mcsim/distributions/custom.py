"""A family given as NumPy functions: a user's own, or one from scipy.stats."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mcsim.distributions.family import Family
from mcsim.distributions.targets import Quantity, Target
from mcsim.distributions.upper_tail import far_log_hazard, log_complement
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.roots import solve_bracketed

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


class CustomFamily(Family):
    """Coordinates are the log or logit of each bounded parameter, and the asinh of a free one.

    So a step means the same share of a parameter's size, whatever the unit of time.
    """

    def __init__(self, name: str, revision: str, load: Callable[[], Definition]) -> None:
        self.name, self.revision, self._load = name, revision, load
        self.summary = f"the family {name}"
        self.definition = load()
        self.spellings = tuple((parameter,) for parameter in self.definition.bounds)
        self.prior_parameters = self.parameters

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # A worker loads the user's file for itself.
        return CustomFamily, (self.name, self.revision, self._load)

    def bounds(self, name: str) -> tuple[float, float]:
        return self.definition.bounds[name]

    def coordinate(self, name: str, value: Floats | float) -> Floats:
        low, high = self.bounds(name)
        if math.isinf(low) and math.isinf(high):
            return np.asarray(np.arcsinh(value))
        above = np.log(value - low) if math.isfinite(low) else 0.0
        return np.asarray(above - (np.log(high - value) if math.isfinite(high) else 0.0))

    def coordinates(self, values: Mapping[str, Floats]) -> Floats:
        columns = [self.coordinate(name, values[name]) for name in self.parameters]
        return np.stack(np.broadcast_arrays(*columns))

    def parameter(self, name: str, coordinate: Floats) -> tuple[Floats, Floats]:
        """A parameter's value, and its rate of change with its coordinate."""
        low, high = self.bounds(name)
        if math.isinf(low) and math.isinf(high):
            return np.sinh(coordinate), np.cosh(coordinate)
        if math.isinf(high):
            return low + (distance := np.exp(coordinate)), distance
        if math.isinf(low):
            return high - (distance := np.exp(-coordinate)), distance
        share = 1 / (1 + np.exp(-coordinate))
        return low + (high - low) * share, (high - low) * share / (1 + np.exp(coordinate))

    def values(self, theta: Floats) -> dict[str, Floats]:
        return {name: self.parameter(name, theta[i])[0] for i, name in enumerate(self.parameters)}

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
            return self._parameter_quantity(name)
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

    def _parameter_quantity(self, name: str) -> Quantity:
        position, (low, high) = self.parameters.index(name), self.bounds(name)

        def link(theta: Floats) -> Floats:
            value = self.parameter(name, theta[position])[0]
            return np.log(value) if low >= 0 else value

        def gradient(theta: Floats) -> tuple[Floats | float, ...]:
            value, slope = self.parameter(name, theta[position])
            slope = slope / value if low >= 0 else slope
            return tuple(slope if i == position else 0.0 for i in range(len(theta)))

        return Quantity(
            link, gradient, low >= 0, high, low, unbounded=lambda theta: theta[position]
        )
