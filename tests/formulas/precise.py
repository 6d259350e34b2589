"""Holds a formula family against a distribution that is written in mpmath."""

from itertools import combinations_with_replacement, product

import mpmath as mp
import numpy as np
from formulas.interpreter import evaluate_all

from mcsim.distributions.formula.likelihood import Curves
from mcsim.formulas.derivatives import expansion
from mcsim.formulas.graph import in_order
from mcsim.formulas.program import Program
from mcsim.formulas.special import expanded
from mcsim.formulas.support import LOG_TIME, TIME

# Where a probability is 1 - 1e-12, this leaves its complement 50 digits.
DIGITS = 62
LOWER_TAIL = [1e-12, 1e-6, 0.01, 0.3]
HAZARDS = np.concatenate([-np.log1p(-np.array(LOWER_TAIL)), -np.log(LOWER_TAIL[::-1])])


def theta_of(family, values):
    return family.coordinates({name: np.array([float(x)]) for name, x in values.items()})


def _spread(function, log_time):
    """How far `function` of the time moves when the log time is rounded to a double."""
    step = 2.0**-51 * max(1.0, abs(log_time))
    return abs(function(mp.exp(log_time + mp.mpf(step))) - function(mp.exp(log_time)))


def _error(found, function, log_time, least_size=0):
    """The relative error, beyond what the rounding of the time accounts for."""
    wanted = function(mp.exp(log_time))
    excess = abs(float(found) - wanted) - 4 * _spread(function, log_time)
    return float(max(excess, 0) / max(abs(wanted), least_size)) if np.isfinite(found) else np.inf


@mp.workdps(DIGITS)
def curve_errors(family, values, survival, density, *, with_hazard=False):
    """The worst relative error of each curve, from the 1e-12 to the 1 - 1e-12 quantile."""
    theta = theta_of(family, values)
    exact = {name: mp.mpf(float(x[0])) for name, x in family.values(theta).items()}

    def log_survival(t):
        return mp.log(survival(t, **exact))

    def log_density(t):
        return mp.log(density(t, **exact))

    log_times = family.at_hazard(theta, np.log(HAZARDS))
    is_resolved = _is_resolved(family, values, log_times)
    log_times = log_times[is_resolved]
    # A log survival that is relatively right makes F and S so too.
    curves = {
        "quantile": (-HAZARDS[is_resolved], log_survival, 0),
        "survival": (family.log_survival(theta, log_times), log_survival, 0),
        "density": (family.log_density(theta, log_times), log_density, 1),
    }
    if with_hazard:
        hazards = family.log_hazard(theta, log_times)
        curves["hazard"] = (hazards, lambda t: log_density(t) - log_survival(t), 1)
    return {
        name: max(_error(x, function, y, size) for x, y in zip(found, log_times, strict=True))
        for name, (found, function, size) in curves.items()
    }


def _is_resolved(family, values, log_times):
    """Whether a double can tell each time from the ends of the support."""
    lower, upper = family.support.ends(values)
    times = np.exp(log_times)
    return ~((times < lower * (1 + 1e-13)) | (times > upper * (1 - 1e-13)))


@mp.workdps(DIGITS)
def derivative_error(family, values, survival, density, order=3, hazards=HAZARDS[[0, 3, 7]]):
    """The worst error of a derivative of log f or log S, relative to the largest of its order."""
    names = family.parameters
    point = [float(values[name]) for name in names]
    scales = [abs(x) or 1.0 for x in point]
    times = np.exp(family.at_hazard(theta_of(family, values), np.log(hazards)))
    found = _derivatives(family, point, scales, times, order).reshape(2, -1, len(times))
    layout = [p for count in range(order + 1) for p in product(range(len(names)), repeat=count)]

    errors = []
    for (function, rows), column in product(
        zip((density, survival), found, strict=True), range(len(times))
    ):

        def moved(*moves, function=function, time=times[column]):
            own = (x + scale * move for x, scale, move in zip(point, scales, moves, strict=True))
            return mp.log(function(mp.mpf(time), **dict(zip(names, own, strict=True))))

        for count in range(1, order + 1):
            places = list(combinations_with_replacement(range(len(names)), count))
            wanted = np.array([_difference(moved, len(names), each) for each in places])
            got = rows[[layout.index(each) for each in places], column]
            errors.append(abs(got - wanted).max() / max(abs(wanted).max(), 1.0))
    return np.max(errors)


def _derivatives(family, point, scales, times, order):
    """Compiled where there is a series, and elsewhere interpreted in a double's 53 bits."""
    names = family.parameters
    curves = expanded(Curves.of(family.distribution, family.support))
    if any(node.operation == "series" for node in in_order(curves)):
        program = Program(curves, names, [LOG_TIME, TIME], order)
        return program.at(np.array(point + scales), np.log(times), times)
    nodes = [node for curve in curves for node in expansion(curve, names, order)]
    fixed = dict(zip([*names, *(("scale", name) for name in names)], point + scales, strict=True))
    with mp.workprec(53):
        inputs = (fixed | {TIME.label: time, LOG_TIME.label: np.log(time)} for time in times)
        return np.array([evaluate_all(nodes, each) for each in inputs], float).T


def _difference(function, dimension, places):
    """A central difference at 0. Its step of 1e-25 is taken with 150 digits."""
    with mp.workdps(150):
        step = mp.mpf(10) ** -25
        total = 0
        for signs in product((-1, 1), repeat=len(places)):
            moves = [mp.mpf(0)] * dimension
            for place, sign in zip(places, signs, strict=True):
                moves[place] += sign * step
            total += int(np.prod(signs)) * function(*moves)
        return float(total / (2 * step) ** len(places))


MP_FUNCTIONS = {
    **{
        name: getattr(mp, name)
        for name in ["exp", "log", "sqrt", "expm1", "log1p", "erf", "gamma", "pi"]
    },
    **{name: getattr(mp, name) for name in ["sin", "cos", "tan", "asin", "acos", "atan"]},
    **{name: getattr(mp, name) for name in ["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"]},
    "abs": abs,
    "min": min,
    "max": max,
    "lgamma": mp.loggamma,
    "Phi": mp.ncdf,
    "gammainc": lambda a, x: mp.gammainc(a, 0, x, regularized=True),
    "betainc": lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True),
}


def by_python(text, **values):
    """A formula's value by Python's own grammar, in mpmath."""
    return eval(text.replace("^", "**"), MP_FUNCTIONS | {k: mp.mpf(x) for k, x in values.items()})


def survival_and_density(cdf):
    """Of a distribution function's text. The density is a difference over a very short step."""

    def survival(t, **values):
        with mp.extradps(20):
            return 1 - by_python(cdf, t=t, **values)

    def density(t, **values):
        digits = mp.mp.dps
        with mp.workdps(3 * digits):
            step = t * mp.mpf(10) ** -digits
            return (survival(t - step, **values) - survival(t + step, **values)) / (2 * step)

    return survival, density
