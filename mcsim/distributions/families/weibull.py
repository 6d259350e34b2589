"""The Weibull family."""

from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.smallest_extreme import SmallestExtreme


class Weibull(LocationScaleFamily):
    name = "weibull"
    law = SmallestExtreme()
    summary = "S(t) = exp(-(t/scale)^shape); rate = scale^-shape"
    revision = 1
    cdf_formulas = ("1 - exp(-(t/scale)^shape)", "1 - exp(-rate*t^shape)")
