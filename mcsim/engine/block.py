"""A block is a range of one job's replications. This is what a worker runs."""

import threading
import time
import zlib
from dataclasses import dataclass

from mcsim.engine.recorder import Recorder
from mcsim.measures.tally import Tally
from mcsim.numerics.compiling import compiling_seconds
from mcsim.numerics.elementary import exp_array
from mcsim.storage.receipt import sealed
from mcsim.study.job import Job

# Bounds the memory that a stored block takes: its replications times its targets.
MOST_STORED_ROWS = 2**19
_SECONDS_A_BATCH = 0.25


@dataclass(frozen=True)
class Task:
    """Replications from `start` until `stop`, or for about `seconds` if that comes first."""

    job: Job
    start: int
    stop: int
    store: bool
    seconds: float
    seconds_each: float  # a guess, which sizes the first batch


@dataclass(frozen=True)
class Block:
    key: str
    tally: Tally
    method_seconds: float
    seconds: float  # in all, less compiling
    trace: tuple[int, str] | None
    parquet: bytes | None

    @property
    def name(self) -> str:
        return block_name(self.key, self.tally.start, self.tally.stop)

    def receipt(self) -> bytes:
        return sealed(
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


def run_task(task: Task, cancelled: threading.Event | None = None) -> Block:
    job, problem = task.job, task.job.problem()
    # A user's code may wait, or start threads. Ours may share the processor with other threads.
    wall_clock = time.perf_counter if job.runs_users_code else time.thread_time

    def clock() -> float:
        return wall_clock() - compiling_seconds()

    tally, recorder = Tally(task.start), Recorder(job, task.start) if task.store else None
    stop = (
        min(task.stop, task.start + MOST_STORED_ROWS // len(job.truths)) if recorder else task.stop
    )
    streams, most = job.cell.streams(job.seed, 0, stop), job.entry.method.samples_at_once(problem)
    began, method_seconds, trace, seconds_each = clock(), 0.0, None, task.seconds_each
    while tally.stop < stop:
        size = min(most, 1 << int(max(_SECONDS_A_BATCH / seconds_each, 1)).bit_length() - 1)
        part = streams.part(tally.stop, (tally.stop // size + 1) * size)
        data, before = job.cell.draw(part), clock()
        fit = job.apply(problem, data, part)
        method_seconds += clock() - before
        if fit.trace and not trace:
            trace = part.first + fit.trace[0], fit.trace[1]
        outline = data.outline()
        tally.add(
            fit,
            job.truths,
            {"duration": exp_array(outline.last_time), "failures": outline.failures},
        )
        if recorder:
            recorder.add(fit)
        spent = max(clock() - began, 1e-9)
        seconds_each = spent / (tally.stop - task.start)
        if spent > task.seconds or (cancelled and cancelled.is_set()):
            break
    parquet = recorder.parquet() if recorder else None
    return Block(job.key, tally, method_seconds, max(clock() - began, 1e-9), trace, parquet)
