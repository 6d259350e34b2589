"""The log-logistic (Fisk) family."""

from mcsim.distributions.laws.logistic import Logistic
from mcsim.distributions.location_scale import LocationScaleFamily


class LogLogistic(LocationScaleFamily):
    name = "loglogistic"
    law = Logistic()
    summary = "S(t) = 1 / (1 + (t/scale)^shape); rate = scale^-shape"
