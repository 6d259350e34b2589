"""Each catalogue family's survival function and density, in mpmath, with values to try them at."""

from collections.abc import Callable
from typing import NamedTuple

from mpmath import erfc, exp, gamma, gammainc, inf, ncdf, npdf, pi, sqrt


class Textbook(NamedTuple):
    survival: Callable
    density: Callable
    # In the family's own order. The first set is ordinary, and the others are extreme.
    values: list[tuple[float, ...]]


def upper_gamma(a, x):
    return 1 - gammainc(a, 0, x, regularized=True) if x < a + 60 else gammainc(a, x, inf) / gamma(a)


def weibull_density(t, shape, scale):
    return shape / scale * (t / scale) ** (shape - 1) * exp(-((t / scale) ** shape))


def exponentiated_weibull_survival(t, power, shape, scale):
    return 1 - (1 - exp(-((t / scale) ** shape))) ** power


def exponentiated_weibull_density(t, power, shape, scale):
    weibull = 1 - exp(-((t / scale) ** shape))
    return power * weibull ** (power - 1) * weibull_density(t, shape, scale)


def lindley_survival(t, theta):
    """A mixture of gammas with shapes 1 and 2."""
    return (theta * exp(-theta * t) + (1 + theta * t) * exp(-theta * t)) / (1 + theta)


def lindley_density(t, theta):
    return theta**2 / (1 + theta) * (1 + t) * exp(-theta * t)


def half_logistic_cdf(t, scale):
    return (1 - exp(-t / scale)) / (1 + exp(-t / scale))


def half_logistic_density(t, scale):
    return 2 * exp(-t / scale) / (scale * (1 + exp(-t / scale)) ** 2)


def birnbaum_saunders_density(t, shape, scale):
    z = (t - scale) / (shape * sqrt(t * scale))
    return npdf(z) * (t + scale) / (2 * shape * t * sqrt(t * scale))


def inverse_gaussian_survival(t, mu, **rest):
    root = sqrt(rest["lambda"] * t) / mu
    other = sqrt(rest["lambda"] / t)
    return ncdf(other - root) - exp(2 * rest["lambda"] / mu) * ncdf(-other - root)


def inverse_gaussian_density(t, mu, **rest):
    root = sqrt(rest["lambda"] / t)
    return root / t * npdf(root * (t - mu) / mu)


SHAPE_AND_SCALE = [(1.7, 2.5), (0.3, 1e-9), (40, 1e9)]
SCALE = [(2.5,), (1e-9,), (1e9,)]
THETA = [(0.7,), (1e-5,), (1e5,)]

