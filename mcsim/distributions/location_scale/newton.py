"""The maximum of the concave log-likelihood in (a, b), by Newton steps that are halved until
they climb. On a concave function with a maximum, that converges from any start."""

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.law import Law
from mcsim.distributions.location_scale.terms import Sums, tile_sums
from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import load, store
from mcsim.numerics.lanes import Lanes, any_lane, maximum, splat, where

_MOST_STEPS = 1000
# The step taken after this one is met leaves an error of about its square.
_TOLERANCE = 1e-9
# A step this short gains less than the rounding of a narrow gap's term, so it has more leeway.
_SHORT = 1e-5


@inline
def _step(sums: Sums, move_a: bool, move_b: bool) -> tuple[Lanes, Lanes]:
    _, in_a, in_b, aa, ab, bb = sums
    if move_a and move_b:
        determinant = aa * bb - ab * ab
        return (ab * in_b - bb * in_a) / determinant, (ab * in_a - aa * in_b) / determinant
    return (-in_a / aa, splat(0.0)) if move_a else (splat(0.0), -in_b / bb)


@kernel
def climb(law: Law, batch: Batch, move_a: bool, move_b: bool, point: Floats, bends: Floats) -> None:
    """Move `point`, (c, a, b), to the maximum. `bends` gets Laa, Lab and Lbb.

    Where none is found, a becomes 0 if the likelihood rises all the way there, and else NaN.
    """
    for tile in range(batch.starts.size - 1):
        c, a, b = load(point[0], tile), load(point[1], tile), load(point[2], tile)
        least_a, going, converged = a * 1e-15, a > 0.0, splat(False)
        height = splat(-np.inf)
        da = db = aa = ab = bb = splat(0.0)
        for _ in range(_MOST_STEPS):
            if not any_lane(going):
                break
            sums = tile_sums(law, batch, tile, c, a + da, b + db)
            short = (abs(da) < _SHORT * a) & (abs(db) < _SHORT)
            climbed = going & (sums[0] >= height - where(short, 1e-8, 1e-12) * (1.0 + abs(height)))
            a, b = where(climbed, a + da, a), where(climbed, b + db, b)
            height = where(climbed, sums[0], height)
            aa, ab = where(climbed, sums[3], aa), where(climbed, sums[4], ab)
            bb = where(climbed, sums[5], bb)

            next_a, next_b = _step(sums, move_a, move_b)
            size = maximum(abs(next_a) / a, abs(next_b) / (1.0 + abs(b)))
            # Keep a positive, and keep a step from a flat region within sight.
            damping = 1.0 / maximum(maximum(size / 8.0, -next_a / (0.9 * a)), 1.0)
            da, db = (
                where(climbed, damping * next_a, da / 2),
                where(climbed, damping * next_b, db / 2),
            )
            done = climbed & (size < _TOLERANCE)
            a, b = where(done, a + da, a), where(done, b + db, b)
            converged |= done
            going &= ~done & (a > least_a) & (abs(da) + abs(db) > 0.0)
        store(point[1], tile, where(converged, a, where(a <= least_a, 0.0, np.nan)))
        store(point[2], tile, b)
        store(bends[0], tile, aa)
        store(bends[1], tile, ab)
        store(bends[2], tile, bb)
