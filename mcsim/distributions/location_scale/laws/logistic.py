"""The logistic law, S(z) = 1 / (1 + e^z): the log of a log-logistic lifetime."""

from mcsim.distributions.location_scale.law import Expansion, Law
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp, expm1, log, log1p
from mcsim.numerics.lanes import Lanes, maximum, where
from mcsim.numerics.special import log_factorial


class Logistic(Law):
    def log_density(self, z: Lanes) -> Expansion:
        value, slope, bend = self.log_survival(z)
        return z + 2.0 * value, 1.0 + 2.0 * slope, 2.0 * bend

    def log_survival(self, z: Lanes) -> Expansion:
        odds = exp(-abs(z))
        larger = 1.0 / (1.0 + odds)
        smaller = odds * larger
        return -maximum(z, 0.0) - log1p(odds), -where(z > 0.0, larger, smaller), -larger * smaller

    def at_hazard(self, hazard: Lanes) -> Lanes:
        return hazard + log(-expm1(-hazard))

    def log_moment(self, power: Floats) -> tuple[Floats, Floats]:
        (up, up_slope), (down, down_slope) = log_factorial(power), log_factorial(-power)
        return up + down, up_slope - down_slope
