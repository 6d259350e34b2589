"""A likelihood of several parts, against the exponential's closed forms."""

import math

import numpy as np
import pytest
from harness import draw, scheme_of
from scipy import optimize

from mcsim.censoring.data import Data
from mcsim.distributions.catalogue import FAMILIES
from mcsim.likelihood.bounded_space import BoundedSpace
from mcsim.likelihood.general_model import GeneralModel
from mcsim.likelihood.parts import Part

EXPONENTIAL = FAMILIES["exponential"]
POSITIVE = (0.0, math.inf)
DATA = Data(
    {
        "normal": draw("exponential", scheme_of("type2"), 5, {"scale": 6.0}),
        "stressed": draw("exponential", scheme_of("type1"), 5, {"scale": 2.0}, first=5),
    }
)
SPACE = BoundedSpace("accelerated", {"scale": POSITIVE, "factor": POSITIVE})


def part(sample, scale_of):
    def family_theta(theta):
        return EXPONENTIAL.coordinates({"scale": scale_of(**SPACE.values(theta))})

    return Part(EXPONENTIAL, sample, family_theta)


PARTS = [
    part("normal", lambda scale, factor: scale),
    part("stressed", lambda scale, factor: scale / factor),
]


def totals(sample):
    """The failures, and the total time on test."""
    rows = DATA.batches[sample].rows()
    return rows.failed.sum(axis=1), (np.exp(rows.log_time) * (rows.failed + rows.censored)).sum(1)


def test_an_acceleration_factor_is_the_ratio_of_the_two_mean_lives():
    failures, time = totals("normal")
    stressed_failures, stressed_time = totals("stressed")
    best = GeneralModel(SPACE, PARTS, {}).maximise(DATA)
    factor = SPACE.quantity("factor")
    expected = (time / failures) / (stressed_time / stressed_failures)
    np.testing.assert_allclose(factor.value(best.theta), expected, rtol=1e-6)
    se = factor.link_se(best.theta, best.covariance)
    np.testing.assert_allclose(se, np.sqrt(1 / failures + 1 / stressed_failures), rtol=1e-4)


def test_a_shared_scale_pools_both_samples_in_its_estimate_and_profile():
    failures, time = totals("normal")
    stressed_failures, stressed_time = totals("stressed")
    count = failures + stressed_failures
    pooled = (time + 3 * stressed_time) / count
    model = GeneralModel(SPACE, PARTS, {"factor": 3.0})
    best = model.maximise(DATA)
    np.testing.assert_allclose(SPACE.values(best.theta)["scale"], pooled, rtol=1e-6)
    with np.errstate(all="ignore"):
        upper = model.profile(DATA, best, 2.0, [SPACE.quantity("scale")])[0][1, 0]
    rise = optimize.brentq(lambda x: count[0] * (x + math.exp(-x) - 1) - 2.0, 0, 5)
    assert upper == pytest.approx(math.log(pooled[0]) + rise, abs=1e-5)
