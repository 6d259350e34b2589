"""The compiled likelihood of every log-location-scale family."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.censoring.batch import Batch, Outline
from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.contour import Contour
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE
from mcsim.distributions.location_scale.law import standard_at_hazard
from mcsim.distributions.location_scale.newton import climb
from mcsim.distributions.location_scale.terms import sums_each
from mcsim.distributions.location_scale.weibull_maximum import maximise_weibull
from mcsim.likelihood.capability import Capability
from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.parts import Part
from mcsim.likelihood.status import NO_CONVERGENCE, NO_FAILURE, NO_MAXIMUM, OK, all_ok, failing
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints, packed
from mcsim.numerics.elementary import exp_array, log_array

if TYPE_CHECKING:
    from mcsim.distributions.location_scale.family import LocationScaleFamily

LOCATION_SCALE = Capability["LocationScaleModel"]("a log-location-scale form")
# Under these two, a gamma prior on the rate is conjugate.
WEIBULL_FORM = Capability["LocationScaleModel"]("the Weibull's form")
WEIBULL_OR_INVERSE_FORM = Capability["LocationScaleModel"]("the form of the Weibull or its inverse")


class LocationScaleModel(Model):
    """A `point` is (c, a, b), for z = a (log time - c) - b. A known scale or rate fixes c and b."""

    revision = 1

    def __init__(self, family: "LocationScaleFamily", known: Mapping[str, float]) -> None:
        super().__init__(family, [Part(family)], known)
        self.family = family
        values = {name: np.array(value) for name, value in known.items()}
        given = {family.position(name) for name in known}
        given |= {LOG_SHAPE} if family.fixed_shape else set()
        self.free = [index for index in (LOCATION, LOG_SHAPE) if index not in given]
        self.log_shape = float(family.log_shape(values)) if LOG_SHAPE in given else None
        self.anchor: tuple[float, float] | None = None
        if LOCATION in given:
            at_unit_shape = float(family.location(values, np.array(0.0)))
            self.anchor = (0.0, at_unit_shape) if "rate" in known else (at_unit_shape, 0.0)

    @property
    def is_weibull(self) -> bool:
        return self.family.law.weibull_sign == 1

    def capabilities(self) -> Mapping[Capability[Any], Any]:
        held = {
            LOCATION_SCALE: True,
            WEIBULL_FORM: self.is_weibull,
            WEIBULL_OR_INVERSE_FORM: self.family.law.weibull_sign is not None,
        }
        return {capability: self for capability, is_held in held.items() if is_held}

    def complete(self, free: Floats) -> Floats:
        if self.log_shape is not None:
            return np.stack([free[0], np.full(free[0].shape, self.log_shape)])
        if self.anchor:
            return np.stack([self.anchor[0] + self.anchor[1] * exp_array(-free[0]), free[0]])
        return free

    def theta_at(self, c: Floats, a: Floats, b: Floats) -> Floats:
        return self.complete(np.stack([c + b / a, log_array(a)])[self.free])

    def embed(self, theta: Floats, covariance: Floats) -> Floats:
        if self.anchor and self.anchor[1]:  # at a known rate, the location moves with the shape
            slopes = np.stack([-theta[LOCATION], np.ones(theta.shape[1])])
            return slopes[:, None] * slopes[None] * covariance[0, 0]
        return super().embed(theta, covariance)

    def fixed_value(self, name: str, quantity: Quantity) -> float | None:
        if not self.anchor or name in self.family.own_targets:
            return super().fixed_value(name, quantity)
        # A known location also fixes one quantile, and the reliability there.
        probes = self.complete(np.array([[-3.0, 0.3, 1.9]]))
        links = quantity.link(probes)
        is_fixed = np.isfinite(links).all() and np.ptp(links) < 1e-13 * (1 + abs(links[1]))
        return float(quantity.value(probes)[1]) if is_fixed else None

    def sums(self, batch: Batch, point: Floats) -> Floats:
        out = np.empty((6, batch.size))
        sums_each(self.family.law, batch, packed(point), out)
        return out

    def derivatives(self, data: Data, theta: Floats) -> tuple[Floats, Floats]:
        batch = data.only
        a = exp_array(theta[LOG_SHAPE])
        c, b = self.anchor or (theta[LOCATION], 0.0)
        _, in_a, in_b, aa, ab, bb = self.sums(batch, np.stack(np.broadcast_arrays(c, a, b)))
        mixed = a * (in_b + a * ab)
        hessian = np.array([[a * a * bb, mixed], [mixed, a * (in_a + a * aa)]])
        return np.stack([a * in_b, a * in_a])[self.free], hessian[np.ix_(self.free, self.free)]

    def start(self, data: Data) -> Floats:
        return self.theta_at(*self._first_point(data.only, data.outline()))

    def _first_point(self, batch: Batch, outline: Outline) -> Floats:
        """Put the first failure and the last time near their expected quantiles."""
        last, first = outline.last_time, np.minimum(outline.first_failure, outline.last_time)
        shares = np.stack([np.ones(batch.size), outline.failures.clip(1)]) / (outline.units + 1)
        z_first, z_last = standard_at_hazard(self.family.law, -log_array(1 - shares))
        a = np.where(last > first, np.maximum(z_last - z_first, 1) / (last - first), 1.0)
        if self.anchor:
            c, b = (np.full(batch.size, value) for value in self.anchor)
            gentle = 1 / np.maximum(np.maximum(abs(last - c), abs(first - c)), 1e-9)
            matching = (b + z_last) / (last - c)
            choices = [(c, gentle, b), (c, np.where(matching > 0, matching, gentle), b)]
        elif self.log_shape is not None:
            a = np.full(batch.size, np.exp(self.log_shape))
            choices = [(last, a, -z_last), (first, a, -z_first)]
        else:
            return np.stack([last, a, -z_last])
        points = np.array(choices)
        heights = [np.nan_to_num(self.sums(batch, point)[0], nan=-np.inf) for point in points]
        return np.where(heights[0] >= heights[1], points[0], points[1])

    def existence(self, outline: Outline) -> Ints:
        """With both parameters free, a maximum needs a failure before the largest time."""
        status = failing(all_ok(outline.units.size), outline.failures == 0, NO_FAILURE)
        if len(self.free) == 1:
            return status
        return failing(status, outline.first_failure >= outline.last_time, NO_MAXIMUM)

    def maximise(self, data: Data) -> Solution:
        batch = data.only
        if self.is_weibull and len(self.free) == 2 and not batch.has_gaps:
            return maximise_weibull(batch)
        outline = batch.outline()
        status, point = self.existence(outline), self._first_point(batch, outline)
        point[1, status != OK] = np.nan
        bends = np.empty((3, batch.size))
        climb(self.family.law, batch, LOG_SHAPE in self.free, LOCATION in self.free, point, bends)
        # A seen failure's density keeps the shape from 0; failures known only by their gaps do not.
        status = failing(status, (point[1] == 0) & (outline.seen == 0), NO_MAXIMUM)
        point[1, point[1] == 0] = np.nan
        (_, a, b), (aa, ab, bb) = point, bends
        theta = np.where(np.isnan(a), np.nan, self.theta_at(*point))
        if len(self.free) == 1:
            covariance = (-1 / (a * a * (aa if self.anchor else bb)))[None, None]
        else:
            determinant = (aa * bb - ab * ab) * a * a
            lever = b / a
            mixed = (ab + lever * bb) / determinant
            location = -(aa + lever * (2 * ab + lever * bb)) / determinant
            covariance = np.array([[location, mixed], [mixed, -bb / determinant]])
        status = failing(status, np.isnan(a), NO_CONVERGENCE)
        return Solution(theta, self.embed(theta, covariance), status)

    def profile(
        self, data: Data, best: Solution, drop: float, quantities: list[Quantity]
    ) -> list[Floats]:
        contour = Contour(self, data.only, best, drop)
        return [contour.extremes(quantity) for quantity in quantities]
