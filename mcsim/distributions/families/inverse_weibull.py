"""The inverse Weibull (Fréchet) family: the reciprocal of a Weibull lifetime."""

from mcsim.distributions.laws.largest_extreme import LargestExtreme
from mcsim.distributions.location_scale import LocationScaleFamily


class InverseWeibull(LocationScaleFamily):
    name = "inverse_weibull"
    law = LargestExtreme()
    summary = "F(t) = exp(-(scale/t)^shape); rate = scale^shape"
    rate_sign = 1.0
