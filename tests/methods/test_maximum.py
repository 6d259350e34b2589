"""The MLE and MPS, against scipy's likelihoods, fits and optimisers."""

import numpy as np
import pytest
import user_families as users
from harness import (
    FAMILY_CASES,
    apply,
    data,
    draw,
    method,
    nelder_mead,
    newton_move,
    problem_of,
    scheme_of,
    scipy_log_likelihood,
    seeded,
    theta_of,
    values_of,
)
from hypothesis import given
from hypothesis import strategies as st
from life_test import units_of
from scipy import optimize, stats

from mcsim.censoring.batch import Rows
from mcsim.censoring.data import Data
from mcsim.likelihood.status import NO_FAILURE, NO_MAXIMUM, OK

MLE = method("mle")
MPS = method("mps")
BOTH = ["shape", "scale"]
TWO_PARAMETER = [name for name, case in FAMILY_CASES.items() if len(case.truth) == 2]
KNOWN = [(name, None) for name in FAMILY_CASES] + [
    (name, known)
    for name in TWO_PARAMETER
    for known in (*BOTH, "rate" if FAMILY_CASES[name].rate else "mu")
]


def free_parameters(name, known):
    """The known value, the free parameters, and a map from them to scipy's parameters."""
    case = FAMILY_CASES[name]
    free = [key for key in case.truth if key != {"rate": "scale", "mu": "scale"}.get(known, known)]

    def values(*numbers):
        found = case.truth | dict(zip(free, numbers, strict=True))
        if known == "rate":
            found["scale"] = case.truth["scale"] ** (case.truth["shape"] / found["shape"])
        return found

    return {known: float(case.target(known))} if known else {}, free, values


@pytest.mark.parametrize("name", FAMILY_CASES)
def test_the_mle_matches_scipys_fit_of_censored_data(name):
    case = FAMILY_CASES[name]
    batch = draw(name, scheme_of("random"), 1)
    failures, censored = units_of(batch.rows())[0]
    *shapes, _, scale = case.scipy.fit(stats.CensoredData(failures, right=censored), floc=0)
    found = values_of(apply(MLE, name, batch, case.truth))
    assert list(found.values()) == pytest.approx([*shapes, scale], rel=2e-4)


@pytest.mark.parametrize("scheme", ["progressive_hybrid", "multiply_type2"])
@pytest.mark.parametrize(("name", "known"), KNOWN)
def test_the_mle_and_its_errors_match_differences_of_scipys_likelihood(name, known, scheme):
    case = FAMILY_CASES[name]
    batch = draw(name, scheme_of(scheme), 1)
    known, free, values = free_parameters(name, known)
    fit = apply(MLE, name, batch, [*free, "quantile(0.1)"], known=known)
    point = np.array([fit.estimates[key].value[0] for key in free])

    def likelihood(*numbers):
        return scipy_log_likelihood(case.frozen(**values(*numbers)), batch.rows())

    move, hessian = newton_move(likelihood, point)
    assert abs(move).max() < 1e-6
    model = problem_of(name, [], known=known).model
    assert model.log_likelihood(Data.of(batch), fit.theta)[0] == pytest.approx(likelihood(*point))
    for target, each in fit.estimates.items():
        moved = point[:, None, None] * np.exp(1e-5 * np.eye(len(free))[..., None] * [1, -1])
        slopes = case.target(target, **values(*moved)) @ [1, -1] / 2e-5
        assert each.se[0] ** 2 == pytest.approx(slopes @ np.linalg.solve(-hessian, slopes), 1e-4)


@pytest.mark.parametrize(("name", "known"), [*KNOWN, ("user", None)])
def test_three_orders_of_derivatives_match_numerical_differentiation(name, known):
    family, name = (users.WEIBULL, "weibull") if name == "user" else (name, name)
    model = problem_of(family, [], known=free_parameters(name, known)[0]).model
    batch = draw(name, scheme_of("multiply_type2"), 1)
    free = theta_of(family, FAMILY_CASES[name].truth)[model.free] + 0.1

    def derivative(function):
        moves = 5e-4 * np.eye(len(free))[:, :, None]
        return lambda x: np.array([(function(x + m) - function(x - m)) / 1e-3 for m in moves])

    first = derivative(lambda x: model.log_likelihood(Data.of(batch), model.complete(x)))
    theta = model.complete(free)
    second = derivative(first)
    third = model.third_derivatives(Data.of(batch), theta, np.full(free.shape, 1e-3))
    found = *model.derivatives(Data.of(batch), theta), third
    for ours, function in zip(found, (first, second, derivative(second)), strict=True):
        np.testing.assert_allclose(ours, function(free), atol=2e-4 * abs(ours).max())


