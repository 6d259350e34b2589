"""The MLE, corrected by the bias that a parametric bootstrap finds in it.

A positive target is divided by its resamples' mean ratio to the estimate. Where that ratio is a
pivot, as the shape's is under Type-II censoring, this removes the whole bias. Any other target
has the resamples' mean error subtracted.
"""

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.status import OK
from mcsim.methods.base import Estimator, Fit, Problem, within_range
from mcsim.methods.estimators.mle import Mle
from mcsim.methods.resampling import Resamples, Resampling
from mcsim.numerics.streams import Streams


class BiasCorrectedMle(Resampling, Estimator):
    name = "bias_corrected_mle"
    summary = "maximum likelihood, less its bias in a parametric bootstrap"
    revision = 1
    offers = frozenset({"se"})

    resamples: Resamples = 200

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        mle = Mle()
        fit = mle.fit(problem, data, streams)
        resampled = self.resample(problem, streams, mle, fit)
        for name, quantity in problem.targets.items():
            values = resampled.values[name]
            usable, status = self.record_failures(fit, values)
            mean = np.where(status == OK, np.nansum(values, axis=1) / usable, np.nan)
            estimates = fit.estimates[name]
            if quantity.positive:
                factor = np.where(mean < np.inf, estimates.value / mean, np.nan)
                corrected = estimates.value * factor
                if estimates.se is not None:
                    estimates.se = estimates.se * factor
            else:
                corrected = 2 * estimates.value - mean
            estimates.value = within_range(quantity, corrected)
            estimates.status = status
        return fit
