"""Learns what each job's replications cost, and cuts the missing ones into tasks."""

from collections.abc import Callable, Iterator, Mapping

from mcsim.engine.block import MOST_STORED_ROWS, Block, Task, run_task
from mcsim.engine.store import Span
from mcsim.errors import InputError
from mcsim.study.job import Job

# A task aims at the first, and returns what it has by the second. A kill loses no more.
_TASK_SECONDS = 1.0
_MOST_TASK_SECONDS = 2.0
_LEAST_TASK_SECONDS = 0.1
_TRIAL_SECONDS = 0.02
_FIRST_SAMPLES = 20


def _size(job: Job) -> int:
    return job.cell.scenario.most_rows + 10


class Pace:
    def __init__(self, *, store: bool) -> None:
        self._store = store
        self._by_job: dict[str, float] = {}
        self._by_method: dict[str, float] = {}  # for each unit of a sample's size

    def knows(self, job: Job) -> bool:
        return job.entry.label in self._by_method

    def seconds_each(self, job: Job) -> float:
        return self._by_job.get(job.key) or self._by_method[job.entry.label] * _size(job)

    def learn(self, job: Job, block: Block) -> None:
        each = block.seconds / (block.tally.stop - block.tally.start)
        # A short block is mostly overhead, so it may lower the estimate but not raise it.
        if block.seconds < _LEAST_TASK_SECONDS:
            each = min(each, self._by_job.get(job.key, each))
        self._by_job[job.key], self._by_method[job.entry.label] = each, each / _size(job)

    def trial(self, job: Job, span: Span) -> Block:
        """Run a few replications here, which also compiles the method once for every worker."""
        guess = (
            1.0 if job.runs_users_code else 1e-4 * max(1, job.entry.method.draws_per_sample / 20)
        )
        block = run_task(Task(job, *span, self._store, _TRIAL_SECONDS, guess))
        self.learn(job, block)
        return block

    def audition(self, gaps: Mapping[Job, Span]) -> list[Block]:
        """Try a user's estimator cell by cell until it gives a result. Raise if it never does."""
        tried: list[tuple[Job, Block]] = []
        for job, (start, stop) in gaps.items():
            stop = min(stop, start + _FIRST_SAMPLES)
            while start < stop:
                tried.append((job, block := self.trial(job, Span(start, stop))))
                if block.tally.has_a_result:
                    return [block for _, block in tried]
                start = block.tally.stop
        job, block = tried[0]
        reason = next(iter(block.tally.details(next(iter(job.truths)), "estimate")))
        raise InputError(
            f"the method `{job.entry.label}` failed on each of the first samples of every cell, "
            f"so the run stopped: {reason}",
            block.trace[1] if block.trace else "",
        )

    def seconds(self, gaps: Mapping[Job, list[Span]]) -> float:
        return sum(
            self.seconds_each(job) * (b - a) for job, spans in gaps.items() for a, b in spans
        )

    def tasks(self, gaps: Mapping[Job, list[Span]], workers: Callable[[], int]) -> Iterator[Task]:
        left = self.seconds(gaps)
        shares = 2 * workers() if left > 4 * _LEAST_TASK_SECONDS else 1
        for job, spans in gaps.items():
            for start, stop in spans:
                while start < stop:
                    each = self.seconds_each(job)
                    # Tasks shrink towards the end, so that the workers finish together.
                    aim = min(_TASK_SECONDS, max(left / shares, _LEAST_TASK_SECONDS))
                    size = max(1, int(aim / each))
                    if self._store:
                        size = min(size, MOST_STORED_ROWS // len(job.truths))
                    end = min(stop, start + size)
                    yield Task(job, start, end, self._store, _MOST_TASK_SECONDS, each)
                    left, start = left - each * (end - start), end
