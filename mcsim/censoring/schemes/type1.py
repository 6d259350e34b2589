"""Type-I censoring."""

from mcsim.censoring.plan import Plan
from mcsim.censoring.scheme import Scheme
from mcsim.settings import Positive


class Type1(Scheme):
    name = "type1"
    rule = "stops at time T"
    revision = 1

    T: Positive

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.n, latest=self.T)
