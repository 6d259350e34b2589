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
from functools import lru_cache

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


class _Pivots:
    def __init__(
        self, problem: Problem, estimator: Estimator, streams: Streams, count: int
    ) -> None:
        truth = problem.model.complete(np.zeros((len(problem.model.free), 1)))
        targets = {"mu": coordinate(LOCATION, log=False), "shape": coordinate(LOG_SHAPE)}
        standard = replace(problem, targets=targets, wants_se=False)
        values = resample(standard, streams, estimator, truth, count).values
        found, shape = ~np.isnan(values["mu"]), math.exp(truth[LOG_SHAPE, 0])
        self.location = shape * (values["mu"][found] - truth[LOCATION, 0])
        self.ratio, self._level = values["shape"][found] / shape, problem.level
        self.ratio_limits = self._limits(self.ratio.copy())
        self.at_quantile = lru_cache(None)(lambda z: self._limits((z - self.location) * self.ratio))
        self._at_time = lru_cache(None)(lambda z: self._limits(z / self.ratio + self.location))

    def _limits(self, values: Floats) -> Floats:
        return central_interval(values[None], np.array([values.size]), self._level)

    def at_time(self, z: Floats) -> Floats:
        node, limits = np.floor(np.arcsinh(z) / _NODE_SPACING), np.full((2, z.size), np.nan)
        for each in np.unique(node[np.isfinite(node)]).tolist():
            left, right = (math.sinh((each + side) * _NODE_SPACING) for side in (0, 1))
            share = (z[node == each] - left) / (right - left)
            limits[:, node == each] = (1 - share) * self._at_time(left) + share * self._at_time(
                right
            )
        return limits


_recent: dict[str, _Pivots] = {}


class Pivotal(Interval):
    name = "pivotal"
    summary = "exact, from simulated pivots; for tests that stop at a failure count"
    revision = 1
    needs = frozenset({"equivariance"})
    requires = (LOCATION_SCALE,)
    instead = "use `profile` or `bootstrap_t`"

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
        for name in problem.targets:
            if model.log_shape is None and Target.parse(name).name in ("mean", "hazard"):
                raise SettingError(
                    f"`{name}` has no exact pivot while the shape is unknown; {self.instead}"
                )

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> Bounds:
        model = problem.model.require(LOCATION_SCALE)
        pivots = self._pivots(problem, streams, estimator)
        bounds = {}
        for name, quantity in problem.targets.items():
            ends = quantity.unlink(_links(model, Target.parse(name), quantity, fit.theta, pivots))
            bounds[name] = ends.min(axis=0), ends.max(axis=0), fit.status
        return bounds

    def _pivots(self, problem: Problem, streams: Streams, estimator: Estimator) -> _Pivots:
        model, table = problem.model, Streams.named(streams.key, "pivots", size=1)
        design = problem.scenario.design(), model.known, problem.level
        key = repr((table, design, estimator, self))
        pivots = _recent.get(key) or _Pivots(problem, estimator, table, self.resamples)
        if len(_recent) > 3:
            _recent.clear()
        return _recent.setdefault(key, pivots)


def _links(
    model: LocationScaleModel, target: Target, quantity: Quantity, theta: Floats, pivots: _Pivots
) -> Floats:
    family, (location, log_shape) = model.family, theta
    if model.log_shape is None and target.name in ("rate", "reliability"):
        log_time = 0.0 if target.name == "rate" else math.log(target.argument)
        z = pivots.at_time(family.standardise(theta, log_time))
        return -family.rate_sign * z if target.name == "rate" else expand(family.law, z)[1][0]
    if target.name in ("shape", "sigma"):
        moved = location, log_shape - np.log(pivots.ratio_limits)
    else:
        # The other targets move one way with a quantile, or with the location.
        probability = {"quantile": target.argument, "median": 0.5}.get(target.name)
        z_p = family.standard_quantile(probability) if probability else 0.0
        moved = location + (pivots.at_quantile(z_p) - z_p) * exp_array(-log_shape), log_shape
    return quantity.link(np.stack(np.broadcast_arrays(*moved)))
