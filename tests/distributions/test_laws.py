from collections.abc import Callable
from typing import NamedTuple

import mpmath as mp
import numpy as np
import pytest

from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.location_scale.law import expand, standard_at_hazard


class Exact(NamedTuple):
    """A law in mpmath. The distribution and survival functions are each exact in their own tail."""

    log_density: Callable
    cdf: Callable
    survival: Callable

    def log_survival(self, z):
        return mp.log1p(-self.cdf(z)) if z < -0.1 else mp.log(self.survival(z))

    def log_hazard(self, z):
        return self.log_density(z) - self.log_survival(z)


EXACT = {
    "SmallestExtreme": Exact(
        log_density=lambda z: z - mp.exp(z),
        cdf=lambda z: -mp.expm1(-mp.exp(z)),
        survival=lambda z: mp.exp(-mp.exp(z)),
    ),
    "LargestExtreme": Exact(
        log_density=lambda z: -z - mp.exp(-z),
        cdf=lambda z: mp.exp(-mp.exp(-z)),
        survival=lambda z: -mp.expm1(-mp.exp(-z)),
    ),
    "Logistic": Exact(
        log_density=lambda z: z - 2 * mp.log1p(mp.exp(z)),
        cdf=lambda z: 1 / (1 + mp.exp(-z)),
        survival=lambda z: 1 / (1 + mp.exp(z)),
    ),
    "Normal": Exact(
        log_density=lambda z: mp.log(mp.npdf(z)),
        cdf=mp.ncdf,
        survival=lambda z: mp.ncdf(-z),
    ),
}
LAWS = {type(family.law).__name__: family.law for family in FAMILIES.values()}
POINTS = np.array([-30, -12, -5, -2, -0.4, -1e-9, 0, 0.3, 1, 2.5, 6, 15, 39, 41, 80])


def exact_derivatives(function, order):
    """The function and its derivatives up to `order`, each at POINTS."""
    with mp.workdps(60):
        return np.array([list(mp.diffs(function, mp.mpf(z), order)) for z in POINTS], float).T


@pytest.mark.parametrize("name", LAWS)
def test_expansions_match_mpmath(name):
    functions = EXACT[name].log_density, EXACT[name].log_survival
    for found, function in zip(expand(LAWS[name], POINTS), functions, strict=True):
        value, slope, curvature = exact_derivatives(function, order=2)
        np.testing.assert_allclose(found.value, value, rtol=1e-12)
        np.testing.assert_allclose(found.slope, slope, rtol=1e-11, atol=1e-15)
        np.testing.assert_allclose(found.curvature, curvature, rtol=1e-11, atol=1e-15)


@pytest.mark.parametrize("name", LAWS)
def test_the_log_hazard_matches_mpmath(name):
    found = LAWS[name].log_hazard(POINTS)
    value, slope = exact_derivatives(EXACT[name].log_hazard, order=1)
    np.testing.assert_allclose(found.value, value, rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(found.slope, slope, rtol=1e-11, atol=1e-15)


@pytest.mark.parametrize("name", LAWS)
def test_the_inverse_reaches_mpmaths_hazard(name):
    hazards = np.append(np.geomspace(1e-25, 600, 80), np.linspace(0.6, 0.8, 21))
    found = standard_at_hazard(LAWS[name], hazards)
    with mp.workdps(40):
        reached = [-EXACT[name].log_survival(mp.mpf(z)) for z in found]
    np.testing.assert_allclose(np.array(reached, float), hazards, rtol=1e-13)


@pytest.mark.parametrize("name", LAWS)
def test_far_tails_give_no_nan(name):
    density, survival = expand(LAWS[name], np.array([-1e12, -800.0, 800.0, 1e12]))
    assert not np.isnan([density, survival]).any()
    assert survival.value[0] == 0
    assert survival.value[-1] <= -1e12
