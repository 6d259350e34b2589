"""One number for each of a range of replications, reduced to what the measures need.

Moments merge along one binary tree over the replications' numbers. A range keeps the tree's
nodes that it covers, and the raw values at its ragged ends. So the total is the same to the last
bit however the work was cut.
"""

import base64
from functools import reduce
from typing import Any

import numpy as np

from mcsim.measures.moments import EMPTY, LEAF, Moments, merge, tree_moments
from mcsim.numerics.arrays import Floats

LARGEST_KEPT = 101
_NOTHING = np.empty(0)


class Series:
    """NaN stands for a replication that has no such number."""

    def __init__(self, start: int) -> None:
        self.start = self.stop = start
        self.largest: Floats = _NOTHING  # ascending
        self._head: Floats = _NOTHING
        self._tail: Floats = _NOTHING
        self._nodes: list[tuple[int, Moments]] = []  # each with the replications that it spans

    def add(self, values: Floats, *, keep_largest: bool = True) -> None:
        self._append(values)
        if keep_largest:
            self._keep_largest(values)

    def skip_to(self, stop: int) -> None:
        while self.stop < stop:
            self._append(np.full(min(stop - self.stop, 2**16), np.nan))

    def extend(self, following: "Series") -> None:
        self.skip_to(following.start)
        self._append(following._head)
        for span, moments in following._nodes:
            self._push(span, moments)
        self._append(following._tail)
        self._keep_largest(following.largest)

    def total(self) -> Moments:
        """For a series that starts at replication 0."""
        last = np.append(self._tail, np.full(LEAF - self._tail.size, np.nan))
        return reduce(merge, [*(moments for _, moments in self._nodes), tree_moments(last)], EMPTY)

    def _append(self, values: Floats) -> None:
        if not values.size:
            return
        if wanted := -self.start % LEAF - self._head.size:
            self._head, self.stop = (
                np.append(self._head, values[:wanted]),
                self.stop + values[:wanted].size,
            )
            values = values[wanted:]
        if self._tail.size:
            values, self.stop = np.append(self._tail, values), self.stop - self._tail.size
        while values.size >= LEAF:
            span = 1 << (values.size.bit_length() - 1)
            span = min(span, self.stop & -self.stop or span)
            self._push(span, tree_moments(values[:span]))
            values = values[span:]
        self._tail, self.stop = values.copy(), self.stop + values.size

    def _push(self, span: int, moments: Moments) -> None:
        self.stop += span
        while self._nodes and self._nodes[-1][0] == span and self.stop % (2 * span) == 0:
            span, moments = 2 * span, merge(self._nodes.pop()[1], moments)
        self._nodes.append((span, moments))

    def _keep_largest(self, values: Floats) -> None:
        bar = self.largest[0] if self.largest.size == LARGEST_KEPT else -np.inf
        if (above := values[values > bar]).size:
            self.largest = np.sort(np.concatenate([self.largest, above]))[-LARGEST_KEPT:].copy()

    def to_json(self) -> list[Any]:
        nodes = np.array([(span, *moments) for span, moments in self._nodes])
        arrays = (self.largest, self._head, self._tail, nodes)
        return [
            self.start,
            self.stop,
            *(base64.b64encode(a.astype("<f8").tobytes()).decode() for a in arrays),
        ]

    @classmethod
    def from_json(cls, data: list[Any]) -> "Series":
        series = cls(data[0])
        series.stop = data[1]
        arrays = (np.frombuffer(base64.b64decode(text), "<f8") for text in data[2:])
        series.largest, series._head, series._tail, nodes = arrays
        series._nodes = [(int(row[0]), tuple(row[1:])) for row in nodes.reshape(-1, 6).tolist()]
        return series
