"""A task is a range of one job's replications, and a block its results. Workers run `run_task`."""

import threading
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass

from mcsim.engine.recorder import Recorder
from mcsim.measures.tally import Tally
from mcsim.numerics.arrays import keep_freed_memory
from mcsim.numerics.compiling import compiling_seconds
from mcsim.numerics.elementary import exp_array
from mcsim.storage.receipt import receipt_bytes
from mcsim.study.job import Job

# Bounds the memory that a stored block takes: its replications times its targets.
_MOST_STORED_ROWS = 2**19
_SECONDS_A_BATCH = 0.25
# A measured time is at least this, so that it can divide.
_LEAST_SECONDS = 1e-9


@dataclass(frozen=True)
class Task:
    """Replications from `start` until `stop`, or for about `seconds` if that comes first."""

    job: Job
    start: int
    stop: int
    # Whether to keep each replication, and not just their sums.
    store: bool
    seconds: float
    # A guess at one replication's cost, which sizes the first batch.
    seconds_each: float

    def overlaps(self, other: "Task") -> bool:
        return self.job is other.job and self.start < other.stop and other.start < self.stop


@dataclass(frozen=True)
class Block:
    key: str  # the job's
    tally: Tally
    # The time in the method alone, and that in all. Neither counts compiling.
    method_seconds: float
    seconds: float
    # The first exception of a user's estimator: its replication, and its traceback.
    trace: tuple[int, str] | None
    parquet: bytes | None

    @property
    def name(self) -> str:
        return block_name(self.key, self.tally.start, self.tally.stop)

    @property
    def size(self) -> int:
        return self.tally.stop - self.tally.start

    def receipt(self) -> bytes:
        return receipt_bytes(
            {
                "name": self.name,
                "tally": self.tally.to_json(),
                "method_seconds": self.method_seconds,
                "seconds": self.seconds,
                "trace": self.trace,
                "parquet": None if self.parquet is None else zlib.crc32(self.parquet),
            }
        )


def block_name(key: str, start: int, stop: int) -> str:
    return f"{key}-{start:011d}-{stop:011d}"


def key_in(block_name: str) -> str:
    return block_name.partition("-")[0]


def most_stored_replications(job: Job) -> int:
    return _MOST_STORED_ROWS // len(job.truths)


def run_task(task: Task, cancelled: threading.Event | None = None) -> Block:
    """Draw, fit and score batch after batch, until the task's range or its time is used up."""
    keep_freed_memory()
    job = task.job
    problem = job.problem()
    tally = Tally(task.start)
    recorder = Recorder(job, task.start) if task.store else None
    stop = min(task.stop, task.start + most_stored_replications(job)) if recorder else task.stop
    streams = job.cell.streams(job.seed, 0, stop)
    largest_batch = job.entry.method.samples_at_once(problem)
    seconds_each = task.seconds_each
    method_seconds = 0.0
    trace = None
    clock = _clock_for(job)
    began = clock()
    while tally.stop < stop:
        batch_stop = _end_of_batch(tally.stop, seconds_each, largest_batch)
        batch_streams = streams.part(tally.stop, batch_stop)
        data = job.cell.draw(batch_streams)
        before_fit = clock()
        fit = job.apply(problem, data, batch_streams)
        method_seconds += clock() - before_fit
        if fit.trace and not trace:
            index, traceback = fit.trace
            trace = batch_streams.first + index, traceback
        outline = data.outline()
        costs = {"duration": exp_array(outline.last_time), "failures": outline.failures}
        tally.add(fit, job.truths, costs)
        if recorder:
            recorder.add(fit)
        spent = max(clock() - began, _LEAST_SECONDS)
        seconds_each = spent / (tally.stop - task.start)
        if spent > task.seconds or (cancelled and cancelled.is_set()):
            break
    parquet = recorder.parquet() if recorder else None
    seconds = max(clock() - began, _LEAST_SECONDS)
    return Block(job.key, tally, method_seconds, seconds, trace, parquet)


def _clock_for(job: Job) -> Callable[[], float]:
    # A user's code may wait, or start threads. Ours may share the processor with other threads.
    read = time.perf_counter if job.runs_users_code else time.thread_time
    return lambda: read() - compiling_seconds()


def _end_of_batch(start: int, seconds_each: float, largest: int) -> int:
    """A batch ends at a multiple of a power of two, as do the nodes of the tally's tree of sums."""
    affordable = max(1, int(_SECONDS_A_BATCH / seconds_each))
    size = min(largest, 2 ** (affordable.bit_length() - 1))
    return (start // size + 1) * size
