"""The numbers that a program runs over, laid out for lanes."""

from typing import NamedTuple

import numpy as np

from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.lane_memory import tiles_for
from mcsim.numerics.lanes import WIDTH


class TiledRows(NamedTuple):
    """`cells` is (rows, columns, WIDTH). Tile k, of WIDTH samples, has rows starts[k] and on."""

    starts: Ints
    cells: Floats
    # The most rows that a tile has.
    longest: int

    @classmethod
    def laid_out(cls, starts: Ints, cells: Floats) -> "TiledRows":
        return cls(starts, cells, int(np.diff(starts).max()))

    @classmethod
    def of(cls, columns: Floats) -> "TiledRows":
        """From an array of (columns, samples, rows)."""
        width, size, count = columns.shape
        tiles = tiles_for(size)
        # The last sample fills the spare lanes.
        filled = np.pad(columns, [(0, 0), (0, tiles * WIDTH - size), (0, 0)], mode="edge")
        by_tile = filled.reshape(width, tiles, WIDTH, count).transpose(1, 3, 0, 2)
        cells = np.ascontiguousarray(by_tile, np.float64).reshape(tiles * count, width, WIDTH)
        return cls(np.arange(tiles + 1) * count, cells, count)

    def columns(self, size: int) -> Floats:
        """The reverse of `of`, for `size` samples."""
        tiles = self.starts.size - 1
        rows, width, _ = self.cells.shape
        by_tile = self.cells.reshape(tiles, rows // tiles, width, WIDTH)
        return by_tile.transpose(2, 0, 3, 1).reshape(width, tiles * WIDTH, -1)[:, :size]
