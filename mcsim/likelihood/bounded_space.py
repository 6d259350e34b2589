"""Parameters that each lie in a range of their own, whatever the others are."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.parameter_space import ParameterSpace
from mcsim.likelihood.ranges import EDGE, Range
from mcsim.likelihood.targets import Quantity, Target
from mcsim.likelihood.working_scales import IDENTITY
from mcsim.numerics.arrays import Floats

# A difference is taken over a move that changes the function by about this much.
_CHANGE = 1e-7


class BoundedSpace(ParameterSpace):
    """`theta` has one coordinate for each parameter, as its `Range` defines it."""

    def __init__(
        self,
        name: str,
        limits: Mapping[str, tuple[float, float]],
        guesses: Mapping[str, float] | None = None,
    ) -> None:
        self.name = name
        self.spellings = tuple((parameter,) for parameter in limits)
        self.prior_parameters = self.parameters
        self.guesses = guesses or {}
        self._limits = limits

    @cached_property
    def ranges(self) -> dict[str, Range]:
        return {
            name: Range(low, high, self._includes(name, low), self._includes(name, high))
            for name, (low, high) in self._limits.items()
        }

    def _includes(self, name: str, end: float) -> bool:
        """Whether this end of a parameter's range is closed."""
        return False

    @cached_property
    def time_powers(self) -> Mapping[str, int] | None:
        """The power of time that is each parameter's unit, if all of them have such a unit."""
        return None

    def range_given(self, name: str, data: Data) -> Range:
        """The values that leave the data possible."""
        return self.ranges[name]

    def bounds(self, name: str) -> tuple[float, float]:
        return self._limits[name]

    def range_of(self, name: str) -> Range:
        return self.ranges[name]

    def coordinates(self, values: Mapping[str, Floats]) -> Floats:
        columns = [own.coordinate(values[name]) for name, own in self.ranges.items()]
        return np.stack(np.broadcast_arrays(*columns))

    def values(self, theta: Floats) -> dict[str, Floats]:
        ranges = self.ranges.items()
        return {name: own.place(x).value for (name, own), x in zip(ranges, theta, strict=True)}

    def slope(self, function: Callable[[Floats], Floats], theta: Floats, position: int) -> Floats:
        slope = super().slope(function, theta, position)
        own = self.ranges[self.parameters[position]]
        on_edge = own.is_at_edge(theta[position])
        if on_edge.any():
            slope[on_edge] = _slope_at_edge(function, theta[:, on_edge], position)
        return slope

    def _quantity(self, target: Target) -> Quantity:
        if target.name not in self.parameters:
            return super()._quantity(target)
        position = self.parameters.index(target.name)
        own = self.ranges[target.name]
        low, high = self.bounds(target.name)
        is_positive = low >= 0
        # There the coordinate is the log itself, and has not overflowed where the value has.
        is_logarithmic = low == 0 and not own.has_high

        def link(theta: Floats) -> Floats:
            if is_logarithmic:
                return theta[position]
            value = own.place(theta[position]).value
            return np.log(value) if is_positive else value

        def gradient(theta: Floats) -> tuple[Floats | float, ...]:
            slope: Floats | float = 1.0
            if not is_logarithmic:
                placed = own.place(theta[position])
                slope = placed.slope / placed.value if is_positive else placed.slope
            return tuple(slope if i == position else 0.0 for i in range(len(theta)))

        return Quantity(
            link,
            gradient,
            positive=is_positive,
            ceiling=high,
            least=low,
            unbounded=lambda theta: theta[position],
            link_of_zero=own.reach[0] if low == 0 and own.includes_low else -np.inf,
            # An estimate can lie on a closed end, which a log or a logit would send to infinity.
            own_scale=IDENTITY if own.edges else None,
        )


def _slope_at_edge(function: Callable[[Floats], Floats], theta: Floats, position: int) -> Floats:
    """At a closed end a small move of the coordinate changes nothing, so longer ones are tried.

    Near the end the change is in proportion to the distance, which is e^-|coordinate|.
    """
    inwards = -np.sign(theta[position])
    moves = np.arange(5.0, 1.2 * EDGE, 5.0)

    def changes(moves: Floats) -> Floats:
        moved = np.repeat(theta[:, :, None], moves.shape[-1], axis=2)
        moved[position] += inwards[:, None] * moves
        return function(moved) - function(theta)[:, None]

    coarse = changes(moves)
    is_felt = abs(coarse) > 1e-3 * _CHANGE
    first = is_felt.argmax(axis=1)
    move = moves[first] + np.log(_CHANGE / abs(coarse[np.arange(first.size), first]))
    slope = inwards * changes(move[:, None])[:, 0] * np.exp(-move)
    return np.where(is_felt.any(axis=1), slope, 0.0)
