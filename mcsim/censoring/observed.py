"""From the bare failure times of a real test, and its scheme, to the censored sample."""

import math

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.plan import Plan
from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats, Ints


def observe_plan(plan: Plan, rule: str, failures: Floats) -> Rows:
    """The sample that a test of this plan saw. `rule` says what it does, for the messages.

    `failures`, ascending, are those that the test saw, or else the lifetimes of all its units.
    """
    stop = _stopping_time(plan, failures)
    if math.isinf(stop):
        needed = plan.k if plan.latest < math.inf else plan.m
        raise InputError(
            f"the test {rule}, so it needs {needed} failures; the data have {failures.size}"
        )
    seen = failures[: _count_seen(plan, failures, stop)]
    withdrawals = _withdrawals(plan, seen)
    units = plan.n * plan.group_size
    # Whole lifetimes can be cut at the stop, but do not tell which units were withdrawn before it.
    can_be_cut = failures.size == units and not withdrawals[:-1].any()
    if seen.size < failures.size and not can_be_cut:
        raise InputError(
            f"the test {rule}, which here is at time {stop:g}, after {seen.size} failures; "
            f"but the data have {failures.size}"
        )
    survivors = units - seen.size - withdrawals.sum()
    times = np.append(seen, stop)
    censored = np.append(withdrawals, survivors)
    return Rows.of_one(np.log(seen), np.log(times[censored > 0]), censored[censored > 0])


def _stopping_time(plan: Plan, failures: Floats) -> float:
    """Infinite if the test would still be waiting for a failure."""

    def failure(rank: int) -> float:
        if rank == 0:
            return 0.0
        return float(failures[rank - 1]) if rank <= failures.size else math.inf

    return max(failure(plan.k), min(max(failure(plan.m), plan.earliest), plan.latest))


def _count_seen(plan: Plan, failures: Floats, stop: float) -> int:
    """The failures up to `stop`. Of those tied with one that ends the test, the later go unseen."""
    count = int(np.searchsorted(failures, stop, side="right"))
    if stop <= plan.earliest:
        return count
    return min(count, plan.k if stop > plan.latest else plan.m)


def _withdrawals(plan: Plan, failures: Floats) -> Ints:
    """The units censored at each failure: the rest of its group, and the groups withdrawn."""
    groups = np.zeros(failures.size, np.int64)
    planned = plan.removals[: failures.size, 0]
    groups[: planned.size] = planned
    groups[failures > plan.withdraw_until] = 0
    return (groups + 1) * plan.group_size - 1
