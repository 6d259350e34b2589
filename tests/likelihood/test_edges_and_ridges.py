"""Maxima that are not interior peaks, against closed forms, profiles on grids, and scipy."""

import numpy as np
import printed_families as printed
import pytest
from harness import apply, data, draw, method, scheme_of
from scipy import optimize, stats

import mcsim
from mcsim.distributions.custom.definition import definition_of
from mcsim.distributions.custom.family import CustomFamily
from mcsim.likelihood.status import NO_MAXIMUM, NOT_INTERIOR, OK, ONLY_AT_FIRST_TIME
from mcsim.methods.diagnostics import EDGE_RATE, RIDGE_RATE
from mcsim.study.families import Families
from mcsim.study.study import read_study

DROP = stats.chi2.ppf(0.95, 1) / 2
WALD = method("mle", "wald")
PROFILE = method("mle", "profile")
find = Families().find


def both_ways(kind):
    """A class traced and compiled, and the same class called in NumPy."""
    in_numpy = CustomFamily(kind.__name__, lambda: definition_of("", kind, located=False))
    return pytest.mark.parametrize("family", [find(kind), in_numpy], ids=["traced", "in NumPy"])


def complete_samples(family, values, n, size):
    batch = draw(family, scheme_of("complete", n=n), size, values)
    return batch, np.exp(batch.rows().log_time)


def reasons(fit, target):
    return [fit.reasons[code] for code in fit.estimates[target].status]


def lomax_profile(t):
    """alpha and L along a grid of beta, and L at the exponential limit."""
    beta = t.mean() * np.geomspace(1e-3, 1e7, 4000)
    total = np.log1p(t / beta[:, None]).sum(axis=1)
    alpha = t.size / total
    return alpha, t.size * (np.log(alpha / beta) - 1) - total, -t.size * (np.log(t.mean()) + 1)


@both_ways(printed.Lomax)
def test_a_lomax_runs_away_just_where_its_profile_never_beats_the_exponential(family):
    batch, samples = complete_samples(family, {"alpha": 8, "beta": 7}, 30, 120)
    fit = apply(WALD, family, batch, ["alpha", "reliability(1)"])
    runs_away = "no maximum exists: the likelihood rises for ever as `alpha` and `beta` run away"
    reliability = fit.estimates["reliability(1)"]
    assert not reliability.status.any()
    for i, t in enumerate(samples):
        alpha, height, limit = lomax_profile(t)
        if height.max() > limit + 1e-3:
            assert fit.estimates["alpha"].value[i] == pytest.approx(
                alpha[height.argmax()], rel=0.01
            )
        elif height.max() < limit:
            assert reasons(fit, "alpha")[i] == runs_away
            assert fit.diagnostics[RIDGE_RATE][i] == 1
            exponential = np.exp(-1 / t.mean())
            assert reliability.value[i] == pytest.approx(exponential, rel=1e-3)
            assert reliability.se[i] == pytest.approx(exponential / t.mean() / 30**0.5, rel=2e-3)
    assert 0.3 < fit.diagnostics[RIDGE_RATE].mean() < 0.7


@both_ways(printed.NadarajahHaghighi)
def test_a_nadarajah_haghighi_runs_away_just_where_no_point_beats_its_limit(family):
    batch, samples = complete_samples(family, {"alpha": 2, "lam": 0.5}, 30, 30)
    found = apply(WALD, family, batch, ["alpha"]).estimates["alpha"].value
    for t, ours in zip(samples, found, strict=True):

        def height(alpha, t=t):
            def minus(log_c):  # c = alpha lam
                base = np.log1p(np.exp(log_c) * t / alpha)
                return -(log_c + (alpha - 1) * base - np.expm1(alpha * base)).sum()

            return -optimize.minimize_scalar(minus, bounds=(-4, 3), options={"xatol": 1e-8}).fun

        best = optimize.minimize_scalar(lambda x: -height(np.exp(x)), bounds=(-2, 14))
        expected = np.exp(best.x) if -best.fun > height(1e12) + 1e-9 else np.nan
        assert ours == pytest.approx(expected, rel=1e-3, nan_ok=True)
    assert 0 < np.isnan(found).sum() < found.size


