"""Progressive hybrid censoring (Kundu and Joarder, 2006)."""

from dataclasses import replace

from mcsim.censoring.plan import Plan
from mcsim.censoring.schemes.progressive import Progressive
from mcsim.settings import Positive


class ProgressiveHybrid(Progressive):
    name = "progressive_hybrid"
    rule = "withdraws R_j units at the j-th failure, and stops at min(X_m, T)"
    revision = 1
    counts_only = False

    T: Positive

    def plan(self) -> Plan:
        return replace(super().plan(), latest=self.T)
