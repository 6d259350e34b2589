import shutil
from pathlib import Path

import pytest

import mcsim


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "vieux résultats")


def test_its_summary_agrees_with_its_replications(folder):
    results = mcsim.load(folder)
    replications = results.replications()
    assert results.methods == ["mle", "amle"]
    assert len(replications) == 2 * 2 * 2 * 40
    means = replications.groupby(["cell", "method", "target"])["estimate"].mean()
    biases = results.summary.query("measure == 'bias'").set_index(means.index.names).sort_index()
    assert (biases["value"] + biases["truth"]).tolist() == pytest.approx(means.tolist())


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv"])
def test_it_can_be_tabled(folder, format):
    assert "amle" in mcsim.table(folder, format)


def test_it_can_be_compared(folder):
    assert set(mcsim.compare(folder, "mle").differences["method"]) == {"amle"}
