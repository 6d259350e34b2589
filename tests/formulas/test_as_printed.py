"""Formulas as papers print them keep their digits in both tails, against mpmath."""

import numpy as np
import pytest
from formulas.precise import curve_errors, survival_and_density, theta_of

from mcsim.study.families import Families

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
E = "(1 - exp(-r*t))"
W = "(1 - exp(-(t/s)^k))"
UNIT = {"support": [0, 1]}

# The distribution function, its other settings, and values in the order of appearance.
PRINTED = {
    "marshall_olkin": (f"{E}/(1 - (1 - a)*exp(-r*t))", {}, [(1, 2), (1e9, 1e-8), (1e-9, 1e8)]),
    "transmuted": (
        f"(1 + l)*{W} - l*{W}^2",
        {"bounds": {"l": [-1, 1]}},
        [(0.5, 1, 2), (-1, 1e9, 0.3), (1, 1e-9, 20)],
    ),
    "alpha_power": (f"(a^{E} - 1)/(a - 1)", {}, [(2, 1), (1e-8, 1e9), (1e8, 1e-9), (1.000001, 1)]),
    "poisson": (f"(1 - exp(-l*{E}))/(1 - exp(-l))", {}, [(2, 1), (1e-8, 1e9), (300, 1e-9)]),
    "dus": (f"(exp({E}) - 1)/(exp(1) - 1)", {}, [(1e9,)]),
    "logarithmic": ("1 - log(1 - (1 - p)*exp(-r*t))/log(p)", {"bounds": {"p": [0, 1]}}, [(0.3, 1)]),
    "sine": (f"sin(0.5*pi*{E})^a", {}, [(1e9, 3)]),
    "cosine": (f"1 - cos(pi*{E}/2)", {}, [(1,)]),
    "tangent": (f"tan(pi/4*{E})", {}, [(1,)]),
    "arctangent": (f"4/pi*atan({E})", {}, [(1,)]),
    "arcsine": (f"2/pi*asin(sqrt({E}))", {}, [(1,)]),
    "half_cauchy": ("2/pi*atan(t/s)", {}, [(1e9,)]),
    "half_normal": ("2*Phi((t/s)^a) - 1", {}, [(1e9, 0.3)]),
    "kumaraswamy_g": (f"1 - (1 - {W}^a)^b", {}, [(1e9, 0.3, 30, 0.2), (1e-9, 8, 0.2, 100)]),
    "beta_g": (f"betainc(a, b, {E})", {}, [(2, 3, 1), (0.2, 100, 1e-9)]),
    "loglogistic": ("t^k/(s^k + t^k)", {}, [(0.3, 1e9), (20, 1e-9)]),
    # As it is typed, the first gives only rounding near 0, and the second underflows at t = 1.
    "lindley_power": ("(1 - (1 + h + h*t)/(1 + h)*exp(-h*t))^a", {}, [(1e-3, 0.3), (1e5, 40)]),
    "step_stress": ("1 - exp(-((min(t, u) + c*max(t - u, 0))/s)^k)", {}, [(0.5, 2, 1, 2)]),
    "threshold": ("(1 - exp(-(t - m)/s))^a", {"support": ["m", None]}, [(1e8, 1e9, 20)]),
    "unit_lindley": ("1 - (1 + h*t/((1 + h)*(1 - t)))*exp(-h*t/(1 - t))", UNIT, [(1,), (1e5,)]),
    "topp_leone": ("(2*t - t^2)^a", UNIT, [(0.2,), (300,)]),
}


@pytest.mark.parametrize("name", PRINTED)
def test_curves_match_mpmath(name):
    cdf, settings, points = PRINTED[name]
    family = Families().find({"cdf": cdf, **settings})
    for point in points:
        values = dict(zip(family.parameters, point, strict=True))
        if name == "lindley_power":
            family.check_at(values)
        errors = curve_errors(family, values, *survival_and_density(cdf))
        assert all(error < 1e-10 for error in errors.values()), (values, errors)


def test_a_failure_at_the_change_of_stress_has_the_earlier_density():
    family = Families().find({"cdf": PRINTED["step_stress"][0]})
    theta = theta_of(family, {"u": 1, "c": 5, "s": 1, "k": 1})
    assert family.log_density(theta, np.zeros(1)) == pytest.approx(-1)


def test_a_power_that_underflows_keeps_its_density():
    family = Families().find("exponentiated_weibull")
    theta = theta_of(family, {"power": 0.001, "shape": 2000, "scale": 1})
    # F is t² to the last digit.
    assert family.log_density(theta, np.log([0.25])) == pytest.approx(np.log(0.5))


def test_a_formula_with_a_corner_is_inverted_on_both_sides_of_it():
    family = Families().find({"cdf": "1 - exp(-(min(t, 100) + c*max(t - 100, 0))/s)"})
    hazards = np.geomspace(1e-3, 10, 200)
    theta = theta_of(family, {"c": 10, "s": 1000})
    expected = np.where(hazards < 0.1, 1000 * hazards, 100 + 100 * (hazards - 0.1))
    assert np.exp(family.at_hazard(theta, np.log(hazards))) == pytest.approx(expected)
