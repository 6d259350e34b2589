"""Draws ordered failures directly, so that a test costs only as much as it observes.

With g units at risk, the cumulative hazard rises to the next failure by an exponential variate
over g: Balakrishnan and Aggarwala's (2000) spacings. Newby's (1979) recursion is the case with
no withdrawals. The family's inverse then turns hazards into times.
"""

from typing import Protocol

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.censoring.plan import Plan
from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.elementary import exp, log_positive
from mcsim.numerics.lane_memory import load, store_row, tiles_for
from mcsim.numerics.lanes import WIDTH, Lanes, any_lane, count_from, splat, where
from mcsim.numerics.streams import Streams, uniform_pair

EARLIEST, LATEST, WITHDRAW_UNTIL = range(3)


class StandardLaw(Protocol):
    """The law of z = shape × (log time - location), with methods that a kernel can call."""

    def log_survival(self, z: Lanes) -> tuple[Lanes, ...]: ...

    def at_hazard(self, hazard: Lanes) -> Lanes: ...


def generate(
    law: StandardLaw, plan: Plan, theta: Floats, limits: Floats, streams: Streams
) -> Batch:
    """One sample for each stream, at `theta`: the location and the log shape.

    `limits` is laid out as `Plan.log_times`. Both have one column, or one for each sample.
    """
    tiles = tiles_for(streams.size)
    capacity = tiles * plan.most_rows
    # One allocation, which the C library then reuses instead of mapping fresh pages.
    memory = np.empty((2, capacity, WIDTH))
    failed, censored = memory[1].view(np.int32).reshape(2, capacity, WIDTH)
    batch = Batch(streams.size, np.zeros(tiles + 1, np.int64), memory[0], failed, censored)
    counts = (plan.n, plan.m, plan.k, plan.group_size)
    arrays = map(packed, (theta, limits, plan.removals))
    _draw(law, streams.key, streams.first, counts, *arrays, batch)
    return batch


@inline
def _each(values: Floats, tile: int) -> Lanes:
    """Values given for each sample, or once for all."""
    return splat(values[0]) if values.size == 1 else load(values, tile)


@inline
def _hazard_at(law: StandardLaw, log_time: Lanes, location: Lanes, shape: Lanes) -> Lanes:
    finite = abs(log_time) < np.inf
    hazard = where(log_time > 0.0, np.inf, 0.0)
    if any_lane(finite):
        hazard = where(finite, -law.log_survival(shape * (log_time - location))[0], hazard)
    return hazard


@kernel
def _draw(
    law: StandardLaw,
    key: int,
    first: int,
    counts: tuple[int, int, int, int],
    theta: Floats,
    limits: Floats,
    removals: Floats,
    out: Batch,
) -> None:
    n, m, k, group_size = counts
    row = 0
    for tile in range(out.starts.size - 1):
        replication = count_from(first + tile * WIDTH, 1)
        location, shape = _each(theta[0], tile), exp(_each(theta[1], tile))
        spread = 1.0 / shape
        earliest, latest = _each(limits[EARLIEST], tile), _each(limits[LATEST], tile)
        hazard_earliest = _hazard_at(law, earliest, location, shape)
        hazard_latest = _hazard_at(law, latest, location, shape)
        hazard_withdrawing = _hazard_at(law, _each(limits[WITHDRAW_UNTIL], tile), location, shape)

        at_risk = splat(n * group_size)
        hazard = log_time = uniform = spare = splat(0.0)
        j = 0
        while any_lane(at_risk > 0.0):
            if j % 2 == 0:
                uniform, spare = uniform_pair(key, replication, count_from(j // 2, 0))
            else:
                uniform = spare
            j += 1
            running = at_risk > 0.0
            hazard -= log_positive(uniform) / at_risk

            deadline, allowed = (latest, hazard_latest) if j <= m else (earliest, hazard_earliest)
            seen = running & ((hazard <= allowed) | (j <= k))
            last = ((hazard > hazard_latest) & (j >= k)) | ((hazard >= hazard_earliest) & (j >= m))
            failed = where(seen, 1.0, 0.0)
            leaving = splat(group_size)
            if j <= removals.shape[0]:
                planned = group_size * _each(removals[j - 1], tile)
                leaving += where(hazard <= hazard_withdrawing, planned, 0.0)
            leaving = where(seen & ~last, leaving, at_risk)
            at_risk -= leaving

            drawn = location + spread * law.at_hazard(hazard)
            log_time = where(seen, drawn, where(running, deadline, log_time))
            store_row(out.log_time, row, log_time)
            store_row(out.failed, row, failed)
            store_row(out.censored, row, leaving - failed)
            row += 1
        out.starts[tile + 1] = row
