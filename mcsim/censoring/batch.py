"""Many censored samples, laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import load_row, store, tiles_for
from mcsim.numerics.lanes import WIDTH, Lanes, minimum, splat, where

NO_COUNTS = np.empty((0, WIDTH), np.int32)
NO_TIMES = np.empty((0, WIDTH))


class Rows(NamedTuple):
    """Samples as plain arrays of (size, rows). A row is one time, and times ascend.

    At its time, `failed` units fail and `censored` units are withdrawn. `missed` units failed
    unseen between `gap_start` and that time; both are None if no sample has a gap. A short sample
    is padded with rows that repeat its last time and count no units.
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
        fails = np.take_along_axis(failed, order, 1).astype(np.int32)
        return cls(np.take_along_axis(log_time, order, 1), fails, 1 - fails)

    @classmethod
    def of_counts(cls, log_time: Floats, failed: Ints, censored: Ints) -> "Rows":
        """One sample, from times in any order. Equal times share a row."""
        # Units censored at time 0 tell nothing, and no row but padding may be empty.
        telling = (failed > 0) | ((censored > 0) & (log_time > -np.inf))
        kept = telling if telling.any() else slice(None)
        times, row = np.unique(log_time[kept], return_inverse=True)
        fails, leaves = (np.bincount(row, n[kept]).astype(np.int32) for n in (failed, censored))
        return cls(times[None], fails[None], leaves[None])

    @classmethod
    def of_one(cls, failures: Floats, censoring: Floats, censored: Ints) -> "Rows":
        """One sample, from its log failure times, and its log censoring times with their counts."""
        fails = np.arange(failures.size + censoring.size) < failures.size
        counts = np.append(np.zeros(failures.size, np.int64), censored)
        return cls.of_counts(np.append(failures, censoring), fails.astype(np.int32), counts)

    @classmethod
    def stack(cls, samples: list["Rows"]) -> "Rows":
        """Join single samples that have no gaps."""
        shape = len(samples), max(sample.failed.size for sample in samples)
        rows = cls(np.empty(shape), np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        for i, sample in enumerate(samples):
            rows.log_time[i] = sample.log_time[0, -1]
            for whole, part in zip(rows[:3], sample[:3], strict=True):
                whole[i, : part.size] = part[0]
        return rows

    @property
    def ended(self) -> Ints:
        """The failures that each row accounts for, seen or missed."""
        return self.failed if self.missed is None else self.failed + self.missed

    def at_risk(self) -> Ints:
        """The units on test just after the row before."""
        return np.cumsum((self.ended + self.censored)[:, ::-1], axis=1)[:, ::-1]

    def part(self, start: int, stop: int) -> "Rows":
        return Rows._make(None if field is None else field[start:stop] for field in self)

    def batch(self) -> "Batch":
        size, rows = self.log_time.shape
        tiles = tiles_for(size)
        filled = np.minimum(np.arange(tiles * WIDTH), size - 1)

        def tiled(array: np.ndarray | None, empty: np.ndarray) -> np.ndarray:
            if array is None:
                return empty
            by_tile = array[filled].reshape(tiles, WIDTH, rows).transpose(0, 2, 1)
            return np.ascontiguousarray(by_tile, empty.dtype).reshape(-1, WIDTH)

        empties: list[np.ndarray] = [NO_TIMES, NO_COUNTS, NO_COUNTS, NO_COUNTS, NO_TIMES]
        return Batch(size, np.arange(tiles + 1) * rows, *map(tiled, self, empties))


class Batch(NamedTuple):
    """The arrays of `Rows`, with WIDTH samples side by side in each tile.

    Tile k has rows starts[k] to starts[k + 1]. Without gaps, `missed` and `gap_start` are empty.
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

        def unpacked(array: np.ndarray) -> np.ndarray:
            out = np.empty(shape, array.dtype)
            _unpack(self.starts, array, int(array.dtype.kind == "f"), out)
            return out

        fields = self[2:] if self.has_gaps else self[2:5]
        return Rows(*map(unpacked, fields))

    def outline(self) -> "Outline":
        out = np.empty((5, self.size))
        _outline_each(self, out)
        return Outline(*out)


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
def outline_tile(batch: Batch, tile: int) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    censored = failures = seen = splat(0.0)
    first = splat(np.inf)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        ended = load_row(batch.failed, row) + missed_at(batch, row)
        failures += ended
        seen += load_row(batch.failed, row)
        censored += load_row(batch.censored, row)
        first = minimum(first, where(ended > 0.0, load_row(batch.log_time, row), np.inf))
    last = load_row(batch.log_time, batch.starts[tile + 1] - 1)
    return failures + censored, failures, seen, first, last


@kernel
def _outline_each(batch: Batch, out: Floats) -> None:
    for tile in range(batch.starts.size - 1):
        totals = outline_tile(batch, tile)
        for field in range(5):
            store(out[field], tile, totals[field])


@kernel
def _unpack(starts: Ints, tiled: np.ndarray, carry: int, out: np.ndarray) -> None:
    """Pad with `carry` times the last value."""
    for sample in range(out.shape[0]):
        tile, lane = divmod(sample, WIDTH)
        rows = starts[tile + 1] - starts[tile]
        for row in range(rows):
            out[sample, row] = tiled[starts[tile] + row, lane]
        for row in range(rows, out.shape[1]):
            out[sample, row] = carry * out[sample, rows - 1]
