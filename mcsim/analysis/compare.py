"""Every method of a run against a baseline."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim.analysis.paired import Contrast, contrasts
from mcsim.errors import InputError
from mcsim.settings import match_name
from mcsim.storage.files import parquet_bytes, write_own
from mcsim.storage.results import Results, load

OUTCOMES = ("better", "worse", "undecided")


@dataclass(frozen=True)
class Comparison:
    """`differences` is `compare.parquet`. `seconds` is each method's time for one replication."""

    baseline: str
    differences: pd.DataFrame
    seconds: dict[str, float]

    @property
    def outcomes(self) -> pd.DataFrame:
        """In how many cells each method is better, worse or undecided."""
        marks = pd.DataFrame({name: self.differences["verdict"] == name for name in OUTCOMES})
        keys = [self.differences[name] for name in ("method", "target", "measure")]
        return marks.groupby(keys, sort=False).sum().reset_index()


def pair_up(results: Results, baseline: str) -> Comparison:
    baseline, rows = match_name("baseline", baseline, results.methods), []
    truths = results.summary.groupby(["cell", "target"])["truth"].first().to_dict()
    for cell in results.cells[["cell", *results.factors]].to_dict("records"):
        for target in results.jobs[cell["cell"], baseline]["targets"]:
            theirs, truth = (
                results.values(cell["cell"], baseline, target),
                truths[cell["cell"], target],
            )
            for method in results.methods:
                if (
                    method == baseline
                    or target not in results.jobs[cell["cell"], method]["targets"]
                ):
                    continue
                ours = results.values(cell["cell"], method, target)
                with np.errstate(all="ignore"):
                    for contrast in contrasts(ours, theirs, truth, results.config["level"]):
                        rows.append((*cell.values(), method, baseline, target, *contrast))
    if not rows:
        raise InputError(f"no other method of this run shares a target with `{baseline}`")
    columns = ["cell", *results.factors, "method", "baseline", "target", *Contrast._fields]
    total = int(results.cells["replications"].sum())
    seconds = {
        method: sum(job["seconds"] for job in results.jobs.values() if job["method"] == method)
        / total
        for method in results.methods
    }
    return Comparison(baseline, pd.DataFrame(rows, columns=columns), seconds)


def compare(folder: str | os.PathLike[str] | Results, baseline: str) -> Comparison:
    """Compare each method with `baseline` on the same samples, and write `compare.parquet`."""
    results = load(folder)
    comparison = pair_up(results, baseline)
    write_own(results.path / "compare.parquet", parquet_bytes(comparison.differences))
    return comparison
