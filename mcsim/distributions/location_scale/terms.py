"""The log-likelihood of a log-location-scale family, in lanes.

With z = a (x - c) - b at log time x, it is the sum of
    log a + log f(z) - x      for a failure,
    log S(z)                  for a censored unit,
    log (S(z0) - S(z))        for a failure missed since z0.
For a log-concave law it is concave in (a, b) (Burridge, 1981). The centre c is free to choose.
"""

import numpy as np

from mcsim.censoring.batch import Batch, missed_at
from mcsim.distributions.location_scale.law import Expansion, Law
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.compiling import inline, kernel, subroutine
from mcsim.numerics.elementary import exp, expm1, log
from mcsim.numerics.lane_memory import load, load_row, store, tiles_for
from mcsim.numerics.lanes import WIDTH, Lanes, Mask, any_lane, splat, where

# The log-likelihood and its derivatives: L, La, Lb, Laa, Lab, Lbb.
Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@inline
def weighted(count: Lanes, terms: Expansion) -> Expansion:
    """count × terms, and 0 where the count is 0 even if a term is infinite."""
    some = count > 0.0
    return (
        where(some, count * terms[0], 0.0),
        where(some, count * terms[1], 0.0),
        where(some, count * terms[2], 0.0),
    )


@subroutine
def gap(law: Law, z0: Lanes, z1: Lanes, bounded: Mask) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """log P for P = S(z0) - S(z1), then P's slope and bend over P, in z0 and in z1.

    Where `bounded` is false the gap starts at time 0.
    """
    before = where(bounded, law.log_survival(z0)[0], 0.0)
    value = before + log(-expm1(law.log_survival(z1)[0] - before))
    start, end = law.log_density(z0), law.log_density(z1)
    slope0, slope1 = where(bounded, -exp(start[0] - value), 0.0), exp(end[0] - value)
    return value, slope0, where(slope0 < 0.0, slope0 * start[1], 0.0), slope1, slope1 * end[1]


@inline
def _add(sums: Sums, u: Lanes, terms: Expansion) -> Sums:
    value, slope, bend = terms
    return (
        sums[0] + value,
        sums[1] + slope * u,
        sums[2] - slope,
        sums[3] + bend * u * u,
        sums[4] - bend * u,
        sums[5] + bend,
    )


@subroutine
def tile_sums(law: Law, batch: Batch, tile: int, c: Lanes, a: Lanes, b: Lanes) -> Sums:
    seen = zero = splat(0.0)
    sums = (zero, zero, zero, zero, zero, zero)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        x, failed = load_row(batch.log_time, row), load_row(batch.failed, row)
        censored, missed = load_row(batch.censored, row), missed_at(batch, row)
        u = x - c
        z = a * u - b
        seen += failed
        if any_lane(failed > 0.0):
            value, slope, bend = law.log_density(z)
            sums = _add(sums, u, weighted(failed, (value - x, slope, bend)))
        if any_lane(censored > 0.0):
            sums = _add(sums, u, weighted(censored, law.log_survival(z)))
        if any_lane(missed > 0.0):
            bounded = load_row(batch.gap_start, row) > -np.inf
            u0 = where(bounded, load_row(batch.gap_start, row) - c, u)
            value, slope0, bend0, slope1, bend1 = gap(law, a * u0 - b, z, bounded)
            sums = _add(sums, u0, weighted(missed, (value, slope0, bend0)))
            sums = _add(sums, u, weighted(missed, (zero, slope1, bend1)))
            # The Hessian of log P is that of P over P, less the gradient's outer product.
            in_a, in_b = slope0 * u0 + slope1 * u, -(slope0 + slope1)
            aa, ab, bb = weighted(missed, (in_a * in_a, in_a * in_b, in_b * in_b))
            sums = (sums[0], sums[1], sums[2], sums[3] - aa, sums[4] - ab, sums[5] - bb)
    value, in_a, in_b, aa, ab, bb = sums
    return value + seen * log(a), in_a + seen / a, in_b, aa - seen / (a * a), ab, bb


@kernel
def sums_each(law: Law, batch: Batch, point: Floats, out: Floats) -> None:
    """`point` holds c, a and b for each sample."""
    for tile in range(batch.starts.size - 1):
        c, a, b = load(point[0], tile), load(point[1], tile), load(point[2], tile)
        sums = tile_sums(law, batch, tile, c, a, b)
        for field in range(6):
            store(out[field], tile, sums[field])


@kernel
def values_at_points(law: Law, batch: Batch, index: Ints, theta: Floats, out: Floats) -> None:
    """Here the lanes hold one sample at many values of (location, log shape)."""
    for i in range(index.size):
        tile, lane = divmod(index[i], WIDTH)
        for points in range(tiles_for(out.shape[1])):
            location, log_shape = load(theta[0, i], points), load(theta[1, i], points)
            shape, total = exp(log_shape), splat(0.0)
            for row in range(batch.starts[tile], batch.starts[tile + 1]):
                x = batch.log_time[row, lane]
                z = shape * (x - location)
                if batch.failed[row, lane]:
                    total += batch.failed[row, lane] * (law.log_density(z)[0] + (log_shape - x))
                if batch.censored[row, lane]:
                    total += batch.censored[row, lane] * law.log_survival(z)[0]
                if batch.missed.size and batch.missed[row, lane]:
                    start = splat(batch.gap_start[row, lane])
                    chance = gap(law, shape * (start - location), z, start > -np.inf)[0]
                    total += batch.missed[row, lane] * chance
            store(out[i], points, total)
