"""A life test in the terms that the generator draws: when it withdraws units, and when it stops."""

import math
from dataclasses import dataclass, field

import numpy as np

from mcsim.numerics.arrays import Floats

# The rows of `Plan.log_times`.
EARLIEST = 0
LATEST = 1
WITHDRAW_UNTIL = 2


@dataclass(frozen=True)
class Plan:
    """A test of n groups that stops at max(X_k, min(max(X_m, earliest), latest)).

    X_j is the time of the j-th failure. A group holds `group_size` units, usually one, and leaves
    the test when its first unit fails. At the j-th failure removals[j - 1] more groups are
    withdrawn, unless it comes after the time `withdraw_until`.
    """

    n: int
    m: int
    k: int = 0
    earliest: float = 0.0
    latest: float = math.inf
    # (failures, 1), or (failures, size) if they vary by sample
    removals: Floats = field(default_factory=lambda: np.empty((0, 1)))
    withdraw_until: float = math.inf
    group_size: int = 1

    @property
    def most_rows(self) -> int:
        """The most times that a sample can have. Only `earliest` takes a test past X_m."""
        return self.n if self.earliest > 0 else self.m

    @property
    def log_times(self) -> Floats:
        """The logs of `earliest`, `latest` and `withdraw_until`, as (3, 1)."""
        times = (self.earliest, self.latest, self.withdraw_until)
        return np.array([[math.log(time) if time > 0 else -math.inf] for time in times])
