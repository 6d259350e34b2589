"""What a study would cost, from a short trial of each method."""

from dataclasses import dataclass

from mcsim.engine.block import run_task
from mcsim.engine.pace import Pace
from mcsim.engine.store import Span
from mcsim.engine.workers import count_workers
from mcsim.study.job import Job
from mcsim.study.study import Study

_BYTES_A_VALUE = 8
_BYTES_A_BLOCK = 12_000


@dataclass(frozen=True)
class Forecast:
    seconds: float  # on `workers`, if each cell runs to its cap
    workers: int
    disk_bytes: float


def forecast(study: Study, jobs: int | None) -> Forecast:
    """`jobs` is the number of workers, as `run` takes it."""
    config = study.config
    pace = Pace(store=config.store_replications)
    everything = Span(0, config.cap)
    for entry in study.entries:
        typical = _of_median_size([job for job in study.jobs if job.entry is entry])
        for _ in range(2):  # the first trial pays for imports and tables
            pace.trial(typical, everything, run_task)
    seconds = pace.seconds({job: [everything] for job in study.jobs})
    blocks = len(study.jobs) + seconds  # a block is about a second of work
    disk_bytes = _BYTES_A_BLOCK * blocks
    if config.store_replications:
        disk_bytes += _BYTES_A_VALUE * config.cap * sum(map(_values_stored, study.jobs))
    workers = count_workers(jobs)
    return Forecast(seconds / workers, workers, disk_bytes)


def _of_median_size(jobs: list[Job]) -> Job:
    by_size = sorted(jobs, key=lambda job: job.cell.scenario.most_rows)
    return by_size[len(by_size) // 2]


def _values_stored(job: Job) -> int:
    """In one replication: each target's estimate and standard error, and its interval's ends."""
    return len(job.truths) * (4 if job.entry.method.interval else 2)
