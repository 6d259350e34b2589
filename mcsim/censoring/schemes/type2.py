"""Type-II censoring."""

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Count, Scheme


class Type2(Scheme):
    name = "type2"
    rule = "stops at the m-th failure"
    revision = 1
    counts_only = True

    m: Count

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.m)
