"""Many censored samples, laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Floats, Ints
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

    def batch(self) -> "Batch":
        size, rows = self.log_time.shape
        tiles = tiles_for(size)
        filled = np.minimum(np.arange(tiles * WIDTH), size - 1)

        def tiled(array: np.ndarray | None, empty: np.ndarray) -> np.ndarray:
            if array is None:
                return empty
            by_tile = array[filled].reshape(tiles, WIDTH, rows).transpose(0, 2, 1)
            return np.ascontiguousarray(by_tile, empty.dtype).reshape(-1, WIDTH)

        empties = (NO_TIMES, NO_COUNTS, NO_COUNTS, NO_COUNTS, NO_TIMES)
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

    def rows(self, width: int | None = None) -> Rows:
        """Unpack to `width` rows a sample; by default, as many as the longest has."""
        wanted = self.starts[:-1, None] + np.arange(width or np.diff(self.starts).max())
        last = self.starts[1:, None] - 1
        source, real = np.minimum(wanted, last), (wanted <= last)[:, :, None]

        def unpacked(array: np.ndarray) -> np.ndarray:
            by_tile = array[source] if array.dtype.kind == "f" else array[source] * real
            return by_tile.transpose(0, 2, 1).reshape(-1, wanted.shape[1])[: self.size]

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
