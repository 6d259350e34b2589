"""Whatever a reader is given, it returns a sound result or raises InputError."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.errors import InputError
from mcsim.fitting.data.lifetimes import as_lifetimes, read_lifetimes
from mcsim.inputs.tabular import read_table
from mcsim.inputs.yaml_document import read_yaml

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)

YAML_PIECES = [*"\n\t []{},:-?#'\"\\|>%“”(1a", ": ", "\n  ", "&a ", "*a", "<<: ", "!!str ", "---\n"]
DATA_PIECES = [*'\n\n\t ,,;|"#+-.0112²F', "time", "status", "R", "n", "NA", "1e999", "sep=;", "and"]
FLAGS = st.dictionaries(
    st.sampled_from(["time", "status", "count", "failed", "decimal"]),
    st.sampled_from(["1", "2", "time", "none", ",", ".", ""]),
    max_size=2,
)


def files(pieces):
    typed = st.lists(st.sampled_from(pieces), max_size=30).map("".join)
    return typed.map(str.encode) | st.text().map(str.encode) | st.binary()


def assert_sound(data):
    assert len(data.time) == len(data.failed) == len(data.censored) == len(data.places) > 0
    assert np.isfinite(data.time).all()
    assert (data.time[data.failed > 0] > 0).all()
    assert min(data.time.min(), data.failed.min(), data.censored.min()) >= 0


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("inputs") / "file"


@seeded
@given(files(YAML_PIECES))
def test_any_config(path, content):
    path.write_bytes(content)
    with suppress(InputError):
        assert read_yaml(path).locate("a", 0).startswith(str(path))


@seeded
@given(files(DATA_PIECES), FLAGS)
def test_any_data_file(path, content, flags):
    path.write_bytes(content)
    with suppress(InputError):
        assert_sound(read_lifetimes(path, **flags))
    with suppress(InputError):
        table = read_table(path, wanted=["time"])
        assert {len(row) for row in table.rows} == {len(table.columns)}


@seeded
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["t", "event", 0]), inner),
        max_leaves=8,
    )
)
def test_any_object(data):
    with suppress(InputError):
        assert_sound(as_lifetimes(data))


@seeded
@given(
    st.lists(st.tuples(st.floats(1e-12, 1e12), st.booleans(), st.integers(1, 999)), min_size=1),
    st.sampled_from([",.", ";,", "\t.", "\t,", " .", " ,"]),
)
def test_a_written_table_is_read_back_exactly(path, rows, marks):
    delimiter, decimal = marks
    lines = ["time status count", *(f"{t:.16e} {int(s)} {n}" for t, s, n in rows)]
    path.write_text("\n".join(lines).replace(" ", delimiter).replace(".", decimal))
    data = read_lifetimes(path)
    assert list(zip(data.time, data.failed > 0, data.failed + data.censored, strict=True)) == rows
