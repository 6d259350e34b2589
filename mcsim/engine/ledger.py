"""What a run has established for each job, and when a cell has enough replications."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from mcsim.engine.store import Span, Store
from mcsim.measures.summary import summarise
from mcsim.measures.tally import Tally
from mcsim.study.config import Config
from mcsim.study.job import Job

_FIRST_RUNG = 500
_RUNG_RATIO = 1.25


@dataclass
class Account:
    """A job's blocks from replication 0 on, merged."""

    job: Job
    tally: Tally = field(default_factory=lambda: Tally(0))
    blocks: list[str] = field(default_factory=list)
    method_seconds: float = 0.0
    trace: tuple[int, str] | None = None

    def missing(self, store: Store, stop: int) -> list[Span]:
        return store.gaps(self.job.key, Span(self.tally.stop, stop))

    def take(self, store: Store, stop: int) -> None:
        for name in store.names(self.job.key, Span(self.tally.stop, stop)):
            receipt = store.receipt(name)
            self.tally.extend(Tally.from_json(receipt["tally"]))
            self.blocks.append(name)
            self.method_seconds += receipt["method_seconds"]
            self.trace = self.trace or receipt["trace"]

    def is_precise(self, goals: Mapping[str, float]) -> bool:
        """A figure that is heavy-tailed or has no error is never precise, unless it is unused."""
        for target, truth in self.job.truths.items():
            figures = summarise(self.tally, target, truth, None)
            for figure, goal in (
                (figures[name], goal) for name, goal in goals.items() if name in figures
            ):
                if figure.used and (figure.is_unstable or figure.mcse > goal):
                    return False
        return True


def rungs(config: Config) -> Iterator[int]:
    """The counts at which a cell may stop. They depend on nothing but the config."""
    if config.precision:
        gives_start = config.max_replications and "replications" in config.model_fields_set
        count = config.replications if gives_start else _FIRST_RUNG
        while count < config.cap:
            yield count
            count = 100 * math.ceil(count * _RUNG_RATIO / 100)
    yield config.cap
