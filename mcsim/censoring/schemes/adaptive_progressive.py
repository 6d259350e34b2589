"""Adaptive progressive Type-II censoring (Ng, Kundu and Chan, 2009)."""

from dataclasses import replace

from mcsim.censoring.plan import Plan
from mcsim.censoring.schemes.progressive import Progressive
from mcsim.settings import Positive


class AdaptiveProgressive(Progressive):
    name = "adaptive_progressive"
    rule = "withdraws R_j units at the j-th failure until time T, and the rest at the m-th"
    revision = 1
    counts_only = False

    T: Positive

    def plan(self) -> Plan:
        return replace(super().plan(), withdraw_until=self.T)
