"""Parameters that each lie in a range of their own, whatever the others are."""

import math
from collections.abc import Mapping

import numpy as np

from mcsim.censoring.batch import Outline
from mcsim.likelihood.parameter_space import ParameterSpace
from mcsim.likelihood.targets import Quantity, Target
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array


class BoundedSpace(ParameterSpace):
    """Coordinates are the log or logit of each bounded parameter, and the asinh of a free one.

    So a step means the same share of a parameter's size, whatever the unit of time.
    """

    def __init__(
        self,
        name: str,
        ranges: Mapping[str, tuple[float, float]],
        guesses: Mapping[str, float] | None = None,
    ) -> None:
        self.name = name
        self.spellings = tuple((parameter,) for parameter in ranges)
        self.prior_parameters = self.parameters
        self._ranges = ranges
        self._guesses = guesses or {}

    def bounds(self, name: str) -> tuple[float, float]:
        return self._ranges[name]

    def coordinate(self, name: str, value: Floats | float) -> Floats:
        low, high = self.bounds(name)
        if math.isinf(low) and math.isinf(high):
            return np.asarray(np.arcsinh(value))
        above = np.log(value - low) if math.isfinite(low) else 0.0
        return np.asarray(above - (np.log(high - value) if math.isfinite(high) else 0.0))

    def coordinates(self, values: Mapping[str, Floats]) -> Floats:
        columns = [self.coordinate(name, values[name]) for name in self.parameters]
        return np.stack(np.broadcast_arrays(*columns))

    def parameter(self, name: str, coordinate: Floats) -> tuple[Floats, Floats]:
        """A parameter's value, and its rate of change with its coordinate."""
        low, high = self.bounds(name)
        if math.isinf(low) and math.isinf(high):
            return np.sinh(coordinate), np.cosh(coordinate)
        if math.isinf(high):
            return low + (distance := np.exp(coordinate)), distance
        if math.isinf(low):
            return high - (distance := np.exp(-coordinate)), distance
        share = 1 / (1 + np.exp(-coordinate))
        return low + (high - low) * share, (high - low) * share / (1 + np.exp(coordinate))

    def values(self, theta: Floats) -> dict[str, Floats]:
        return {name: self.parameter(name, theta[i])[0] for i, name in enumerate(self.parameters)}

    def candidates(self, name: str, outline: Outline) -> list[Floats]:
        """Coordinates to start a search from: the parameter may be a shape, a time or a rate."""
        guess = self.coordinate(name, self._guesses[name]) if name in self._guesses else 0.0
        usual = np.full(outline.units.size, guess)
        span = outline.last_time - np.minimum(outline.first_failure, outline.last_time)
        # About the total time on test for each failure, which lies far out if few units fail.
        log_time = outline.last_time - np.minimum(span / 4, 0.5)
        log_time += np.log(outline.units / outline.failures.clip(1))
        if np.isinf(self.bounds(name)).all():
            return [usual, np.arcsinh(log_time), np.arcsinh(exp_array(log_time))]
        log_shape = np.where(span > 0, np.log(3 / span.clip(1e-9)), 1.0)
        return [usual, log_time, -log_time, log_shape]

    def _quantity(self, target: Target) -> Quantity:
        """A parameter. A family adds the targets that need its distribution."""
        name = target.name
        position = self.parameters.index(name)
        low, high = self.bounds(name)
        is_positive = low >= 0

        def link(theta: Floats) -> Floats:
            value = self.parameter(name, theta[position])[0]
            return np.log(value) if is_positive else value

        def gradient(theta: Floats) -> tuple[Floats | float, ...]:
            value, slope = self.parameter(name, theta[position])
            slope = slope / value if is_positive else slope
            return tuple(slope if i == position else 0.0 for i in range(len(theta)))

        return Quantity(
            link,
            gradient,
            positive=is_positive,
            ceiling=high,
            least=low,
            unbounded=lambda theta: theta[position],
        )
