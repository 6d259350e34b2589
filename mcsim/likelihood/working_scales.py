"""Working scales: where a bootstrap studentises an estimate, and takes off its bias.

A working scale maps a target's range onto the whole line, in a way that leaves the estimate's
distribution much the same whatever the truth is. The log is one, for a positive target.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array, log_array
from mcsim.numerics.expansion import Tangent


class WorkingScale(ABC):
    """A monotone function of a target's value. It may rise or fall."""

    @abstractmethod
    def apply(self, value: Floats) -> Floats: ...

    @abstractmethod
    def invert(self, working: Floats) -> Floats: ...

    @abstractmethod
    def stretch(self, value: Floats) -> Floats:
        """|d value / d working|: the ratio of the standard errors on the two scales."""

    def from_log(self, log_value: Floats) -> Tangent:
        """The working value, and its slope up to sign, from the log of a positive target.

        A subclass overrides this to serve values that are too small or too large for a float.
        """
        value = exp_array(log_value)
        return Tangent(self.apply(value), value / self.stretch(value))


@dataclass(frozen=True)
class Identity(WorkingScale):
    def apply(self, value: Floats) -> Floats:
        return value

    def invert(self, working: Floats) -> Floats:
        return working

    def stretch(self, value: Floats) -> Floats:
        return np.ones(value.shape)


@dataclass(frozen=True)
class Log(WorkingScale):
    def apply(self, value: Floats) -> Floats:
        return log_array(value)

    def invert(self, working: Floats) -> Floats:
        return exp_array(working)

    def stretch(self, value: Floats) -> Floats:
        return value

    def from_log(self, log_value: Floats) -> Tangent:
        return Tangent(log_value, np.ones(log_value.shape))


@dataclass(frozen=True)
class Logit(WorkingScale):
    def apply(self, value: Floats) -> Floats:
        return log_array(value / (1 - value))

    def invert(self, working: Floats) -> Floats:
        return 1 / (1 + exp_array(-working))

    def stretch(self, value: Floats) -> Floats:
        return value * (1 - value)


@dataclass(frozen=True)
class OfReliability(WorkingScale):
    """A scale of the cumulative hazard, -log S, as one of the reliability S."""

    of_hazard: WorkingScale

    def apply(self, value: Floats) -> Floats:
        return self.of_hazard.apply(-log_array(value))

    def invert(self, working: Floats) -> Floats:
        return exp_array(-self.of_hazard.invert(working))

    def stretch(self, value: Floats) -> Floats:
        return np.where(value == 0, 0.0, value * self.of_hazard.stretch(-log_array(value)))

    def from_log(self, log_value: Floats) -> Tangent:
        return Tangent(self.of_hazard.apply(-log_value), 1 / self.of_hazard.stretch(-log_value))


@dataclass(frozen=True)
class LogLogOfOdds(WorkingScale):
    """log(-log p) for the p whose odds are the target, which must be positive and have no unit.

    It is minus the log of a large target, and the log-log of a small one. So it suits a target
    that dies away as a reliability does, but has no ceiling.
    """

    def apply(self, value: Floats) -> Floats:
        return log_array(np.log1p(1 / value))

    def invert(self, working: Floats) -> Floats:
        return 1 / np.expm1(exp_array(working))

    def stretch(self, value: Floats) -> Floats:
        return np.where(value == 0, 0.0, value * (1 + value) * np.log1p(1 / value))

    def from_log(self, log_value: Floats) -> Tangent:
        minus_log_p = np.logaddexp(0.0, -log_value)
        return Tangent(log_array(minus_log_p), -np.expm1(-minus_log_p) / minus_log_p)


@dataclass(frozen=True)
class Shifted(WorkingScale):
    """The scale of x, as one of the target offset + factor × x."""

    base: WorkingScale
    offset: float
    factor: float

    def apply(self, value: Floats) -> Floats:
        return self.base.apply((value - self.offset) / self.factor)

    def invert(self, working: Floats) -> Floats:
        return self.offset + self.factor * self.base.invert(working)

    def stretch(self, value: Floats) -> Floats:
        return abs(self.factor) * self.base.stretch((value - self.offset) / self.factor)

    def from_log(self, log_value: Floats) -> Tangent:
        if self.offset or self.factor < 0:
            return super().from_log(log_value)
        return self.base.from_log(log_value - math.log(self.factor))


IDENTITY = Identity()
LOG = Log()
LOG_LOG = OfReliability(LOG)


def scale_of_vanishing_rate(time: float) -> WorkingScale:
    """For a hazard or a reversed hazard at `time` that dies away as fast as the tail's chance."""
    return Shifted(LogLogOfOdds(), 0.0, 1 / time)


def scale_between(low: float, high: float) -> WorkingScale:
    """The usual scale of an open range: the logit, or the log of the distance from its one end."""
    if math.isfinite(low) and math.isfinite(high):
        return Shifted(Logit(), low, high - low)
    if math.isfinite(low):
        return Shifted(LOG, low, 1.0) if low else LOG
    if math.isfinite(high):
        return Shifted(LOG, high, -1.0)
    return IDENTITY
