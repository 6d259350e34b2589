import pytest
from harness import seeded
from hypothesis import given
from hypothesis import strategies as st

from mcsim.censoring.integer_lists import read_integers
from mcsim.errors import SettingError


@st.composite
def items(draw):
    """One item as a paper might write it, and the integers that it stands for."""
    first = draw(st.integers(0, 99))
    count = draw(st.integers(1, 9))
    space = draw(st.sampled_from(["", " "]))
    repeat = f"{first}{space}{draw(st.sampled_from('*^×'))}{space}{count}"
    run = f"{first}{space}{draw(st.sampled_from('-–~'))}{space}{first + count - 1}"
    forms = [(str(first), [first]), (repeat, [first] * count), (run, range(first, first + count))]
    return draw(st.sampled_from(forms))


@seeded
@given(st.lists(items()), st.sampled_from([" ", ",", ", ", "; "]), st.sampled_from(["{}", "({})"]))
def test_a_written_list_reads_back_as_its_integers(written, separator, brackets):
    text = brackets.format(separator.join(item for item, _ in written))
    assert read_integers(text, "R") == [each for _, integers in written for each in integers]


@pytest.mark.parametrize(
    ("value", "fault"),
    [
        ("1, x", "cannot read `x`"),
        ("5-3", "runs backwards"),
        ("0*999999999999", "more than 1,000,000 items"),
        ([1, 2.5], "not 2.5"),
        ([-1], "not -1"),
        ([True], "not True"),
        ([float("inf")], "not inf"),
        ([float("nan")], "not nan"),
    ],
)
def test_a_list_that_cannot_be_read_is_refused_with_the_item(value, fault):
    with pytest.raises(SettingError, match=fault):
        read_integers(value, "R")
