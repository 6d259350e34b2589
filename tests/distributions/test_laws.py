import mpmath as mp
import numpy as np
import pytest

from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.location_scale.law import expand, standard_at_hazard

# Each law's log density, and its distribution and survival functions, each exact in its own tail.
EXACT = {
    "SmallestExtreme": (
        lambda z: z - mp.exp(z),
        lambda z: -mp.expm1(-mp.exp(z)),
        lambda z: mp.exp(-mp.exp(z)),
    ),
    "LargestExtreme": (
        lambda z: -z - mp.exp(-z),
        lambda z: mp.exp(-mp.exp(-z)),
        lambda z: -mp.expm1(-mp.exp(-z)),
    ),
    "Logistic": (
        lambda z: z - 2 * mp.log1p(mp.exp(z)),
        lambda z: 1 / (1 + mp.exp(-z)),
        lambda z: 1 / (1 + mp.exp(z)),
    ),
    "Normal": (lambda z: mp.log(mp.npdf(z)), mp.ncdf, lambda z: mp.ncdf(-z)),
}
LAWS = {type(family.law).__name__: family.law for family in FAMILIES.values()}


def exact_log_survival(name):
    _, cdf, sf = EXACT[name]
    return lambda z: mp.log1p(-cdf(z)) if z < -0.1 else mp.log(sf(z))


@pytest.mark.parametrize("name", LAWS)
def test_expansions_match_mpmath(name):
    points = np.array([-30, -12, -5, -2, -0.4, -1e-9, 0, 0.3, 1, 2.5, 6, 15, 39, 41, 80])
    functions = EXACT[name][0], exact_log_survival(name)
    for found, function in zip(expand(LAWS[name], points), functions, strict=True):
        with mp.workdps(60):
            exact = np.array([list(mp.diffs(function, mp.mpf(z), 2)) for z in points], float).T
        np.testing.assert_allclose(found[0], exact[0], rtol=1e-12)
        np.testing.assert_allclose(found[1:], exact[1:], rtol=1e-11, atol=1e-15)


@pytest.mark.parametrize("name", LAWS)
def test_the_inverse_reaches_mpmaths_hazard(name):
    hazards = np.append(np.geomspace(1e-25, 600, 80), np.linspace(0.6, 0.8, 21))
    with mp.workdps(40):
        reached = [
            -exact_log_survival(name)(mp.mpf(z)) for z in standard_at_hazard(LAWS[name], hazards)
        ]
    np.testing.assert_allclose(np.array(reached, float), hazards, rtol=1e-13)


@pytest.mark.parametrize("name", LAWS)
def test_far_tails_give_no_nan(name):
    density, survival = expand(LAWS[name], np.array([-1e12, -800.0, 800.0, 1e12]))
    assert not np.isnan([density, survival]).any()
    assert survival[0, 0] == 0
    assert survival[0, -1] <= -1e12
