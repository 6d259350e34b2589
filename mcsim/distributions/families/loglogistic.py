"""The log-logistic (Fisk) family."""

from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.logistic import Logistic


class LogLogistic(LocationScaleFamily):
    name = "loglogistic"
    law = Logistic()
    summary = "S(t) = 1 / (1 + (t/scale)^shape); rate = scale^-shape"
    revision = 1
    cdf_formulas = ("1 - 1/(1 + (t/scale)^shape)", "1 - 1/(1 + rate*t^shape)")
