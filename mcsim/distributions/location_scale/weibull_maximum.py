"""The Weibull MLE under right censoring, where the scale can be eliminated.

Let u be log time less the largest, d the failures and D their mean of -u. Weigh every unit by
exp(a u), and let k1, k2, ... be the cumulants of u. The shape a then solves a (D + k1) = 1, which
has one root when D > 0, and scale^a is the sum of t^a over d.
"""

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.likelihood.model import Solution
from mcsim.likelihood.status import NO_CONVERGENCE, NO_FAILURE, NO_MAXIMUM, OK
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.elementary import exp_nonpositive, log, log_positive
from mcsim.numerics.lane_memory import load_row, store
from mcsim.numerics.lanes import Lanes, Mask, any_lane, splat, sqrt, where

_MOST_STEPS = 200
# The step is of fourth order, so one this small leaves an error near 1e-16.
_LAST_STEP = 1e-4


@inline
def totals(batch: Batch, tile: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The largest log time, the units, d and D."""
    last = load_row(batch.log_time, batch.starts[tile + 1] - 1)
    censored = failures = depth = splat(0.0)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        failed = load_row(batch.failed, row)
        failures += failed
        censored += load_row(batch.censored, row)
        depth += failed * (last - load_row(batch.log_time, row))
    return last, failures + censored, failures, depth / failures


@inline
def cumulants(batch: Batch, tile: int, last: Lanes, a: Lanes) -> tuple[Lanes, ...]:
    """The sum of the weights, then k1 to k4."""
    s0 = s1 = s2 = s3 = s4 = splat(0.0)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        u = load_row(batch.log_time, row) - last
        units = load_row(batch.failed, row) + load_row(batch.censored, row)
        weight, square = units * exp_nonpositive(a * u), u * u
        second = weight * square
        s0 += weight
        s1 += weight * u
        s2 += second
        s3 += second * u
        s4 += second * square
    share = 1.0 / s0
    k1, m2, m3, m4 = s1 * share, s2 * share, s3 * share, s4 * share
    k2 = m2 - k1 * k1
    k3 = m3 - k1 * (3.0 * k2 + k1 * k1)
    return s0, k1, k2, k3, m4 - 3.0 * k2 * k2 - k1 * (4.0 * k3 + k1 * (6.0 * k2 + k1 * k1))


@inline
def record(
    out: Floats,
    status: Ints,
    tile: int,
    sample: tuple[Lanes, Lanes, Lanes, Lanes],
    root: tuple[Lanes, Lanes, Lanes, Lanes],
    converged: Mask,
) -> None:
    """Store theta and its covariance. `root` is a, the log of the summed weights, k1 and k2."""
    last, _, failures, depth = sample
    a, log_total, k1, k2 = root
    a = where(converged, a, np.nan)
    above_last = (log_total - log_positive(failures)) / a
    lever, variance = above_last - k1, 1.0 / (failures * (1.0 + a * a * k2))
    store(out[0], tile, last + above_last)
    store(out[1], tile, log(a))
    store(out[2], tile, 1.0 / (failures * a * a) + lever * lever * variance)
    store(out[3], tile, -lever * variance)
    store(out[4], tile, -lever * variance)
    store(out[5], tile, variance)
    reason = where(depth > 0.0, NO_CONVERGENCE, where(failures > 0.0, NO_MAXIMUM, NO_FAILURE))
    store(status, tile, where(converged, OK, reason))


@kernel
def _solve(batch: Batch, out: Floats, status: Ints) -> None:
    for tile in range(batch.starts.size - 1):
        sample = totals(batch, tile)
        last, units, failures, depth = sample
        exists = going = depth > 0.0
        # The root is above 1 / D, by a factor that grows with the hazard that the test reached.
        low, high = 1.0 / depth, splat(np.inf)
        a = low * (1.0 - 0.26 * log_positive(1.0 - failures / (units + 0.5)))
        step = total = k1 = k2 = k3 = k4 = splat(0.0)
        for _ in range(_MOST_STEPS):
            # A finished lane keeps its a, and so gets the same numbers again.
            total, k1, k2, k3, k4 = cumulants(batch, tile, last, a)
            f, f1 = a * (depth + k1) - 1.0, depth + k1 + a * k2
            f2, f3 = 2.0 * k2 + a * k3, 3.0 * k3 + a * k4
            # Householder's third method
            step = -f * (f1 * f1 - 0.5 * f * f2) / (f1 * (f1 * f1 - f * f2) + f * f * f3 / 6.0)
            going &= ~((abs(step) < _LAST_STEP * a) & (abs(f) < 0.01))
            if not any_lane(going):
                break
            low, high = where(f < 0.0, a, low), where(f > 0.0, a, high)
            inside = (a + step > low) & (a + step < high) & (step < 3.0 * a)
            fallback = where(high < np.inf, sqrt(low * high), 4.0 * a)
            a = where(going, where(inside, a + step, fallback), a)
        # Carry the sums over the last step by Taylor's series, in place of another pass.
        rise = step * (k1 + step * (k2 / 2.0 + step * (k3 / 6.0 + step * k4 / 24.0)))
        k1 += step * (k2 + step * (k3 / 2.0 + step * k4 / 6.0))
        k2 += step * (k3 + step * k4 / 2.0)
        root = a + step, log_positive(total) + rise, k1, k2
        record(out, status, tile, sample, root, exists & ~going)


def empty_solution(size: int) -> tuple[Floats, Solution]:
    """The array that `record` fills, and its parts by name."""
    out = np.empty((6, size))
    return out, Solution(out[:2], out[2:].reshape(2, 2, size), np.empty(size, np.int32))


def maximise_weibull(batch: Batch) -> Solution:
    out, solution = empty_solution(batch.size)
    _solve(batch, out, solution.status)
    return solution
