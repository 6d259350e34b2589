"""The test of fit on rounded times. The oracles are its nominal size, and rounding by hand."""

import numpy as np
import pytest
from harness import SCHEME_CASES
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.catalogue import FAMILIES
from mcsim.fitting import goodness
from mcsim.fitting.resolution import Resolution, resolution_of
from mcsim.fitting.rounding import Rounding, fitted_as_grouped
from mcsim.fitting.text import fit_text
from mcsim.numerics.streams import Streams

TIMES = 10 * np.random.default_rng(0).weibull(2, 200)


def nearest(times, step=1):
    return np.maximum(np.round(times / step), 1) * step


def to_digits(times, digits):
    return np.array([float(f"{time:.{digits}g}") for time in times])


def found_in(times):
    resolution = resolution_of(*np.unique(times, return_counts=True))
    return resolution and str(resolution)


@pytest.mark.parametrize(
    ("times", "resolution"),
    [
        (TIMES, None),
        (TIMES[:3], None),
        (nearest(TIMES), "whole numbers"),
        (nearest(TIMES[TIMES < 10.4]), "whole numbers"),
        (TIMES.round(1), "multiples of 0.1"),
        (TIMES.round(1).astype(np.float32).astype(float), "multiples of 0.1"),
        (nearest(TIMES, 0.25), "multiples of 0.25"),
        (nearest(10 * TIMES, 5), "multiples of 5"),
        (nearest(TIMES) / 24, "multiples of 0.0416667"),
        (np.maximum(np.round(TIMES - 1), 0.5), "whole numbers"),
        (np.floor(TIMES) + 0.5, "the midpoints of steps of 1"),
        (to_digits(TIMES, 2), "2 significant digits"),
        (to_digits(TIMES**6, 3), "3 significant digits"),
        (to_digits(nearest(TIMES**2), 2), "whole numbers, and to 2 significant digits"),
        ([10, 20, 40], "whole numbers"),
        ([5.5], "multiples of 0.1"),
    ],
)
def test_the_resolution_is_found(times, resolution):
    assert found_in(times) == resolution


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.floats(1e-9, 1e9))
def test_the_step_follows_the_unit_of_time(unit):
    times, counts = np.unique(np.exp(np.log(nearest(TIMES) * unit)), return_counts=True)
    assert resolution_of(times, counts).step == pytest.approx(unit)


@pytest.mark.parametrize("of_censoring", [True, False])
@pytest.mark.parametrize("name", SCHEME_CASES)
def test_resamples_of_every_scheme_keep_their_units_and_land_on_the_grid(name, of_censoring):
    scheme = SCHEMES[name](**SCHEME_CASES[name].settings)
    family = FAMILIES["weibull"]
    theta = family.coordinates({"shape": np.array([1.5]), "scale": np.array([2.0])})
    exact = scheme.draw(family, theta, Streams.named(1, size=20)).rows()
    rounded = Rounding(Resolution(0.25), of_censoring).apply(exact)
    assert (rounded.ended.sum(axis=1) == exact.ended.sum(axis=1)).all()
    assert (rounded.censored.sum(axis=1) == exact.censored.sum(axis=1)).all()
    assert (np.diff(rounded.log_time) >= 0).all()
    if of_censoring and not scheme.has_gaps:
        by_hand = nearest(np.exp(exact.log_time), 0.25).ravel().repeat(exact.failed.ravel())
        found = np.exp(rounded.log_time).ravel().repeat(rounded.failed.ravel())
        assert found == pytest.approx(by_hand)


def test_resamples_come_from_scipys_fit_of_the_intervals():
    times = nearest(TIMES, 4)
    result = mcsim.fit(np.minimum(times, 12), status=times <= 12)
    model = result.problem.model
    rounding = Rounding(Resolution(4.0), of_censoring=True)
    _, theta = fitted_as_grouped(rounding, result.observation.rows, model, result.maximum.theta)
    seen = times[times <= 12]
    intervals = np.column_stack([np.where(seen == 4, 0, seen - 2), seen + 2])
    data = stats.CensoredData(interval=intervals, right=np.full(times.size - seen.size, 12))
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    found = [model.space.quantity(name).value(theta)[0] for name in ("shape", "scale")]
    assert found == pytest.approx([shape, scale], rel=1e-3)


def rejections(monkeypatch, draw, sets=60):
    monkeypatch.setattr(goodness, "_RESAMPLES", 99)
    rng = np.random.default_rng(6)
    results = [mcsim.fit(**draw(rng), interval=None, seed=seed) for seed in range(sets)]
    return sum(result.ks["p_value"] <= 0.05 for result in results)


def weibull(rng, shape=2):
    return 10 * rng.weibull(shape, 100)


def randomly_censored(rng):
    times = weibull(rng)
    censoring = rng.exponential(25, 100)
    return {"data": nearest(np.minimum(times, censoring)), "status": times <= censoring}


def stopped_off_the_grid(rng):
    times = weibull(rng)
    seen = np.minimum(nearest(times[times <= 9.7]), 9.7)
    return {"data": seen, "scheme": "type1", "n": 100, "T": 9.7}


def stopped_at_a_failure(rng):
    return {"data": nearest(np.sort(weibull(rng))[:60]), "scheme": "type2", "n": 100, "m": 60}


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: {"data": nearest(weibull(rng))},
        lambda rng: {"data": nearest(weibull(rng, shape=0.7))},
        lambda rng: {"data": np.ceil(weibull(rng, shape=1))},
        lambda rng: {"data": to_digits(weibull(rng), 1)},
        randomly_censored,
        stopped_off_the_grid,
        stopped_at_a_failure,
    ],
)
def test_a_true_model_is_rejected_no_more_often_than_stated(monkeypatch, draw):
    assert rejections(monkeypatch, draw) <= stats.binom(60, 0.05).isf(0.002)


def test_a_wrong_model_is_still_rejected(monkeypatch):
    def lognormal(rng):
        return {"data": nearest(rng.lognormal(2, 0.5, 100))}

    assert rejections(monkeypatch, lognormal) > 24


def test_unrounded_times_keep_their_p_value(monkeypatch):
    found = [mcsim.fit(times).ks for times in (TIMES, TIMES.round(6))]
    monkeypatch.setattr(goodness, "rounding_of", lambda *_: None)
    assert found == [mcsim.fit(times).ks for times in (TIMES, TIMES.round(6))]
    assert found[0]["rounding"] is None


def test_rounding_matters_however_few_of_the_units_failed():
    result = mcsim.fit([1, 2, 4, 5], status=[1, 1, 1, 0], count=[3, 4, 2, 10**6], interval=None)
    assert result.ks["rounding"].endswith("to whole numbers")


def test_the_output_says_what_was_done():
    def text(times):
        return " ".join(fit_text(mcsim.fit(times)).split())

    assert "rounded to whole numbers, so each resample was too" in text(nearest(TIMES))
    assert "ties" not in text(nearest(TIMES))
    assert "rounded" not in text(TIMES)
    months_as_years = (nearest(TIMES) / 12).round(2)
    assert "far more ties than any resample" in text(months_as_years)
