"""Each catalogue family against mpmath, scipy and Nelder-Mead."""

import math
import re

import mpmath as mp
import numpy as np
import pytest
from formulas.precise import curve_errors, derivative_error, theta_of
from formulas.textbook import TEXTBOOK
from harness import apply, data, draw, method, nelder_mead, scheme_of, values_of
from scipy import stats

from mcsim.distributions.formula.catalogue import catalogue
from mcsim.study.families import Families

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
each_family = pytest.mark.parametrize("name", catalogue())
PROBABILITIES = np.array([0.01, 0.3, 0.9])


def truths(name):
    return [dict(zip(catalogue()[name].parameters, x, strict=True)) for x in TEXTBOOK[name].values]


def quantiles(family, values, probabilities):
    return np.exp(family.at_hazard(theta_of(family, values), np.log(-np.log1p(-probabilities))))


@each_family
def test_curves_match_mpmath(name):
    survival, density, _ = TEXTBOOK[name]
    for values in truths(name):
        errors = curve_errors(catalogue()[name], values, survival, density, with_hazard=True)
        assert all(error < 1e-10 for error in errors.values()), (values, errors)


@each_family
def test_three_derivatives_match_mpmath(name):
    survival, density, _ = TEXTBOOK[name]
    for values in truths(name)[:2]:
        assert derivative_error(catalogue()[name], values, survival, density) < 1e-8, values


@pytest.mark.parametrize(
    "name", [k for k, each in catalogue().items() if "scipy" in each.elsewhere]
)
def test_it_is_the_scipy_family_that_it_names(name):
    family = catalogue()[name]
    values = truths(name)[0]
    call = re.match(r"scipy ([^;]*)", family.elsewhere)[1].replace("lambda", "lambda_")
    spelled = {key.replace("lambda", "lambda_"): x for key, x in values.items()}
    law = eval(f"stats.{call}", {"stats": stats, "inf": math.inf}, spelled)
    np.testing.assert_allclose(quantiles(family, values, PROBABILITIES), law.ppf(PROBABILITIES))


@each_family
def test_mle_matches_nelder_mead(name):
    family = catalogue()[name]
    survival, density, _ = TEXTBOOK[name]
    truth = truths(name)[0]
    # Every fourth of 24 evenly spread units is censored.
    times = quantiles(family, truth, (np.arange(24) + 0.5) / 24)
    censored = times[3::4]
    failures = np.setdiff1d(times, censored)
    found = values_of(apply(method("mle"), family, data(failures, censored).batch(), truth))

    def log_likelihood(*point):
        values = dict(zip(truth, map(float, point), strict=True))
        if family.support.ends(values)[0] > failures[0] * (1 + 1e-15):
            return -math.inf
        terms = [density(t, **values) for t in failures] + [survival(t, **values) for t in censored]
        return float(mp.log(mp.fprod(terms)).real)

    best, height = nelder_mead(log_likelihood, list(truth.values()))
    assert log_likelihood(*found.values()) > height - 1e-9
    np.testing.assert_allclose(list(found.values()), best, rtol=1e-4)


@pytest.mark.parametrize("scheme", ["progressive_hybrid", "multiply_type2"])
def test_the_weibull_as_a_formula_is_the_built_in(scheme):
    typed = Families().find({"cdf": "1 - exp(-(t/scale)^shape)"})
    truth = {"shape": 2.5, "scale": 2.0}
    targets = ["shape", "scale", "quantile(0.1)"]
    ours, theirs = (
        apply(method("mle", "wald"), family, draw(family, scheme_of(scheme), 50, truth), targets)
        for family in (typed, "weibull")
    )
    for name in targets:
        for field in ("value", "se"):
            wanted = getattr(theirs.estimates[name], field)
            np.testing.assert_allclose(getattr(ours.estimates[name], field), wanted, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "values", "law"),
    [
        ("gamma", {"shape": 2, "rate": 4}, stats.gamma(2, scale=0.25)),
        ("Generalized exponential", {"alpha": 2, "lambda": 4}, stats.exponweib(2, 1, scale=0.25)),
        ("gompertz", {"shape": 2, "rate": 3}, stats.gompertz(1.5, scale=0.5)),
        ("Burr XII", {"c": 2, "k": 3}, stats.burr12(2, 3)),
    ],
)
def test_other_names_and_parameters(name, values, law):
    family = Families().find(name, values)
    np.testing.assert_allclose(quantiles(family, values, PROBABILITIES), law.ppf(PROBABILITIES))
