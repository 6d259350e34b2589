"""Profile-likelihood intervals, as the range of a target over a likelihood region.

The region holds the points at which L is within `drop` of its maximum. In (a, b) it is convex, so
each ray from the maximum meets its edge once. A kernel finds that point. The target is extreme
where its gradient is parallel to L's: a scan of a few rays brackets that angle, and a search for a
root then finds it.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE, Point
from mcsim.distributions.location_scale.law import Law
from mcsim.distributions.location_scale.log_likelihood import partials_at, tile_partials
from mcsim.likelihood.model import Solution
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints, empty_fields
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.lane_memory import load, store_fields, tiles_for
from mcsim.numerics.lanes import any_lane, maximum, splat, sqrt, where
from mcsim.numerics.roots import solve_bracketed

if TYPE_CHECKING:
    from mcsim.distributions.location_scale.model import LocationScaleModel

_RAYS = 8
_MOST_STEPS = 200
# At a known scale the mean and the hazard can turn within the shape's interval.
_POINTS_ALONG = 513


class _Ray(NamedTuple):
    """The change in a and in b for each unit of distance, and a guess at the edge's distance."""

    a: Floats
    b: Floats
    guess: Floats


class _Crossing(NamedTuple):
    """How far along a ray the edge lies, and L's gradient there."""

    distance: Floats
    d_a: Floats
    d_b: Floats


class _Edge(NamedTuple):
    """A point of the edge for each sample."""

    distance: Floats
    theta: Floats
    gradient: Floats  # of L, in the axes of the `Contour`


class Contour:
    """The edge of each sample's region, in axes that make it nearly a circle.

    The axes are a and b in units of their standard errors, about the centre at which the two are
    uncorrelated. A ray's angle turns from a towards b.
    """

    def __init__(
        self, model: "LocationScaleModel", batch: Batch, best: Solution, drop: float
    ) -> None:
        self._model = model
        self._batch = batch
        self._goal = float(np.sqrt(2 * drop))
        self._peak, self._errors = _uncorrelated(model, best)
        self._peak_value = partials_at(model.family.law, batch, self._peak).value

        # With one free parameter the region is a segment, and two rays find its ends.
        rays = _RAYS if len(model.free) == 2 else 2
        first_angle = np.pi / 2 if model.free == [LOCATION] else 0.0
        self._angles = first_angle + 2 * np.pi * np.arange(rays) / rays
        guess = np.full(batch.size, self._goal)
        edges = [self._edge(np.full(batch.size, angle), guess) for angle in self._angles]
        # Each field is (..., rays, samples).
        self._scan = _Edge._make(np.stack(field, axis=-2) for field in zip(*edges, strict=True))

    def extremes(self, quantity: Quantity) -> Floats:
        """The least and the greatest value of the quantity's link in each region, (2, size)."""
        theta = self._along_shape() if self._model.anchor else self._scan.theta
        links = quantity.link(theta)
        if len(self._model.free) == 1:
            return np.stack([links.min(axis=0), links.max(axis=0)])
        return np.stack([sign * self._greatest(quantity, sign, links) for sign in (-1, 1)])

    def _along_shape(self) -> Floats:
        """theta on a fine grid between the ends of the shape's interval."""
        one_end, other_end = self._scan.theta[LOG_SHAPE]
        shares = np.linspace(0, 1, _POINTS_ALONG)[:, None]
        log_shape = one_end + shares * (other_end - one_end)
        return self._model.complete(log_shape[None])

    def _greatest(self, quantity: Quantity, sign: int, links: Floats) -> Floats:
        """The greatest value of sign × link on the edge, given the `links` at the scanned rays."""
        size = self._batch.size
        best_ray = np.argmax(sign * links, axis=0)
        greatest = sign * links[best_ray, np.arange(size)]

        # The extreme lies between the best ray and its neighbour on the side that rises.
        best_edge = self._scanned(best_ray)
        best_sine = self._sine(quantity, best_edge)
        side = np.where(sign * best_sine > 0, 1, -1)
        next_sine = self._sine(quantity, self._scanned((best_ray + side) % _RAYS))
        next_sine = np.where(np.isnan(next_sine), -best_sine, next_sine)
        best_angle = self._angles[best_ray]
        next_angle = best_angle + side * 2 * np.pi / _RAYS
        guess = best_edge.distance

        def sine_at(angles: Floats, index: Ints) -> Floats:
            """This also keeps the greatest value met, which is what the search is for."""
            angle = np.full(size, np.nan)
            angle[index] = angles
            edge = self._edge(angle, guess)
            guess[index] = edge.distance[index]
            value = sign * quantity.link(edge.theta)
            np.fmax(greatest, value, out=greatest)
            # Where the target is infinite, its least value lies back towards the best ray.
            return np.where(value == -np.inf, -best_sine, self._sine(quantity, edge))[index]

        # The target is flat at its extreme, so its error is about this tolerance squared.
        solve_bracketed(sine_at, (next_angle, best_angle), (next_sine, best_sine), tolerance=1e-6)
        return greatest

    def _scanned(self, ray: Ints) -> _Edge:
        """For each sample, the edge on one of its scanned rays."""
        samples = np.arange(self._batch.size)
        return _Edge._make(field[..., ray, samples] for field in self._scan)

    def _edge(self, angle: Floats, guess: Floats) -> _Edge:
        """Where each sample's ray meets the edge. A sample whose angle is NaN is skipped."""
        peak = self._peak
        a_error, b_error = self._errors
        ray = _Ray(a_error * np.cos(angle), b_error * np.sin(angle), guess)
        found = empty_fields(_Crossing, angle.size)
        law = self._model.family.law
        _cross_edge(law, self._batch, peak, self._peak_value, ray, self._goal, found)
        a = peak.a + found.distance * ray.a
        b = peak.b + found.distance * ray.b
        return _Edge(
            distance=found.distance,
            theta=self._model.theta_at(peak.centre, a, b),
            gradient=np.array([a_error * found.d_a, b_error * found.d_b]),
        )

    def _sine(self, quantity: Quantity, edge: _Edge) -> Floats:
        """The sine of the angle from the link's gradient to L's.

        It is positive where the link rises with the ray's angle, and 0 at the link's extremes.
        """
        by_location, by_log_shape = quantity.gradient(edge.theta)
        offset = edge.theta[LOCATION] - self._peak.centre
        a_error, b_error = self._errors
        link_a = a_error * (by_log_shape - by_location * offset)
        link_b = b_error * by_location
        # Only the direction counts, and the squares of a steep gradient would overflow.
        steepness = abs(link_a) + abs(link_b)
        link_a /= steepness
        link_b /= steepness
        d_a, d_b = edge.gradient
        squared_lengths = (link_a * link_a + link_b * link_b) * (d_a * d_a + d_b * d_b)
        return (link_a * d_b - link_b * d_a) / np.sqrt(squared_lengths)


