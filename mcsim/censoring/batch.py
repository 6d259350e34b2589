"""Many censored samples: as plain arrays for NumPy, and laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints, empty_fields
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import load_row, store_fields, tiles_for
from mcsim.numerics.lanes import WIDTH, Lanes, minimum, splat, where

# These stand for None in a batch, so that one compiled kernel serves with and without gaps.
NO_COUNTS = np.empty((0, WIDTH), np.int32)
NO_TIMES = np.empty((0, WIDTH))


class Rows(NamedTuple):
    """Samples as plain arrays of (size, rows). A row is one time, and times ascend.

    At its time, `failed` units fail and `censored` units are withdrawn. `missed` units failed
    unseen in the gap between the log time `gap_start` and that time; both are None if no sample
    has a gap. A short sample is padded with rows that repeat its last time and count no units.
    """

    log_time: Floats
    failed: Ints
    censored: Ints
    missed: Ints | None = None
    gap_start: Floats | None = None

    @classmethod
    def of_units(cls, log_time: Floats, failed: Bools) -> "Rows":
        """Samples given unit by unit, in any order. At one time, failures come first."""
        order = np.lexsort((~failed, log_time))
        failures = np.take_along_axis(failed, order, axis=1).astype(np.int32)
        return cls(np.take_along_axis(log_time, order, axis=1), failures, censored=1 - failures)

    @classmethod
    def of_counts(cls, log_time: Floats, failed: Ints, censored: Ints) -> "Rows":
        """One sample, from times in any order. Equal times share a row."""
        # Units censored at time 0 tell nothing, and no row but padding may be empty.
        informative = (failed > 0) | ((censored > 0) & (log_time > -np.inf))
        kept = informative if informative.any() else slice(None)
        times, row = np.unique(log_time[kept], return_inverse=True)
        return cls(
            log_time=times[None],
            failed=np.bincount(row, weights=failed[kept]).astype(np.int32)[None],
            censored=np.bincount(row, weights=censored[kept]).astype(np.int32)[None],
        )

    @classmethod
    def of_one(cls, failures: Floats, censoring: Floats, censored: Ints) -> "Rows":
        """One sample, from its log failure times, and its log censoring times with their counts."""
        return cls.of_counts(
            log_time=np.append(failures, censoring),
            failed=np.append(np.ones(failures.size, np.int64), np.zeros(censoring.size, np.int64)),
            censored=np.append(np.zeros(failures.size, np.int64), censored),
        )

    @classmethod
    def stack(cls, samples: list["Rows"]) -> "Rows":
        """Join single samples that have no gaps."""
        shape = len(samples), max(sample.failed.size for sample in samples)
        rows = cls(np.empty(shape), np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        for i, sample in enumerate(samples):
            length = sample.failed.size
            rows.log_time[i, :length] = sample.log_time[0]
            rows.log_time[i, length:] = sample.log_time[0, -1]
            rows.failed[i, :length] = sample.failed[0]
            rows.censored[i, :length] = sample.censored[0]
        return rows

    @property
    def ended(self) -> Ints:
        """The failures that each row accounts for, seen or missed."""
        return self.failed if self.missed is None else self.failed + self.missed

    def at_risk(self) -> Ints:
        """The units on test just after the row before: all that this row and later ones count."""
        return np.cumsum((self.ended + self.censored)[:, ::-1], axis=1)[:, ::-1]

    def part(self, start: int, stop: int) -> "Rows":
        """The samples from `start` up to `stop`."""
        return Rows._make(None if field is None else field[start:stop] for field in self)

    def batch(self) -> "Batch":
        size, rows = self.log_time.shape
        return Batch(
            size=size,
            starts=np.arange(tiles_for(size) + 1) * rows,
            log_time=_tiled(self.log_time, np.float64),
            failed=_tiled(self.failed, np.int32),
            censored=_tiled(self.censored, np.int32),
            missed=NO_COUNTS if self.missed is None else _tiled(self.missed, np.int32),
            gap_start=NO_TIMES if self.gap_start is None else _tiled(self.gap_start, np.float64),
        )


class Batch(NamedTuple):
    """The arrays of `Rows`, with WIDTH samples side by side in each tile.

    Each array is WIDTH wide, and tile k has its rows from starts[k] up to starts[k + 1]. So sample
    i is column i % WIDTH of tile i // WIDTH. Without gaps, `missed` and `gap_start` are empty.
    """

    size: int
    starts: Ints
    log_time: Floats
    failed: Ints
    censored: Ints
    missed: Ints = NO_COUNTS
    gap_start: Floats = NO_TIMES

    @property
    def has_gaps(self) -> bool:
        return self.missed.size > 0

    @property
    def width(self) -> int:
        """The most rows that a sample has."""
        return int(np.diff(self.starts).max())

    def rows(self, width: int | None = None) -> Rows:
        """Unpack to `width` rows a sample; by default, as many as the longest has."""
        shape = self.size, width or self.width

        def untiled(array: np.ndarray, *, repeat_last: bool = False) -> np.ndarray:
            out = np.empty(shape, array.dtype)
            _untile(self.starts, array, repeat_last, out)
            return out

        return Rows(
            log_time=untiled(self.log_time, repeat_last=True),
            failed=untiled(self.failed),
            censored=untiled(self.censored),
            missed=untiled(self.missed) if self.has_gaps else None,
            gap_start=untiled(self.gap_start, repeat_last=True) if self.has_gaps else None,
        )

    def outline(self) -> "Outline":
        outline = empty_fields(Outline, self.size)
        _outline_each(self, outline)
        return outline


class Outline(NamedTuple):
    """Each sample's totals and extremes. Times are logs."""

    units: Floats
    failures: Floats  # seen or missed
    seen: Floats
    first_failure: Floats  # the earliest time by which a unit is known to have failed
    last_time: Floats


