"""Families as users write them, some with the plain formulas that lose digits in the tails."""

import math

import numpy as np
from scipy import special, stats

from mcsim.distributions.custom.definition import Definition
from mcsim.distributions.custom.family import CustomFamily
from mcsim.study.families import Families

POSITIVE, REAL = (0.0, math.inf), (-math.inf, math.inf)


def custom(name, parameters, *functions, **optional):
    bounds = parameters if isinstance(parameters, dict) else dict.fromkeys(parameters, POSITIVE)
    return CustomFamily(name, lambda: Definition(bounds, *functions, **optional))


def _weibull_logpdf(t, shape, scale):
    return np.log(shape / scale) + (shape - 1) * np.log(t / scale) - (t / scale) ** shape


WEIBULL = custom(
    "my_weibull",
    ["shape", "scale"],
    _weibull_logpdf,
    lambda t, shape, scale: -np.expm1(-((t / scale) ** shape)),
    logsf=lambda t, shape, scale: -((t / scale) ** shape),
    ppf=lambda p, shape, scale: scale * (-np.log1p(-p)) ** (1 / shape),
)
FORMULA_WEIBULL = Families().find({"cdf": "1 - exp(-(t/scale)^shape)"})
BARE_WEIBULL = custom(
    "bare_weibull",
    ["shape", "scale"],
    _weibull_logpdf,
    lambda t, shape, scale: 1 - np.exp(-((t / scale) ** shape)),
)
RATE_WEIBULL = custom(
    "rate_weibull",
    ["shape", "rate"],
    lambda t, shape, rate: np.log(shape * rate) + (shape - 1) * np.log(t) - rate * t**shape,
    lambda t, shape, rate: -np.expm1(-rate * t**shape),
    logsf=lambda t, shape, rate: -rate * t**shape,
)
GENERALISED_EXPONENTIAL = custom(
    "generalised_exponential",
    ["shape", "rate"],
    lambda t, shape, rate: (
        np.log(shape * rate) - rate * t + (shape - 1) * np.log(1 - np.exp(-rate * t))
    ),
    lambda t, shape, rate: (1 - np.exp(-rate * t)) ** shape,
    ppf=lambda p, shape, rate: -np.log(1 - p ** (1 / shape)) / rate,
)
BURR = custom(
    "burr",
    ["c", "k"],
    lambda t, c, k: np.log(c * k) + (c - 1) * np.log(t) - (k + 1) * np.log1p(t**c),
    lambda t, c, k: 1 - (1 + t**c) ** -k,
    ppf=lambda p, c, k: ((1 - p) ** (-1 / k) - 1) ** (1 / c),
)
SCALED_BURR = custom(
    "scaled_burr",
    ["c", "k", "scale"],
    lambda t, c, k, scale: (
        np.log(c * k / t) + c * np.log(t / scale) - (k + 1) * np.log1p((t / scale) ** c)
    ),
    lambda t, c, k, scale: -np.expm1(-k * np.log1p((t / scale) ** c)),
    logsf=lambda t, c, k, scale: -k * np.log1p((t / scale) ** c),
    ppf=lambda p, c, k, scale: scale * np.expm1(-np.log1p(-p) / k) ** (1 / c),
)
# Its first parameter is a time that may have either sign. It is used far above zero.
NORMAL = custom(
    "normal",
    {"centre": REAL, "sd": POSITIVE},
    lambda t, centre, sd: -(((t - centre) / sd) ** 2) / 2 - np.log(sd * math.sqrt(2 * math.pi)),
    lambda t, centre, sd: special.ndtr((t - centre) / sd),
    logsf=lambda t, centre, sd: special.log_ndtr((centre - t) / sd),
    ppf=lambda p, centre, sd: centre + sd * special.ndtri(p),
)
# Shaw and Buckley's transmuted exponential, whose `twist` lies between two bounds.
TRANSMUTED = custom(
    "transmuted",
    {"twist": (-1.0, 1.0), "scale": POSITIVE},
    lambda t, twist, scale: (
        np.log((1 - twist + 2 * twist * np.exp(-t / scale)) / scale) - t / scale
    ),
    lambda t, twist, scale: -np.expm1(-t / scale) * (1 + twist * np.exp(-t / scale)),
)
GAMMA = custom(
    "scipy.stats:gamma",
    ["a", "scale"],
    *(getattr(stats.gamma, name) for name in ("logpdf", "cdf", "logsf", "ppf", "mean")),
)
