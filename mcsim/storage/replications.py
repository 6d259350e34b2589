"""Reads the Parquet form of a block's replications: one row group for each target."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.measures.tally import interval_length
from mcsim.numerics.arrays import Floats
from mcsim.storage.files import damaged


def read_target(paths: Iterable[Path], position: int, columns: list[str]) -> Iterator[list[Floats]]:
    """The number columns of the target at `position`, block by block."""
    for path in paths:
        try:
            with pq.ParquetFile(path) as file:
                table = file.read_row_group(position, columns, use_threads=False)
            yield [table[name].to_numpy() for name in columns]
        except (OSError, KeyError, IndexError, pa.ArrowException):
            raise damaged(path) from None


def read_values(paths: Iterable[Path], position: int, kind: str) -> Iterator[Floats]:
    """A target's "estimate" or its interval's "length"."""
    if kind == "length":
        return (interval_length(*ends) for ends in read_target(paths, position, ["lower", "upper"]))
    return (values for (values,) in read_target(paths, position, [kind]))
