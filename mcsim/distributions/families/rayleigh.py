"""The Rayleigh family, scaled as in scipy: the Weibull of shape 2 and scale √2 × scale."""

import math

from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.smallest_extreme import SmallestExtreme


class Rayleigh(LocationScaleFamily):
    name = "rayleigh"
    law = SmallestExtreme()
    summary = "S(t) = exp(-t^2 / (2 scale^2)); rate = 1 / (2 scale^2)"
    revision = 1
    cdf_formulas = ("1 - exp(-(t/scale)^2/2)", "1 - exp(-rate*t^2)")
    spellings = (("scale", "rate"),)
    fixed_shape = 2.0
    scale_shift = math.log(2) / 2
