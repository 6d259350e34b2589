"""The working scale of a reliability or a cumulative hazard: the standardised log time z.

For the Weibull that is log(-log S), for the lognormal the probit, and for the log-logistic the
logit. Its studentised estimate stays close to a pivot far into both tails.
"""

from dataclasses import dataclass

from mcsim.distributions.location_scale.law import Law, expand, standard_at_hazard
from mcsim.likelihood.working_scales import WorkingScale
from mcsim.numerics.arrays import Floats


@dataclass(frozen=True)
class StandardScale(WorkingScale):
    """z as a function of the cumulative hazard."""

    law: Law

    def apply(self, value: Floats) -> Floats:
        return standard_at_hazard(self.law, value)

    def invert(self, working: Floats) -> Floats:
        return -expand(self.law, working).survival.value

    def stretch(self, value: Floats) -> Floats:
        return -expand(self.law, self.apply(value)).survival.slope
