"""A user's titles and labels stay text in every format."""

import base64
import csv
import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import mcsim

TITLE = "<b>50% & more</b> \\emph{x} \x1b[1m"
LABEL = "=1+1 <i>|$a_{b$ #é"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    study = {
        "title": TITLE,
        "seed": 1,
        "replications": 100,
        "distribution": {"family": "weibull", "shape": 1.5, "scale": 1},
        "censoring": {"scheme": "type1", "n": [20, 30], "T": 1.5},
        "targets": ["shape"],
        "symbols": {"shape": "α"},
        "methods": {"mle": {"estimator": "mle", "interval": "wald"}, LABEL: {"estimator": "amle"}},
    }
    return mcsim.run(study, tmp_path_factory.mktemp("text") / "run", jobs=1)


def test_terminal(run):
    text = mcsim.table(run)
    assert LABEL in text
    assert "\x1b" not in text


def test_markdown(run):
    text = mcsim.table(run, "markdown")
    assert "<b>" not in text
    assert r"=1+1 &lt;i&gt;\|\$a\_{b\$ \#é" in text


def test_csv_has_no_formula_and_no_rounding(run):
    rows = list(csv.DictReader(io.StringIO(mcsim.table(run, "csv"))))
    assert {row["method"] for row in rows} == {"mle", "'" + LABEL}
    means = run.summary.query("measure == 'mean'")["value"]
    assert {float(row["mean"]) for row in rows} == set(means)


def test_latex(run, tmp_path):
    text = mcsim.table(run, "latex", standalone=True)
    assert text.isascii()
    assert r"\emph" not in text
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    (tmp_path / "t.tex").write_text(text)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_page_is_self_contained(run):
    page = mcsim.report(run).read_text(encoding="utf-8")
    assert "&lt;b&gt;50% &amp; more" in page
    assert "<i>" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    figures = [base64.b64decode(each) for each in re.findall(r'base64,([^"]+)"', page)]
    assert any(LABEL in "".join(ElementTree.fromstring(svg).itertext()) for svg in figures)
