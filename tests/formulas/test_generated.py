"""Generated formulas, against Python's own grammar and mpmath's derivatives."""

import os
import subprocess
import sys
from contextlib import suppress

import mpmath as mp
import pytest
from formulas.interpreter import evaluate
from formulas.precise import by_python
from harness import seeded
from hypothesis import assume, given
from hypothesis import strategies as st

from mcsim import InputError, limits
from mcsim.distributions.formula.reading import read_formula
from mcsim.distributions.formula.settings import FormulaSettings
from mcsim.formulas.algebra.derivation import derive
from mcsim.formulas.derivatives import expansion
from mcsim.formulas.parser import parse
from mcsim.formulas.special import expanded
from mcsim.formulas.support import CUMULATIVE_HAZARD, LOG_POSITION, POSITION

POINT = {"a": 1.3, "b": 0.7, "t": 0.45}
FUNCTIONS = "exp log sqrt expm1 log1p abs sin cos tan atan asin sinh cosh tanh asinh erf Phi gamma"


def grown(leaves, shapes):
    def extend(inner):
        return st.builds(str.format, st.sampled_from(shapes), inner, inner)

    return st.recursive(st.sampled_from(leaves), extend, max_leaves=8)


formulas = grown(
    ["a", "b", "t", "2", "0.5", "pi"],
    [
        *("{} + {}", "{}-{}", "{}*{}", "{} / {}", "-{}", "({})", "({})^-b", "({})**2", "b^({})"),
        *("min({}, {} + 0.01)", "max({}, {} + 0.01)"),
        *(name + "({})" for name in FUNCTIONS.split()),
    ],
)
# Each rises from 0, so each is a cumulative hazard.
hazards = grown(
    ["a*t", "t/b", "t^a"],
    [
        *("{} + {}", "({})*({})", "({})^b", "({})^2", "exp({}) - 1", "log(1 + {})", "sinh({})"),
        *("({0})/(b + {0})", "1 - exp(-({}))", "-log(1 - (1 - exp(-({})))^a)", "atan({})"),
        *("(1 + {})^b - 1", "2*Phi({}) - 1", "sin(pi/2*(1 - exp(-({}))))", "max({}, {} + 0.01)"),
        *("a^(1 - exp(-({}))) - 1", "log(2 - exp(-({})))", "asin(1 - exp(-({})))"),
    ],
)


def is_tame(text):
    """Whether every part of it is a real number of moderate size."""
    return abs(evaluate(expanded([parse(text).node])[0], POINT)) < 1e4


def statement_of(text, form="cumulative_hazard"):
    return read_formula(FormulaSettings.read({form: text})).statement


@seeded
@given(formulas)
def test_a_formula_means_what_it_does_in_python(text):
    assume(is_tame(text))
    with mp.workdps(40):
        assert mp.almosteq(evaluate(parse(text).node, POINT), by_python(text, **POINT), 1e-9, 1e-9)


@seeded
@given(st.text("at1.e+-*/^()[], ²λ_'\n", max_size=12) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    with suppress(InputError):
        assert set(parse(text).names) <= {text[i:j] for j in range(13) for i in range(j)}


@seeded
@given(formulas)
def test_three_derivatives_match_mpmath(text):
    text = f"a*b*({text})"
    assume(is_tame(text))
    nodes = expansion(expanded([parse(text).node])[0], ["a", "b"], 3)
    point = POINT | {("scale", "a"): 1, ("scale", "b"): 1}
    with mp.workdps(40):
        for place, orders in {1: (1, 0), 4: (1, 1), 10: (1, 2), 7: (3, 0)}.items():
            found = evaluate(nodes[place], point)
            assume(mp.isfinite(found))
            wanted = mp.diff(lambda a, b: by_python(text, a=a, b=b, t=0.45), (1.3, 0.7), orders)
            assert mp.almosteq(found, wanted, 1e-8, 1e-8)


@seeded
@given(hazards)
def test_the_algebra_keeps_a_distribution_and_its_derivative(text):
    assume(is_tame(text))
    density, survival, quantile, _ = derive(statement_of(text))

    def hazard(t):
        return by_python(text, **POINT | {"t": t})

    with mp.workdps(60):
        time = mp.mpf(POINT["t"])
        point = POINT | {POSITION.label: time, LOG_POSITION.label: mp.log(time)}
        point[CUMULATIVE_HAZARD.label] = hazard(time)
        assert mp.almosteq(evaluate(survival, point), -hazard(time), 1e-12, 1e-14)
        wanted = mp.log(mp.diff(hazard, time)) - hazard(time)
        assert mp.almosteq(evaluate(density, point), wanted, 1e-12, 1e-12)
        if quantile:
            assert mp.almosteq(evaluate(quantile, point), mp.log(time), 1e-10)


def nested(shape, times):
    text = "a*t"
    for _ in range(times):
        text = shape.format(text)
    return text


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9*a*t",
        "a*t*0^-1",
        "a*t/(t - t)",
        "t^12 - a^12 + (b*c)^6 - d^12",
        nested("(2*{})^16", 20),
        nested("Phi({})", 23),
    ],
)
def test_the_algebra_ends_without_an_error(text):
    assert derive(statement_of(text, "cdf")).log_density.key


def test_a_formula_too_large_for_the_algebra_is_used_as_typed():
    text = "+".join(f"t/(t+{i}*a)" for i in range(1, 56))
    distribution = derive(statement_of(text))
    assert not distribution.is_rewritten
    wanted = mp.diff(lambda t: -mp.exp(-by_python(text, a=1.3, t=t)), 0.45)
    found = evaluate(distribution.log_density, POINT | {POSITION.label: 0.45})
    assert mp.almosteq(mp.exp(found), wanted, 1e-12)


@pytest.mark.parametrize(
    ("within", "beyond", "limit"),
    [
        ("a*t".ljust(1000), "a*t".ljust(1001), limits.FORMULA_CHARACTERS),
        (nested("({})", 24), nested("({})", 25), limits.FORMULA_DEPTH),
        (nested("gammainc({}, t)", 4), nested("gammainc({}, t)", 8), limits.FORMULA_OPERATIONS),
        ("a*b*c*d*f*g*t", "a*b*c*d*f*g*h*t", limits.PARAMETERS),
    ],
    ids=["characters", "depth", "operations", "parameters"],
)
def test_the_limits(within, beyond, limit):
    assert "a" in statement_of(within).parameters
    with pytest.raises(InputError, match=f" {limit:,}"):
        statement_of(beyond)


KEYS = """
from mcsim.distributions.formula.catalogue import catalogue
from mcsim.formulas.algebra.derivation import derive

for name in ("xgamma", "exponentiated_half_logistic", "truncated_normal", "inverse_gaussian"):
    print([node and node.key.hex() for node in derive(catalogue()[name].statement)[:3]])
"""


def test_the_algebra_does_not_depend_on_the_hash_seed(capsys):
    exec(KEYS, {})
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    environment = os.environ | {"PYTHONHASHSEED": seed}
    printed = subprocess.check_output([sys.executable, "-c", KEYS], env=environment, text=True)
    assert printed == capsys.readouterr().out