@inline
def missed_at(batch: Batch, row: int) -> Lanes:
    return load_row(batch.missed, row) if batch.missed.size else splat(0.0)


@inline
def outline_tile(batch: Batch, tile: int) -> Outline:
    censored = failures = seen = splat(0.0)
    first_failure = splat(np.inf)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        failed = load_row(batch.failed, row)
        ended = failed + missed_at(batch, row)
        seen += failed
        failures += ended
        censored += load_row(batch.censored, row)
        failure_time = where(ended > 0.0, load_row(batch.log_time, row), np.inf)
        first_failure = minimum(first_failure, failure_time)
    last_time = load_row(batch.log_time, batch.starts[tile + 1] - 1)
    return Outline(failures + censored, failures, seen, first_failure, last_time)


@kernel
def _outline_each(batch: Batch, out: Outline) -> None:
    for tile in range(tiles_for(batch.size)):
        store_fields(out, tile, outline_tile(batch, tile))


def _tiled(array: np.ndarray, dtype: type) -> np.ndarray:
    """From the layout of `Rows` to that of `Batch`. The last sample fills up the last tile."""
    size, rows = array.shape
    tiles = tiles_for(size)
    samples = np.minimum(np.arange(tiles * WIDTH), size - 1)
    by_tile = array[samples].reshape(tiles, WIDTH, rows).transpose(0, 2, 1)
    return np.ascontiguousarray(by_tile, dtype).reshape(-1, WIDTH)


@kernel
def _untile(starts: Ints, tiled: np.ndarray, repeat_last: bool, out: np.ndarray) -> None:
    """The reverse of `_tiled`. A short sample is padded with its last value, or with 0."""
    size, width = out.shape
    for sample in range(size):
        tile, lane = divmod(sample, WIDTH)
        rows = starts[tile + 1] - starts[tile]
        for row in range(rows):
            out[sample, row] = tiled[starts[tile] + row, lane]
        for row in range(rows, width):
            out[sample, row] = out[sample, rows - 1] if repeat_last else 0
