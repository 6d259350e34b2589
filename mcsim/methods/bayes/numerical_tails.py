"""Whether a posterior's integrals exist, for any family. The tests are numerical.

The posterior is improper if one of its ridges has infinite mass. An expectation is infinite if,
along some line parallel to an axis, the integrand outgrows the density's fall.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np

from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.survey import Survey
from mcsim.numerics.arrays import Bools, Floats, Ints

# Beyond a factor of e^30, the plain formulas of most families have no digits left.
_LINE_DISTANCES = (12.0, 21.0, 30.0)
# Where the lines lie in the other coordinates.
_LINE_OFFSETS = (0.0, -6.0, 6.0)


class NumericalTailTest:
    def __init__(
        self,
        coordinates: Coordinates,
        log_density: Callable[[Floats, Ints], Floats],
        survey: Callable[[], Survey],
    ) -> None:
        self._survey = survey
        self._prior = coordinates.prior
        self._model = coordinates.prior.model
        self._log_density = log_density
        self._size = coordinates.data.size
        self._start = coordinates.start[self._model.free]

    def _height(self, free: Floats, index: Ints) -> Floats:
        return self._log_density(self._model.complete(free), index)

    def is_improper(self) -> Bools:
        if self._prior.is_proper:
            return np.zeros(self._size, bool)
        return self._survey().is_improper

    @cached_property
    def _lines(self) -> tuple[Floats, Floats]:
        """theta at the points of every line, and the log density there."""
        dimension = len(self._start)
        moves = [
            np.insert(offsets, axis, sign * distance)
            for axis, sign in product(range(dimension), (-1, 1))
            for offsets in product(_LINE_OFFSETS, repeat=dimension - 1)
            for distance in _LINE_DISTANCES
        ]
        free = self._start[:, :, None] + np.array(moves).T[:, None]
        return self._model.complete(free), self._height(free, np.arange(self._size))

    def lacks_mean(self, log_integrand: Callable[[Floats], Floats]) -> Bools:
        theta, log_density = self._lines
        by_line = self._size, -1, len(_LINE_DISTANCES)
        logs = log_integrand(theta).reshape(by_line)
        integrand_slopes = _slopes(logs)
        density_slopes = _slopes(log_density.reshape(by_line))
        # A bounded integrand barely grows.
        grows = integrand_slopes > 0.25
        outgrows = (grows & (density_slopes + integrand_slopes > -1e-6)).all(axis=-1)
        # Where the density plunges, an infinite integrand is more likely an overflow than a pole.
        falls_steadily = density_slopes[..., 1] > 2 * density_slopes[..., 0]
        has_pole = (logs[..., -1] == np.inf) & falls_steadily
        # A density that climbs is only nearing a ridge.
        in_tail = (np.isfinite(density_slopes) & (density_slopes < 0.5)).all(axis=-1)
        # A log density of vast size has lost its slope to rounding.
        in_tail &= abs(log_density.reshape(by_line)[..., 0]) < 1e12
        return (in_tail & (outgrows | has_pole)).any(axis=1)


def _slopes(along_lines: Floats) -> Floats:
    return np.diff(along_lines) / np.diff(_LINE_DISTANCES)