TEXTBOOK = {
    "gamma": Textbook(
        lambda t, shape, scale: upper_gamma(shape, t / scale),
        lambda t, shape, scale: t ** (shape - 1) * exp(-t / scale) / (gamma(shape) * scale**shape),
        [*SHAPE_AND_SCALE, (0.05, 1), (3000, 1)],
    ),
    "generalised_gamma": Textbook(
        lambda t, shape, power, scale: upper_gamma(shape, (t / scale) ** power),
        lambda t, shape, power, scale: (
            weibull_density(t, power, scale) * (t / scale) ** (power * (shape - 1)) / gamma(shape)
        ),
        [(1.7, 1.3, 2.5), (0.2, 8, 1e-9), (60, 0.3, 1e9)],
    ),
    "generalised_exponential": Textbook(
        lambda t, shape, rate: exponentiated_weibull_survival(t, shape, 1, 1 / rate),
        lambda t, shape, rate: exponentiated_weibull_density(t, shape, 1, 1 / rate),
        [*SHAPE_AND_SCALE, (1e6, 1)],
    ),
    "exponentiated_weibull": Textbook(
        exponentiated_weibull_survival,
        exponentiated_weibull_density,
        [(1.7, 1.3, 2.5), (0.3, 8, 1e-9), (60, 0.3, 1e9)],
    ),
    "generalised_inverted_exponential": Textbook(
        lambda t, shape, scale: (1 - exp(-scale / t)) ** shape,
        lambda t, shape, scale: (
            shape * scale / t**2 * exp(-scale / t) * (1 - exp(-scale / t)) ** (shape - 1)
        ),
        SHAPE_AND_SCALE,
    ),
    "inverse_rayleigh": Textbook(
        lambda t, scale: 1 - exp(-(scale**2) / t**2),
        lambda t, scale: 2 * scale**2 / t**3 * exp(-(scale**2) / t**2),
        SCALE,
    ),
    "gompertz": Textbook(
        lambda t, a, b: exp(a * (1 - exp(b * t)) / b),
        lambda t, a, b: a * exp(b * t + a * (1 - exp(b * t)) / b),
        [(0.4, 1.3), (1e-9, 0.1), (1e3, 1e-6)],
    ),
    "chen": Textbook(
        lambda t, beta, **p: exp(p["lambda"] * (1 - exp(t**beta))),
        lambda t, beta, **p: (
            p["lambda"] * beta * t ** (beta - 1) * exp(t**beta + p["lambda"] * (1 - exp(t**beta)))
        ),
        [(0.4, 0.8), (1e-8, 0.1), (1e4, 12)],
    ),
    "lomax": Textbook(
        lambda t, shape, scale: (scale / (scale + t)) ** shape,
        lambda t, shape, scale: shape * scale**shape / (scale + t) ** (shape + 1),
        [*SHAPE_AND_SCALE, (1e8, 1e8)],
    ),
    "pareto": Textbook(
        lambda t, shape, scale: (t / scale) ** -shape,
        lambda t, shape, scale: shape * scale**shape / t ** (shape + 1),
        SHAPE_AND_SCALE,
    ),
    "burr3": Textbook(
        lambda t, c, k: 1 - (t**c / (1 + t**c)) ** k,
        lambda t, c, k: c * k * t ** (c * k - 1) / (1 + t**c) ** (k + 1),
        [(2.2, 1.5), (0.3, 500), (30, 0.1)],
    ),
    "burr10": Textbook(
        lambda t, shape, scale: exponentiated_weibull_survival(t, shape, 2, scale),
        lambda t, shape, scale: exponentiated_weibull_density(t, shape, 2, scale),
        SHAPE_AND_SCALE,
    ),
    "burr12": Textbook(
        lambda t, c, k: 1 / (1 + t**c) ** k,
        lambda t, c, k: c * k * t ** (c - 1) / (1 + t**c) ** (k + 1),
        [(2.2, 1.5), (0.3, 500), (30, 0.1), (200, 0.01)],
    ),
    "lindley": Textbook(lindley_survival, lindley_density, THETA),
    "inverse_lindley": Textbook(
        lambda t, theta: 1 - lindley_survival(1 / t, theta),
        lambda t, theta: lindley_density(1 / t, theta) / t**2,
        THETA,
    ),
    "power_lindley": Textbook(
        lambda t, alpha, theta: lindley_survival(t**alpha, theta),
        lambda t, alpha, theta: lindley_density(t**alpha, theta) * alpha * t ** (alpha - 1),
        [(1.4, 0.7), (0.2, 1e4), (15, 1e-5)],
    ),
    "xgamma": Textbook(
        lambda t, theta: (theta * exp(-theta * t) + upper_gamma(3, theta * t)) / (1 + theta),
        lambda t, theta: theta**2 / (1 + theta) * (1 + theta * t**2 / 2) * exp(-theta * t),
        THETA,
    ),
    "nadarajah_haghighi": Textbook(
        lambda t, alpha, **p: exp(1 - (1 + p["lambda"] * t) ** alpha),
        lambda t, alpha, **p: (
            alpha
            * p["lambda"]
            * (1 + p["lambda"] * t) ** (alpha - 1)
            * exp(1 - (1 + p["lambda"] * t) ** alpha)
        ),
        [(0.6, 1.5), (0.05, 1e9), (1e7, 1e-9)],
    ),
    "kumaraswamy": Textbook(
        lambda t, a, b: (1 - t**a) ** b,
        lambda t, a, b: a * b * t ** (a - 1) * (1 - t**a) ** (b - 1),
        [(2.2, 3.5), (0.1, 1e4), (50, 1.1)],
    ),
    "half_logistic": Textbook(
        lambda t, scale: 1 - half_logistic_cdf(t, scale), half_logistic_density, SCALE
    ),
    "exponentiated_half_logistic": Textbook(
        lambda t, shape, scale: 1 - half_logistic_cdf(t, scale) ** shape,
        lambda t, shape, scale: (
            shape * half_logistic_cdf(t, scale) ** (shape - 1) * half_logistic_density(t, scale)
        ),
        SHAPE_AND_SCALE,
    ),
    "maxwell": Textbook(
        lambda t, scale: erfc(t / (scale * sqrt(2))) + 2 * t / scale * npdf(t / scale),
        lambda t, scale: sqrt(2 / pi) * t**2 / scale**3 * exp(-(t**2) / (2 * scale**2)),
        SCALE,
    ),
    "truncated_normal": Textbook(
        lambda t, mu, sigma: erfc((t - mu) / (sigma * sqrt(2))) / erfc(-mu / (sigma * sqrt(2))),
        lambda t, mu, sigma: npdf(t, mu, sigma) / ncdf(mu / sigma),
        [(1.5, 1.2), (-2e-8, 1e-9), (5e10, 1e9), (0, 1)],
    ),
    "birnbaum_saunders": Textbook(
        lambda t, shape, scale: ncdf((scale - t) / (shape * sqrt(t * scale))),
        birnbaum_saunders_density,
        [(0.6, 2.5), (0.01, 1e-9), (30, 1e9)],
    ),
    "inverse_gaussian": Textbook(
        inverse_gaussian_survival,
        inverse_gaussian_density,
        [(1.5, 2.5), (1e-9, 1e-6), (1e9, 1e7)],
    ),
    "threshold_exponential": Textbook(
        lambda t, scale, threshold: exp((threshold - t) / scale),
        lambda t, scale, threshold: weibull_density(t - threshold, 1, scale),
        [(2.5, 1.2), (1e-9, 1e-12), (1e9, 1e10)],
    ),
    "threshold_rayleigh": Textbook(
        lambda t, scale, threshold: exp(-((t - threshold) ** 2) / (2 * scale**2)),
        lambda t, scale, threshold: weibull_density(t - threshold, 2, scale * sqrt(2)),
        [(2.5, 1.2), (1e-9, 1e-12), (1e9, 1e10)],
    ),
    "threshold_weibull": Textbook(
        lambda t, shape, scale, threshold: exp(-(((t - threshold) / scale) ** shape)),
        lambda t, shape, scale, threshold: weibull_density(t - threshold, shape, scale),
        [(2.6, 2.5, 1.2), (0.5, 1e-9, 1e-12), (20, 1e9, 1e10)],
    ),
}
