"""The inverse Weibull (Fréchet) family: the reciprocal of a Weibull lifetime."""

from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.largest_extreme import LargestExtreme


class InverseWeibull(LocationScaleFamily):
    name = "inverse_weibull"
    law = LargestExtreme()
    summary = "F(t) = exp(-(scale/t)^shape); rate = scale^shape"
    revision = 1
    cdf_formulas = ("exp(-(scale/t)^shape)", "exp(-rate*t^-shape)")
    rate_sign = 1.0
    also_reported = ("rate", "inverse_scale")
