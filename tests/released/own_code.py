"""A user's families, scheme and estimators, as the pinned studies name them. Never edit this."""

import numpy as np


class GeneralisedExponential:
    def logpdf(self, t, shape, rate):
        return np.log(shape * rate) - rate * t + (shape - 1) * np.log(-np.expm1(-rate * t))

    def cdf(self, t, shape, rate):
        return (-np.expm1(-rate * t)) ** shape


class Burr:
    def logpdf(self, t, c, k):
        return np.log(c * k) + (c - 1) * np.log(t) - (k + 1) * np.log1p(t**c)

    def cdf(self, t, c, k):
        return 1 - (1 + t**c) ** -k

    def ppf(self, p, c, k):
        return ((1 - p) ** (-1 / k) - 1) ** (1 / c)


def staggered(lifetimes, *, entry, end, rng, label="", weights=()):
    watched = end - rng.uniform(0, entry, lifetimes.size)
    return np.minimum(lifetimes, watched), lifetimes <= watched


def first_half(lifetimes, R=()):
    """Depends on the order in which the lifetimes arrive."""
    failed = np.arange(lifetimes.size) < lifetimes.size // 2
    return np.where(failed, lifetimes, lifetimes / 2), failed


def from_rng(sample, rng, shift=0):
    return {"shape": shift + rng.random(), "scale": np.exp(rng.normal())}


def from_uniforms(samples):
    uniforms = samples.uniforms(3)
    return {"shape": uniforms[:, 0], "scale": uniforms[:, 2]}