@both_ways(printed.Lomax)
def test_a_lomax_profile_is_unbounded_just_where_the_exponential_lies_in_the_region(family):
    batch, samples = complete_samples(family, {"alpha": 2, "beta": 1}, 30, 30)
    found = apply(PROFILE, family, batch, ["alpha"]).estimates["alpha"]
    assert not found.interval_status.any()
    for t, lower, upper in zip(samples, found.lower, found.upper, strict=True):
        _, height, limit = lomax_profile(t)
        floor = max(height.max(), limit) - DROP
        assert (upper == np.inf) == (limit > floor)
        for alpha in (lower, upper) if upper < np.inf else (lower,):
            best = optimize.minimize_scalar(
                lambda x, a=alpha, t=t: -stats.lomax.logpdf(t, a, scale=np.exp(x)).sum(), (-1, 1)
            )
            assert -best.fun == pytest.approx(floor, abs=2e-3)
    assert 0 < np.isinf(found.upper).sum() < 30


def test_resamples_that_run_away_count_as_infinite_in_a_percentile_interval():
    lomax = find("lomax")
    batch, _ = complete_samples(lomax, {"shape": 8, "scale": 7}, 30, 8)
    percentile = method("mle", "bootstrap_percentile", resamples=200)
    found = apply(percentile, lomax, batch, ["shape"], scheme_of("complete", n=30))
    assert not found.estimates["shape"].interval_status.any()
    assert np.isfinite(found.estimates["shape"].lower).all()
    assert np.isinf(found.estimates["shape"].upper).all()


def transmuted_profile(t, lam, free_shape):
    """The highest L at each `lam`."""
    x = np.log(t)

    def minus(point, lam):
        log_shape = point[1] * free_shape
        w = np.exp(log_shape) * (x - point[0])
        z = np.exp(w)
        mix = 1 - lam + 2 * lam * np.exp(-z) + 1e-300
        slope = 1 - z - 2 * lam * z * np.exp(-z) / mix
        gradient = -np.exp(log_shape) * slope, (1 + w * slope) * free_shape
        return -(log_shape + w - z + np.log(mix) - x).sum(), -np.sum(gradient, axis=1)

    climbs = (
        optimize.minimize(minus, [x.mean() + 0.6 + each / 2, 0.2], each, "BFGS", jac=True)
        for each in lam
    )
    return -np.array([climb.fun for climb in climbs])


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (printed.TransmutedExponential, {"lam": -0.8, "rate": 1}),
        (printed.TransmutedWeibull, {"lam": 0.5, "shape": 1.5, "scale": 1}),
    ],
)
def test_a_transmuted_mle_is_the_top_of_its_profile_over_the_closed_range(kind, values):
    family = find(kind)
    batch, samples = complete_samples(family, values, 30, 30)
    fit = apply(PROFILE, family, batch, ["lam"])
    found = fit.estimates["lam"]
    grid = np.linspace(-1, 1, 11)
    for i, t in enumerate(samples):
        ours = [found.value[i], found.lower[i], found.upper[i]]
        profile = transmuted_profile(t, [*ours, *grid], "shape" in values)
        assert profile[0] > profile.max() - 1e-7
        inside = grid[profile[3:] > profile[0] - DROP]
        assert found.lower[i] <= inside.min() + 1e-6
        assert found.upper[i] >= inside.max() - 1e-6
        for end, height in zip(ours[1:], profile[1:3], strict=True):
            assert abs(end) > 1 - 1e-9 or height == pytest.approx(profile[0] - DROP, abs=1e-4)
    on_edge = abs(found.value) == 1
    assert 0 < on_edge.sum() < on_edge.size
    assert (fit.diagnostics[EDGE_RATE] == on_edge).all()


