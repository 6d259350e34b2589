"""Two families, written as a user would write them.

Times and parameters arrive as arrays that broadcast. Only `logpdf` and `cdf` are required. `logsf`,
with expm1 and log1p, keeps the digits that 1 - F loses in the tail, and `ppf` speeds up the draws.
"""

import numpy as np

Array = np.ndarray


def _log1mexp(x: Array) -> Array:
    """log(1 - exp(-x)), accurate for both small and large x."""
    with np.errstate(divide="ignore"):
        return np.where(x < np.log(2), np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


class GeneralisedExponential:
    """F(t) = (1 - exp(-rate t))^shape."""

    def logpdf(self, t: Array, shape: Array, rate: Array) -> Array:
        return np.log(shape * rate) - rate * t + (shape - 1) * _log1mexp(rate * t)

    def cdf(self, t: Array, shape: Array, rate: Array) -> Array:
        return np.exp(shape * _log1mexp(rate * t))

    def logsf(self, t: Array, shape: Array, rate: Array) -> Array:
        return _log1mexp(-shape * _log1mexp(rate * t))

    def ppf(self, p: Array, shape: Array, rate: Array) -> Array:
        return -_log1mexp(-np.log(p) / shape) / rate


class BurrXII:
    """S(t) = (1 + t^c)^-k."""

    def logpdf(self, t: Array, c: Array, k: Array) -> Array:
        return np.log(c * k) + (c - 1) * np.log(t) + self.logsf(t, c, k + 1)

    def cdf(self, t: Array, c: Array, k: Array) -> Array:
        return -np.expm1(self.logsf(t, c, k))

    def logsf(self, t: Array, c: Array, k: Array) -> Array:
        return -k * np.logaddexp(0, c * np.log(t))

    def ppf(self, p: Array, c: Array, k: Array) -> Array:
        return np.expm1(-np.log1p(-p) / k) ** (1 / c)
