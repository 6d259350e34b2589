"""Type-I hybrid censoring (Epstein, 1954)."""

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count, Scheme
from mcsim.settings import Positive


class Hybrid1(Scheme):
    name = "hybrid1"
    rule = "stops at min(X_m, T)"
    revision = 1

    m: Count
    T: Positive

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.m, latest=self.T)
