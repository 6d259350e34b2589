"""Runs a study: finds what its folder lacks, has that computed, and writes the results."""

import contextlib
import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mcsim.checking.readings import published_file
from mcsim.engine import outputs
from mcsim.engine.block import Block
from mcsim.engine.folder import RunFolder, hold
from mcsim.engine.ledger import Account, rungs
from mcsim.engine.pace import Pace
from mcsim.engine.progress import Progress, duration_text
from mcsim.engine.store import Span, Store
from mcsim.engine.workers import LocalWorkers, WorkerLost, Workers
from mcsim.errors import InputError, RunError
from mcsim.storage.files import parquet_bytes
from mcsim.storage.results import Results
from mcsim.study.job import Job
from mcsim.study.study import Source, Study, read_study

_MOST_LOSSES = 4


def run(
    config: Source | Study,
    out: str | os.PathLike[str] | None = None,
    *,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    client: Any = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Results:
    """Run a study, given as a path, a bundled study's name or a dict.

    Only what the folder `out` lacks is computed. With no `out`, the results live in a temporary
    folder for as long as the returned object does. `jobs` defaults to every core. `scheduler` is a
    Dask scheduler's address, and `client` a Dask client.
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs == 0):
        raise InputError(f"`jobs` is a number of workers, or -1 for every core, not {jobs!r}")
    study = (
        config
        if isinstance(config, Study)
        else read_study(config, replications=replications, seed=seed)
    )
    display = Progress(study.name, visible=progress)
    for remark in study.remarks:
        display.remark(remark)
    path = Path(tempfile.mkdtemp(prefix="mcsim-") if out is None else out).expanduser()
    with contextlib.ExitStack() as unless_finished:
        if out is None:
            unless_finished.callback(shutil.rmtree, path, ignore_errors=True)
        workers = _workers(jobs, scheduler if client is None else client, display)
        with (
            contextlib.closing(workers),
            contextlib.closing(display),
            hold(path, study, overwrite=overwrite) as folder,
        ):
            _Run(study, folder, workers, display).complete(overwrite)
            results = Results(path)
        weakref.finalize(results, unless_finished.pop_all().close)
    return results


def _workers(jobs: int | None, scheduler: Any, display: Progress) -> Workers:
    if scheduler is None:
        return LocalWorkers(jobs)
    from mcsim.engine.cluster import Cluster

    return Cluster(scheduler, display.remark)


class _Run:
    def __init__(
        self, study: Study, folder: RunFolder, workers: Workers, display: Progress
    ) -> None:
        self._study, self._folder, self._workers, self._display = study, folder, workers, display
        self._jobs = {job.key: job for job in study.jobs}
        self._store = Store(folder.path, needs_replications=study.config.store_replications)
        self._pace = Pace(store=study.config.store_replications)
        self._computed = 0

    def complete(self, overwrite: bool) -> None:
        study, config = self._study, self._study.config
        if not overwrite:
            expected = {
                name for job in self._folder.earlier.get("jobs", ()) for name in job["blocks"]
            }
            self._store.survey(self._jobs, expected, self._display.remark)
        count = "up to " * bool(config.precision) + f"{config.cap:,}"
        self._display.say(
            f"{len(study.cells)} cells × {len(study.entries)} methods × {count} replications"
        )
        accounts = going = [Account(job) for job in study.jobs]
        for rung in rungs(config):
            self._fill(going, rung)
            for account in going:
                account.take(self._store, rung)
            rough = {
                a.job.cell.id
                for a in going
                if config.precision and not a.is_precise(config.precision)
            }
            going = [account for account in going if account.job.cell.id in rough]
            if not going:
                break
        self._workers.close()
        self._write(accounts, rough)
        self._display.close()
        kept = sum(account.tally.stop for account in accounts) - self._computed
        reused = f", and {kept:,} that the folder had" if kept > 0 else ""
        self._display.say(
            f"{self._computed:,} new fits in {duration_text(self._display.elapsed)}{reused}"
        )

    def _fill(self, accounts: list[Account], stop: int) -> None:
        def missing() -> dict[Job, list[Span]]:
            return {a.job: spans for a in accounts if (spans := a.missing(self._store, stop))}

        self._try_each_method(missing())
        losses, began, at_first = 0, time.monotonic(), self._pace.seconds(missing())
        while gaps := missing():
            left, before = self._pace.seconds(gaps), self._computed
            in_python = self._pace.seconds({j: s for j, s in gaps.items() if j.runs_users_code})
            tasks, at_first = (
                self._pace.tasks(gaps, lambda: self._workers.count),
                max(at_first, left),
            )
            costs = {job.key: self._pace.seconds_each(job) for job in gaps}
            try:
                with contextlib.closing(self._workers.run(tasks, left, in_python)) as blocks:
                    for block in blocks:
                        self._keep([block])
                        left -= costs[block.key] * (block.tally.stop - block.tally.start)
                        share = min(max(1 - left / at_first, 1e-9), 1.0)
                        self._display.update(
                            share, (time.monotonic() - began) * (1 - share) / share
                        )
            except WorkerLost as error:
                losses = losses + 1 if self._computed == before else 1
                if losses == _MOST_LOSSES:
                    raise RunError(f"workers keep dying, so the run stopped: {error}") from None
                self._display.remark("a worker died, so its blocks are computed again")

    def _try_each_method(self, gaps: dict[Job, list[Span]]) -> None:
        """Nothing is written until every user's estimator has shown that it works."""
        blocks = []
        for entry in sorted(self._study.entries, key=lambda e: not e.is_users_estimator):
            own = {job: spans[0] for job, spans in gaps.items() if job.entry is entry}
            if not own or self._pace.knows(first := next(iter(own))):
                continue
            is_new = not any(
                self._store.has_any(job.key) for job in self._study.jobs if job.entry is entry
            )
            if first.is_users_estimator and is_new:
                blocks += self._pace.audition(own)
            else:
                blocks.append(self._pace.trial(first, own[first]))
        self._keep(blocks)

    def _keep(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if not self._computed:
                self._folder.begin()
                self._store.show_only(lambda name: name.partition("-")[0] in self._jobs)
            self._store.add(block)
            self._pace.learn(self._jobs[block.key], block)
            self._computed += block.tally.stop - block.tally.start

    def _write(self, accounts: list[Account], capped: set[str]) -> None:
        study, store = self._study, self._store
        files = {
            "cells.parquet": parquet_bytes(outputs.cells_frame(study, accounts, capped)),
            "failures.parquet": parquet_bytes(outputs.failures_frame(study, accounts)),
            **published_file(
                study.sheets,
                self._folder.path,
                replications=study.config.cap,
                seed=study.config.seed,
            ),
            "summary.parquet": parquet_bytes(outputs.summary_frame(study, accounts, store)),
        }
        shown = {
            name
            for account in accounts
            for name in account.blocks
            if study.config.store_replications
        }
        self._folder.finish(
            files,
            {"jobs": outputs.job_records(accounts)},
            lambda: store.show_only(shown.__contains__),
        )
