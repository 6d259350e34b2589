"""Solvers for any sum of parts, which need only the likelihood's values."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.bounded_space import BoundedSpace
from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.parts import Part
from mcsim.likelihood.penalty_path import profile_end
from mcsim.likelihood.status import NO_CONVERGENCE, NO_FAILURE, OK, all_ok, failing
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats
from mcsim.numerics.maximise import Objective, differentiate, maximise, spacing_for

_MOST_STARTS = 3


class NumericalModel(Model):
    revision = 1
    space: BoundedSpace

    def __init__(
        self, space: BoundedSpace, parts: Sequence[Part], known: Mapping[str, float]
    ) -> None:
        super().__init__(space, parts, known)
        self.free = [i for i, name in enumerate(space.parameters) if name not in known]

    def complete(self, free: Floats) -> Floats:
        theta = np.empty((len(self.space.parameters), *free.shape[1:]))
        theta[self.free] = free
        for name, value in self.known.items():
            theta[self.space.position(name)] = self.space.coordinate(name, value)
        return theta

    def _objective(self, data: Data) -> Objective:
        likelihood = self.likelihood(data)
        return lambda free, index: likelihood(self.complete(free), index)

    def derivatives(self, data: Data, theta: Floats) -> tuple[Floats, Floats]:
        objective, free, index = self._objective(data), theta[self.free], np.arange(data.size)
        rough = differentiate(objective, free, index, np.full(free.shape, 1e-4))[2]
        # Wider than for a maximum, since callers difference this Hessian again.
        return differentiate(objective, free, index, 10 * spacing_for(rough))[1:]

    def start(self, data: Data) -> Floats:
        return self.complete(self._starts(data, self._objective(data))[:, :, 0])

    def _starts(self, data: Data, objective: Objective) -> Floats:
        """The best points of a grid of the parameters' candidates, as (free, size, starts)."""
        outline = data.outline()
        choices = [self.space.candidates(self.space.parameters[i], outline) for i in self.free]
        grid = np.moveaxis(np.array(list(product(*choices))), 0, -1)
        order = np.argsort(-objective(grid, np.arange(data.size)), axis=1, kind="stable")
        return np.take_along_axis(grid, order[None, :, :_MOST_STARTS], axis=2)

    def maximise(self, data: Data) -> Solution:
        status = failing(all_ok(data.size), data.outline().failures == 0, NO_FAILURE)
        objective, waiting = self._objective(data), status == OK
        point, highest = np.full((len(self.free), data.size), np.nan), np.full(data.size, -np.inf)
        covariance = np.full((len(point), *point.shape), np.nan)
        for start in np.moveaxis(self._starts(data, objective), -1, 0):
            top = maximise(objective, np.where(waiting, start, np.nan))
            # A peak below a ridge that an earlier climb found is not the maximum.
            found = top.converged & (top.value > highest - 1e-6)
            point[:, found], covariance[..., found] = (
                top.point[:, found],
                top.covariance[..., found],
            )
            highest, waiting = np.fmax(highest, top.value), waiting & ~found
            if not waiting.any():
                break
        status = failing(status, waiting, NO_CONVERGENCE)
        theta = np.where(status == OK, self.complete(point), np.nan)
        return Solution(theta, self.embed(theta, covariance), status)

    def profile(
        self, data: Data, best: Solution, drop: float, quantities: list[Quantity]
    ) -> list[Floats]:
        objective = self._objective(data)
        return [
            np.stack([profile_end(self, objective, best, quantity, sign, drop) for sign in (-1, 1)])
            for quantity in quantities
        ]
