"""Whether a posterior's integrals exist, for any family. The tests are numerical.

The posterior is improper if its profile flattens as some coordinate moves out. An expectation is
infinite if, along some line parallel to an axis, the integrand outgrows the density's fall.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np

from mcsim.censoring.data import Data
from mcsim.methods.bayes.prior import JointPrior
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.maximise import maximise

# How far out a profile is probed, in standard errors of the coordinate if those exceed 1.
_PROFILE_DISTANCES = (2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 20.0)
_FLAT_SLOPE = 0.005
# A ridge this far below the peak is out of any sampler's reach.
_NEGLIGIBLE_DROP = 25.0
# Beyond a factor of e^30, the plain formulas of most families have no digits left.
_LINE_DISTANCES = (12.0, 21.0, 30.0)
# Where the lines lie in the other coordinates.
_LINE_OFFSETS = (0.0, -6.0, 6.0)


class RidgeTest:
    def __init__(
        self, prior: JointPrior, data: Data, log_density: Callable[[Floats, Ints], Floats]
    ) -> None:
        self._prior = prior
        self._model = prior.model
        self._log_density = log_density
        self._size = data.size
        self._start = self._model.start(data)[self._model.free]

    def _height(self, free: Floats, index: Ints) -> Floats:
        return self._log_density(self._model.complete(free), index)

    def is_improper(self) -> Bools:
        improper = np.zeros(self._size, bool)
        if self._prior.is_proper:
            return improper
        mode = maximise(self._height, self._start)
        origin = np.where(mode.converged, mode.point, self._start)
        standard_errors = np.sqrt(np.einsum("iin->in", mode.covariance))
        units = np.where(mode.converged, standard_errors.clip(min=1), 1)
        floor = mode.value - _NEGLIGIBLE_DROP
        for axis, sign in product(range(len(origin)), (-1, 1)):
            undecided = np.flatnonzero(~improper)
            improper |= self._flattens(origin, axis, sign * units[axis], floor, undecided)
        return improper

    def _flattens(
        self, origin: Floats, axis: int, unit: Floats, floor: Floats, index: Ints
    ) -> Bools:
        """Whether the profile along `axis` flattens above `floor`, for the samples `index`."""
        flattens = np.zeros(self._size, bool)
        others = np.delete(origin, axis, axis=0)
        previous_height = np.full(self._size, np.nan)
        previous_distance = 0.0
        for distance in _PROFILE_DISTANCES:
            if not index.size:
                break
            held = origin[axis] + distance * unit
            others[:, index], height = self._profile(others[:, index], axis, held[index], index)
            slope = (height - previous_height[index]) / (distance - previous_distance)
            flat = abs(slope) < _FLAT_SLOPE
            if distance == _PROFILE_DISTANCES[-1]:
                flat |= slope > 0
            within_reach = height > floor[index]
            flattens[index[flat & within_reach]] = True
            previous_height[index] = height
            previous_distance = distance
            index = index[~flat & within_reach]
        return flattens

    def _profile(
        self, others: Floats, axis: int, held: Floats, samples: Ints
    ) -> tuple[Floats, Floats]:
        """Maximise over the `others`, with coordinate `axis` held. Returns them, and the height."""

        def height(points: Floats, index: Ints) -> Floats:
            fixed = np.broadcast_to(held[index, None], points.shape[1:])
            return self._height(np.insert(points, axis, fixed, axis=0), samples[index])

        if not len(others):
            return others, height(others[:, :, None], np.arange(samples.size))[:, 0]
        peak = maximise(height, others)
        return peak.point, peak.value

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
        return (in_tail & (outgrows | has_pole)).any(axis=1)


def _slopes(along_lines: Floats) -> Floats:
    return np.diff(along_lines) / np.diff(_LINE_DISTANCES)
