"""A fit's estimates of one target, on that target's working scale."""

from typing import NamedTuple

import numpy as np

from mcsim.likelihood.status import OK
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Fit
from mcsim.numerics.arrays import Floats

# The most by which the rounding of a value may move it on the working scale.
_ROUNDING_ALLOWED = 1e-10


class WorkingEstimates(NamedTuple):
    value: Floats
    # NaN where the fit gives none.
    se: Floats


def working_estimates(fit: Fit, name: str, quantity: Quantity) -> WorkingEstimates:
    estimates = fit.estimates[name]
    scale = quantity.working_scale
    stretch = scale.stretch(estimates.value)
    value = np.array(scale.apply(estimates.value))
    se = estimates.se_or_nan() / stretch
    # With no covariance the fit is a user's, whose targets need not follow from its parameters.
    exact = quantity.on_working_scale
    if exact is None or fit.covariance is None:
        return WorkingEstimates(value, se)

    # A reliability can round to 0 or 1, and a rate can overflow, where the parameters are sound.
    has_digits = np.spacing(abs(estimates.value)) < _ROUNDING_ALLOWED * stretch
    is_rounded = (estimates.status == OK) & ~(has_digits & np.isfinite(value) & ~np.isinf(se))
    if is_rounded.any():
        theta = fit.theta[:, is_rounded]
        value[is_rounded] = exact.link(theta)
        if estimates.se is not None:
            se[is_rounded] = exact.link_se(theta, fit.covariance[:, :, is_rounded])
    return WorkingEstimates(value, se)
