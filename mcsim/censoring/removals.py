"""Removal plans: how many survivors a progressive test withdraws at each failure."""

import re
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.censoring.integer_lists import IntegerList, read_integers
from mcsim.errors import SettingError, unknown
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.streams import Streams

PLANS = ("last", "first", "middle", "uniform", "each(k)", "binomial(p)")


class BinomialRemovals(IntegerList):
    """At each failure every spare unit leaves with one chance (Yuen and Tse, 1996).

    The tuple is empty, since each sample has its own plan.
    """

    chance: float
    is_random = True

    @property
    def canonical(self) -> Any:
        return {"binomial": self.chance}

    def draw(self, n: int, m: int, streams: Streams) -> Floats:
        """The removals as (m, size). The failure at which a spare unit leaves is geometric."""
        with np.errstate(divide="ignore"):
            stages = (
                log_array(streams.uniforms(n - m)) / np.log1p(-self.chance) if self.chance else m
            )
        stage = np.minimum(np.broadcast_to(stages, (streams.size, n - m)), m - 1).astype(np.int64)
        places = stage * streams.size + np.arange(streams.size)[:, None]
        return np.bincount(places.ravel(), minlength=m * streams.size).reshape(m, -1).astype(float)


def read_removals(value: Any, n: int, m: int) -> IntegerList:
    if m > min(n, limits.OBSERVED_TIMES):
        return IntegerList()  # the scheme's own check words this fault
    if isinstance(value, str) and value.strip()[:1].isalpha():
        plan = _named(re.sub(r"\s", "", value.lower()), n, m)
        plan.given = value.strip()
        return plan
    plan = IntegerList(read_integers(value, "R"))
    if len(plan) != m:
        raise SettingError(f"R needs one number for each of m = {m} failures, but has {len(plan)}")
    if m + sum(plan) != n:
        raise SettingError(
            f"m + ΣR must equal n, but m + ΣR = {m} + {sum(plan)} = {m + sum(plan)} and n = {n}"
        )
    return plan


def _named(name: str, n: int, m: int) -> IntegerList:
    spare = n - m
    places = {"first": 0, "middle": (m - 1) // 2, "last": m - 1}
    if name in places:
        return IntegerList(spare * (i == places[name]) for i in range(m))
    if name == "uniform":
        return IntegerList(spare // m + (i < spare % m) for i in range(m))
    if match := re.fullmatch(r"each\((\d{1,12})\)", name):
        each = int(match[1])
        if each * (m - 1) > spare:
            raise SettingError(
                f"{name} withdraws {each} × {m - 1} = {each * (m - 1)} units before the last "
                f"failure, but only n - m = {n} - {m} = {spare} can be spared"
            )
        return IntegerList([each] * (m - 1) + [spare - each * (m - 1)])
    if match := re.fullmatch(r"binomial\((\d*\.?\d+(?:e-?\d+)?)\)", name):
        plan = BinomialRemovals()
        plan.chance = float(match[1])
        if plan.chance > 1:
            raise SettingError(f"in {name}, p must be between 0 and 1")
        if spare > limits.OBSERVED_TIMES:
            raise SettingError(f"{name} takes at most {limits.OBSERVED_TIMES:,} spare units")
        return plan
    raise SettingError(unknown("removal plan", name, PLANS))
