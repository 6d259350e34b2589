"""Learns what each job's replications cost, and cuts the missing ones into tasks."""

from collections.abc import Callable, Iterator, Mapping

from mcsim.engine.block import Block, Task, most_stored_replications
from mcsim.engine.store import Span
from mcsim.study.job import Job

# Each job's missing replications.
Gaps = Mapping[Job, list[Span]]

# A task aims at the first, and returns what it has by the second. A kill loses no more.
_TASK_SECONDS = 1.0
_MOST_TASK_SECONDS = 2.0
_LEAST_TASK_SECONDS = 0.1
_TRIAL_SECONDS = 0.02


def _work_in(job: Job) -> int:
    """A replication costs about this many units: one for each row, and a fixed part."""
    return job.cell.scenario.most_rows + 10


class Pace:
    def __init__(self, *, store: bool) -> None:
        self._store = store
        # Seconds for one replication, by the job's key.
        self._by_job: dict[str, float] = {}
        # Seconds for one unit of work, by the method's label. It serves jobs not yet timed.
        self._by_method: dict[str, float] = {}

    def knows(self, job: Job) -> bool:
        return job.entry.label in self._by_method

    def seconds_each(self, job: Job) -> float:
        return self._by_job.get(job.key) or self._by_method[job.entry.label] * _work_in(job)

    def seconds(self, gaps: Gaps) -> float:
        """The time that one core would take to fill the gaps."""
        return sum(
            self.seconds_each(job) * span.size for job, spans in gaps.items() for span in spans
        )

    def learn(self, job: Job, block: Block) -> None:
        seconds_each = block.seconds / block.size
        # A short block is mostly overhead, so it may lower the estimate but not raise it.
        if block.seconds < _LEAST_TASK_SECONDS:
            seconds_each = min(seconds_each, self._by_job.get(job.key, seconds_each))
        self._by_job[job.key] = seconds_each
        self._by_method[job.entry.label] = seconds_each / _work_in(job)

    def trial(self, job: Job, span: Span, run: Callable[[Task], Block]) -> Block:
        """Time a few replications, which also compiles the method once for every worker."""
        if job.runs_users_code:
            guess = 1.0  # so that it starts with a single replication
        else:
            guess = 1e-4 * max(1, job.entry.method.draws_per_sample / 20)
        block = run(Task(job, span.start, span.stop, self._store, _TRIAL_SECONDS, guess))
        self.learn(job, block)
        return block

    def tasks(self, gaps: Gaps, count_workers: Callable[[], int]) -> Iterator[Task]:
        """Each task is cut when it is taken, by what has been learnt until then."""
        seconds_left = self.seconds(gaps)
        # Counting the workers takes an import or a message, which a short run is spared.
        shares = 2 * count_workers() if seconds_left > 4 * _LEAST_TASK_SECONDS else 1
        for job, spans in gaps.items():
            for start, stop in spans:
                while start < stop:
                    # Tasks shrink towards the end, so that the workers finish together.
                    task = self._task(job, Span(start, stop), seconds_left / shares)
                    yield task
                    seconds_left -= task.seconds_each * (task.stop - task.start)
                    start = task.stop

    def _task(self, job: Job, span: Span, seconds: float) -> Task:
        """As much of the start of `span` as takes about `seconds`, within a task's limits."""
        seconds_each = self.seconds_each(job)
        seconds = min(_TASK_SECONDS, max(seconds, _LEAST_TASK_SECONDS))
        size = min(span.size, max(1, int(seconds / seconds_each)))
        if self._store:
            size = min(size, most_stored_replications(job))
        stop = span.start + size
        return Task(job, span.start, stop, self._store, _MOST_TASK_SECONDS, seconds_each)
