"""The Rayleigh family, scaled as in scipy: the Weibull of shape 2 and scale √2 × scale."""

import math

from mcsim.distributions.laws.smallest_extreme import SmallestExtreme
from mcsim.distributions.location_scale import LocationScaleFamily


class Rayleigh(LocationScaleFamily):
    name = "rayleigh"
    law = SmallestExtreme()
    summary = "S(t) = exp(-t^2 / (2 scale^2)); rate = 1 / (2 scale^2)"
    spellings = (("scale", "rate"),)
    fixed_shape = 2.0
    scale_shift = math.log(2) / 2
