"""A life test in the terms that the generator draws: when it withdraws units, and when it stops."""

import math
from dataclasses import dataclass, field

import numpy as np

from mcsim.numerics.arrays import Floats


@dataclass(frozen=True)
class Plan:
    """A test of n groups that stops at max(X_k, min(max(X_m, earliest), latest)).

    X_j is the j-th failure. A group leaves the test when its first unit fails.
    """

    n: int
    m: int
    k: int = 0
    earliest: float = 0.0
    latest: float = math.inf
    # Groups withdrawn at each failure: (failures, 1), or (failures, size) if they vary by sample.
    removals: Floats = field(default_factory=lambda: np.empty((0, 1)))
    withdraw_until: float = math.inf
    group_size: int = 1

    @property
    def most_rows(self) -> int:
        return self.n if self.earliest else self.m

    @property
    def log_times(self) -> Floats:
        """The logs of `earliest`, `latest` and `withdraw_until`, as (3, 1)."""
        times = (self.earliest, self.latest, self.withdraw_until)
        return np.array([[math.log(time) if time else -math.inf] for time in times])
