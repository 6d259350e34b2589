"""Type-II hybrid censoring (Childs, Chandrasekar, Balakrishnan and Kundu, 2003)."""

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count, Scheme
from mcsim.settings import Positive


class Hybrid2(Scheme):
    name = "hybrid2"
    rule = "stops at max(X_m, T)"
    revision = 1

    m: Count
    T: Positive

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.m, earliest=self.T)
