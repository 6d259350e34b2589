"""The bootstrap-t interval (Hall, 1988), on the log scale for a positive target.

On that scale the studentised shape, scale and quantiles are pivots under Type-II censoring.
"""

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.status import NO_STANDARD_ERROR, failing
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem, within_range
from mcsim.methods.resampling import Resampling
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
    ) -> Bounds:
        resampled, bounds = self.resample(problem, streams, estimator, fit, se=True), {}
        for name, quantity in problem.targets.items():
            each, values, errors = fit.estimates[name], resampled.values[name], resampled.se[name]
            centre, se = each.value, np.full(data.size, np.nan) if each.se is None else each.se
            if quantity.positive:
                centre, se = log_array(centre), se / centre
                values, errors = log_array(values), errors / values
            studentised = (values - centre[:, None]) / errors
            usable, status = self.account(fit, studentised)
            status = np.where(
                np.isnan(se), failing(each.status, np.isnan(se), NO_STANDARD_ERROR), status
            )
            ends = centre - se * central_interval(studentised, usable, problem.level)[::-1]
            lower, upper = within_range(quantity, quantity.unlink(ends))
            bounds[name] = lower, upper, status
        return bounds
