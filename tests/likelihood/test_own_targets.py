"""The targets that are integrals, and users' own formulas, against scipy."""

import numpy as np
import pytest
from harness import (
    FAMILY_CASES,
    apply,
    assert_covers,
    draw,
    family_of,
    method,
    scheme_of,
    theta_of,
)
from scipy import integrate, stats

import mcsim
from mcsim.study.families import Families

find = Families().find
TARGETS = ["cv", "entropy", "cumulative_hazard(1.5)", "reversed_hazard(1.5)"]
TARGETS += ["mean_residual_life(1.5)", "mean"]
FORMULAS = [
    ("gamma", {"shape": 0.4, "scale": 3}, lambda shape, scale: stats.gamma(shape, 0, scale)),
    ("lomax", {"shape": 2.2, "scale": 3}, lambda shape, scale: stats.lomax(shape, 0, scale)),
    (
        "threshold_exponential",
        {"scale": 2, "threshold": 1},
        lambda scale, threshold: stats.expon(threshold, scale),
    ),
]
CASES = [(name, case.truth, case.frozen) for name, case in FAMILY_CASES.items()]
CASES += [(find(name), values, frozen) for name, values, frozen in FORMULAS]


def by_scipy(law):
    residual = integrate.quad(law.sf, 1.5, np.inf, epsrel=1e-11)[0] / law.sf(1.5)
    reversed_hazard = law.pdf(1.5) / law.cdf(1.5)
    cv = law.std() / law.mean()
    return np.array([cv, law.entropy(), -law.logsf(1.5), reversed_hazard, residual, law.mean()])


@pytest.mark.parametrize(("family", "values", "frozen"), CASES)
def test_values_and_gradients_match_scipy(family, values, frozen):
    quantities = [family_of(family).quantity(name) for name in TARGETS]
    theta = theta_of(family, values)
    found = [each.value(theta)[0] for each in quantities]
    np.testing.assert_allclose(found, by_scipy(frozen(**values)), rtol=1e-7)
    for name in values:
        up, down = (values | {name: values[name] * (1 + move)} for move in (1e-4, -1e-4))
        move = (theta_of(family, up) - theta_of(family, down))[:, 0]
        slopes = [np.hstack(each.gradient(theta)) @ move for each in quantities]
        changes = [
            s * x if q.positive else s for s, x, q in zip(slopes, found, quantities, strict=True)
        ]
        expected = by_scipy(frozen(**up)) - by_scipy(frozen(**down))
        np.testing.assert_allclose(changes, expected, rtol=1e-4, atol=1e-9)


def test_moments_that_diverge_are_infinite():
    lomax = find("lomax")
    theta = lomax.coordinates({"shape": np.array([0.9, 1.0, 1.05, 1.9]), "scale": np.ones(4)})
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            lomax.quantity("mean").value(theta), [np.inf, np.inf, 20, 1 / 0.9], 1e-5
        )
        assert np.isinf(lomax.quantity("cv").value(theta)).all()


def study(targets, methods, family=None, **more):
    return {
        "replications": 12,
        "distribution": family or {"family": "weibull", "shape": 2, "scale": 3},
        "censoring": {"scheme": "type2", "n": 20, "m": 12},
        "targets": targets,
        "methods": methods,
        **more,
    }


@pytest.mark.parametrize("family", ["weibull", {"cdf": "1 - exp(-(t/scale)^shape)"}])
def test_a_formula_for_a_built_in_target_gives_that_target_under_every_interval(family):
    prior = {"shape": {"uniform": [0.5, 8]}, "scale": {"uniform": [0.5, 20]}}
    methods = {
        name: {"estimator": "mle", "interval": name} for name in ("wald", "log_wald", "profile")
    }
    methods["percentile"] = {
        "estimator": "mle",
        "interval": "bootstrap_percentile",
        "resamples": 60,
    }
    methods["studentised"] = {"estimator": "mle", "interval": "bootstrap_t", "resamples": 60}
    methods["hpd"] = {"estimator": "bayes", "interval": "hpd", "prior": prior, "draws": 100}
    methods["lindley"] = {"estimator": "lindley", "prior": prior}
    targets = ["median", {"Middle": "scale * log(2)^(1/shape)"}, "mean"]
    targets += [{"mine": "scale * gamma(1 + 1/shape)"}]
    truth = {"family": family, "shape": 2, "scale": 3}
    rows = mcsim.run(study(targets, methods, truth), jobs=1).replications()
    assert (rows["status"] == "ok").all()
    numbers = rows.set_index("target")[["estimate", "se", "lower", "upper"]]
    for built_in, own in (("median", "Middle"), ("mean", "mine")):
        # A formula that calls log may be negative, so it is not handled through its own log.
        same = ~rows["method"][rows["target"] == own].isin(["log_wald", "studentised"]).to_numpy()
        same |= own == "mine"
        np.testing.assert_allclose(numbers.loc[own][same], numbers.loc[built_in][same], rtol=1e-4)


