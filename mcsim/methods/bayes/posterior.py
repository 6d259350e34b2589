"""The posterior of each sample in a batch, and whether its integrals exist.

An integral diverges if its integrand fails to fall along some path to the edge of the parameter
space. So each path is probed at two points, far and farther out. For the built-in families the
paths are those along which divergence occurs; for a user's family they are the axes.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale import LOG_SHAPE
from mcsim.methods.bayes.prior import JointPrior
from mcsim.methods.likelihood.location_scale_model import LocationScaleModel
from mcsim.numerics.arrays import Bools, Floats, Ints

_PAIR = np.array([0.0, 1.0])


class Posterior:
    def __init__(self, prior: JointPrior, batch: Batch) -> None:
        self.prior, self.model, self.batch = prior, prior.model, batch
        self._likelihood = self.model.likelihood(batch)

    def log_density(self, theta: Floats, index: Ints | None = None) -> Floats:
        """Of the free coordinates, up to a constant. `theta` is (dimension, samples, points)."""
        index = np.arange(self.batch.size) if index is None else index
        return self._likelihood(theta, index) + self.prior.log_density(theta)

    def diverges(self, log_integrand: Callable[[Floats], Floats] | None = None) -> Bools:
        """Whether the expectation of exp(log_integrand(theta)) is infinite; by default, the mass."""
        theta, density = self._probes
        heights = density if log_integrand is None else density + log_integrand(theta)
        far, farther = heights[:, 0::2], heights[:, 1::2]
        level = farther - far > 1e-12 * abs(far) - 1e-6
        return (level | (farther == np.inf)).any(axis=1)

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        if not isinstance(self.model, LocationScaleModel):
            theta = self.model.complete(self._along_axes())
            return theta, self.log_density(theta)
        paths = [
            np.broadcast_arrays(*path, np.empty((self.batch.size, 2))) for path in self._paths()
        ]
        c, b, log_shape, _ = np.concatenate(paths, axis=-1)
        theta = self.model.complete(
            np.stack([c + b * np.exp(-log_shape), log_shape])[self.model.free]
        )
        # These paths hold b fixed, and a range of b is a range of locations 1 / shape wide.
        stretch = -theta[LOG_SHAPE] if len(self.model.free) == 2 else 0.0
        return theta, self.log_density(theta) + stretch

    def _paths(self) -> list[tuple[Floats | float, ...]]:
        """Pairs of (c, b, log shape), for the location c + b / shape."""
        model, outline = self.model, self.batch.outline()
        assert isinstance(model, LocationScaleModel)
        last = outline.last_time[:, None]
        first = np.minimum(outline.first_failure[:, None], last)
        paths: list[tuple[Floats | float, ...]] = []
        if model.log_shape is None:
            offsets = [0.0, 8.0, -8.0, 40.0, -40.0]
            offsets += [model.family.rate_sign * np.log(rate) for rate in self._edges("rate")]
            paths += [(0.0, b, -50 - 20 * _PAIR) for b in offsets]
            paths += [(c, 0.0, 25 + _PAIR) for c in (first, last, (first + last) / 2, 0.0)]
        if not model.anchor:
            shapes = [model.log_shape or 0.0]
            for name in ("shape", "sigma"):
                shapes += [
                    float(model.family.log_shape({name: edge})) for edge in self._edges(name)
                ]
            for log_shape in shapes:
                paths += [
                    (last, 1e4 * (1 + _PAIR), log_shape),
                    (first, -1e4 * (1 + _PAIR), log_shape),
                ]
        return paths

    def _edges(self, name: str) -> list[Floats]:
        """Values just inside the ends of a uniform prior."""
        prior = self.prior.of(name)
        if not (prior and prior.uniform):
            return []
        low, high = prior.uniform
        return [np.array(low + share * (high - low)) for share in (1e-12, 1 - 1e-12)]

    def _along_axes(self) -> Floats:
        dimension = len(self.model.free)
        moves = [
            np.insert(others, axis, sign * distance)
            for axis, sign in product(range(dimension), (-1, 1))
            for others in product((0.0, -6.0, 6.0), repeat=dimension - 1)
            for distance in (40.0, 80.0)
        ]
        start = self.model.start(self.batch)[self.model.free]
        return start[:, :, None] + np.array(moves).T[:, None]
