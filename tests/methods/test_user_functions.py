import numpy as np
import pytest
from harness import apply, draw, method, scheme_of

from mcsim.estimate import Estimate
from mcsim.likelihood.status import ILLEGAL, NOT_FINITE, OK
from mcsim.methods.catalogue import INTERVALS
from mcsim.methods.estimators.user_estimator import UserEstimator
from mcsim.methods.method import Method
from mcsim.plugins.plugin import Plugin

SCHEME = scheme_of("progressive_hybrid")


def mine(function, interval=None, batch=False):
    estimator = UserEstimator(plugin=Plugin("mine", "", lambda: function), batch=batch)
    return Method(estimator, interval and INTERVALS[interval]())


def one_at_a_time(sample):
    scale = (sample.failures.sum() + sample.censored.sum()) / sample.failures.size
    return {"scale": Estimate(scale, se=scale / np.sqrt(sample.failures.size))}


def many_at_once(samples):
    failures = samples.failed.sum(axis=1)
    scale = (samples.time * (samples.failed + samples.withdrawn)).sum(axis=1) / failures
    return {"scale": Estimate(scale, se=scale / np.sqrt(failures))}


@pytest.mark.parametrize("function", [one_at_a_time, many_at_once])
def test_a_users_exponential_mle_gives_the_built_in_results(function):
    batch, targets = draw("exponential", SCHEME, 11), ["scale", "median"]
    ours, theirs = (
        apply(each, "exponential", batch, targets, SCHEME).estimates
        for each in (mine(function, "wald", function is many_at_once), method("mle", "wald"))
    )
    np.testing.assert_allclose(ours["scale"].upper, theirs["scale"].upper, rtol=1e-9)
    np.testing.assert_allclose(ours["median"].value, theirs["median"].value, rtol=1e-9)


@pytest.mark.parametrize(
    "each",
    [
        mine(lambda sample, rng: {"scale": sample.failures.sum() + rng.random()}),
        mine(lambda s: {"scale": (s.time * s.failed).sum(1) + s.uniforms(1)[:, 0]}, batch=True),
    ],
)
def test_a_users_result_is_the_same_bit_for_bit_in_any_batch(each):
    def run(first, size):
        batch = draw("exponential", SCHEME, size, first=first)
        return apply(each, "exponential", batch, ["scale"], SCHEME, first=first).theta[0]

    np.testing.assert_array_equal(np.hstack([run(0, 1), run(1, 12)]), run(0, 13))


def test_each_fault_of_a_users_function_fails_only_its_own_replication():
    answers = iter([1.0, np.nan, -1.0, 0, 2.0])
    each = mine(lambda sample: {"rate": 1 / next(answers)})
    fit = apply(each, "exponential", draw("exponential", SCHEME, 5), ["scale"], SCHEME)
    raised = fit.reasons.index("ZeroDivisionError: division by zero")
    assert fit.estimates["scale"].status.tolist() == [OK, NOT_FINITE, ILLEGAL, raised, OK]
    np.testing.assert_allclose(fit.estimates["scale"].value, [1, np.nan, np.nan, np.nan, 2])
