"""A function of one variable with its derivatives, at an array of points or at lanes."""

from typing import NamedTuple

from mcsim.numerics.arrays import Floats
from mcsim.numerics.lanes import Lanes


class Tangent(NamedTuple):
    """A function's value and its first derivative."""

    value: Floats
    slope: Floats


class Expansion(NamedTuple):
    """A function's value, and its first and second derivatives."""

    value: Lanes
    slope: Lanes
    curvature: Lanes
