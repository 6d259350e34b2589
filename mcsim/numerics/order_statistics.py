"""Order statistics of each row of an array, without a full sort. Rows are reordered in place."""

import numpy as np

from mcsim.numerics.arrays import Floats, Ints


def tail_rank(count: Ints | int, level: float) -> Ints:
    """The k for which the k-th value from each end bounds a central interval: ⌊(count + 1) α/2⌋."""
    return np.floor((np.asarray(count) + 1) * (1 - level) / 2 + 1e-9).astype(np.int64)


def tails(values: Floats, count: int, length: int) -> tuple[Floats, Floats]:
    """The `length` least and greatest of each row's `count` numbers, sorted. The rest are NaN."""
    # NumPy vectorises a partition at one place, but not one at two.
    values.partition(count - length, axis=1)
    greatest = np.sort(values[:, count - length :], axis=1)[:, :length]
    values.partition(length - 1, axis=1)
    return np.sort(values[:, :length], axis=1), greatest


def central_interval(values: Floats, usable: Ints, level: float) -> Floats:
    """The equal-tailed interval, (2, size), of each row's `usable` numbers. The rest are NaN."""
    ends = np.full((2, len(values)), np.nan)
    for count in np.unique(usable[usable > 0]).tolist():
        rows = usable == count
        group = values if rows.all() else values[rows]
        least, greatest = tails(group, count, max(1, int(tail_rank(count, level))))
        ends[:, rows] = least[:, -1], greatest[:, 0]
    return ends
