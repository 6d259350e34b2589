"""Finds, from the failure times themselves, the resolution at which they were recorded."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mcsim.numerics.arrays import Bools, Floats, Ints

# A time is on a grid if it is within this share of a step from one of its points.
_ON_GRID = 1e-4
# A step is sought down to this fraction of the smallest gap between two times.
_MOST_STEPS_IN_GAP = 1000
_MOST_DIGITS = 5
# So many times are all even, or all odd, by chance in under 1% of data sets.
_FEWEST_FOR_ANY_STEP = 7
# Minus the log of that chance.
_LEAST_EVIDENCE = _FEWEST_FOR_ANY_STEP * math.log(2)
# So many times rule out nearly every wrong step, before the rest are tried.
_SCREENING = 16


@dataclass(frozen=True)
class Resolution:
    """Times are multiples of `step`, and have at most `digits` significant digits.

    The step is 0 where only the digits are limited.
    """

    step: float
    digits: int | None = None
    # Whether the times are the middles of the steps, such as 0.5, 1.5 and 2.5.
    at_midpoints: bool = False
    # What is recorded for a time that would round to 0, if that is less than one step.
    least: float | None = None

    def __str__(self) -> str:
        if self.at_midpoints:
            return f"the midpoints of steps of {self.step:.6g}"
        parts = []
        if self.step:
            step = f"{self.step:.6g}"
            parts.append("whole numbers" if step == "1" else f"multiples of {step}")
        if self.digits:
            parts.append(f"{self.digits} significant {'digit' if self.digits == 1 else 'digits'}")
        return ", and to ".join(parts)

    def steps_at(self, times: Floats) -> Floats:
        if self.digits is None:
            return np.full_like(times, self.step)
        # The nudge keeps a power of ten in its own decade, whatever floating point made of it.
        decades = np.floor(np.log10(times) + 1e-12)
        return np.maximum(self.step, 10.0 ** (decades + 1 - self.digits))

    def holds_for(self, times: Floats) -> Bools:
        """For each time, whether it is one that can be recorded."""
        multiples = times / self.steps_at(times) - (0.5 if self.at_midpoints else 0.0)
        return (abs(multiples - np.round(multiples)) <= _ON_GRID) | (times == self.least)


def resolution_of(times: Floats, counts: Ints) -> Resolution | None:
    """The coarsest resolution that the distinct, ascending `times` show, or None if there is none.

    `counts` failures have each time. A coarseness that may be a coincidence is not believed.
    """
    grid = _grid(times, counts)
    digits = _digits(times)
    if digits is None or grid.at_midpoints:
        return grid if grid.step else None
    by_digits = Resolution(step=0.0, digits=digits)
    if not grid.step:
        return by_digits
    # Above 0 where the digits are the coarser, and below 0 where the grid is.
    log_ratios = np.log(by_digits.steps_at(times) / grid.step)
    # A power of ten is where the finer steps end, so it says nothing of the coarser ones.
    tells = ~np.isclose(np.log10(times), np.round(np.log10(times)), rtol=0, atol=1e-6)
    if (counts * tells) @ np.maximum(log_ratios, 0) < _LEAST_EVIDENCE:
        return grid
    if counts @ np.maximum(-log_ratios, 0) < _LEAST_EVIDENCE:
        return by_digits
    return replace(grid, digits=digits)


def _grid(times: Floats, counts: Ints) -> Resolution:
    if counts.sum() < _FEWEST_FOR_ANY_STEP:
        return Resolution(_largest_step(times, np.logspace(0, -_MOST_DIGITS, _MOST_DIGITS + 1)))
    step = _common_step(times)
    if step and times.size > 1 and (np.round(times / step) % 2 == 1).all():
        return Resolution(2 * step, at_midpoints=True)
    # No failure may be at time 0, so people write a small time in its place, such as half a step.
    if counts[1:].sum() >= _FEWEST_FOR_ANY_STEP and times.size > 2:
        step_of_rest = _common_step(times[1:])
        if step_of_rest > 1.5 * max(step, times[0]):
            return Resolution(step_of_rest, least=float(times[0]))
    return Resolution(step)


def _common_step(times: Floats) -> float:
    """The largest step, decimal or not, of which every time is a multiple; or else 0."""
    smallest_gap = np.diff(times, prepend=0.0).min()
    rough = smallest_gap / np.arange(1, _MOST_STEPS_IN_GAP + 1)
    # A gap has few right digits, and the largest time has them all.
    return _largest_step(times, times[-1] / np.round(times[-1] / rough))


def _largest_step(times: Floats, descending: Floats) -> float:
    def divides(steps: Floats, some: Floats) -> Bools:
        multiples = some / steps[:, None]
        nearest = np.round(multiples)
        # Past 1e10, floating point cannot tell a multiple from any other number.
        is_multiple = (abs(multiples - nearest) <= _ON_GRID) & (nearest > 0) & (nearest < 1e10)
        return is_multiple.sum(axis=1) == some.size

    for step in descending[divides(descending, times[:_SCREENING])]:
        if divides(np.array([step]), times)[0]:
            return float(step)
    return 0.0


def _digits(times: Floats) -> int | None:
    """The most significant digits that a time has, unless that is many."""
    for digits in range(1, _MOST_DIGITS + 1):
        if Resolution(step=0.0, digits=digits).holds_for(times).all():
            return digits
    return None
