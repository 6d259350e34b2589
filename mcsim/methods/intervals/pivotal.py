"""Exact intervals from simulated pivots (Thoman, Bain and Antle, 1969; Lawless, 2003, chapter 5).

When a test ignores the clock, a* = â / a and μ* = a (μ̂ - μ) have one distribution whatever the
shape a and the location μ are. It is simulated once for each design. Then
    the shape                 is â / a*,
    the log quantile at z     is μ̂ + (z - μ*) a* / â,
    the standardised time z   is ẑ / a* + μ*,
and the quantiles of each, over (a*, μ*), are exact confidence limits.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from mcsim.censoring.data import ONLY, Data
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE, coordinate
from mcsim.distributions.location_scale.law import expand
from mcsim.distributions.location_scale.model import LOCATION_SCALE, LocationScaleModel
from mcsim.errors import SettingError
from mcsim.likelihood.targets import Quantity, Target
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem
from mcsim.methods.resampling import Resamples, resample
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.order_statistics import central_interval
from mcsim.numerics.streams import Streams

# Limits for z are tabulated at this spacing in asinh(ẑ), and interpolated.
_NODE_SPACING = 1 / 16
# The targets that move with one pivot alone, when the shape is unknown too.
_WITH_PIVOTS = frozenset(
    {"shape", "sigma", "cv", "scale", "mu", "inverse_scale", "median", "quantile"}
    | {"rate", "reliability", "cumulative_hazard"}
)
_POINTS_BETWEEN = 65


class _Pivots:
    """One design's simulated (a*, μ*), and the limits, each (2, ...), that follow from them."""

    def __init__(
        self, problem: Problem, estimator: Estimator, streams: Streams, count: int
    ) -> None:
        truth = problem.model.complete(np.zeros((len(problem.model.free), 1)))
        true_shape = math.exp(truth[LOG_SHAPE, 0])
        targets = {"mu": coordinate(LOCATION, log=False), "shape": coordinate(LOG_SHAPE)}
        standard = replace(problem, targets=targets, wants_se=False)
        estimates = resample(standard, streams, estimator, truth, count).values
        found = ~np.isnan(estimates["mu"])
        self._a_star = estimates["shape"][found] / true_shape
        self._mu_star = true_shape * (estimates["mu"][found] - truth[LOCATION, 0])
        self._level = problem.level
        self.a_star_limits = self._limits(self._a_star.copy())
        # Each takes a pass over all the pivots, and every batch asks for the same few.
        self.quantile_limits = cache(self._quantile_limits)
        self._node_limits = cache(self._exact_time_limits)

    def _limits(self, values: Floats) -> Floats:
        return central_interval(values[None], np.array([values.size]), self._level)

    def _quantile_limits(self, z: float) -> Floats:
        return self._limits((z - self._mu_star) * self._a_star)

    def _exact_time_limits(self, z_hat: float) -> Floats:
        return self._limits(z_hat / self._a_star + self._mu_star)

    def time_limits(self, z_hat: Floats) -> Floats:
        """The limits of a standardised log time, for each of its estimates."""
        nodes = np.floor(np.arcsinh(z_hat) / _NODE_SPACING)
        limits = np.full((2, z_hat.size), np.nan)
        for node in np.unique(nodes[np.isfinite(nodes)]).tolist():
            left = math.sinh(node * _NODE_SPACING)
            right = math.sinh((node + 1) * _NODE_SPACING)
            between = nodes == node
            share = (z_hat[between] - left) / (right - left)
            at_left = self._node_limits(left)
            at_right = self._node_limits(right)
            limits[:, between] = (1 - share) * at_left + share * at_right
        return limits


# The pivots of the last few designs.
_recent: dict[str, _Pivots] = {}
_MOST_RECENT = 4


