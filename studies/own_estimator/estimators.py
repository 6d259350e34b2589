"""Weibull estimators, written as a user would write them.

The regressions use each failure's rank among all n units, so they suit tests that withdraw no unit
before the last failure.
"""

import numpy as np
from scipy import stats

from mcsim import Sample, Samples


def rank_regression(sample: Sample, *, offset: float = 0.3) -> dict[str, float]:
    """Least squares of log time on the Weibull plot's ordinate. 0.3 gives the median ranks."""
    if sample.failures.size < 2:
        raise ValueError("a line needs two failures")
    position = (sample.ranks - offset) / (sample.n + 1 - 2 * offset)
    slope, intercept = np.polyfit(np.log(-np.log1p(-position)), np.log(sample.failures), 1)
    return {"shape": 1 / slope, "scale": np.exp(intercept)}


def rank_regression_batch(samples: Samples, *, offset: float = 0.3) -> dict[str, np.ndarray]:
    """The same line, for many samples at once. Fewer than two failures give NaN."""
    seen = samples.failed > 0

    def mean(values: np.ndarray) -> np.ndarray:
        return values.sum(axis=1, where=seen, keepdims=True) / seen.sum(axis=1, keepdims=True)

    with np.errstate(invalid="ignore", divide="ignore"):
        position = (samples.ranks - offset) / (samples.n + 1 - 2 * offset)
        x, y = np.log(-np.log1p(-position)), np.log(samples.failures)
        slope = mean((x - mean(x)) * y) / mean((x - mean(x)) ** 2)
        return {"shape": 1 / slope[:, 0], "scale": np.exp(mean(y) - slope * mean(x))[:, 0]}


def scipy_mle(sample: Sample) -> dict[str, float]:
    """Another library's fitter as a method."""
    data = stats.CensoredData(
        uncensored=sample.failures,
        right=sample.censored,
        interval=sample.gaps[:, :2].repeat(sample.gaps[:, 2].astype(int), axis=0),
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    return {"shape": shape, "scale": scale}
