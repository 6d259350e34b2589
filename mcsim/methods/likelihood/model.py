"""A family, less any known parameters, as something to fit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.family import Family
from mcsim.distributions.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints

# function(theta, index): theta is (dimension, samples, points), for the samples `index`.
LogLikelihood = Callable[[Floats, Ints], Floats]


class Solution(NamedTuple):
    """`theta` is NaN where `status` is not OK."""

    theta: Floats
    covariance: Floats
    status: Ints


class Model(ABC):
    """`free` lists the coordinates of `theta` that are estimated. They determine the others."""

    free: list[int]

    def __init__(self, family: Family, known: Mapping[str, float]) -> None:
        self.family, self.known = family, dict(known)

    @abstractmethod
    def complete(self, free: Floats) -> Floats:
        """`theta` from its free coordinates."""

    @abstractmethod
    def likelihood(self, batch: Batch) -> LogLikelihood: ...

    @abstractmethod
    def derivatives(self, batch: Batch, theta: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient and Hessian in the free coordinates."""

    @abstractmethod
    def start(self, batch: Batch) -> Floats:
        """A `theta` of finite likelihood for each sample, whether or not it has a maximum."""

    @abstractmethod
    def maximise(self, batch: Batch) -> Solution: ...

    @abstractmethod
    def profile(
        self, batch: Batch, best: Solution, drop: float, quantities: list[Quantity]
    ) -> list[Floats]:
        """Each link's least and greatest, (2, size), within `drop` of the log-likelihood's peak."""

    def log_likelihood(self, batch: Batch, theta: Floats) -> Floats:
        """At one `theta` for each sample."""
        return self.likelihood(batch)(theta[:, :, None], np.arange(batch.size))[:, 0]

    def embed(self, theta: Floats, covariance: Floats) -> Floats:
        """The covariance of `theta`, from that of its free coordinates."""
        full = np.zeros((len(theta), *theta.shape))
        full[np.ix_(self.free, self.free)] = covariance
        return full

    def fixed_value(self, name: str, quantity: Quantity) -> float | None:
        """A target's value, if the known parameters leave nothing of it to estimate."""
        if name in self.known or not self.known:
            return self.known.get(name)
        if name not in self.family.own_targets:
            return None
        probes = np.linspace(0.3, 1.9, 2 * len(self.free)).reshape(-1, 2)
        values = quantity.value(self.complete(probes))
        return float(values[0]) if values[0] == values[1] else None
