"""The lognormal family. As in scipy, `shape` is another name for sigma, and scale is e^mu."""

from collections.abc import Mapping

import numpy as np

from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE, coordinate
from mcsim.distributions.location_scale.family import LocationScaleFamily
from mcsim.distributions.location_scale.laws.normal import Normal
from mcsim.likelihood.targets import Quantity, Target
from mcsim.numerics.arrays import Floats


class Lognormal(LocationScaleFamily):
    name = "lognormal"
    law = Normal()
    summary = "log t is normal with mean mu and standard deviation sigma; scale = e^mu"
    revision = 1
    cdf_formulas = (
        "Phi((log(t) - mu)/sigma)",
        "Phi(log(t/scale)/shape)",
        "Phi(log(t/scale)/sigma)",
        "Phi((log(t) - mu)/shape)",
    )
    spellings = (("mu", "scale"), ("sigma", "shape"))
    prior_parameters = ("mu", "sigma")

    def log_shape(self, values: Mapping[str, Floats]) -> Floats:
        """The shape in theta, which multiplies log time, is 1 / sigma."""
        sigma = values["sigma"] if "sigma" in values else values["shape"]
        return -np.log(sigma)

    def location(self, values: Mapping[str, Floats], log_shape: Floats) -> Floats:
        return np.asarray(values["mu"], float) if "mu" in values else np.log(values["scale"])

    def _quantity(self, target: Target) -> Quantity:
        if target.name == "mu":
            return coordinate(LOCATION, log=False)
        if target.name in ("sigma", "shape"):
            return coordinate(LOG_SHAPE, sign=-1.0)
        return super()._quantity(target)
