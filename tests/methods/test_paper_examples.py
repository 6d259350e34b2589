"""The papers' data, against values from a separate implementation and from R's survreg."""

import numpy as np
import pytest
from harness import apply, assert_mean, copies, data, ends_of, method, scheme_of, values_of

from mcsim.methods.estimators.mle import ITERATIONS

# fmt: off
LEUKAEMIA = np.array([47, 56, 58, 64, 77, 79, 89, 128, 131, 142, 144, 149, 163, 166, 175, 176, 184,
                      184, 188, 190, 191, 204]) / 100
FLOOD = np.sort([0.654, 0.613, 0.315, 0.449, 0.297, 0.402, 0.379, 0.423, 0.379, 0.324, 0.269, 0.740,
                 0.418, 0.412, 0.494, 0.416, 0.338, 0.392, 0.484, 0.265])
# fmt: on
PROGRESSIVE = np.array([11, 35, 49, 170, 329, 958, 1925, 2223, 2400, 2568.0])
CORDS = data([0.575, 0.778, 0.88, 0.984, 1.021, 1.053, 1.393, 1.439, 1.48], [1.48], 3)


def assert_digits(found, text):
    for value, printed in zip(found, text.split(), strict=True):
        assert f"{value:.{len(printed.partition('.')[2])}f}" == printed


def estimates(each, rows, targets, family="weibull", **more):
    return values_of(apply(each, family, rows.batch(), targets.split(), **more)).values()


@pytest.mark.parametrize(
    ("end", "mle", "steps"), [(2.04, "2.353914 0.1452", [7, 10]), (2.1, "2.253970 0.1484", [8, 10])]
)
def test_leukaemia_mle_and_fixed_point_steps(end, mle, steps):
    rows = data(LEUKAEMIA, [end], 18)
    assert_digits(estimates(method("mle"), rows, "shape rate"), mle)
    for start, count in zip((2.3343, 1), steps, strict=True):
        each = method("mle", solver="fixed_point", start=start)
        fit = apply(each, "weibull", rows.batch(), ["shape"])
        assert fit.diagnostics[ITERATIONS][0] == count
        assert values_of(fit)["shape"] == pytest.approx(float(mle.split()[0]), abs=1e-6)


def test_leukaemia_amle_wald_and_posterior():
    assert_digits(estimates(method("amle"), data(LEUKAEMIA, [2.04], 18), "shape"), "2.3343")
    rows = data(LEUKAEMIA, [2.1], 18)
    assert_digits(estimates(method("amle"), rows, "shape"), "2.238437")
    wald = apply(method("mle", "wald"), "weibull", rows.batch(), ["shape"])
    assert_digits(ends_of(wald, "shape"), "1.3853 3.1226")
    bayes = method("bayes", "hpd", draws=20_000)
    shape, rate = apply(bayes, "weibull", copies(rows, 24), ["shape", "rate"]).estimates.values()
    assert_mean(shape.value, 2.2510, 5e-5)
    assert_mean(rate.value, 0.15435, 5e-6)
    assert_mean(shape.lower, 1.418, 5e-4)
    assert_mean(shape.upper, 3.133, 5e-4)


@pytest.mark.parametrize(
    ("end", "mle", "amle"),
    [
        (2600, "0.629828 8113.732", "0.633116 6511.830"),
        (2000, "0.477441 25148.71", "0.477589 23092.38"),
    ],
)
def test_progressive_hybrid_examples(end, mle, amle):
    scheme = scheme_of("progressive_hybrid", n=36, m=10, R="each(2)", T=end)
    rows = scheme.observe(PROGRESSIVE[end > PROGRESSIVE])
    assert_digits(estimates(method("mle"), rows, "shape scale"), mle)
    assert_digits(estimates(method("amle", positions="ranks"), rows, "shape scale"), amle)


@pytest.mark.parametrize(("expansion", "scale"), [("time", "1.0185"), ("log_time", "1.0129")])
def test_kangs_two_estimators(expansion, scale):
    scheme = scheme_of("multiply_type2", n=10, ranks="2-4 7 8")
    rows = scheme.observe(np.array([0.31, 0.52, 0.66, 1.08, 1.27]))
    each = method("amle", expansion=expansion)
    assert_digits(estimates(each, rows, "scale", known={"shape": 2}), scale)


@pytest.mark.parametrize(
    ("m", "end", "expected"),
    [(20, 1, "4.3143 2.7906"), (18, 0.5, "4.419135 2.801542"), (14, 0.45, "4.463571 2.808387")],
)
def test_flood_levels(m, end, expected):
    rows = scheme_of("hybrid1", m=m, T=end).observe(FLOOD)
    assert_digits(
        estimates(method("mle"), rows, "shape inverse_scale", "inverse_weibull"), expected
    )


@pytest.mark.parametrize(
    ("interval", "shape", "rate"),
    [("wald", "1.5233 5.4696", "0.0353 0.6331"), ("profile", "1.8477 5.8299", "0.12083 0.73819")],
)
def test_appliance_cords(interval, shape, rate):
    fit = apply(method("mle", interval), "weibull", CORDS.batch(), ["shape", "rate"])
    assert_digits(values_of(fit).values(), "3.496438 0.334227")
    assert_digits(ends_of(fit, "shape"), shape)
    assert_digits(ends_of(fit, "rate"), rate)
