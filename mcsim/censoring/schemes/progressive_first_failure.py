"""Progressive first-failure censoring (Wu and Kuş, 2009)."""

from dataclasses import replace
from typing import Self

from pydantic import model_validator

from mcsim import limits
from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count
from mcsim.censoring.schemes.progressive import Progressive
from mcsim.errors import SettingError


class ProgressiveFirstFailure(Progressive):
    name = "progressive_first_failure"
    rule = "tests n groups of k; the j-th failure ends its group and R_j others; stops at the m-th"
    revision = 1

    k: Count

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.units > limits.UNITS:
            raise SettingError(f"n × k = {self.units:,} exceeds the limit of {limits.UNITS:,}", "k")
        return self

    def plan(self) -> Plan:
        return replace(super().plan(), group_size=self.k)

    @property
    def units(self) -> int:
        return self.n * self.k
