"""The smallest extreme value law, S(z) = exp(-e^z): the log of a Weibull lifetime."""

import numpy as np

from mcsim.distributions.location_scale.law import Expansion, Law
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp, log_positive
from mcsim.numerics.lanes import Lanes
from mcsim.numerics.special import log_factorial


class SmallestExtreme(Law):
    weibull_sign = 1

    def log_density(self, z: Lanes) -> Expansion:
        hazard = exp(z)
        return z - hazard, 1.0 - hazard, -hazard

    def log_survival(self, z: Lanes) -> Expansion:
        hazard = exp(z)
        return -hazard, -hazard, -hazard

    def at_hazard(self, hazard: Lanes) -> Lanes:
        return log_positive(hazard)

    def log_hazard(self, z: Floats) -> tuple[Floats, Floats]:
        return z, np.ones_like(z)  # also where the hazard itself overflows

    def log_moment(self, power: Floats) -> tuple[Floats, Floats]:
        return log_factorial(power)
