"""Unified hybrid censoring (Balakrishnan, Rasouli and Sanjari Farsipour, 2008)."""

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count, Scheme
from mcsim.settings import Positive


class UnifiedHybrid(Scheme):
    name = "unified_hybrid"
    rule = "stops at max(X_k, min(max(X_m, T1), T2))"
    revision = 1
    ascending = (("k", "m", "n"), ("T1", "T2"))

    m: Count
    k: Count
    T1: Positive
    T2: Positive

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.m, k=self.k, earliest=self.T1, latest=self.T2)