@pytest.mark.parametrize(
    ("rows", "shape", "scale", "digits"),
    [
        (data([5], [10, 20]), 1.007852, 34.74062, 7),
        (data([10] * 3, [20], 2), 1.9882, 19.165, 5),
        (data([3, 5, 8], [1, 12]), 1.7165, 8.991, 5),
        (data([3, 5, 8], [0, 12]), 1.6829, 8.9505, 5),
        (data([3, 5, 8], [12, 50], [1, 0]), 1.6829, 8.9505, 5),
        (data([1000, 1001, 1002, 1003], [1004]), 632.25, 1002.9, 5),
        *[
            (data(np.array([3, 5, 8, 12]) * unit, [15 * unit], 2), 1.5018, 13.423 * unit, 5)
            for unit in (1, 1e12, 1e-12)
        ],
    ],
)
@pytest.mark.parametrize("family", ["weibull", users.WEIBULL], ids=["built_in", "users"])
def test_data_that_other_fitters_get_wrong(family, rows, shape, scale, digits):
    found = values_of(apply(MLE, family, rows.batch(), BOTH))
    expected = {"shape": shape, "scale": scale}
    assert found == pytest.approx(expected, rel=6 * 10.0**-digits, abs=0)


@pytest.mark.parametrize("family", ["weibull", users.WEIBULL], ids=["built_in", "users"])
@pytest.mark.parametrize("survivors", [5000, 10**8])
def test_a_few_early_failures_match_the_root_of_the_profile_score(family, survivors):
    times = np.array([1.0, 2.0, 5.0, 9000.0])
    units = np.array([1, 1, 1, survivors])

    def score(a):
        return (
            1 / a + np.log(times[:3]).mean() - np.average(np.log(times), weights=units * times**a)
        )

    shape = optimize.brentq(score, 0.01, 5, xtol=1e-15)
    expected = {"shape": shape, "scale": ((units * times**shape).sum() / 3) ** (1 / shape)}
    found = values_of(apply(MLE, family, data(times[:3], times[3:], survivors).batch(), BOTH))
    assert found == pytest.approx(expected, rel=1e-10 if family == "weibull" else 1e-4)


_TIMES = st.lists(st.sampled_from([1e-9, 0.5, 1.0, 1.0001, 2.0, 3.0, 7e5]), max_size=5)


def status_in_theory(failures, censored):
    if not failures:
        return NO_FAILURE
    return OK if min(failures) < max(failures + censored) else NO_MAXIMUM


@seeded
@given(st.lists(st.tuples(_TIMES, _TIMES, st.sampled_from([1, 10**6])), min_size=1, max_size=9))
def test_a_maximum_is_found_exactly_when_a_failure_precedes_the_largest_time(samples):
    samples = [(failures, [*censored, 0.5], count) for failures, censored, count in samples]
    batch = Rows.stack([data(*sample) for sample in samples]).batch()
    expected = [status_in_theory(failures, censored) for failures, censored, _ in samples]
    for name in TWO_PARAMETER:
        assert apply(MLE, name, batch, BOTH).status.tolist() == expected, name


@pytest.mark.parametrize(("name", "known"), KNOWN)
def test_no_solver_fails_on_small_or_extreme_samples(name, known):
    truth = FAMILY_CASES[name].truth
    for shape, scale, n, m in [(1, 2, 20, 3), (0.1, 1e3, 200, 200), (50, 1e-3, 10**6, 4)]:
        values = {key: {"shape": shape, "scale": scale}[key] for key in truth}
        given = {known: float(FAMILY_CASES[name].target(known, **values))} if known else {}
        batch = draw(name, scheme_of("type2", n=n, m=m), 500, values)
        for each in (method("mle", "profile"), method("amle")):
            median = apply(each, name, batch, ["quantile(0.3)"], known=given).estimates[
                "quantile(0.3)"
            ]
            assert not median.status.any(), (each, n)
            assert each.interval is None or not median.interval_status.any(), n
        # With the location known, the spacings' product can rise for ever as the shape falls.
        allowed = {OK} if known in (None, "shape") else {OK, NO_MAXIMUM}
        assert set(apply(MPS, name, batch, [], known=given).status) <= allowed, n