def _uncorrelated(model: "LocationScaleModel", best: Solution) -> tuple[Point, Floats]:
    """The maximum about the centre at which a and b are uncorrelated, and their standard errors."""
    a = exp_array(best.theta[LOG_SHAPE])
    variance = best.covariance[LOG_SHAPE, LOG_SHAPE]
    # Regress the location on the log shape.
    slope = np.nan_to_num(best.covariance[LOCATION, LOG_SHAPE] / variance)
    residual_variance = best.covariance[LOCATION, LOCATION] - slope * slope * variance
    if model.anchor:
        peak = Point.of(model.anchor.centre, a, model.anchor.b)
        residual_variance = np.zeros_like(a)
    else:
        peak = Point.of(best.theta[LOCATION] + slope, a, -a * slope)
    return peak, a * np.sqrt(np.stack([variance, residual_variance]))


@kernel
def _cross_edge(
    law: Law, batch: Batch, peak: Point, peak_values: Floats, ray: _Ray, goal: float, out: _Crossing
) -> None:
    """Go along the ray until r = √(2 (L at the peak - L)) is `goal`.

    r is nearly linear in the distance, so Newton's steps suit it. They are kept within a bracket.
    """
    for tile in range(tiles_for(batch.size)):
        centre = load(peak.centre, tile)
        peak_a = load(peak.a, tile)
        peak_b = load(peak.b, tile)
        peak_value = load(peak_values, tile)
        ray_a = load(ray.a, tile)
        ray_b = load(ray.b, tile)
        guess = load(ray.guess, tile)

        low = splat(0.0)
        high = where(ray_a < 0.0, -peak_a / ray_a, np.inf)  # where a would reach 0
        distance = where(guess < high, guess, 0.8 * high)
        found = d_a = d_b = splat(np.nan)
        going = abs(ray_a) + abs(ray_b) > 0.0
        for _ in range(_MOST_STEPS):
            if not any_lane(going):
                break
            a = peak_a + distance * ray_a
            b = peak_b + distance * ray_b
            here = tile_partials(law, batch, tile, centre, a, b)
            r = sqrt(2.0 * maximum(peak_value - here.value, 0.0))
            step = (r - goal) * r / (here.d_a * ray_a + here.d_b * ray_b)
            newton = distance + step

            is_close = (abs(step) < 1e-6 * distance) & (abs(r - goal) < 1e-4)
            done = going & (is_close | (high - low < 1e-13 * low))
            answer = where(is_close, newton, low)
            found = where(done, answer, found)
            d_a = where(done, here.d_a, d_a)
            d_b = where(done, here.d_b, d_b)
            going &= ~done

            low = where(r < goal, distance, low)
            high = where(r < goal, high, distance)
            is_safe = (newton > low) & (newton < high) & (r < 4.0 * goal)
            fallback = where(high < np.inf, 0.5 * (low + high), 2.0 * distance)
            distance = where(is_safe, newton, fallback)
        store_fields(out, tile, _Crossing(found, d_a, d_b))