def test_on_an_edge_the_errors_are_those_of_the_observed_information():
    """The hazard is a + b t, so L is Σ log(a + b t) less a term that is linear in both."""
    family = find({"cumulative_hazard": "a*t + b*t^2/2"})
    batch, samples = complete_samples(family, {"a": 1e-6, "b": 1e-13}, 30, 40)
    fit = apply(WALD, family, batch, ["a", "b", "hazard(2e6)"])
    a, b, hazard = fit.estimates.values()
    # At b = 0 the MLE of a is 1 / mean, and the likelihood falls with b if this holds.
    on_edge = (samples**2).mean(axis=1) > 2 * samples.mean(axis=1) ** 2
    assert ((b.value == 0) == on_edge).all()
    for i in np.flatnonzero(on_edge):
        t = samples[i]
        assert a.value[i] == pytest.approx(1 / t.mean(), rel=1e-9)
        slopes = np.array([np.ones(30), t]) * t.mean()
        covariance = np.linalg.inv(slopes @ slopes.T)
        variances = [*np.diag(covariance), np.array([1, 2e6]) @ covariance @ [1, 2e6]]
        np.testing.assert_allclose([a.se[i], b.se[i], hazard.se[i]], np.sqrt(variances), rtol=1e-5)
    prior = {name: {"uniform": [0, 1]} for name in "ab"}
    lindley = apply(method("lindley", prior=prior), family, batch, ["a"])
    assert (lindley.status[on_edge] == NOT_INTERIOR).all()


def test_an_exponentials_threshold_is_the_first_failure_and_its_profile_ends_there():
    family = find("threshold_exponential")
    batch, t = complete_samples(family, {"scale": 2, "threshold": 500}, 12, 9)
    scale, threshold = apply(PROFILE, family, batch, ["scale", "threshold"]).estimates.values()
    excess = t.mean(axis=1) - t[:, 0]
    np.testing.assert_allclose(threshold.value, t[:, 0], rtol=1e-13)
    np.testing.assert_allclose(scale.value, excess, rtol=1e-7)
    np.testing.assert_allclose(scale.se, excess / 12**0.5, rtol=1e-6)
    assert np.isnan(threshold.se).all()
    np.testing.assert_allclose(threshold.upper, t[:, 0], rtol=1e-9)
    np.testing.assert_allclose(t[:, 0] - threshold.lower, excess * np.expm1(DROP / 12), rtol=1e-4)


def test_the_ends_of_a_support_meet_the_extreme_times():
    pareto = find("pareto")
    batch, t = complete_samples(pareto, {"shape": 0.7, "scale": 3}, 15, 9)
    shape, scale = apply(WALD, pareto, batch, ["shape", "scale"]).estimates.values()
    np.testing.assert_allclose(scale.value, t[:, 0], rtol=1e-13)
    np.testing.assert_allclose(shape.value, 1 / np.log(t / t[:, :1]).mean(axis=1), rtol=1e-7)

    power = find({"cdf": "(t/end)^a", "support": [0, "end"]})
    batch, t = complete_samples(power, {"end": 40, "a": 2}, 15, 9)
    end, a = apply(WALD, power, batch, ["end", "a"]).estimates.values()
    np.testing.assert_allclose(end.value, t[:, -1], rtol=1e-13)
    np.testing.assert_allclose(a.value, 1 / np.log(t[:, -1:] / t).mean(axis=1), rtol=1e-7)


def test_a_threshold_weibull_takes_its_local_maximum_or_points_to_mps():
    family = find("threshold_weibull")
    batch, samples = complete_samples(family, {"shape": 1.4, "scale": 2, "threshold": 5}, 20, 24)
    fit = apply(WALD, family, batch, ["threshold"])
    for t, status, ours in zip(samples, fit.status, fit.estimates["threshold"].value, strict=True):

        def profile(gap, t=t):
            x = np.log(t - t[0] + gap)

            def minus(k):
                return -(np.log(k) + (k - 1) * x.mean() - np.log(np.exp(k * x).mean()))

            return -optimize.minimize_scalar(minus, bounds=(0.05, 80), options={"xatol": 1e-9}).fun

        gaps = np.geomspace(t[0], 1e-6, 120)
        heights = np.array([profile(gap) for gap in gaps])
        has_local_maximum = (np.diff(heights) < 0).any()
        assert status == (OK if has_local_maximum else ONLY_AT_FIRST_TIME)
        if has_local_maximum:
            assert profile(t[0] - ours) > heights[:-1][np.diff(heights) < 0].max() - 1e-9
    assert set(fit.status) == {OK, ONLY_AT_FIRST_TIME}
    assert "`mps`" in fit.reasons[ONLY_AT_FIRST_TIME]
    assert not apply(method("mps"), family, batch, ["threshold"]).status.any()


