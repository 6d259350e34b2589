"""Samples as a user's estimator sees them. Their arrays are copies, which it may change."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.scheme import Scheme
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.streams import Streams


class Samples:
    """Many samples, as arrays of (size, rows). A row is one time, and times ascend.

    At `time`, `failed` units fail and `withdrawn` units are censored; `missed` units failed unseen
    since the row before. A short sample is padded with rows that count no units.
    """

    def __init__(
        self, rows: Rows, scheme: Scheme, known: Mapping[str, float], streams: Streams
    ) -> None:
        self._rows, self._streams = rows, streams
        self.scheme, self.n, self.known = scheme, scheme.units, dict(known)

    def __len__(self) -> int:
        return len(self._rows.log_time)

    @cached_property
    def time(self) -> Floats:
        return exp_array(self._rows.log_time)

    @cached_property
    def failed(self) -> Ints:
        return self._rows.failed.copy()

    @cached_property
    def withdrawn(self) -> Ints:
        return self._rows.censored.copy()

    @cached_property
    def missed(self) -> Ints:
        missed = self._rows.missed
        return np.zeros_like(self._rows.failed) if missed is None else missed.copy()

    @cached_property
    def failures(self) -> Floats:
        """`time`, with NaN in the rows that are not failures."""
        return np.where(self._rows.failed > 0, exp_array(self._rows.log_time), np.nan)

    @cached_property
    def ranks(self) -> Ints:
        """How many units have failed up to and including each row."""
        return np.cumsum(self._rows.ended, axis=1)

    def uniforms(self, count: int) -> Floats:
        """Each sample's own draws from (0, 1), as (size, count); the same on each call."""
        return self._streams.uniforms(count)


class Sample:
    """One sample. `failures`, `censored` and `gaps` together account for all `n` units."""

    def __init__(self, samples: Samples, index: int) -> None:
        self._samples, self._index = samples, index
        self.scheme, self.n, self.known = samples.scheme, samples.n, dict(samples.known)

    @cached_property
    def failures(self) -> Floats:
        """The observed failure times, ascending."""
        return self._samples.time[self._index].repeat(self._samples.failed[self._index])

    @cached_property
    def censored(self) -> Floats:
        """One right-censoring time for each surviving unit."""
        return self._samples.time[self._index].repeat(self._samples.withdrawn[self._index])

    @cached_property
    def gaps(self) -> Floats:
        """Rows of (lower, upper, count) for failures that were missed."""
        if not self.scheme.has_gaps:
            return np.empty((0, 3))
        time, missed = self._samples.time[self._index], self._samples.missed[self._index]
        return np.column_stack([np.append(0.0, time[:-1]), time, missed])[missed > 0]

    @cached_property
    def ranks(self) -> Ints:
        """Each observed failure's rank among the failures."""
        in_order = np.arange(1, self.failures.size + 1)
        if not self.scheme.has_gaps:
            return in_order
        missed = self._samples.missed[self._index].cumsum()
        return in_order + missed.repeat(self._samples.failed[self._index])

    def __repr__(self) -> str:
        return f"Sample(n={self.n}, scheme={self.scheme.name}, failures={self.failures})"
