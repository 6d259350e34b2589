"""Posterior draws of one target, with or without importance weights, and their summaries."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import exp_array, log_array
from mcsim.numerics.order_statistics import central_interval, tails


@dataclass
class Draws:
    """`values` is (size, draws). Each row of `weights` sums to 1."""

    values: Floats
    weights: Floats | None

    def average(self, terms: Floats) -> Floats:
        if self.weights is None:
            return terms.mean(axis=1)
        return np.where(self.weights == 0, 0.0, terms * self.weights).sum(axis=1)

    def log_average(self, logs: Floats) -> Floats:
        """The log of the mean of exp(logs), without overflow."""
        counted = logs if self.weights is None else np.where(self.weights == 0, -np.inf, logs)
        largest = counted.max(axis=1, keepdims=True)
        return largest[:, 0] + log_array(self.average(exp_array(logs - largest)))

    def deviation(self) -> Floats:
        mean = self.average(self.values)[:, None]
        unit = np.where(mean == 0, 1.0, abs(mean))
        return unit[:, 0] * np.sqrt(self.average(((self.values - mean) / unit) ** 2))

    @cached_property
    def _sorted(self) -> tuple[Floats, Floats]:
        """The values in order, and the posterior mass up to each."""
        assert self.weights is not None
        order = np.argsort(self.values, axis=1)
        mass = np.take_along_axis(self.weights, order, 1).cumsum(axis=1)
        return np.take_along_axis(self.values, order, 1), mass

    def _quantile(self, probability: float) -> Floats:
        values, mass = self._sorted
        return values[np.arange(len(values)), (mass >= probability).argmax(axis=1)]

    def median(self) -> Floats:
        return np.median(self.values, axis=1) if self.weights is None else self._quantile(0.5)

    def central(self, level: float) -> Floats:
        if self.weights is not None:
            return np.stack([self._quantile((1 - level) / 2), self._quantile((1 + level) / 2)])
        size, count = self.values.shape
        return central_interval(self.values.copy(), np.full(size, count), level)

    def shortest(self, level: float) -> Floats:
        size, count = self.values.shape
        if self.weights is not None:
            ends = np.empty((2, size))
            _shortest_weighted(*self._sorted, level, ends)
            return ends
        span = min(math.floor(level * count + 1e-9), count - 1)
        lower, upper = tails(self.values.copy(), count, count - span)
        best = np.arange(size), np.nan_to_num(upper - lower, nan=np.inf).argmin(axis=1)
        return np.stack([lower[best], upper[best]])


@kernel
def _shortest_weighted(values: Floats, mass: Floats, level: float, ends: Floats) -> None:
    """The shortest interval from the quantile at j / count to that at j / count + level."""
    size, count = values.shape
    for i in range(size):
        low = high = 0
        for j in range(1, max(count - int(level * count + 1e-9), 1) + 1):
            while low < count - 1 and mass[i, low] < j / count - 1e-12:
                low += 1
            while high < count - 1 and mass[i, high] < min(j / count + level, 1.0) - 1e-12:
                high += 1
            if j == 1 or values[i, high] - values[i, low] < ends[1, i] - ends[0, i]:
                ends[0, i], ends[1, i] = values[i, low], values[i, high]
