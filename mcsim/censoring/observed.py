"""From the bare failure times of a real test, and its scheme, to the censored sample."""

import math

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.generator import Plan
from mcsim.censoring.removals import BinomialRemovals
from mcsim.censoring.scheme import Scheme
from mcsim.censoring.schemes.multiply_type2 import MultiplyType2
from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats


def leaves_a_record(scheme: Scheme) -> bool:
    """Whether the failure times tell when the other units were censored."""
    is_random = isinstance(getattr(scheme, "R", None), BinomialRemovals)
    return not is_random and (type(scheme).plan is not Scheme.plan or scheme.name == "complete")


def observe(scheme: Scheme, failures: Floats) -> Rows:
    """`failures`, ascending, are those that the test saw, or else the lifetimes of all n units."""
    if not leaves_a_record(scheme):
        raise InputError(
            f"under this {scheme.name} scheme the failure times do not tell when units were "
            "censored; give the censored units in the data"
        )
    if failures.size > scheme.units:
        raise InputError(f"the data have {failures.size} failures, but n = {scheme.n}")
    whole = failures.size == scheme.units
    if isinstance(scheme, MultiplyType2):
        if not whole and failures.size != len(scheme.ranks):
            raise InputError(f"there are {len(scheme.ranks)} ranks, but {failures.size} times")
        timed = failures[np.subtract(scheme.ranks, 1)] if whole else failures
        return scheme.observe(np.log(timed)[None])
    plan = scheme.plan()
    stop = _stopping_time(plan, failures)
    if math.isinf(stop):
        needed = plan.k if plan.latest < math.inf else plan.m
        raise InputError(
            f"the test {scheme.rule}, so it needs {needed} failures; the data have {failures.size}"
        )
    count = int(np.searchsorted(failures, stop, "right"))
    # Of failures tied with the one that ends the test, the later ones go unseen.
    if stop > plan.earliest:
        count = min(count, plan.k if stop > plan.latest else plan.m)
    withdrawals = _withdrawals(plan, failures[:count])
    if count < failures.size and (not whole or withdrawals[:-1].any()):
        raise InputError(
            f"the test {scheme.rule}, which here is at time {stop:g}, after {count} failures; "
            f"but the data have {failures.size}"
        )
    left = scheme.units - count - withdrawals.sum()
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
