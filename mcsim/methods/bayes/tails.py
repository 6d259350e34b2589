"""Whether a posterior's integrals exist, for a log-location-scale family.

An integral diverges if its integrand fails to fall along some path to the edge of the parameter
space. The paths here are those along which that can happen. Each is probed at two points, far and
farther out.
"""

from collections.abc import Callable

import numpy as np

from mcsim.censoring.data import Data
from mcsim.distributions.location_scale.coordinates import LOG_SHAPE
from mcsim.distributions.location_scale.model import LOCATION_SCALE
from mcsim.methods.bayes.prior import JointPrior
from mcsim.numerics.arrays import Bools, Floats

# (c, b, log shape), for the location c + b / shape
_Path = tuple[Floats | float, ...]
_PAIR = np.array([0.0, 1.0])


def _level(heights: Floats) -> Bools:
    far, farther = heights[:, 0::2], heights[:, 1::2]
    return (farther - far > 1e-12 * abs(far) - 1e-6) | (farther == np.inf)


class Tails:
    def __init__(
        self, prior: JointPrior, data: Data, log_density: Callable[[Floats], Floats]
    ) -> None:
        self._prior = prior
        self._model = prior.model.require(LOCATION_SCALE)
        self._log_density = log_density
        outline = data.outline()
        self._last = outline.last_time[:, None]
        self._first = np.minimum(outline.first_failure[:, None], self._last)
        paths = self._shape_paths() + self._location_paths(1e4)
        self._outermost = len(paths)
        # LINEX loss and a gamma prior both overflow out there, so moments are probed nearer too.
        self._theta, self._density = self._probe(paths + self._location_paths(200.0))

    def improper(self) -> Bools:
        return np.asarray(_level(self._density)[:, : self._outermost].any(axis=1))

    def lacks_mean(self, log_integrand: Callable[[Floats], Floats]) -> Bools:
        level = _level(self._density + log_integrand(self._theta))
        return np.asarray((level & ~_level(self._density)).any(axis=1))

    def _probe(self, paths: list[_Path]) -> tuple[Floats, Floats]:
        model, pairs = self._model, self._last + _PAIR
        spread = [np.broadcast_arrays(*path, pairs) for path in paths]
        c, b, log_shape, _ = np.concatenate(spread, axis=-1)
        theta = model.complete(np.stack([c + b * np.exp(-log_shape), log_shape])[model.free])
        # These paths hold b fixed, and a range of b is a range of locations 1 / shape wide,
        # unless a proper prior on the scale confines them.
        stretch = -theta[LOG_SHAPE] if len(model.free) == 2 else 0.0
        if any(prior.is_proper for prior in map(self._prior.of, ("scale", "mu")) if prior):
            stretch = np.minimum(stretch, 0.0)
        return theta, self._log_density(theta) + stretch

    def _shape_paths(self) -> list[_Path]:
        if self._model.log_shape is not None:
            return []
        offsets: list[Floats | float] = [0.0, 8.0, -8.0, 40.0, -40.0]
        offsets += [self._model.family.rate_sign * np.log(rate) for rate in self._edges("rate")]
        middle, edges = (self._first + self._last) / 2, self._locations()
        paths: list[_Path] = [(0.0, b, -50 - 20 * _PAIR) for b in offsets]
        paths += [(c, 0.0, -50 - 20 * _PAIR) for c in edges]
        centres: list[Floats | float] = [self._first, self._last, middle, 0.0, *edges]
        return paths + [(c, 0.0, 25 + _PAIR) for c in centres]

    def _location_paths(self, distance: float) -> list[_Path]:
        if self._model.anchor:
            return []
        family, b = self._model.family, distance * (1 + _PAIR)
        shapes = [self._model.log_shape or 0.0] + [
            float(family.log_shape({name: edge}))
            for name in ("shape", "sigma")
            for edge in self._edges(name)
        ]
        return [(*end, shape) for shape in shapes for end in ((self._last, b), (self._first, -b))]

    def _locations(self) -> list[Floats]:
        """The locations at the ends of a uniform prior on the scale."""
        return [
            self._model.family.location({name: edge}, np.array(0.0))
            for name in ("scale", "mu")
            for edge in self._edges(name)
        ]

    def _edges(self, name: str) -> list[Floats]:
        """Values just inside the ends of a uniform prior."""
        prior = self._prior.of(name)
        if not (prior and prior.uniform):
            return []
        low, high = prior.uniform
        return [np.array(low + share * (high - low)) for share in (1e-12, 1 - 1e-12)]
