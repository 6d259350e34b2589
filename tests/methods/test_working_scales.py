"""Bootstraps on a target's working scale. The oracles are exact pivots, and separate programs."""

from pathlib import Path

import numpy as np
import pytest
import user_families as users
from harness import (
    FAMILY_CASES,
    SIGMAS,
    apply,
    assert_covers,
    assert_mean,
    copies,
    data,
    draw,
    ends_of,
    method,
    scheme_of,
    seeded,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import mcsim
from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.formula.catalogue import catalogue
from mcsim.likelihood.own_targets import OwnTarget
from mcsim.likelihood.working_scales import IDENTITY

EIGHT_OF_TWENTY = scheme_of("type2", m=8)
STUDENTISED = method("mle", "bootstrap_t", resamples=79)
FORMULAS = [
    "1 - reliability(2)",
    "100 * reliability(2)",
    "reliability(2) * reliability(1)",
    "reliability(2) / reliability(1)",
    "exp(-(2/scale)^shape)",
    "1 - reliability(1)^2",
    "shape * scale - 1",
    "2 - shape * scale",
    "1 + shape * scale",
    "scale * log(2)^(1/shape)",
    "mean - median",
]


def weibull_rows(methods, targets, *, m=8, n=20, replications=1000, **truth):
    config = {
        "replications": replications,
        "distribution": {"family": "weibull", "shape": 1.5, **(truth or {"scale": 1})},
        "censoring": {"scheme": "type2", "n": n, "m": m},
        "targets": targets,
        "methods": {"method": methods},
    }
    return dict(list(mcsim.run(config, jobs=1).replications().groupby("target")))


def assert_share(hits, expected):
    assert abs(hits.mean() - expected) < SIGMAS * np.sqrt(expected * (1 - expected) / hits.size)


def test_a_rate_with_no_mean_is_corrected_as_a_separate_program_corrects_its_log():
    each = {"estimator": "bias_corrected_mle", "interval": "wald"}
    rows = weibull_rows(each, ["rate", "hazard(1)"], n=30, m=15, rate=10)
    # The medians and the coverage are from a bootstrap in plain NumPy.
    assert_share(rows["rate"]["estimate"] < 8.4, 0.5)
    assert_share(rows["hazard(1)"]["estimate"] < 12.5, 0.5)
    assert_share((rows["rate"]["lower"] < 10) & (rows["rate"]["upper"] > 10), 0.85)


def test_reliabilities_in_the_upper_tail_are_covered_as_by_a_separate_program():
    each = {"estimator": "mle", "interval": "bootstrap_t", "resamples": 399}
    rows = weibull_rows(each, ["reliability(1)", "reliability(2)"])
    for time, coverage in ((1, 0.945), (2, 0.946)):
        found = rows[f"reliability({time})"]
        truth = np.exp(-(time**1.5))
        assert found["lower"].notna().all()
        assert_share((found["lower"] <= truth) & (truth <= found["upper"]), coverage)


@pytest.mark.parametrize("name", FAMILY_CASES)
@pytest.mark.parametrize("reliability", [0.99, 0.05])
def test_bootstrap_t_covers_in_both_tails_of_every_family(name, reliability):
    case = FAMILY_CASES[name]
    time = case.frozen().isf(reliability)
    truths = {
        f"reliability({time})": reliability,
        f"cumulative_hazard({time})": -np.log(reliability),
        f"hazard({time})": case.target(f"hazard({time})"),
    }
    fit = apply(STUDENTISED, name, draw(name, EIGHT_OF_TWENTY, 1000), truths, EIGHT_OF_TWENTY)
    for target, truth in truths.items():
        assert_covers(fit.estimates[target], truth)


def test_formulas_of_reliabilities_are_covered_where_their_resamples_underflow():
    first, second = np.exp(-(np.array([1, 2]) ** 1.5))
    truths = [1 - second, 100 * second, second * first, second / first, second]
    targets = [{f"own{i}": formula} for i, formula in enumerate(FORMULAS[: len(truths)])]
    rows = weibull_rows({"estimator": "mle", "interval": "bootstrap_t", "resamples": 79}, targets)
    for i, truth in enumerate(truths):
        found = rows[f"own{i}"]
        assert found["lower"].notna().all()
        assert_share((found["lower"] <= truth) & (truth <= found["upper"]), 0.95)


def test_an_estimate_that_rounds_to_zero_still_has_its_interval():
    rows = data([1, 1.01, 1.02, 1.04], [1.04], 16)
    scheme = scheme_of("type2", m=4)
    targets = ["reliability(1.5)", "cumulative_hazard(1.5)"]
    fit = apply(STUDENTISED, "weibull", rows.batch(), targets, scheme)
    assert fit.estimates[targets[0]].value[0] == 0
    lower, _ = ends_of(fit, targets[1])
    assert 0 < ends_of(fit, targets[0])[1] == pytest.approx(np.exp(-lower))


def test_a_users_estimator_is_studentised_on_the_same_scale(tmp_path: Path):
    code = tmp_path / "own.py"
    code.write_text(
        "import numpy as np\nfrom mcsim import Estimate\n"
        "def fit(sample):\n"
        "    rate = 8 / (sample.failures.sum() + 12 * sample.failures[-1])\n"
        "    s = np.exp(-3 * rate)\n"
        "    return {'rate': rate, 'reliability(3)': Estimate(s, se=s * 3 * rate / 8**0.5)}\n"
    )
    each = method(f"{code}:fit", "bootstrap_t", resamples=39)
    batch = draw("exponential", EIGHT_OF_TWENTY, 600)
    fit = apply(each, "exponential", batch, ["reliability(3)"], EIGHT_OF_TWENTY)
    assert_covers(fit.estimates["reliability(3)"], np.exp(-1.5))


@pytest.mark.parametrize(
    ("family", "known"), [("exponential", None), (users.FORMULA_WEIBULL, {"shape": 1.0})]
)
def test_a_ratio_is_used_just_where_it_is_a_pivot(family, known):
    # The MLE of the rate is 4/74, and the truth over the MLE is a gamma(4) variable over 4.
    batch = copies(data([1, 2, 3, 4], [4], 16), 60)
    targets = ["hazard(1)", "reliability(1)"]
    each = method("bias_corrected_mle", resamples=2000)
    fit = apply(each, family, batch, targets, scheme_of("type2", m=4), known)
    assert_mean(fit.estimates["hazard(1)"].value, 3 / 74)
    assert_mean(np.log(-np.log(fit.estimates["reliability(1)"].value)), special.psi(4) - np.log(74))


def test_the_choice_of_correction_does_not_depend_on_the_unit_of_time():
    # Far below its scale, a log-logistic's cumulative hazard is all but a power of that scale.
    found = []
    for unit in (1.0, 1e-6):
        batch = draw("loglogistic", EIGHT_OF_TWENTY, 8, {"shape": 2.5, "scale": unit})
        target = f"cumulative_hazard({unit})"
        each = method("bias_corrected_mle")
        fit = apply(each, "loglogistic", batch, [target], EIGHT_OF_TWENTY, {"shape": 2.5})
        found.append(fit.estimates[target].value)
    np.testing.assert_allclose(*found, rtol=1e-6)


def test_a_shape_with_no_mean_under_a_time_limit_keeps_its_median():
    scheme = scheme_of("type1", T=1.0)
    each = method("bias_corrected_mle", max_failed=0.5)
    fit = apply(each, "weibull", draw("weibull", scheme, 1000), ["shape"], scheme)
    # Dividing by the resamples' mean would leave 60% of the truth.
    assert np.nanmedian(fit.estimates["shape"].value) == pytest.approx(2.5, rel=0.15)


def test_a_parameter_that_can_lie_on_its_end_works_on_its_own_scale():
    family = catalogue()["threshold_exponential"]
    assert family.quantity("threshold").working_scale == IDENTITY
    assert OwnTarget("threshold / scale").quantity(family).working_scale == IDENTITY


def _quantities():
    shared = ["reliability(2)", "cumulative_hazard(2)", "hazard(2)", "reversed_hazard(2)"]
    found = [family.quantity(name) for family in FAMILIES.values() for name in shared]
    return found + [OwnTarget(text).quantity(FAMILIES["weibull"]) for text in FORMULAS]


QUANTITIES = _quantities()


@seeded
@given(st.floats(0.3, 1.2), st.floats(-0.5, 0.7))
def test_each_scale_agrees_with_its_inverse_and_with_differences(location, log_shape):
    theta = np.array([[location], [log_shape]])
    covariance = np.array([[2.0, 0.5], [0.5, 1.0]])[:, :, None]
    for quantity in QUANTITIES:
        scale = quantity.working_scale
        value = quantity.value(theta)
        x = scale.apply(value)
        slope = (scale.invert(x + 1e-5) - scale.invert(x - 1e-5)) / 2e-5
        assert scale.invert(x) == pytest.approx(value, rel=1e-8)
        assert scale.stretch(value) == pytest.approx(abs(slope), rel=1e-5)
        direct = quantity.on_working_scale
        if direct:
            assert direct.link(theta) == pytest.approx(x, rel=1e-7, abs=1e-9)
            se = direct.link_se(theta, covariance) * scale.stretch(value)
            assert se == pytest.approx(quantity.se(theta, covariance, value), rel=1e-5)
