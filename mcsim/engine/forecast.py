"""What a study would cost, from a short trial of each method."""

from dataclasses import dataclass

from mcsim.engine.pace import Pace
from mcsim.engine.store import Span
from mcsim.engine.workers import LocalWorkers
from mcsim.study.study import Study

_BYTES_A_VALUE = 8
_BYTES_A_BLOCK = 12_000


@dataclass(frozen=True)
class Forecast:
    seconds: float  # on `workers`, if each cell runs to its cap
    workers: int
    disk_bytes: float


def forecast(study: Study, jobs: int | None) -> Forecast:
    config, pace = study.config, Pace(store=study.config.store_replications)
    for entry in study.entries:
        own = sorted(
            (j for j in study.jobs if j.entry is entry), key=lambda j: j.cell.scenario.most_rows
        )
        for _ in range(2):  # the first trial pays for imports and tables
            pace.trial(own[len(own) // 2], Span(0, config.cap))
    seconds = pace.seconds({job: [Span(0, config.cap)] for job in study.jobs})
    columns = sum(len(job.truths) * (4 if job.entry.method.interval else 2) for job in study.jobs)
    stored = columns * config.cap * _BYTES_A_VALUE * config.store_replications
    workers = LocalWorkers(jobs).count
    return Forecast(
        seconds / workers, workers, stored + _BYTES_A_BLOCK * (len(study.jobs) + seconds)
    )
