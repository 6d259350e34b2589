"""From the bare failure times of a real test, and its scheme, to the censored sample."""

import math

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.plan import Plan
from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats


def observe_plan(plan: Plan, rule: str, failures: Floats) -> Rows:
    """`rule` says what the test does, for the messages."""
    units = plan.n * plan.group_size
    whole = failures.size == units
    stop = _stopping_time(plan, failures)
    if math.isinf(stop):
        needed = plan.k if plan.latest < math.inf else plan.m
        raise InputError(
            f"the test {rule}, so it needs {needed} failures; the data have {failures.size}"
        )
    count = int(np.searchsorted(failures, stop, "right"))
    # Of failures tied with the one that ends the test, the later ones go unseen.
    if stop > plan.earliest:
        count = min(count, plan.k if stop > plan.latest else plan.m)
    withdrawals = _withdrawals(plan, failures[:count])
    if count < failures.size and (not whole or withdrawals[:-1].any()):
        raise InputError(
            f"the test {rule}, which here is at time {stop:g}, after {count} failures; "
            f"but the data have {failures.size}"
        )
    left = units - count - withdrawals.sum()
    times, counts = np.append(failures[:count], stop), np.append(withdrawals, left)
    return Rows.of_one(np.log(failures[:count]), np.log(times[counts > 0]), counts[counts > 0])


def _stopping_time(plan: Plan, failures: Floats) -> float:
    def failure(rank: int) -> float:
        return math.inf if rank > failures.size else float(failures[rank - 1]) if rank else 0.0

    return max(failure(plan.k), min(max(failure(plan.m), plan.earliest), plan.latest))


def _withdrawals(plan: Plan, failures: Floats) -> np.ndarray:
    groups = np.zeros(failures.size, np.int64)
    planned = plan.removals[: failures.size, 0]
    groups[: planned.size] = planned
    groups[failures > plan.withdraw_until] = 0
    return (groups + 1) * plan.group_size - 1
