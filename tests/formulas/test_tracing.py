"""Which classes and scipy families are compiled, and that they then give their own values."""

import math

import numpy as np
import pytest
from formulas.precise import theta_of
from scipy import stats

from mcsim.distributions.custom.traced import TracedFamily
from mcsim.study.families import Families
from mcsim.study.study import read_study

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


class Exponential:
    def logpdf(self, t, rate):
        return np.log(rate) - rate * t

    def cdf(self, t, rate):
        return 1 - np.exp(-rate * t)


class Converted(Exponential):
    def cdf(self, t, rate):
        t = np.atleast_1d(np.asarray(t, dtype=float))
        return np.where(t > 0, 1 - np.exp(-np.array(rate) * t.astype(float)), 0.0)


class InPlace(Exponential):
    def cdf(self, t, rate):
        z = rate * t
        alias = z
        copy = z.copy()
        alias *= -0.5
        z -= copy / 2
        np.exp(z, out=z)
        return 1 - alias


class ByScipy(Exponential):
    def cdf(self, t, rate):
        return stats.expon(scale=1 / rate).cdf(t)


@pytest.mark.parametrize("style", [Converted, InPlace, ByScipy])
def test_a_style_traces_to_the_plain_distribution(style):
    convert = np.asarray
    assert Families().find(style).distribution == Families().find(Exponential).distribution
    assert np.asarray is convert


class ByMath(Exponential):
    def logpdf(self, t, rate):
        return np.vectorize(math.log)(rate) - rate * t


class Branching(Exponential):
    def cdf(self, t, rate):
        return super().cdf(t, rate) if np.ndim(t) and (t >= 0).all() else 0


class SpecialCase(Exponential):
    def logpdf(self, t, rate):
        return np.where(rate == 1, -t, super().logpdf(t, rate))


class TwoFaced(Exponential):
    def logpdf(self, t, rate):
        return super().logpdf(t, rate) + (0 if isinstance(t, np.ndarray) else 1e-4)


@pytest.mark.parametrize(
    ("family", "reason"),
    [
        (ByMath, "real arrays"),
        (Branching, "calls `ndim`"),
        (SpecialCase, "one value of a parameter"),
        (TwoFaced, "does not give the values"),
        # Its support ends at b × scale, past which its private density carries on.
        ("scipy.stats:truncexpon", "does not give the values"),
    ],
)
def test_the_note_says_why_a_family_is_not_compiled(family, reason):
    found = Families().find(family)
    assert not isinstance(found, TracedFamily)
    assert reason in found.remarks[0]


class WrongFarOff(Exponential):
    def logpdf(self, t, rate):
        shift = 0 if isinstance(t, np.ndarray) else np.where(rate > 100, 1, 0)
        return super().logpdf(t, rate) + shift


def test_a_class_runs_in_numpy_at_the_true_values_where_its_trace_differs():
    config = {
        "distribution": {"family": WrongFarOff, "rate": [1, 200]},
        "censoring": {"scheme": "complete", "n": 10},
        "methods": {"mle": "mle"},
    }
    study = read_study(config)
    assert [isinstance(cell.scenario.space, TracedFamily) for cell in study.cells] == [True, False]
    assert "other values at rate = 200" in study.remarks[0]


def test_a_class_can_ask_not_to_be_traced():
    class InNumpy(Exponential):
        compiled = False

    assert not isinstance(Families().find(InNumpy), TracedFamily)


class UnitLindley:
    def logpdf(self, t, theta):
        return np.log(theta**2 / (1 + theta)) - 3 * np.log(1 - t) - theta * t / (1 - t)

    def cdf(self, t, theta):
        return 1 - (1 + theta * t / (1 - t) / (1 + theta)) * np.exp(-theta * t / (1 - t))


def power_on(end):
    class Power:
        def logpdf(self, t, a):
            return np.log(a / t) + a * np.log(t / end)

        def cdf(self, t, a):
            return (t / end) ** a

    return Power


class Pareto:
    def logpdf(self, t, a, least):
        return np.log(a / t) + a * np.log(least / t)

    def cdf(self, t, a, least):
        return 1 - (least / t) ** a


@pytest.mark.parametrize(
    ("family", "values", "ends"),
    [
        (UnitLindley, {"theta": 2}, (0, 1)),
        (power_on(0.25), {"a": 2}, (0, 0.25)),
        (Pareto, {"a": 2, "least": 7}, (7, math.inf)),
        ("scipy.stats:uniform", {"scale": 3}, (0, 3)),
    ],
)
def test_the_support_is_found(family, values, ends):
    found = Families().find(family)
    assert isinstance(found, TracedFamily)
    assert found.support.ends(values) == ends


@pytest.mark.parametrize(("name", "shapes"), [("lognorm", {"s": 0.4}), ("fisk", {"c": 6})])
def test_a_scipy_family_is_compiled(name, shapes):
    family = Families().find(f"scipy.stats:{name}")
    assert isinstance(family, TracedFamily)
    hazards = np.array([1e-9, 1, 20])
    found = family.at_hazard(theta_of(family, shapes | {"scale": 1e3}), np.log(hazards))
    law = getattr(stats, name)(**shapes, scale=1e3)
    np.testing.assert_allclose(law.logsf(np.exp(found)), -hazards, rtol=1e-6)
