import mpmath
import numpy as np
import pytest
from harness import seeded
from hypothesis import given
from hypothesis import strategies as st

from mcsim.numerics import elementary
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import exp_array, exp_nonpositive, expm1, log1p, log_array
from mcsim.numerics.lane_memory import load, store, tiles_for

RNG = np.random.default_rng(1)
SMALL = RNG.choice([-1, 1], 1000) * 10 ** RNG.uniform(-20, -0.001, 1000)


def ulps(found, function, points):
    with mpmath.workprec(120):
        exact = [function(mpmath.mpf(float(x))) for x in points]
        return max(
            abs(float(value) - truth) / float(np.spacing(abs(float(truth))))
            for value, truth in zip(found, exact, strict=True)
        )


def test_exp_is_within_2_ulp_of_mpmath_down_to_the_subnormals():
    points = np.concatenate([RNG.uniform(-745, 709.78, 4000), np.linspace(-745, -700, 300), SMALL])
    assert ulps(exp_array(points), mpmath.exp, points) <= 2


def test_log_is_within_2_ulp_of_mpmath_down_to_the_subnormals():
    wide = 2.0 ** RNG.uniform(-1074, 1023.99, 4000)
    points = np.concatenate([wide, RNG.uniform(0.5, 2, 2000), 1 + SMALL])
    assert ulps(log_array(points), mpmath.log, points) <= 2


@pytest.mark.parametrize("name", ["exp", "log"])
def test_special_values_match_numpy(name):
    points = np.array([np.nan, np.inf, -np.inf, 0.0, -0.0, -1e300, -746.0])
    points = np.append(points, [710.0, 1e300] if name == "exp" else [1.0, -1.0])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(points)
    np.testing.assert_array_equal(getattr(elementary, f"{name}_array")(points), expected)


def test_the_other_forms_are_within_a_few_ulp_of_mpmath(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # the cache does not watch this file

    @kernel
    def forms(x, by_expm1, by_log1p, by_exp):
        for tile in range(tiles_for(x.size)):
            store(by_expm1, tile, expm1(load(x, tile)))
            store(by_log1p, tile, log1p(load(x, tile)))
            store(by_exp, tile, exp_nonpositive(-load(x, tile)))

    points = np.concatenate([SMALL, RNG.uniform(-1, 1, 1000), RNG.uniform(0, 700, 1000)])
    by_expm1, by_log1p, by_exp = np.empty((3, points.size))
    forms(points, by_expm1, by_log1p, by_exp)
    assert ulps(by_expm1, mpmath.expm1, points) <= 6
    assert ulps(by_log1p, mpmath.log1p, points) <= 3
    assert ulps(by_exp[points > 0], mpmath.exp, -points[points > 0]) <= 2


@seeded
@given(st.lists(st.floats(), max_size=20))
def test_a_lane_never_affects_another(numbers):
    for function in (exp_array, log_array):
        alone = [function(np.array(x)) for x in numbers]
        np.testing.assert_array_equal(function(np.array(numbers)), alone)
