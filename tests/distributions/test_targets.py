import numpy as np
import pytest
import user_families as users
from harness import FAMILY_CASES, SHARED_TARGETS, theta_of
from scipy import stats

from mcsim.distributions.catalogue import FAMILIES
from mcsim.errors import InputError

TARGETS = (*SHARED_TARGETS, "quantile(0.999)", "reliability(7)", "hazard(0.4)", "hazard(7)")
USERS = [
    (users.WEIBULL, {"shape": 0.7, "scale": 2.0}, stats.weibull_min(0.7, scale=2)),
    (users.BARE_WEIBULL, {"shape": 1.5, "scale": 3.0}, stats.weibull_min(1.5, scale=3)),
    (users.GENERALISED_EXPONENTIAL, {"shape": 2.0, "rate": 0.5}, stats.exponweib(2, 1, scale=2)),
    (users.BURR, {"c": 2.0, "k": 1.5}, stats.burr12(2, 1.5)),
    (users.NORMAL, {"centre": 9.0, "sd": 1.2}, stats.norm(9, 1.2)),
    (users.GAMMA, {"a": 2.0, "scale": 1.5}, stats.gamma(2, scale=1.5)),
    (users.TRANSMUTED, {"twist": 0.0, "scale": 1.5}, stats.expon(scale=1.5)),
]


def assert_gradient(quantity, theta, tolerance):
    moves = 1e-4 * np.eye(len(theta))[:, :, None]
    numerical = [(quantity.link(theta + m) - quantity.link(theta - m))[0] / 2e-4 for m in moves]
    found = [np.ravel(slope)[0] for slope in quantity.gradient(theta)]
    np.testing.assert_allclose(found, numerical, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("name", FAMILY_CASES)
def test_targets_match_scipy_and_gradients_match_differences(name):
    family = FAMILIES[name]
    theta = theta_of(name)
    for target in (*family.own_targets, *TARGETS):
        quantity = family.quantity(target)
        expected = FAMILY_CASES[name].target(target)
        assert quantity.value(theta)[0] == pytest.approx(expected, rel=1e-10), target
        assert_gradient(quantity, theta, 1e-6)


@pytest.mark.parametrize("name", FAMILY_CASES)
def test_every_spelling_gives_the_same_distribution(name):
    family = FAMILIES[name]
    case = FAMILY_CASES[name]
    others = {names[-1]: case.target(names[-1]) for names in family.spellings}
    usual = {key: case.target(key) for key in family.parameters}
    np.testing.assert_allclose(theta_of(name, others), theta_of(name, usual), rtol=1e-14)


def test_the_weibull_log_hazard_matches_its_closed_form_past_overflow():
    link = FAMILIES["weibull"].quantity("hazard(10)").link
    expected = np.log(500) + 499 * np.log(10)
    assert link(theta_of("weibull", {"shape": 500, "scale": 1}))[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("family", "values"),
    [
        ("inverse_weibull", {"shape": 0.9, "scale": 1}),
        ("loglogistic", {"shape": 1, "scale": 1}),
        (users.BURR, {"c": 1.5, "k": 0.6}),
    ],
)
def test_a_mean_that_diverges_is_infinite(family, values):
    quantity = FAMILIES.get(family, family).quantity("mean")
    with np.errstate(all="ignore"):
        assert quantity.value(theta_of(family, values))[0] == np.inf


@pytest.mark.parametrize(("family", "values", "law"), USERS, ids=[u[0].name for u in USERS])
def test_a_users_targets_match_scipy(family, values, law):
    theta = theta_of(family, values)
    family.check_at(values)
    shared = law.mean(), law.median(), law.ppf(0.1), law.sf(1.5), law.pdf(1.5) / law.sf(1.5)
    for target, expected in (values | dict(zip(SHARED_TARGETS, shared, strict=True))).items():
        quantity = family.quantity(target)
        with np.errstate(all="ignore"):
            assert quantity.value(theta)[0] == pytest.approx(expected, rel=1e-6), target
            assert np.isnan(quantity.value(theta * np.nan)[0]), target
            assert_gradient(quantity, theta, 1e-4)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"logpdf": lambda t, a: stats.gamma.logpdf(t, a) + 0.01}, "the density and"),
        ({"ppf": lambda p, a: stats.gamma.isf(p, a)}, "quantile function"),
        ({"logsf": lambda t, a: -t}, "survival function"),
        ({"cdf": lambda t, a: stats.norm.cdf(t, a)}, "at or below 0"),
        ({"logpdf": lambda t, a: float(t)}, "must accept NumPy arrays"),
    ],
)
def test_functions_that_disagree_are_refused(change, fault):
    functions = {"logpdf": stats.gamma.logpdf, "cdf": stats.gamma.cdf} | change
    with pytest.raises(InputError, match=fault):
        users.custom("mine", ["a"], **functions).check_at({"a": 0.7})


@pytest.mark.parametrize("text", ["quantile(1)", "quantile", "hazard(-1)", "shape(2)", "mu", "a b"])
def test_an_illegal_target_is_refused(text):
    with pytest.raises(InputError):
        FAMILIES["weibull"].quantity(text)


@pytest.mark.parametrize(
    ("law", "times"),
    [
        (stats.weibull_min(0.3), [1e3, 5e3, 1e5, 1e9]),
        (stats.weibull_min(40), [1.05, 1.07, 1.1, 1.2]),
        (stats.burr12(2, 1.5), [10, 50, 1e4, 1e20]),
        (stats.lognorm(1), [50, 100, 1e4, 1e12]),
        (stats.beta(2, 1.5), [0.9, 0.9999, 0.99999]),
    ],
)
def test_a_survival_made_from_the_cdf_matches_scipy_far_in_the_tail(law, times):
    family = users.custom("mine", ["a"], lambda t, a: law.logpdf(t), lambda t, a: law.cdf(t))
    found = family.log_survival(np.zeros((1, 1)), np.log(times))
    np.testing.assert_allclose(found, law.logsf(times), rtol=1e-8)


@pytest.mark.parametrize("family", [users.WEIBULL, users.BARE_WEIBULL], ids=["whole", "bare"])
def test_a_users_weibull_hazard_matches_its_closed_form_far_in_the_tail(family):
    shapes = np.array([2.0, 10, 16, 17, 30, 60, 300])
    theta = family.coordinates({"shape": shapes, "scale": np.ones(1)})
    found = family.quantity("hazard(2)").value(theta)
    np.testing.assert_allclose(found, shapes * 2 ** (shapes - 1), rtol=1e-7)
