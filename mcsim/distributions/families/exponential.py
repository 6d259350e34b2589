"""The exponential family: the Weibull of shape 1."""

from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.smallest_extreme import SmallestExtreme


class Exponential(LocationScaleFamily):
    name = "exponential"
    law = SmallestExtreme()
    summary = "S(t) = exp(-t/scale); rate = 1/scale"
    revision = 1
    cdf_formulas = ("1 - exp(-t/scale)", "1 - exp(-rate*t)")
    spellings = (("scale", "rate"),)
    fixed_shape = 1.0
