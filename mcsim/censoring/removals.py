"""Removal plans: how many survivors a progressive test withdraws at each failure.

Of its n units, m fail. The other n - m are spare, and each is withdrawn at one of those failures.
"""

import re
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.censoring.integer_lists import IntegerList, read_integers
from mcsim.errors import SettingError, unknown
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.elementary import log_array
from mcsim.numerics.streams import Streams

PLANS = ("last", "first", "middle", "uniform", "each(k)", "binomial(p)")


class BinomialRemovals(IntegerList):
    """At each failure every spare unit leaves with the same chance (Yuen and Tse, 1996).

    The tuple is empty, since each sample has its own plan.
    """

    chance: float
    is_random = True

    @property
    def canonical(self) -> Any:
        return {"binomial": self.chance}

    def draw(self, n: int, m: int, streams: Streams) -> Floats:
        """The removals as (m, size)."""
        stage = self._stages(n - m, m, streams)
        sample = np.arange(streams.size)[:, None]
        # Count the units at each (stage, sample), through its place in the flattened result.
        counts = np.bincount((stage * streams.size + sample).ravel(), minlength=m * streams.size)
        return counts.reshape(m, -1).astype(float)

    def _stages(self, spare: int, m: int, streams: Streams) -> Ints:
        """The failures that each spare unit stays through, (size, spare): geometric, to m - 1."""
        if self.chance == 0:
            return np.full((streams.size, spare), m - 1)
        with np.errstate(divide="ignore"):
            geometric = log_array(streams.uniforms(spare)) / np.log1p(-self.chance)
        return np.minimum(geometric, m - 1).astype(np.int64)


def read_removals(value: Any, n: int, m: int) -> IntegerList:
    """Read a config's `R`: the name of a plan, or one number for each failure."""
    if m > min(n, limits.OBSERVED_TIMES):
        return IntegerList()  # the scheme's own check words this fault
    if isinstance(value, str) and value.strip()[:1].isalpha():
        plan = _named_plan(re.sub(r"\s", "", value.lower()), n, m)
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


def _named_plan(name: str, n: int, m: int) -> IntegerList:
    spare = n - m
    all_at_once = {"first": 0, "middle": (m - 1) // 2, "last": m - 1}
    if name in all_at_once:
        return IntegerList(spare if i == all_at_once[name] else 0 for i in range(m))
    if name == "uniform":
        share, extra = divmod(spare, m)
        return IntegerList([share + 1] * extra + [share] * (m - extra))
    if match := re.fullmatch(r"each\((\d{1,12})\)", name):
        return _each_plan(name, int(match[1]), n, m)
    if match := re.fullmatch(r"binomial\((\d*\.?\d+(?:e-?\d+)?)\)", name):
        return _binomial_plan(name, float(match[1]), spare)
    raise SettingError(unknown("removal plan", name, PLANS))


def _each_plan(name: str, each: int, n: int, m: int) -> IntegerList:
    """Withdraw `each` units at every failure but the last, and the rest then."""
    spare = n - m
    early = each * (m - 1)
    if early > spare:
        raise SettingError(
            f"{name} withdraws {each} × {m - 1} = {early} units before the last "
            f"failure, but only n - m = {n} - {m} = {spare} can be spared"
        )
    return IntegerList([each] * (m - 1) + [spare - early])


def _binomial_plan(name: str, chance: float, spare: int) -> BinomialRemovals:
    if chance > 1:
        raise SettingError(f"in {name}, p must be between 0 and 1")
    if spare > limits.OBSERVED_TIMES:
        raise SettingError(f"{name} takes at most {limits.OBSERVED_TIMES:,} spare units")
    plan = BinomialRemovals()
    plan.chance = chance
    return plan