def test_parameters_that_only_their_product_tells_are_not_estimated():
    family = find({"cumulative_hazard": "a*b*t"})
    batch, t = complete_samples(family, {"a": 2, "b": 3}, 10, 5)
    fit = apply(WALD, family, batch, ["a", "mean"])
    assert set(reasons(fit, "a")) == {"the likelihood does not determine `a` and `b`"}
    np.testing.assert_allclose(fit.estimates["mean"].value, t.mean(axis=1), rtol=1e-6)


def test_a_likelihood_with_no_bound_gives_no_estimate():
    weibull = find({"cdf": "1 - exp(-(t/scale)^shape)"})
    assert apply(WALD, weibull, data([4], [2]).batch(), ["scale"]).status[0] == NO_MAXIMUM


def test_a_family_on_the_unit_interval_has_its_closed_form_mle_in_a_run():
    config = {
        "distribution": {"family": printed.UnitLindley, "theta": 2},
        "censoring": {"scheme": "complete", "n": 30},
        "methods": {"mle": "mle"},
    }
    results = mcsim.run(config, replications=5, jobs=1)
    cell = read_study(config).cells[0]
    samples = np.exp(cell.draw(cell.streams(0, 0, 5)).only.rows().log_time)
    for i, ours in enumerate(results.replications()["estimate"]):
        t = samples[i]
        odds = (t / (1 - t)).mean()
        assert ours == pytest.approx((1 - odds + np.sqrt(1 + 6 * odds + odds**2)) / (2 * odds))


@pytest.mark.parametrize("name", ["lomax", "threshold_weibull"])
def test_results_beside_ridges_and_edges_are_the_same_bit_for_bit_in_any_batch(name):
    family = find(name)
    values = dict.fromkeys(family.parameters, 2.5)
    scheme = scheme_of("type1", n=25, T=6)

    def run(first, size):
        batch = draw(family, scheme, size, values, first=first)
        fit = apply(PROFILE, family, batch, ["shape", "median"], scheme, first=first)
        return np.vstack([[x.value, x.se, x.lower, x.upper] for x in fit.estimates.values()])

    np.testing.assert_array_equal(np.hstack([run(0, 1), run(1, 10), run(11, 49)]), run(0, 60))


@pytest.mark.parametrize(("shape", "is_shown"), [(8, True), (0.3, False)])
def test_the_default_table_has_the_ridge_rate_unless_it_is_zero(shape, is_shown):
    config = {
        "distribution": {"family": "lomax", "shape": shape, "scale": 1},
        "censoring": {"scheme": "complete", "n": 50},
        "targets": ["median"],
        "methods": {"mle": "mle"},
    }
    assert ("ridge rate" in mcsim.table(mcsim.run(config, replications=20, jobs=1))) == is_shown


def test_a_generalised_gamma_profile_is_unbounded_where_the_lognormal_lies_in_the_region():
    """On the way to that limit the scale underflows, long before the shape is large."""
    family = find("generalised_gamma")
    batch, t = complete_samples(family, {"shape": 1.3, "power": 1.3, "scale": 1}, 80, 16)
    fit = apply(PROFILE, family, batch, ["shape", "power", "scale"])
    shape, power, scale = (each.value[:, None] for each in fit.estimates.values())
    peak = stats.gengamma.logpdf(t, shape, power, scale=scale).sum(axis=1)
    x = np.log(t)
    lognormal = stats.norm(x.mean(axis=1, keepdims=True), x.std(axis=1, keepdims=True))
    fall = peak - (lognormal.logpdf(x) - x).sum(axis=1)
    is_clear = abs(fall - DROP) > 0.1
    found = fit.estimates["shape"]
    assert not found.interval_status.any()
    assert (np.isinf(found.upper) == (fall < DROP))[is_clear].all()
    assert 0 < np.isinf(found.upper).sum() < 16


def test_a_chen_is_fitted_at_times_where_most_starts_overflow():
    chen = find("chen")
    batch, t = complete_samples(chen, {"lambda": 1e-3, "beta": 0.2}, 30, 200)
    rate, beta = apply(WALD, chen, batch, ["lambda", "beta"]).estimates.values()
    # Given beta, the MLE of lambda has this closed form.
    np.testing.assert_allclose(
        rate.value, 1 / np.expm1(t ** beta.value[:, None]).mean(axis=1), 1e-6
    )
    assert not beta.status.any()
