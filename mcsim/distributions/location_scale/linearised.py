"""The score, linearised in z about the quantile at which each failure is expected.

Each term's slope ψ(z) becomes ψ(ζ) + ψ'(ζ)(z - ζ) = α + β z. With u the log time less the
largest, the kernel sums A0 = Σα, A1 = Σαu, B0 = Σβ, B1 = Σβu and B2 = Σβu².
"""

import numpy as np

from mcsim.censoring.batch import Batch, missed_at, outline_tile
from mcsim.distributions.location_scale.law import Law
from mcsim.distributions.location_scale.terms import gap
from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.elementary import exp, log_positive
from mcsim.numerics.lane_memory import load_row, store
from mcsim.numerics.lanes import Lanes, any_lane, splat, where

_Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


@inline
def _add(sums: _Sums, u: Lanes, zeta: Lanes, slope: Lanes, bend: Lanes) -> _Sums:
    alpha, lever = slope - bend * zeta, bend * u
    a0, a1, b0, b1, b2 = sums
    return a0 + alpha, a1 + alpha * u, b0 + bend, b1 + lever, b2 + lever * u


@inline
def _placed(u: Lanes, zeta: Lanes, power: float) -> tuple[Lanes, Lanes]:
    """To expand in time and not its log, put the time over its expected value in place of u."""
    return (exp(u - zeta * power), splat(0.0)) if power else (u, zeta)


@kernel
def linearise(law: Law, batch: Batch, by_rank: bool, power: float, out: Floats) -> None:
    """`power` is 1 / shape to expand in time, and 0 in log time."""
    for tile in range(batch.starts.size - 1):
        units, _, _, _, last = outline_tile(batch, tile)
        at_risk, surviving, previous = units, splat(1.0), splat(0.0)
        sums = (previous, previous, previous, previous, previous)
        for row in range(batch.starts[tile], batch.starts[tile + 1]):
            time = load_row(batch.log_time, row) - last
            failed, censored = load_row(batch.failed, row), load_row(batch.censored, row)
            missed = missed_at(batch, row)
            # Each failure lowers the expected survival by this much.
            fall = 1.0 / (units + 1.0) if by_rank else surviving / (at_risk + 1.0)
            surviving -= missed * fall
            at_risk -= missed + failed + censored
            # Units censored with no failure lie halfway to the next failure's place.
            halfway = where(failed > 0.0, 0.0, 0.5 * fall)
            while True:  # once, unless failures are tied
                one = where(failed > 0.0, 1.0, 0.0)
                failed -= one
                surviving -= one * fall
                leaving = where(failed > 0.0, 0.0, censored)
                censored -= leaving
                zeta = law.at_hazard(-log_positive(surviving - halfway))
                density, survival = law.log_density(zeta), law.log_survival(zeta)
                slope = one * density[1] + leaving * survival[1]
                bend = one * density[2] + leaving * survival[2]
                u, at = _placed(time, zeta, power)
                sums = _add(sums, u, at, slope, bend)
                if any_lane(missed > 0.0):
                    bounded = load_row(batch.gap_start, row) > -np.inf
                    start = where(bounded, load_row(batch.gap_start, row) - last, time)
                    u0, at0 = _placed(start, previous, power)
                    _, slope0, bend0, slope1, bend1 = gap(law, previous, zeta, bounded)
                    some = missed > 0.0
                    slope0, bend0 = where(some, slope0, 0.0), where(some, bend0, 0.0)
                    slope1, bend1 = where(some, slope1, 0.0), where(some, bend1, 0.0)
                    sums = _add(sums, u0, at0, missed * slope0, missed * bend0)
                    a0, a1, b0, b1, b2 = _add(sums, u, at, missed * slope1, missed * bend1)
                    # Less the outer product of the gap's two slopes.
                    whole, in_u = slope0 + slope1, slope0 * u0 + slope1 * u
                    in_zeta = missed * (slope0 * at0 + slope1 * at)
                    b0, b1 = b0 - missed * whole * whole, b1 - missed * whole * in_u
                    sums = (
                        a0 + whole * in_zeta,
                        a1 + in_u * in_zeta,
                        b0,
                        b1,
                        b2 - missed * in_u * in_u,
                    )
                    missed = splat(0.0)
                previous = where(one > 0.0, zeta, previous)
                if not any_lane(failed > 0.0):
                    break
        for field in range(5):
            store(out[field], tile, sums[field])
