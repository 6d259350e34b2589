"""Profile-likelihood intervals, as the range of a target over a likelihood region.

In (a, b) the region is convex, so each ray from the maximum meets its edge once. A kernel finds
that point, and a search over the ray's angle finds where the target stops rising along the edge.
"""

from typing import Any

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE
from mcsim.distributions.location_scale.law import Law
from mcsim.distributions.location_scale.terms import tile_sums
from mcsim.likelihood.model import Solution
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints, packed
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.lane_memory import load, store
from mcsim.numerics.lanes import any_lane, maximum, splat, sqrt, where
from mcsim.numerics.roots import solve_bracketed

_RAYS = 8
_MOST_STEPS = 200
# At a known scale the mean and the hazard can turn within the shape's interval.
_POINTS_ALONG = 513


@kernel
def _reach_edge(
    law: Law, batch: Batch, peak: Floats, ray: Floats, goal: float, out: Floats
) -> None:
    """Go along `ray` (da, db, a first distance) from `peak` (c, a, b, L) until the likelihood
    ratio's root is `goal`. `out` gets the distance, La and Lb."""
    for tile in range(batch.starts.size - 1):
        c, a, b = load(peak[0], tile), load(peak[1], tile), load(peak[2], tile)
        height, da, db = load(peak[3], tile), load(ray[0], tile), load(ray[1], tile)
        low, high = splat(0.0), where(da < 0.0, -a / da, np.inf)
        distance = where(load(ray[2], tile) < high, load(ray[2], tile), 0.8 * high)
        going, found = abs(da) + abs(db) > 0.0, splat(np.nan)
        in_a = in_b = splat(np.nan)
        for _ in range(_MOST_STEPS):
            if not any_lane(going):
                break
            sums = tile_sums(law, batch, tile, c, a + distance * da, b + distance * db)
            root = sqrt(2.0 * maximum(height - sums[0], 0.0))  # nearly linear in the distance
            step = (root - goal) * root / (sums[1] * da + sums[2] * db)
            close = (abs(step) < 1e-6 * distance) & (abs(root - goal) < 1e-4)
            done = going & (close | (high - low < 1e-13 * low))
            found = where(done, where(close, distance + step, low), found)
            in_a, in_b = where(done, sums[1], in_a), where(done, sums[2], in_b)
            going &= ~done
            low, high = where(root < goal, distance, low), where(root < goal, high, distance)
            inside = (distance + step > low) & (distance + step < high) & (root < 4.0 * goal)
            halved = where(high < np.inf, 0.5 * (low + high), 2.0 * distance)
            distance = where(inside, distance + step, halved)
        store(out[0], tile, found)
        store(out[1], tile, in_a)
        store(out[2], tile, in_b)


class Contour:
    """The edge of each sample's region, in axes that make it nearly a circle."""

    def __init__(self, model: Any, batch: Batch, best: Solution, drop: float) -> None:
        self._model, self._batch, self._goal = model, batch, float(np.sqrt(2 * drop))
        (location, log_shape), covariance = best.theta, best.covariance
        a, variance = exp_array(log_shape), covariance[LOG_SHAPE, LOG_SHAPE]
        # About this centre, a and b are uncorrelated.
        lever = np.nan_to_num(covariance[LOCATION, LOG_SHAPE] / variance)
        c, b = model.anchor or (location + lever, -a * lever)
        spread = covariance[LOCATION, LOCATION] - lever * lever * variance
        self._axes = a * np.sqrt(np.stack([variance, 0 * spread if model.anchor else spread]))
        point = np.stack(np.broadcast_arrays(c, a, b))
        self._peak = packed([*point, model.sums(batch, point)[0]])
        first = np.pi / 2 if model.free == [LOCATION] else 0.0
        rays = _RAYS if len(model.free) == 2 else 2
        self._angles = first + 2 * np.pi * np.arange(rays) / rays
        guess = np.full(batch.size, self._goal)
        edges = [self._edge(np.full(batch.size, angle), guess) for angle in self._angles]
        self._scan = np.stack(edges, axis=1)

    def _edge(self, angle: Floats, guess: Floats) -> Floats:
        """The distance, theta, and the log-likelihood's slopes. NaN angles are skipped."""
        da, db = self._axes * np.stack([np.cos(angle), np.sin(angle)])
        out = np.empty((3, angle.size))
        law, ray = self._model.family.law, packed([da, db, guess])
        _reach_edge(law, self._batch, self._peak, ray, self._goal, out)
        c, a, b, _ = self._peak
        theta = self._model.theta_at(c, a + out[0] * da, b + out[0] * db)
        return np.concatenate([out[:1], theta, self._axes * out[1:]])

    def _turning(self, quantity: Quantity, edge: Floats) -> Floats:
        """The sine of the gradients' angle: positive where the target rises anticlockwise."""
        theta, (slope_a, slope_b) = edge[1:3], edge[3:]
        in_location, in_log_shape = quantity.gradient(theta)
        in_a = self._axes[0] * (in_log_shape - in_location * (theta[LOCATION] - self._peak[0]))
        in_b = self._axes[1] * in_location
        size = abs(in_a) + abs(in_b)
        in_a, in_b = in_a / size, in_b / size
        lengths = (in_a * in_a + in_b * in_b) * (slope_a * slope_a + slope_b * slope_b)
        return (in_a * slope_b - in_b * slope_a) / np.sqrt(lengths)

    def extremes(self, quantity: Quantity) -> Floats:
        theta = self._scan[1:3]
        if self._model.anchor:
            shares = np.linspace(0, 1, _POINTS_ALONG)[:, None]
            ends = theta[LOG_SHAPE]
            theta = self._model.complete((ends[0] + shares * (ends[1] - ends[0]))[None])
        links = quantity.link(theta)
        if len(self._model.free) == 1:
            return np.stack([links.min(axis=0), links.max(axis=0)])
        return np.stack([sign * self._highest(quantity, sign, links) for sign in (-1, 1)])

    def _highest(self, quantity: Quantity, sign: int, links: Floats) -> Floats:
        everyone = np.arange(self._batch.size)
        ray = np.argmax(sign * links, axis=0)
        highest, edge = sign * links[ray, everyone], self._scan[:, ray, everyone]
        turning = self._turning(quantity, edge)
        side = np.where(sign * turning > 0, 1, -1)
        beside = self._turning(quantity, self._scan[:, (ray + side) % _RAYS, everyone])
        beside, distance = np.where(np.isnan(beside), -turning, beside), edge[0]

        def evaluate(angles: Floats, index: Ints) -> Floats:
            angle = np.full(everyone.size, np.nan)
            angle[index] = angles
            edge = self._edge(angle, distance)
            distance[index] = edge[0, index]
            link = sign * quantity.link(edge[1:3])
            np.fmax(highest, link, out=highest)
            # Where the target is infinite, its least value lies back towards the first ray.
            return np.where(link == -np.inf, -turning, self._turning(quantity, edge))[index]

        ends = self._angles[ray] + side * 2 * np.pi / _RAYS, self._angles[ray]
        # The target is flat at its extreme, so its error is about this tolerance squared.
        solve_bracketed(evaluate, ends, (beside, turning), tolerance=1e-6)
        return highest
