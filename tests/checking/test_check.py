"""The verdicts on printed values."""

import pandas as pd
import pytest

import mcsim

STUDY = {
    "seed": 1,
    "replications": 1000,
    "distribution": {"family": "weibull", "shape": 1, "scale": 1},
    "censoring": {"scheme": "type1", "n": [6, 30], "T": 1.0},
    "methods": {"mle": {"estimator": "mle", "interval": "wald"}},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The paper is the same study under another seed, with faults planted in it."""
    folder = tmp_path_factory.mktemp("check")
    paper = mcsim.run(STUDY, folder / "paper", seed=2, jobs=1).summary
    value = paper.set_index(["n", "target", "measure"])["value"]
    rows = [
        ("right", 30, "shape", "mean", value[30, "shape", "mean"]),
        ("planted", 30, "shape", "mean", 1.1 * value[30, "shape", "mean"]),
        ("noted", 30, "shape", "length", 2 * value[30, "shape", "length"]),
        ("misnamed", 30, "shape", "mse", value[30, "shape", "mean"]),
        ("heavy", 6, "scale", "mse", 1.0),
        ("absent", 31, "shape", "mean", 1.0),
    ]
    printed = pd.DataFrame(rows, columns=["table", "n", "target", "measure", "printed"])
    printed.assign(method="mle").to_csv(folder / "p.csv", index=False, float_format="%.4f")
    published = {
        "file": str(folder / "p.csv"),
        "replications": 1000,
        "readings": [{"says": "it is the mean", "where": {"measure": "mse"}, "measure": "mean"}],
        "notes": [{"says": "a misprint", "where": {"table": "noted"}}],
    }
    return mcsim.run(STUDY | {"published": published}, folder / "ours", jobs=1)


@pytest.mark.parametrize(
    ("row", "verdict", "note"),
    [
        ("right", "agrees", ""),
        ("planted", "differs", "cause unknown"),
        ("noted", "differs", "a misprint"),
        ("misnamed", "explained", "it is the mean"),
        ("heavy", "unstable", "heavy tail"),
        ("absent", "missing", "the run has no such cell"),
    ],
)
def test_each_verdict(run, row, verdict, note):
    found = mcsim.check(run).values.set_index("table").loc[row]
    assert found["verdict"] == verdict
    assert found["note"].startswith(note)
    assert pd.isna(found["regenerated"]) == (verdict == "missing")


def test_another_file_has_none_of_the_configs_readings(run):
    outcome = mcsim.check(run, published=run.path.parent / "p.csv")
    assert (outcome.counts["explained"], outcome.counts["differs"]) == (0, 3)
