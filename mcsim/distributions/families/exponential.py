"""The exponential family: the Weibull of shape 1."""

from mcsim.distributions.laws.smallest_extreme import SmallestExtreme
from mcsim.distributions.location_scale import LocationScaleFamily


class Exponential(LocationScaleFamily):
    name = "exponential"
    law = SmallestExtreme()
    summary = "S(t) = exp(-t/scale); rate = 1/scale"
    spellings = (("scale", "rate"),)
    fixed_shape = 1.0
