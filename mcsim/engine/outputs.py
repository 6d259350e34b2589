"""The tables that a finished run writes: its summary, its cells and its failures."""

from functools import partial
from typing import Any

import pandas as pd

from mcsim.engine.ledger import Account
from mcsim.engine.store import Store
from mcsim.measures.summary import positive_mean, summarise
from mcsim.measures.tally import TEST
from mcsim.storage.replications import read_values
from mcsim.study.study import Study

_SUMMARY = [
    "cell",
    "method",
    "target",
    "truth",
    "measure",
    "value",
    "mcse",
    "used",
    "failed",
    "warning",
]
_FAILURES = {
    "cell": str,
    "method": str,
    "target": str,
    "stage": str,
    "reason": str,
    "count": "int64",
}


def factor_frame(study: Study) -> pd.DataFrame:
    frame = pd.DataFrame([{"cell": cell.id, **cell.factors} for cell in study.cells])
    frame = frame[["cell", *study.factors]]
    for name in frame.columns[frame.dtypes == "object"]:  # a user's setting may mix types
        frame[name] = frame[name].map(str, na_action="ignore")
    return frame


def _with_factors(frame: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    return frame.merge(factors, on="cell", how="left")[[*factors.columns, *frame.columns[1:]]]


def summary_frame(study: Study, accounts: list[Account], store: Store) -> pd.DataFrame:
    rows = []
    for account in accounts:
        job, tally = account.job, account.tally
        paths = [store.parquet_path(name) for name in account.blocks]
        for position, (target, truth) in enumerate(job.truths.items()):
            stored = (
                partial(read_values, paths, position) if study.config.store_replications else None
            )
            for measure, (value, mcse, used, warning) in summarise(
                tally, target, truth, stored
            ).items():
                named = job.cell.id, job.entry.label, target, truth, measure
                rows.append((*named, value, mcse, used, tally.stop - used, warning))
    return _with_factors(pd.DataFrame(rows, columns=_SUMMARY), factor_frame(study))


def cells_frame(study: Study, accounts: list[Account], capped: set[str]) -> pd.DataFrame:
    rows = []
    for account in accounts[:: len(study.entries)]:
        cell = account.job.cell.id
        row: dict[str, Any] = {
            "cell": cell,
            "replications": account.tally.stop,
            "hit_cap": cell in capped,
        }
        warning = ""
        for name in ("duration", "failures"):
            series = account.tally.whole(TEST, name)
            assert series
            figure = positive_mean(series)
            row |= {f"mean_{name}": figure.value, f"mean_{name}_mcse": figure.mcse}
            warning = warning or figure.warning
        rows.append({**row, "warning": warning})
    return _with_factors(pd.DataFrame(rows), factor_frame(study))


def failures_frame(study: Study, accounts: list[Account]) -> pd.DataFrame:
    rows = [
        (account.job.cell.id, account.job.entry.label, target, stage, reason, count)
        for account in accounts
        for target in account.job.truths
        for stage in ("estimate", "interval")
        for reason, count in account.tally.details(target, stage).items()
    ]
    return _with_factors(
        pd.DataFrame(rows, columns=list(_FAILURES)).astype(_FAILURES), factor_frame(study)
    )


def job_records(accounts: list[Account]) -> list[dict[str, Any]]:
    """For the manifest. Only each method's first traceback is kept."""
    records, traced = [], set()
    for account in accounts:
        job = account.job
        record: dict[str, Any] = {
            "cell": job.cell.id,
            "method": job.entry.label,
            "targets": list(job.truths),
        }
        record |= {"seconds": account.method_seconds, "blocks": account.blocks}
        if account.trace and job.entry.label not in traced:
            traced.add(job.entry.label)
            record["first_fault"] = dict(
                zip(("replication", "traceback"), account.trace, strict=True)
            )
        records.append(record)
    return records
