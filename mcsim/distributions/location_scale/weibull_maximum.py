"""The Weibull MLE under right censoring, where the scale can be eliminated.

Let u be log time less the largest, d the number of failures, and D their mean of -u. Weigh every
unit by exp(a u). Let W be the sum of the weights, and k1, k2, ... the cumulants of u under them,
which are the derivatives of log W in a. The shape a is the root of
    g(a) = a (D + k1) - 1,
of which there is one when D > 0. The location is then the largest log time plus log(W / d) / a.
"""

from typing import NamedTuple

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE
from mcsim.likelihood.model import Solution
from mcsim.likelihood.status import NO_CONVERGENCE, NO_FAILURE, NO_MAXIMUM, OK
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.elementary import exp_nonpositive, log, log_positive
from mcsim.numerics.lane_memory import load_row, store, tiles_for
from mcsim.numerics.lanes import Lanes, Mask, any_lane, splat, sqrt, where

_MOST_STEPS = 200
# The step is of fourth order, so one this small leaves an error near 1e-16.
_LAST_STEP = 1e-4


class Totals(NamedTuple):
    """What the equation takes from a sample, whatever the shape."""

    last_time: Lanes  # the largest log time
    units: Lanes
    failures: Lanes  # d
    mean_distance: Lanes  # D


class Cumulants(NamedTuple):
    total_weight: Lanes  # W
    k1: Lanes
    k2: Lanes
    k3: Lanes
    k4: Lanes


class Root(NamedTuple):
    """The shape, with log W and the first two cumulants there."""

    a: Lanes
    log_total_weight: Lanes
    k1: Lanes
    k2: Lanes


def maximise_weibull(batch: Batch) -> Solution:
    solution = empty_solution(batch.size)
    _solve(batch, solution)
    return solution


def empty_solution(size: int) -> Solution:
    """A solution for `store_solution` to fill."""
    return Solution(
        theta=np.empty((2, size)),
        covariance=np.empty((2, 2, size)),
        status=np.empty(size, np.int32),
    )


@kernel
def _solve(batch: Batch, out: Solution) -> None:
    """Find the root by Householder's third-order steps, kept within a bracket."""
    for tile in range(tiles_for(batch.size)):
        totals = tile_totals(batch, tile)
        exists = totals.mean_distance > 0.0
        # The root is above 1 / D, by a factor that grows with the hazard that the test reached.
        low = 1.0 / totals.mean_distance
        high = splat(np.inf)
        a = low * (1.0 - 0.26 * log_positive(1.0 - totals.failures / (totals.units + 0.5)))
        going = exists
        for _ in range(_MOST_STEPS):
            # A finished lane keeps its a, and so gets the same numbers again.
            cumulants = tile_cumulants(batch, tile, totals.last_time, a)
            _, k1, k2, k3, k4 = cumulants
            # g and its first three derivatives
            g = a * (totals.mean_distance + k1) - 1.0
            g1 = totals.mean_distance + k1 + a * k2
            g2 = 2.0 * k2 + a * k3
            g3 = 3.0 * k3 + a * k4
            step = -g * (g1 * g1 - 0.5 * g * g2) / (g1 * (g1 * g1 - g * g2) + g * g * g3 / 6.0)
            done = (abs(step) < _LAST_STEP * a) & (abs(g) < 0.01)
            going &= ~done
            if not any_lane(going):
                break
            low = where(g < 0.0, a, low)
            high = where(g > 0.0, a, high)
            is_safe = (a + step > low) & (a + step < high) & (step < 3.0 * a)
            fallback = where(high < np.inf, sqrt(low * high), 4.0 * a)
            next_a = where(is_safe, a + step, fallback)
            a = where(going, next_a, a)
        store_solution(out, tile, totals, _after_step(a, cumulants, step), exists & ~going)


@inline
def tile_totals(batch: Batch, tile: int) -> Totals:
    last_time = load_row(batch.log_time, batch.starts[tile + 1] - 1)
    censored = failures = distance = splat(0.0)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        failed = load_row(batch.failed, row)
        failures += failed
        censored += load_row(batch.censored, row)
        distance += failed * (last_time - load_row(batch.log_time, row))
    return Totals(last_time, failures + censored, failures, distance / failures)


@inline
def tile_cumulants(batch: Batch, tile: int, last_time: Lanes, a: Lanes) -> Cumulants:
    # The weighted sums of the powers of u
    s0 = s1 = s2 = s3 = s4 = splat(0.0)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        u = load_row(batch.log_time, row) - last_time
        units = load_row(batch.failed, row) + load_row(batch.censored, row)
        weight = units * exp_nonpositive(a * u)
        square = u * u
        weighted_square = weight * square
        s0 += weight
        s1 += weight * u
        s2 += weighted_square
        s3 += weighted_square * u
        s4 += weighted_square * square
    per_weight = 1.0 / s0
    k1 = s1 * per_weight
    k2 = s2 * per_weight - k1 * k1
    k3 = s3 * per_weight - k1 * (3.0 * k2 + k1 * k1)
    k4 = s4 * per_weight - 3.0 * k2 * k2 - k1 * (4.0 * k3 + k1 * (6.0 * k2 + k1 * k1))
    return Cumulants(s0, k1, k2, k3, k4)


@inline
def _after_step(a: Lanes, cumulants: Cumulants, step: Lanes) -> Root:
    """Carry log W and the cumulants over the last step by Taylor's series, to spare a pass."""
    total_weight, k1, k2, k3, k4 = cumulants
    rise = step * (k1 + step * (k2 / 2.0 + step * (k3 / 6.0 + step * k4 / 24.0)))
    return Root(
        a=a + step,
        log_total_weight=log_positive(total_weight) + rise,
        k1=k1 + step * (k2 + step * (k3 / 2.0 + step * k4 / 6.0)),
        k2=k2 + step * (k3 + step * k4 / 2.0),
    )


@inline
def store_solution(out: Solution, tile: int, totals: Totals, root: Root, converged: Mask) -> None:
    """Store theta, its covariance and the status.

    With `offset` the location less the weighted mean log time, the inverse observed information is
        var(log shape)           = 1 / (d (1 + a² k2))
        cov(location, log shape) = -offset var(log shape)
        var(location)            = 1 / (d a²) + offset² var(log shape).
    """
    d = totals.failures
    a = where(converged, root.a, np.nan)
    above_last = (root.log_total_weight - log_positive(d)) / a
    store(out.theta[LOCATION], tile, totals.last_time + above_last)
    store(out.theta[LOG_SHAPE], tile, log(a))

    offset = above_last - root.k1
    log_shape_variance = 1.0 / (d * (1.0 + a * a * root.k2))
    covariance = -offset * log_shape_variance
    location_variance = 1.0 / (d * a * a) + offset * offset * log_shape_variance
    store(out.covariance[LOCATION, LOCATION], tile, location_variance)
    store(out.covariance[LOCATION, LOG_SHAPE], tile, covariance)
    store(out.covariance[LOG_SHAPE, LOCATION], tile, covariance)
    store(out.covariance[LOG_SHAPE, LOG_SHAPE], tile, log_shape_variance)

    status = where(d > 0.0, NO_MAXIMUM, NO_FAILURE)
    status = where(totals.mean_distance > 0.0, NO_CONVERGENCE, status)
    store(out.status, tile, where(converged, OK, status))
