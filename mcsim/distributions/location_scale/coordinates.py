"""The coordinates of every log-location-scale family: theta = (location, log shape)."""

from mcsim.likelihood.targets import Quantity

LOCATION = 0
LOG_SHAPE = 1


def coordinate(index: int, sign: float = 1.0, shift: float = 0.0, *, log: bool = True) -> Quantity:
    """The quantity whose link is sign × (theta[index] - shift)."""
    slopes = (sign, 0.0) if index == LOCATION else (0.0, sign)
    if (sign, shift) == (1, 0):
        return Quantity(lambda theta: theta[index], lambda _: slopes, positive=log)
    return Quantity(lambda theta: sign * (theta[index] - shift), lambda _: slopes, positive=log)
