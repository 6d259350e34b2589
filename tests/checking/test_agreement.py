"""Whether one printed number agrees with one of ours."""

import pytest

from mcsim.checking.agreement import (
    Computed,
    Margins,
    PrintedNumber,
    normal_margins,
    simulated_agreement,
)


def test_the_tolerance_combines_both_errors_and_the_rounding():
    ours = Computed(1.0, 0.01, 4000)
    found = simulated_agreement(PrintedNumber.read("1.20", "mean"), ours, normal_margins(ours, 500))
    assert found.tolerance == pytest.approx(3 * 0.03 + 0.005)
    assert found.z == pytest.approx(-0.195 / 0.03)
    assert not found.holds


@pytest.mark.parametrize(("text", "holds"), [("0.85", False), ("0.95", True), ("1.25", True)])
def test_each_side_has_its_own_margin(text, holds):
    printed = PrintedNumber.read(text, "mse")
    found = simulated_agreement(printed, Computed(1.0, 0.04, 1000), Margins(0.1, 0.3))
    assert found.holds == holds == (abs(found.z) <= 3)


@pytest.mark.parametrize("text", ["0.950", "95.0", "95.0%"])
def test_a_coverage_may_be_a_percentage(text):
    assert PrintedNumber.read(text, "coverage") == (0.95, 0.0005, True)


@pytest.mark.parametrize("text", ["1", "1.", "1.0", "100", "1e2", "100%", "0", "0.0", "0.9", "0%"])
def test_a_proportion_is_never_rounded_beyond_whole_per_cents(text):
    assert PrintedNumber.read(text, "coverage").rounding == 0.005
