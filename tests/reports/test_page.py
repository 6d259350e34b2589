"""Where the report is written."""

import gc
import tempfile
from pathlib import Path

import pytest

import mcsim
from mcsim.reports import gallery

STUDY = {
    "title": "A small study",
    "replications": 10,
    "store_replications": False,
    "distribution": {"family": "exponential", "scale": 1},
    "censoring": {"scheme": "complete", "n": 10},
    "methods": {"mle": {"estimator": "mle"}},
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """An empty current folder, and no figures to wait for."""
    monkeypatch.setattr(gallery, "measure_drawings", lambda results: [])
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return Path.cwd()


def test_the_report_of_a_run_with_no_folder_outlasts_the_run(here):
    results = mcsim.run(STUDY, jobs=1)
    folder = results.path
    page = mcsim.report(results)
    del results
    gc.collect()
    assert not folder.exists()
    assert page == here / "mcsim-report.html"
    assert "A small study" in page.read_text(encoding="utf-8")


def test_it_replaces_neither_a_users_file_nor_an_earlier_report(here):
    (here / "mcsim-report.html").write_text("mine")
    (here / "mcsim-report-2.html").mkdir()
    first = mcsim.report(mcsim.run(STUDY, jobs=1))
    second = mcsim.report(mcsim.run(STUDY | {"title": "Another"}, jobs=1))
    assert [first.name, second.name] == ["mcsim-report-3.html", "mcsim-report-4.html"]
    assert (here / "mcsim-report.html").read_text() == "mine"
    assert "A small study" in first.read_text(encoding="utf-8")


def test_a_users_folder_keeps_its_report_though_named_like_a_temporary_one(
    here, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    out = tmp_path / "mcsim-tutorial"
    out.mkdir()
    out.chmod(0o755)
    assert mcsim.report(mcsim.run(STUDY, out, jobs=1)) == out / "report.html"
    assert not list(here.iterdir())
