import shutil
from pathlib import Path

import numpy as np
import pandas as pd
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


def test_it_can_be_reported(folder):
    assert "A run folder of format 1" in Path(mcsim.report(folder)).read_text(encoding="utf-8")


def test_a_replay_gives_its_stored_estimates(folder):
    results = mcsim.load(folder)
    for cell, method in results.jobs:
        stored = results.replications(cell=cell, method=method).query("replication == 17")
        again = mcsim.replay(folder, cell, 17).apply(method)
        np.testing.assert_allclose(
            again[["value", "se", "lower", "upper"]],
            stored[["estimate", "se", "lower", "upper"]],
            rtol=1e-7,
        )


def test_it_extends_after_computing_once_more_and_keeps_what_it_had(folder, capsys):
    config = Path(__file__).with_name("format_1.yaml")
    stored = mcsim.load(folder).replications()
    files = {path.name: path.read_bytes() for path in (folder / "replications").iterdir()}

    extended = mcsim.run(config, folder, replications=60).replications()
    assert len(extended) == 2 * 2 * 2 * 60
    first_40 = extended.query("replication < 40").reset_index(drop=True)
    pd.testing.assert_frame_equal(first_40, stored, rtol=1e-7)
    assert {name: (folder / "superseded" / name).read_bytes() for name in files} == files
    note = capsys.readouterr().err
    assert "`mle`, `amle`" in note
    assert "computed again" in note
    assert "superseded/" in note

    blocks = set((folder / "replications").iterdir())
    mcsim.run(config, folder, replications=80)
    assert blocks < set((folder / "replications").iterdir())
    assert capsys.readouterr().err == ""
