"""The MLE, corrected by the bias that a parametric bootstrap finds in it.

A positive target is divided by its resamples' mean ratio to the estimate. Where that ratio is a
pivot, as the shape's is under Type-II censoring, this removes the whole bias. Any other target
has the resamples' mean error subtracted.
"""

from dataclasses import replace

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
        for name, values in self.resample(problem, streams, mle, fit).values.items():
            quantity, plain = problem.targets[name], fit.estimates[name]
            usable, status = self.account(fit, values)
            mean = np.where(status == OK, np.nansum(values, axis=1) / usable, np.nan)
            if quantity.positive:
                ratio = np.where(mean < np.inf, plain.value / mean, np.nan)
                value, se = plain.value * ratio, None if plain.se is None else plain.se * ratio
            else:
                value, se = 2 * plain.value - mean, plain.se
            value = within_range(quantity, value)
            fit.estimates[name] = replace(plain, value=value, se=se, status=status)
        return fit