def test_own_targets_may_use_other_targets_and_win_over_built_in_names():
    targets = [{"cv": "reliability(4) / reliability(1)"}, {"gap": "mean - median"}]
    methods = {"mle": "mle", "wrong": {"estimator": "mle", "family": "lognormal"}}
    summary = mcsim.run(study(targets, methods), jobs=1).summary
    law = stats.weibull_min(2, scale=3)
    expected = {"cv": law.sf(4) / law.sf(1), "gap": law.mean() - law.median()}
    for _, rows in summary.groupby("method"):
        assert dict(zip(rows["target"], rows["truth"], strict=True)) == pytest.approx(expected)


def test_an_edited_target_reruns(tmp_path):
    def mean_of(formula):
        results = mcsim.run(study([{"own": formula}], {"mle": "mle"}), tmp_path, jobs=1)
        return results.replications()["estimate"].mean()

    assert 2 * mean_of("shape") == pytest.approx(mean_of("2 * shape"))


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("ratio: shape / scael", ["line 5", "scael", "did you mean `scale`", "character 9"]),
        ("ratio: shape / (scale", ["line 5", "never closed"]),
        ("shape: 2 * scale", ["line 5", "is a parameter already"]),
        ("ratio: reliability(shape)", ["line 5", "plain number"]),
        ("ratio: 2", ["line 5", "must name a parameter"]),
        ("ratio: log(-shape)", ["the true `ratio` is nan"]),
    ],
)
def test_a_faulty_target_is_refused_with_its_place(tmp_path, target, words):
    path = tmp_path / "study.yaml"
    path.write_text(
        "distribution: {family: weibull, shape: 2, scale: 3}\n"
        "censoring: {scheme: complete, n: 9}\n"
        f"targets:\n  - scale\n  - {target}\nmethods: {{mle: mle}}\n"
    )
    with pytest.raises(mcsim.InputError) as caught:
        mcsim.run(path)
    assert [word for word in words if word not in str(caught.value)] == []


def test_pivotal_intervals_are_exact_for_the_targets_that_have_a_pivot():
    scheme = scheme_of("type2", m=5)
    pivotal = method("mle", "pivotal", resamples=20_000)
    truths = dict(zip(TARGETS, by_scipy(FAMILY_CASES["weibull"].frozen()), strict=True))
    batch = draw("weibull", scheme, 4000)
    for known, targets in (({}, ["cv", "cumulative_hazard(1.5)"]), ({"shape": 2.5}, TARGETS[1:])):
        fit = apply(pivotal, "weibull", batch, targets, scheme, known)
        for name, each in fit.estimates.items():
            assert_covers(each, truths[name], pivots=20_000)


def test_a_pivotal_interval_serves_a_formula_in_one_target_and_refuses_others():
    methods = {"exact": {"estimator": "mle", "interval": "pivotal", "resamples": 500}}
    rows = mcsim.run(study(["shape", {"spread": "1/shape"}], methods), jobs=1).replications()
    ends = rows.set_index("target")[["lower", "upper"]]
    np.testing.assert_allclose(ends.loc["spread"], 1 / ends.loc["shape"].to_numpy()[:, ::-1])
    for target in ({"ratio": "shape / scale"}, "entropy"):
        with pytest.raises(mcsim.InputError, match="no exact pivot"):
            mcsim.run(study([target], methods))
