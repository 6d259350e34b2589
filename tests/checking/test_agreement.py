"""The tolerance for one printed number."""

import pytest

from mcsim.checking.agreement import Computed, PrintedNumber, agreement


def test_the_tolerance_combines_both_errors_and_the_rounding():
    found = agreement(PrintedNumber.read("1.20", "mean"), Computed(1.0, 0.01, 4000), 500, 0)
    assert found.tolerance == pytest.approx(3 * 0.03 + 0.005)
    assert not found.holds


@pytest.mark.parametrize("text", ["0.950", "95.0", "95.0%"])
def test_a_coverage_may_be_a_percentage(text):
    assert PrintedNumber.read(text, "coverage") == (0.95, 0.0005, True)
