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
        """The posterior mean of `terms`, which hold one number for each draw."""
        if self.weights is None:
            return terms.mean(axis=1)
        return np.where(self.weights == 0, 0.0, terms * self.weights).sum(axis=1)

    def log_average(self, logs: Floats) -> Floats:
        """The log of the posterior mean of exp(logs), without overflow."""
        counted = logs if self.weights is None else np.where(self.weights == 0, -np.inf, logs)
        largest = counted.max(axis=1)
        return largest + log_array(self.average(exp_array(logs - largest[:, None])))

    def standard_deviation(self) -> Floats:
        mean = self.average(self.values)
        # In units of the mean, so that the squares neither overflow nor vanish.
        unit = np.where(mean == 0, 1.0, abs(mean))
        deviations = (self.values - mean[:, None]) / unit[:, None]
        return unit * np.sqrt(self.average(deviations**2))

    def median(self) -> Floats:
        if self.weights is None:
            return np.median(self.values, axis=1)
        return self._weighted_quantile(0.5)

    def central(self, level: float) -> Floats:
        """The ends, (2, size), of the equal-tailed interval."""
        if self.weights is None:
            size, count = self.values.shape
            return central_interval(self.values.copy(), np.full(size, count), level)
        lower = self._weighted_quantile((1 - level) / 2)
        upper = self._weighted_quantile((1 + level) / 2)
        return np.stack([lower, upper])

    def shortest(self, level: float) -> Floats:
        """The ends, (2, size), of the shortest interval (Chen and Shao, 1999)."""
        size, count = self.values.shape
        if self.weights is not None:
            values, mass = self._sorted
            lower = np.empty(size)
            upper = np.empty(size)
            _shortest_weighted(values, mass, level, lower, upper)
            return np.stack([lower, upper])
        # Each candidate runs from one order statistic to the one `span` places above it.
        span = min(math.floor(level * count + 1e-9), count - 1)
        lowers, uppers = tails(self.values.copy(), count, count - span)
        best = np.nan_to_num(uppers - lowers, nan=np.inf).argmin(axis=1)
        rows = np.arange(size)
        return np.stack([lowers[rows, best], uppers[rows, best]])

    @cached_property
    def _sorted(self) -> tuple[Floats, Floats]:
        """The values in order, and the posterior mass up to each."""
        assert self.weights is not None
        order = np.argsort(self.values, axis=1)
        mass = np.take_along_axis(self.weights, order, axis=1).cumsum(axis=1)
        return np.take_along_axis(self.values, order, axis=1), mass

    def _weighted_quantile(self, probability: float) -> Floats:
        values, mass = self._sorted
        first_to_reach = (mass >= probability).argmax(axis=1)
        return values[np.arange(len(values)), first_to_reach]


@kernel
def _shortest_weighted(
    values: Floats, mass: Floats, level: float, lower: Floats, upper: Floats
) -> None:
    """Find the shortest interval from the quantile at j / count to that at j / count + level."""
    size, count = values.shape
    candidates = max(count - int(level * count + 1e-9), 1)
    for i in range(size):
        low = 0
        high = 0
        for j in range(1, candidates + 1):
            while low < count - 1 and mass[i, low] < j / count - 1e-12:
                low += 1
            while high < count - 1 and mass[i, high] < min(j / count + level, 1.0) - 1e-12:
                high += 1
            if j == 1 or values[i, high] - values[i, low] < upper[i] - lower[i]:
                lower[i] = values[i, low]
                upper[i] = values[i, high]
