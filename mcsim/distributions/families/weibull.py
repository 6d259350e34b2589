"""The Weibull family."""

from mcsim.distributions.laws.smallest_extreme import SmallestExtreme
from mcsim.distributions.location_scale import LocationScaleFamily


class Weibull(LocationScaleFamily):
    name = "weibull"
    law = SmallestExtreme()
    summary = "S(t) = exp(-(t/scale)^shape); rate = scale^-shape"
