"""Checks that what a user states of a family describes one lifetime distribution."""

import math
from collections.abc import Callable

import numpy as np

from mcsim.numerics.arrays import Floats

# A function of the time, or of a probability, at fixed parameters.
Curve = Callable[[Floats], Floats]

PROBABILITIES = np.linspace(0.02, 0.98, 25)
# Logs, or logits, of the position in the support: close together near 0, and out to ±690.
_COORDINATES = np.sinh(np.linspace(-1, 1, 4001) * math.asinh(690))
_FAR = 200.0
_ROUNDING = 1e-9
# The most probability that may lie beyond the times that floating point can hold.
_BEYOND = 1e-4


def times_across(lower: float, upper: float) -> Floats:
    """Ascending times from one end of a support to the other."""
    if math.isinf(upper):
        times = lower + np.exp(_COORDINATES)
    else:
        times = lower + (upper - lower) / (1 + np.exp(-_COORDINATES))
    return np.unique(times[(times > lower) & (times < upper)])


def shape_fault(cdf: Curve, lower: float, upper: float) -> str | None:
    """Why `cdf` does not rise from 0 to 1 across the support, if it does not."""
    if not 0 <= lower < upper:
        return f"its support, from {lower:g} to {upper:g}, is not one of lifetimes"
    times = times_across(lower, upper)
    values = np.broadcast_to(cdf(times), times.shape)
    # Overflow spoils the far ends, where it does not matter.
    is_far = abs(np.log(times - lower)) > _FAR
    defined = np.flatnonzero(~np.isnan(values) & ~(np.isinf(values) & is_far))
    if not defined.size:
        return "it is not a number at any time"
    times = times[defined[0] : defined[-1] + 1]
    values = values[defined[0] : defined[-1] + 1]

    def at(place: int) -> str:
        return f"F({times[place]:.4g}) = {values[place]:.4g}"

    if (outside := np.flatnonzero(abs(values - 0.5) > 0.5 + _ROUNDING)).size:
        clearest = outside[np.argmin(abs(np.log(abs(values[outside] - 0.5) - 0.5) + 2))]
        return f"{at(clearest)}, which is no probability"
    known = values[~np.isnan(values)]
    if (np.maximum.accumulate(known) - known).max() > _ROUNDING:
        fall = int(np.nanargmin(np.diff(values)))
        return f"it falls from {at(fall)} to {at(fall + 1)}"
    # A position's digits run out before the end of its support, which a steep tail can feel.
    if values[0] > (_BEYOND if lower == 0 else 0.05):
        return f"it does not start from 0: {at(0)}"
    if values[-1] < 1 - (_BEYOND if math.isinf(upper) else 0.05):
        return f"it does not reach 1: {at(-1)}"
    return None


def is_spread_out(cdf: Curve, lower: float, upper: float) -> bool:
    """Whether it rises gradually, and not in one jump."""
    values = cdf(times_across(lower, upper))
    return bool(((values > 0.02) & (values < 0.98)).sum() > 3)


def density_fault(log_density: Curve, cdf: Curve, times: Floats, tolerance: float) -> str | None:
    """Where the density does not integrate to the rise of `cdf` between consecutive `times`."""
    log_times = np.log(times)
    widths = np.diff(log_times)
    # Many midpoints rather than a high order, since a density may have corners.
    nodes = log_times[:-1] + widths * ((np.arange(1000) + 0.5) / 1000)[:, None]
    mass = np.exp(log_density(np.exp(nodes)) + nodes).mean(axis=0) * widths
    rise = np.diff(cdf(times))
    worst = int(np.argmax(np.nan_to_num(np.abs(mass - rise), nan=np.inf)))
    if abs(mass[worst] / rise[worst] - 1) < tolerance:
        return None
    return (
        f"the density and the distribution function disagree. From t = {times[worst]:.4g} to "
        f"{times[worst + 1]:.4g} the density integrates to {mass[worst]:.5g}, but the distribution "
        f"function rises by {rise[worst]:.5g}"
    )