@pytest.mark.parametrize(
    ("family", "values"),
    [
        *[
            (family, {"shape": shape, "scale": scale})
            for family in (users.WEIBULL, users.BARE_WEIBULL)
            for shape, scale in [(0.1, 1e12), (50, 1e-12), (50, 1e12), (1, 1e-12)]
        ],
        (users.RATE_WEIBULL, {"shape": 3, "rate": 1e-36}),
        (users.RATE_WEIBULL, {"shape": 20, "rate": 1e-60}),
        (users.RATE_WEIBULL, {"shape": 0.5, "rate": 1e6}),
        (users.GENERALISED_EXPONENTIAL, {"shape": 50, "rate": 1e-12}),
        (users.GENERALISED_EXPONENTIAL, {"shape": 0.5, "rate": 1e12}),
        (users.GENERALISED_EXPONENTIAL, {"shape": 0.35, "rate": 1}),
        (users.BURR, {"c": 8, "k": 4}),
        (users.GAMMA, {"a": 300, "scale": 1e-9}),
        (users.NORMAL, {"centre": 5e3, "sd": 400}),
        (users.NORMAL, {"centre": 1e12, "sd": 1e10}),
    ],
    ids=lambda each: getattr(each, "name", None) or str(list(each.values())),
)
def test_a_users_family_climbs_above_the_truth_at_unusual_scales(family, values):
    batch = draw(family, scheme_of("type2", n=30, m=20), 100, values)
    fit = apply(MLE, family, batch, values)
    model = problem_of(family, []).model
    assert not fit.status.any()
    with np.errstate(all="ignore"):
        at_truth = model.log_likelihood(
            Data.of(batch), np.repeat(theta_of(family, values), 100, axis=1)
        )
        ratio = 2 * (model.log_likelihood(Data.of(batch), fit.theta) - at_truth)
    assert ratio.min() > 0
    assert not apply(MPS, family, batch, values).status.any()


def test_a_users_three_parameter_mle_matches_nelder_mead_on_scipys_burr():
    truth = {"c": 3.0, "k": 0.7, "scale": 40.0}
    batch = draw(users.SCALED_BURR, scheme_of("type2", n=80, m=70), 1, truth)
    failures, censored = units_of(batch.rows())[0]

    def likelihood(c, k, scale):
        terms = stats.burr12.logpdf(failures, c, k, 0, scale)
        return terms.sum() + stats.burr12.logsf(censored, c, k, 0, scale).sum()

    found = list(values_of(apply(MLE, users.SCALED_BURR, batch, truth)).values())
    assert found == pytest.approx(nelder_mead(likelihood, list(truth.values()))[0], rel=1e-5)


@pytest.mark.parametrize("name", FAMILY_CASES)
@pytest.mark.parametrize("scheme", ["complete", "progressive_hybrid", "random", "multiply_type2"])
def test_mps_maximises_scipys_product_of_spacings(name, scheme):
    case = FAMILY_CASES[name]
    batch = draw(name, scheme_of(scheme), 1)
    failures, censored = units_of(batch.rows())[0]
    ranks = np.array(getattr(scheme_of(scheme), "ranks", range(1, failures.size + 1)))

    def product(*numbers):
        law = case.frozen(**{k: v[..., None] for k, v in zip(case.truth, numbers, strict=True)})
        spacings = np.diff(law.cdf(failures), prepend=0, append=1)
        powers = np.append(np.diff(ranks, prepend=0), 1)
        return (powers * np.log(spacings)).sum(axis=-1) + law.logsf(censored).sum(axis=-1)

    point = list(values_of(apply(MPS, name, batch, case.truth)).values())
    assert abs(newton_move(product, point)[0]).max() < 1e-6


@pytest.mark.parametrize("family", [*TWO_PARAMETER, users.WEIBULL])
def test_mps_of_nearly_tied_failures_tends_to_that_of_tied_ones(family):
    samples = [data([1, 2, 2 + gap, 3, 5], [6]) for gap in (0, *10.0 ** -np.arange(5, 16))]
    shapes = apply(MPS, family, Rows.stack(samples).batch(), BOTH).estimates["shape"].value
    np.testing.assert_allclose(shapes, shapes[0], rtol=2e-5)


@pytest.mark.parametrize("name", TWO_PARAMETER)
def test_mps_of_one_failure_has_no_maximum(name):
    assert apply(MPS, name, data([1], [2], 5).batch(), BOTH).status[0] == NO_MAXIMUM