class Pivotal(Interval):
    name = "pivotal"
    summary = "exact, from simulated pivots; for tests that stop at a failure count"
    revision = 1
    needs = frozenset({"equivariance"})
    requires = (LOCATION_SCALE,)
    instead = "use `profile` or `bootstrap_t`"
    always_stated = ("resamples",)

    resamples: Resamples = 200_000

    def check(self, problem: Problem, estimator: Estimator) -> None:
        model = problem.model.require(LOCATION_SCALE)
        scheme = problem.scenario.schemes[ONLY]
        if not scheme.counts_only:
            raise SettingError(
                f"the pivots are not exact under `{scheme.name}` censoring: what the test "
                f"sees depends on the clock, and so on the parameters; {self.instead}"
            )
        if "rate" in model.known:
            raise SettingError(f"a known rate leaves no exact pivot; {self.instead}")
        for name, quantity in problem.targets.items():
            inputs = quantity.composition.inputs if quantity.composition else (name,)
            has_pivot = len(inputs) == 1 and model.family.target(inputs[0]).name in _WITH_PIVOTS
            if model.log_shape is None and not has_pivot:
                raise SettingError(
                    f"`{name}` has no exact pivot while the shape is unknown; {self.instead}"
                )

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> dict[str, Bounds]:
        model = problem.model.require(LOCATION_SCALE)
        pivots = self._pivots(problem, streams, estimator)
        bounds = {}
        for name, quantity in problem.targets.items():
            values = _values_between_limits(model, name, quantity, fit.theta, pivots)
            bounds[name] = Bounds(values.min(axis=0), values.max(axis=0), fit.status)
        return bounds

    def _pivots(self, problem: Problem, streams: Streams, estimator: Estimator) -> _Pivots:
        # These streams name no replication, so every batch of a job gets the same pivots.
        shared_streams = Streams.named(streams.key, "pivots", size=1)
        design = problem.scenario.design()
        key = repr((shared_streams, design, problem.model.known, problem.level, estimator, self))
        pivots = _recent.get(key) or _Pivots(problem, estimator, shared_streams, self.resamples)
        if len(_recent) >= _MOST_RECENT:
            _recent.clear()
        return _recent.setdefault(key, pivots)


def _values_between_limits(
    model: LocationScaleModel, name: str, quantity: Quantity, theta: Floats, pivots: _Pivots
) -> Floats:
    """Values whose range is the interval. A user's own target may turn between the limits."""
    family = model.family
    if not quantity.composition:
        return quantity.unlink(_link_limits(model, family.target(name), quantity, theta, pivots))
    if model.log_shape is not None:
        scale = family.quantity("scale")
        low, high = _link_limits(model, Target("scale"), scale, theta, pivots) + family.scale_shift
        return quantity.value(model.complete(np.linspace(low, high, _POINTS_BETWEEN)[None]))
    (inner,) = quantity.composition.inputs
    low, high = _values_between_limits(model, inner, family.quantity(inner), theta, pivots)
    return quantity.composition.function([np.linspace(low, high, _POINTS_BETWEEN)])


def _link_limits(
    model: LocationScaleModel, target: Target, quantity: Quantity, theta: Floats, pivots: _Pivots
) -> Floats:
    """The two limits of a target's link, (2, size), in either order."""
    family = model.family
    if model.log_shape is None and target.name == "rate":
        z = pivots.time_limits(family.standardise(theta, 0.0))
        return -family.rate_sign * z
    if model.log_shape is None and target.name in ("reliability", "cumulative_hazard"):
        z = pivots.time_limits(family.standardise(theta, math.log(target.argument)))
        log_survival = expand(family.law, z).survival.value
        return log_survival if target.name == "reliability" else np.log(-log_survival)
    location, log_shape = theta
    if target.name in ("shape", "sigma", "cv"):
        log_shape = log_shape - np.log(pivots.a_star_limits)
    else:
        # The other targets move one way with a quantile, or with the location, where z = 0.
        probability = {"quantile": target.argument, "median": 0.5}.get(target.name)
        z_p = family.standard_quantile(probability) if probability else 0.0
        location = location + (pivots.quantile_limits(z_p) - z_p) * exp_array(-log_shape)
    return quantity.link(np.stack(np.broadcast_arrays(location, log_shape)))
