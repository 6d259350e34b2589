"""The compiled families, by name."""

from mcsim.distributions.families.exponential import Exponential
from mcsim.distributions.families.inverse_weibull import InverseWeibull
from mcsim.distributions.families.loglogistic import LogLogistic
from mcsim.distributions.families.lognormal import Lognormal
from mcsim.distributions.families.rayleigh import Rayleigh
from mcsim.distributions.families.weibull import Weibull
from mcsim.distributions.location_scale.family import LocationScaleFamily

FAMILIES: dict[str, LocationScaleFamily] = {
    family.name: family()
    for family in (Weibull, InverseWeibull, Exponential, Rayleigh, Lognormal, LogLogistic)
}
