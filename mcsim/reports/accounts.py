"""What a run left out or doubts, in words."""

import shlex
from collections import Counter

from mcsim.levels import describe_factors
from mcsim.presentation.text_table import TextTable
from mcsim.storage.results import Results

_MOST_REASONS = 5
_MOST_CELLS = 10


def cell_names(results: Results) -> dict[str, str]:
    factors = results.varying or results.factors
    cells = results.cells.set_index("cell")[factors].to_dict("index")
    return {
        cell: describe_factors({k: v for k, v in row.items() if v == v})
        for cell, row in cells.items()
    }


def failures_table(results: Results) -> TextTable | None:
    """Counts by method and reason. A replication that fails for several targets counts once."""
    if results.failures.empty:
        return None
    keys = ["method", "reason", "cell"]
    by_cell = results.failures.groupby(keys, sort=False)["count"].max()
    total, rows = int(results.cells["replications"].sum()), []
    for method in results.methods:
        own = results.failures[results.failures["method"] == method]
        counts = (
            Counter(
                {reason: int(by_cell[method, reason].sum()) for reason in own["reason"].unique()}
            )
            if len(own)
            else Counter()
        )
        for reason, count in counts.most_common(_MOST_REASONS):
            hit = own[own["reason"] == reason]
            what = f"{' and '.join(hit['stage'].unique())} of {', '.join(hit['target'].unique())}"
            rows.append(
                [
                    method,
                    f"{count:,}",
                    f"{count / total:.2%}",
                    hit["cell"].nunique(),
                    f"{reason} ({what})",
                ]
            )
        if (others := len(counts) - _MOST_REASONS) > 0:
            rows.append([method, "", "", "", f"and {others:,} other reasons, in failures.parquet"])
    header = ["method", "replications", "share", "cells", "reason"]
    return TextTable.simple("Failures", header, rows, 1, last_is_prose=True)


def warnings_table(results: Results) -> TextTable | None:
    warned, names, rows = results.summary[results.summary["warning"] != ""], cell_names(results), []
    kinds = warned["warning"].str.replace(
        r"^in \d+% of replications |^[\d,]+ of (?=the interv)", "", regex=True
    )
    for (method, target, kind), group in warned.groupby(["method", "target", kinds], sort=False):
        cells = group["cell"].unique()
        where = names[cells[0]] if len(cells) == 1 else f"{len(cells)} cells"
        rows.append([method, target, where, f"{kind} ({', '.join(group['measure'].unique())})"])
    return (
        TextTable.simple(
            "Warnings", ["method", "target", "where", "warning"], rows, 3, last_is_prose=True
        )
        if rows
        else None
    )


def first_faults(results: Results) -> list[tuple[str, str, str]]:
    """For each method that raised: its label, first traceback, and the command to repeat it."""
    faults = []
    for job in results.jobs.values():
        if fault := job.get("first_fault"):
            where = "--cell", job["cell"], "--replication", str(fault["replication"])
            command = shlex.join(
                ["mcsim", "replay", str(results.path), *where, "--method", job["method"]]
            )
            faults.append((job["method"], fault["traceback"], command))
    return faults


def cap_remark(results: Results) -> str | None:
    capped, names = list(results.cells["cell"][results.cells["hit_cap"]]), cell_names(results)
    if not capped:
        return None
    listed = "; ".join(names[cell] for cell in capped[:_MOST_CELLS])
    more = "; and others, marked in cells.parquet" * (len(capped) > _MOST_CELLS)
    return (
        f"{len(capped)} of {len(names)} cells hit the cap short of the precision asked for: "
        f"{listed}{more}"
    )
