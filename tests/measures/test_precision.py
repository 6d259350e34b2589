"""When a run may stop. The oracles are binomial and gamma laws."""

import math

import numpy as np
import pytest
from scipy import integrate
from scoring import add, rate_mles, rate_mse, tally_of

from mcsim.measures.precision import _lomax_log_excess, is_precise, summarise_with_goals
from mcsim.measures.summary import summarise
from mcsim.measures.tally import Tally
from mcsim.measures.warnings import codes_of

TRUTHS = {"x": 1.0}


def run_until_precise(draw, goals, cap, seed):
    """The measurements of a run that grows by a quarter at each stage."""
    rng = np.random.default_rng(seed)
    tally = add(Tally(0), *draw(rng, 500))
    while tally.stop < cap and not is_precise(tally, TRUTHS, goals):
        add(tally, *draw(rng, min(tally.stop // 4, cap - tally.stop)))
    return tally.stop, summarise_with_goals(tally, "x", 1.0, None, goals)


def missing(chance):
    def draw(rng, size):
        return np.ones(size), np.where(rng.random(size) < chance, 1.5, 0.5), np.full(size, 2.0)

    return draw


def failing(chance):
    return lambda rng, size: (np.where(rng.random(size) < chance, np.nan, 1.0),)


@pytest.mark.parametrize(
    ("measure", "draw", "chance", "goal"),
    [
        ("coverage", missing, 0.00148, 0.0002),
        ("coverage", missing, 0.999, 0.0002),
        ("coverage", missing, 0.05, 0.004),
        ("miss_above", missing, 0.001, 0.0003),
        ("failure_rate", failing, 0.001, 0.0003),
        ("failure_rate", failing, 0.999, 0.0003),
    ],
)
def test_a_proportion_runs_about_as_long_as_its_true_error_needs(measure, draw, chance, goal):
    needed = chance * (1 - chance) / goal**2
    counts = [run_until_precise(draw(chance), {measure: goal}, 10**6, s)[0] for s in range(20)]
    assert min(counts) > 0.6 * needed
    assert needed < np.median(counts) < 2 * needed


def test_an_event_that_never_happens_lets_the_run_stop():
    count, _ = run_until_precise(failing(0), {"failure_rate": 0.001}, 10**6, seed=0)
    assert 1000 < count < 3000


@pytest.mark.parametrize("chance", [0, 1])
def test_a_proportion_of_0_or_1_has_the_error_of_one_event(chance):
    found = summarise(tally_of(*missing(chance)(np.random.default_rng(0), 500)), "x", 1.0, None)
    for name in ("coverage", "miss_above", "miss_below", "failure_rate"):
        assert found[name].value in (0, 1)
        assert found[name].mcse == pytest.approx(math.sqrt(0.002 * 0.998 / 500))


@pytest.mark.parametrize("noise", [0, 2e-16])
@pytest.mark.parametrize("value", [1.0, 1.3])
def test_a_constant_stops_at_once(value, noise):
    estimates = value + noise * np.random.default_rng(0).integers(-2, 3, 500)
    assert is_precise(tally_of(estimates), TRUTHS, {"bias": 1e-6, "mse": 1e-6, "variance": 1e-6})


def test_a_measure_with_no_value_does_not_hold_the_run():
    assert is_precise(tally_of(np.full(500, np.nan)), TRUTHS, {"bias": 0.1, "coverage": 0.1})
    around_zero = tally_of(np.random.default_rng(0).normal(size=500), truth=0.0)
    assert is_precise(around_zero, {"x": 0.0}, {"relative_bias": 0.1})


def test_a_few_successes_are_not_enough():
    estimates = np.append([1.01, 1.02, 1.04], np.full(497, np.nan))
    assert not is_precise(tally_of(estimates), TRUTHS, {"bias": 0.05})


@pytest.mark.parametrize(("measure", "failures", "truth"), [("mse", 4, 1.0), ("bias", 2, 1.0)])
def test_a_mean_with_no_finite_error_is_not_stopped_at_a_low_value(measure, failures, truth):
    def draw(rng, size):
        return (rate_mles(rng, failures, size),)

    runs = [run_until_precise(draw, {measure: 0.1}, 10_000, seed) for seed in range(60)]
    found = [measurements[measure] for _, measurements in runs]
    values = np.array([each.value for each in found])
    assert sum(count < 10_000 for count, _ in runs) <= 3
    assert sum(not each.warnings for each in found) <= 3
    assert {"heavy_tail", "doubtful_error"} >= {codes_of(each.warnings) for each in found} - {""}
    assert values.mean() == pytest.approx(truth, abs=3.5 * values.std() / math.sqrt(values.size))


@pytest.mark.parametrize("failures", [30, 1000])
def test_a_light_tailed_mean_stops_when_it_should_and_holds_its_truth(failures):
    def draw(rng, size):
        return (rate_mles(rng, failures, size),)

    squares = (rate_mles(np.random.default_rng(0), failures, 10**5) - 1) ** 2
    goal = squares.std() / math.sqrt(2000)
    runs = [run_until_precise(draw, {"mse": goal}, 10**5, seed) for seed in range(100)]
    found = [measurements["mse"] for _, measurements in runs]
    assert 2000 <= np.mean([count for count, _ in runs]) < 2600
    assert not any(each.warnings for each in found)
    assert sum(abs(each.value - rate_mse(failures)) > 1.96 * each.mcse for each in found) <= 13


@pytest.mark.parametrize(("index", "share"), [(2, 0.05), (4, 0.5), (4, 0.001)])
def test_the_borderline_log_excess_matches_quadrature(index, share):
    threshold = share ** (-1 / index) - 1
    integral, _ = integrate.quad(lambda x: (1 + x) ** -index / x, threshold, np.inf)
    assert _lomax_log_excess(index, share) == pytest.approx(integral / share, rel=1e-6)
