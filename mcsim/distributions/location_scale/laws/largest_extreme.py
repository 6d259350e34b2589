"""The largest extreme value law, F(z) = exp(-e^-z): the log of an inverse Weibull lifetime."""

from mcsim.distributions.location_scale.law import Expansion, Law
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp, expm1, log, log1p
from mcsim.numerics.lanes import Lanes, minimum, where
from mcsim.numerics.special import log_factorial

# Past this z, S(z) = e^-z to rounding.
_FAR = 40.0


class LargestExtreme(Law):
    weibull_sign = -1

    def log_density(self, z: Lanes) -> Expansion:
        w = exp(-z)
        return -z - w, w - 1.0, -w

    def log_survival(self, z: Lanes) -> Expansion:
        w = minimum(exp(-minimum(z, _FAR)), 1e300)
        failed, surviving = exp(-w), -expm1(-w)
        hazard = w * failed / surviving
        value = where(z > _FAR, -z, where(failed < 0.5, log1p(-failed), log(surviving)))
        return value, -hazard, -hazard * (hazard + w - 1.0)

    def at_hazard(self, hazard: Lanes) -> Lanes:
        log_failed = where(hazard > 0.7, log1p(-exp(-hazard)), log(-expm1(-hazard)))
        return where(hazard > _FAR, hazard, -log(-log_failed))

    def log_moment(self, power: Floats) -> tuple[Floats, Floats]:
        value, slope = log_factorial(-power)
        return value, -slope
