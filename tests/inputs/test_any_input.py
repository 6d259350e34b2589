"""Whatever a reader is given, it returns a sound result or raises InputError."""

from contextlib import suppress

import pytest
from data_files import DATA_PIECES, files, seeded
from hypothesis import given

from mcsim.errors import InputError
from mcsim.inputs.tabular import read_table
from mcsim.inputs.yaml_document import read_yaml

YAML_PIECES = [*"\n\t []{},:-?#'\"\\|>%“”(1a", ": ", "\n  ", "&a ", "*a", "<<: ", "!!str ", "---\n"]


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
@given(files(DATA_PIECES))
def test_any_table(path, content):
    path.write_bytes(content)
    with suppress(InputError):
        table = read_table(path, wanted=["time"])
        assert {len(row) for row in table.rows} == {len(table.columns)}
