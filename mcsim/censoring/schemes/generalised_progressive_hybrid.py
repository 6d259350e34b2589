"""Generalised progressive hybrid censoring (Cho, Sun and Lee, 2015)."""

from dataclasses import replace

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count
from mcsim.censoring.schemes.progressive import Progressive
from mcsim.settings import Positive


class GeneralisedProgressiveHybrid(Progressive):
    name = "generalised_progressive_hybrid"
    rule = "withdraws R_j units at the j-th failure, and stops at max(X_k, min(X_m, T))"
    revision = 1
    counts_only = False
    ascending = (("k", "m", "n"),)

    k: Count
    T: Positive

    def plan(self) -> Plan:
        return replace(super().plan(), k=self.k, latest=self.T)
