"""The bootstrap-t interval (Hall, 1988), on the log scale for a positive target.

With x* and se* from a resample, and t* = (x* - x) / se*, the ends are x - se × the quantiles of t*.
On the log scale the studentised shape, scale and quantiles are pivots under Type-II censoring.
"""

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.status import NO_STANDARD_ERROR, failing
from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem, within_range
from mcsim.methods.resampling import Resampling
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.order_statistics import central_interval
from mcsim.numerics.streams import Streams


class BootstrapT(Resampling, Interval):
    name = "bootstrap_t"
    summary = "quantiles of the studentised estimate in a parametric bootstrap"
    revision = 1
    needs = frozenset({"parameters", "se"})

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> dict[str, Bounds]:
        resampled = self.resample(problem, streams, estimator, fit, wants_se=True)
        bounds = {}
        for name, quantity in problem.targets.items():
            estimates = fit.estimates[name]
            x, se = _on_link_scale(quantity, estimates.value, estimates.se_or_nan())
            x_star, se_star = _on_link_scale(quantity, resampled.values[name], resampled.se[name])
            t_star = (x_star - x[:, None]) / se_star

            usable, status = self.record_failures(fit, t_star)
            # With no standard error, that is the reason, whatever became of the resamples.
            lacks_se = np.isnan(se)
            own_status = failing(estimates.status, lacks_se, NO_STANDARD_ERROR)
            status = np.where(lacks_se, own_status, status)

            t_lower, t_upper = central_interval(t_star, usable, problem.level)
            lower = within_range(quantity, quantity.unlink(x - se * t_upper))
            upper = within_range(quantity, quantity.unlink(x - se * t_lower))
            bounds[name] = Bounds(lower, upper, status)
        return bounds


def _on_link_scale(quantity: Quantity, value: Floats, se: Floats) -> tuple[Floats, Floats]:
    """An estimate and its standard error, in logs if the target is positive."""
    if quantity.positive:
        return log_array(value), se / value
    return value, se
