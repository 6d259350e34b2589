"""Whether a posterior's integrals exist, for a user's family. The tests are numerical.

The posterior is improper if its profile levels off as some coordinate moves out. An expectation is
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

# Beyond a factor of e^30, the plain formulas of most families have no digits left.
_ALONG_RIDGE = (2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 20.0)
_ALONG_LINE = (12.0, 21.0, 30.0)
_LEVEL_SLOPE = 0.005
# A ridge this far below the peak is out of any sampler's reach.
_NEGLIGIBLE = 25.0


class Ridges:
    def __init__(
        self, prior: JointPrior, data: Data, log_density: Callable[[Floats, Ints], Floats]
    ) -> None:
        self._prior, self._model, self._everyone = prior, prior.model, np.arange(data.size)
        self._start = self._model.start(data)[self._model.free]
        self._height = lambda free, index: log_density(self._model.complete(free), index)

    def improper(self) -> Bools:
        found = np.zeros(self._everyone.size, bool)
        if all(prior.is_proper for prior in self._prior.priors):
            return found
        mode = maximise(self._height, self._start)
        origin = np.where(mode.converged, mode.point, self._start)
        units = np.where(mode.converged, np.sqrt(np.einsum("iin->in", mode.covariance)).clip(1), 1)
        for axis, sign in product(range(len(origin)), (-1, 1)):
            self._follow(origin, axis, sign * units[axis], mode.value - _NEGLIGIBLE, found)
        return found

    def _follow(self, origin: Floats, axis: int, unit: Floats, floor: Floats, found: Bools) -> None:
        """Mark in `found` the samples whose profile along `axis` levels off above `floor`."""
        others, index = np.delete(origin, axis, axis=0), np.flatnonzero(~found)
        previous, reached = np.full(found.size, np.nan), 0.0
        for distance in _ALONG_RIDGE:
            if not index.size:
                break
            held = origin[axis] + distance * unit
            others[:, index], height = self._profile(others[:, index], axis, held[index], index)
            slope = (height - previous[index]) / (distance - reached)
            level = abs(slope) < _LEVEL_SLOPE
            level |= (slope > 0) & (distance == _ALONG_RIDGE[-1])
            previous[index], reached, matters = height, distance, height > floor[index]
            found[index[level & matters]] = True
            index = index[~level & matters]

    def _profile(
        self, others: Floats, axis: int, held: Floats, samples: Ints
    ) -> tuple[Floats, Floats]:
        def height(free: Floats, index: Ints) -> Floats:
            fixed = np.broadcast_to(held[index, None], free.shape[1:])
            return self._height(np.insert(free, axis, fixed, axis=0), samples[index])

        if not len(others):
            return others, height(others[:, :, None], np.arange(samples.size))[:, 0]
        top = maximise(height, others)
        return top.point, top.value

    @cached_property
    def _lines(self) -> tuple[Floats, Floats]:
        dimension = len(self._start)
        moves = [
            np.insert(others, axis, sign * distance)
            for axis, sign in product(range(dimension), (-1, 1))
            for others in product((0.0, -6.0, 6.0), repeat=dimension - 1)
            for distance in _ALONG_LINE
        ]
        free = self._start[:, :, None] + np.array(moves).T[:, None]
        return self._model.complete(free), self._height(free, self._everyone)

    def lacks_mean(self, log_integrand: Callable[[Floats], Floats]) -> Bools:
        theta, density = self._lines
        shape = self._everyone.size, -1, len(_ALONG_LINE)
        logs = log_integrand(theta).reshape(shape)
        slopes, growth = (np.diff(x) / np.diff(_ALONG_LINE) for x in (density.reshape(shape), logs))
        # A bounded integrand barely grows, and a density that climbs is only nearing a ridge.
        level = ((slopes + growth > -1e-6) & (growth > 0.25)).all(axis=-1)
        # Where the density plunges, an infinite integrand is more likely an overflow than a pole.
        infinite = (logs[..., -1] == np.inf) & (slopes[..., 1] > 2 * slopes[..., 0])
        steady = (np.isfinite(slopes) & (slopes < 0.5)).all(axis=-1)
        return (steady & (level | infinite)).any(axis=1)
