"""Has the replications that a folder lacks computed, and keeps each block as it comes."""

import time
from collections.abc import Callable
from contextlib import closing

from mcsim.engine.block import Block, Task, key_in
from mcsim.engine.crashes import WorkerLost, crash_error
from mcsim.engine.folder import RunFolder
from mcsim.engine.ledger import Account
from mcsim.engine.pace import Gaps, Pace
from mcsim.engine.progress import Progress
from mcsim.engine.store import Span, Store
from mcsim.engine.workers import Workers
from mcsim.errors import InputError
from mcsim.study.job import Job
from mcsim.study.study import Study

# A new estimator of a user's must give a result on one of this many samples of some cell.
_FIRST_SAMPLES = 20


class GapFiller:
    def __init__(
        self,
        study: Study,
        folder: RunFolder,
        store: Store,
        workers: Workers,
        run_here: Callable[[Task], Block],
        display: Progress,
    ) -> None:
        self._study = study
        self._folder = folder
        self._store = store
        self._workers = workers
        self._run_here = run_here
        self._display = display
        self._jobs = {job.key: job for job in study.jobs}
        self._pace = Pace(store=study.config.store_replications)
        # The tasks that were under way whenever a worker died.
        self._lost: list[Task] = []
        # The number of new replications, over all jobs.
        self.computed = 0

    def fill(self, accounts: list[Account], stop: int) -> None:
        """Leave these accounts' jobs no gap before replication `stop`."""
        by_job = {account.job: account for account in accounts}
        gaps = {job: account.missing(self._store, stop) for job, account in by_job.items()}
        changed = self._try_each_method(_unfinished(gaps))
        began = time.monotonic()
        most_seconds = 0.0
        # A task may return early, and a worker may die, so it can take several rounds.
        while True:
            gaps |= {job: by_job[job].missing(self._store, stop) for job in changed}
            gaps = _unfinished(gaps)
            if not gaps:
                return
            most_seconds = max(most_seconds, self._pace.seconds(gaps))
            try:
                self._run_round(gaps, began, most_seconds)
            except WorkerLost as loss:
                self._recover(loss)
            changed = list(gaps)

    def _try_each_method(self, gaps: Gaps) -> list[Job]:
        """Time each method that is not yet timed, and return the jobs that were run for that.

        Nothing is written until every user's estimator has shown that it works.
        """
        blocks = []
        users_first = sorted(self._study.entries, key=lambda entry: not entry.is_users_estimator)
        for entry in users_first:
            first_gaps = {job: spans[0] for job, spans in gaps.items() if job.entry is entry}
            first_job = next(iter(first_gaps), None)
            if first_job is None or self._pace.knows(first_job):
                continue
            keys = [job.key for job in self._study.jobs if job.entry is entry]
            if entry.is_users_estimator and not any(map(self._store.has_any, keys)):
                blocks += self._try_until_a_result(first_gaps)
            else:
                blocks.append(self._pace.trial(first_job, first_gaps[first_job], self._run_here))
        for block in blocks:
            self._keep(block)
        return [self._jobs[block.key] for block in blocks]

    def _try_until_a_result(self, first_gaps: dict[Job, Span]) -> list[Block]:
        """Try a user's estimator cell by cell until it gives a result. Raise if it never does."""
        blocks = []
        for job, (start, stop) in first_gaps.items():
            stop = min(stop, start + _FIRST_SAMPLES)
            while start < stop:
                block = self._pace.trial(job, Span(start, stop), self._run_here)
                blocks.append(block)
                if block.tally.has_a_result:
                    return blocks
                start = block.tally.stop
        raise _no_result_error(self._jobs[blocks[0].key], blocks[0])

    def _run_round(self, gaps: Gaps, began: float, most_seconds: float) -> None:
        """Hand out all the gaps once. Progress counts from the time `began`."""
        seconds_left = self._pace.seconds(gaps)
        python_gaps = {job: spans for job, spans in gaps.items() if job.runs_users_code}
        # As they are now, so that the blocks' costs add up to `seconds_left`.
        costs = {job.key: self._pace.seconds_each(job) for job in gaps}
        tasks = self._pace.tasks(gaps, lambda: self._workers.count)
        blocks = self._workers.run(tasks, seconds_left, self._pace.seconds(python_gaps))
        with closing(blocks):
            for block in blocks:
                self._keep(block)
                seconds_left -= costs[block.key] * block.size
                share_done = min(max(1 - seconds_left / most_seconds, 1e-9), 1.0)
                elapsed = time.monotonic() - began
                self._display.update(share_done, elapsed * (1 - share_done) / share_done)

    def _recover(self, loss: WorkerLost) -> None:
        """A task that is lost a second time is run alone, to see whether it is the cause."""
        self._display.remark("a worker died, so its blocks are computed again")
        suspects = [task for task in loss.tasks if any(map(task.overlaps, self._lost))]
        self._lost += loss.tasks
        for task in suspects:
            try:
                with closing(self._workers.run([task], task.seconds, task.seconds)) as blocks:
                    for block in blocks:
                        self._keep(block)
            except WorkerLost as last_loss:
                raise crash_error(task, last_loss) from None

    def _keep(self, block: Block) -> None:
        if not self.computed:
            self._folder.begin()
            self._store.keep_current(lambda name: key_in(name) in self._jobs)
        self._store.add(block)
        self._pace.learn(self._jobs[block.key], block)
        self.computed += block.size


def _unfinished(gaps: Gaps) -> dict[Job, list[Span]]:
    return {job: spans for job, spans in gaps.items() if spans}


def _no_result_error(job: Job, block: Block) -> InputError:
    first_target = next(iter(job.truths))
    commonest_reason = next(iter(block.tally.details(first_target, "estimate")))
    _, traceback = block.trace or (0, "")
    return InputError(
        f"the method `{job.entry.label}` failed on each of the first samples of every cell, so the "
        f"run stopped: {commonest_reason}",
        traceback,
    )
