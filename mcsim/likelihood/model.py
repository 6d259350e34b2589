"""A likelihood, less any known parameters, as something to fit."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mcsim.censoring.data import Data
from mcsim.errors import SettingError, at_key
from mcsim.likelihood.boundary import Boundary
from mcsim.likelihood.capability import Capability, Provider
from mcsim.likelihood.parameter_space import ParameterSpace
from mcsim.likelihood.parts import LogLikelihood, Part, summed_likelihood
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats, Ints


class Solution(NamedTuple):
    """`theta` is NaN where `status` is not OK."""

    theta: Floats
    covariance: Floats
    status: Ints
    # From a model whose maxima need not be interior peaks.
    boundary: Boundary | None = None


class Model(ABC):
    """A sum of parts over one parameter space, with the solvers that suit it.

    `free` lists the coordinates of `theta` that are estimated. They determine the others.
    """

    # Raised whenever the solvers' results change.
    revision: ClassVar[int]
    free: list[int]

    def __init__(
        self, space: ParameterSpace, parts: Sequence[Part], known: Mapping[str, float]
    ) -> None:
        with at_key("known"):
            space.check_values(known, complete=False)
            if len(known) == len(space.parameters):
                raise SettingError("every parameter is known, so there is nothing to estimate")
        self.space = space
        self.parts = parts
        self.known = dict(known)

    def capabilities(self) -> Mapping[Capability[Any], Any]:
        return {}

    def find(self, capability: Capability[Provider]) -> Provider | None:
        return self.capabilities().get(capability)

    def require(self, capability: Capability[Provider]) -> Provider:
        """For a method whose check has passed, and so has found the capability."""
        return self.capabilities()[capability]

    def lack_of(self, capability: Capability[Any]) -> str | None:
        """The words of a refusal, or None if the model has the capability."""
        if capability in self.capabilities():
            return None
        return f"needs {capability.name}, which the {self.space.name} family does not have"

    @abstractmethod
    def complete(self, free: Floats) -> Floats:
        """`theta` from its free coordinates."""

    @abstractmethod
    def derivatives(self, data: Data, theta: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient and Hessian in the free coordinates."""

    @abstractmethod
    def start(self, data: Data) -> Floats:
        """A `theta` of finite likelihood for each replication, whether or not it has a maximum."""

    @abstractmethod
    def maximise(self, data: Data) -> Solution: ...

    @abstractmethod
    def profile(
        self, data: Data, best: Solution, drop: float, quantities: list[Quantity]
    ) -> list[Floats]:
        """The limits of each quantity's link, (2, size), where L is within `drop` of its peak."""

    def third_derivatives(self, data: Data, theta: Floats, spacing: Floats) -> Floats:
        """In the free coordinates, as (k, i, j, size): here by differences of the Hessian."""

        def hessian_at(free: Floats) -> Floats:
            _, hessian = self.derivatives(data, self.complete(free))
            return hessian

        free = theta[self.free]
        steps = np.eye(len(free))[:, :, None] * spacing
        differences = np.array(
            [hessian_at(free + step) - hessian_at(free - step) for step in steps]
        )
        return differences / (2 * spacing[:, None, None])

    def likelihood(self, data: Data) -> LogLikelihood:
        return summed_likelihood(self.parts, data)

    def log_likelihood(self, data: Data, theta: Floats) -> Floats:
        """At one `theta` for each replication."""
        return self.likelihood(data)(theta[:, :, None], np.arange(data.size))[:, 0]

    def embed(self, theta: Floats, covariance: Floats) -> Floats:
        """The covariance of `theta`, from that of its free coordinates."""
        full = np.zeros((len(theta), *theta.shape))
        full[np.ix_(self.free, self.free)] = covariance
        return full

    def fixed_value(self, name: str, quantity: Quantity) -> float | None:
        """A target's value, if the known parameters leave nothing of it to estimate."""
        if name in self.known or not self.known:
            return self.known.get(name)
        if name not in self.space.own_targets and not quantity.composition:
            return None
        probes = np.linspace(0.3, 1.9, 2 * len(self.free)).reshape(-1, 2)
        values = quantity.value(self.complete(probes))
        return float(values[0]) if values[0] == values[1] else None
