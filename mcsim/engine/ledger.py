"""What a run has established for each job, and when a cell has enough replications."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from mcsim.engine.store import Span, Store
from mcsim.measures.tally import Tally
from mcsim.study.config import Config
from mcsim.study.job import Job

_FIRST_STOPPING_POINT = 500
_GROWTH = 1.25


@dataclass
class Account:
    """A job's blocks from replication 0 on, merged."""

    job: Job
    tally: Tally = field(default_factory=lambda: Tally(0))
    # The names of the merged blocks.
    blocks: list[str] = field(default_factory=list)
    method_seconds: float = 0.0
    # The first exception of a user's estimator: its replication, and its traceback.
    trace: tuple[int, str] | None = None

    def missing(self, store: Store, stop: int) -> list[Span]:
        """The replications before `stop` that are neither merged nor in the store."""
        return store.gaps(self.job.key, Span(self.tally.stop, stop))

    def merge(self, store: Store, stop: int) -> None:
        """Merge the store's blocks up to `stop`. None may be missing."""
        for name in store.names(self.job.key, Span(self.tally.stop, stop)):
            receipt = store.receipt(name)
            self.tally.extend(Tally.from_json(receipt["tally"]))
            self.blocks.append(name)
            self.method_seconds += receipt["method_seconds"]
            self.trace = self.trace or receipt["trace"]


def stopping_points(config: Config) -> Iterator[int]:
    """The counts of replications at which a cell may stop. They depend on the config alone."""
    if config.precision:
        # With no `max_replications`, `replications` is the cap and not the start.
        states_start = config.max_replications and "replications" in config.model_fields_set
        count = config.replications if states_start else _FIRST_STOPPING_POINT
        while count < config.cap:
            yield count
            count = 100 * math.ceil(count * _GROWTH / 100)
    yield config.cap
