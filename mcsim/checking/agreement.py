"""Whether one printed number agrees with one computed number."""

import math
from decimal import Decimal
from typing import NamedTuple

from mcsim.measures.measurement import is_unstable
from mcsim.measures.names import PROPORTIONS
from mcsim.measures.warnings import Warnings

Z_LIMIT = 3.0
CHANCE_OF_A_MISS = math.erfc(Z_LIMIT / math.sqrt(2))


class PrintedNumber(NamedTuple):
    value: float
    rounding: float  # half a unit in the last printed place
    is_proportion: bool

    @classmethod
    def read(cls, text: str, measure: str) -> "PrintedNumber":
        number = Decimal(text.removesuffix("%"))
        is_proportion = measure.lower() in PROPORTIONS
        # A proportion above 1 can only be a percentage.
        if text.endswith("%") or (is_proportion and number > 1):
            number = number.scaleb(-2)
        last_place = Decimal(1).scaleb(int(number.as_tuple().exponent))
        return cls(float(number), float(last_place) / 2, is_proportion)


class Computed(NamedTuple):
    """Our value for a printed one.

    With no `replications`, `mcse` is the whole error of the comparison. With neither, the value is
    exact. `note` is the text of the `warnings`, in the words of whoever gave them.
    """

    value: float
    mcse: float = math.nan
    replications: float = math.nan
    note: str = ""
    warnings: Warnings = ()

    @property
    def is_simulated(self) -> bool:
        return not (math.isnan(self.mcse) and math.isnan(self.replications))

    @property
    def is_unstable(self) -> bool:
        return self.is_simulated and is_unstable(self.mcse, self.warnings)


class Agreement(NamedTuple):
    # The difference beyond the printed rounding, in standard errors.
    z: float
    # The largest difference that would agree.
    tolerance: float
    holds: bool


def agreement(
    printed: PrintedNumber, ours: Computed, their_replications: float, exact_tolerance: float
) -> Agreement:
    """Compare the two. `exact_tolerance` applies only if our value has no Monte Carlo error."""
    difference = ours.value - printed.value
    if not ours.is_simulated:
        # A value exactly halfway agrees with either rounding, whatever floating point makes of it.
        tolerance = max(exact_tolerance, printed.rounding * (1 + 1e-9))
        return Agreement(math.nan, tolerance, holds=abs(difference) <= tolerance)
    error = _error_of_difference(printed, ours, their_replications)
    beyond_rounding = max(abs(difference) - printed.rounding, 0.0)
    if not beyond_rounding and not error:
        distance = 0.0
    elif not error:
        distance = math.inf
    else:
        distance = beyond_rounding / error
    return Agreement(
        z=math.copysign(distance, difference),
        tolerance=Z_LIMIT * error + printed.rounding,
        holds=distance <= Z_LIMIT and not ours.is_unstable,
    )


def _error_of_difference(printed: PrintedNumber, ours: Computed, their_count: float) -> float:
    """Both studies' Monte Carlo errors, taking a replication to vary as much in theirs as ours."""
    our_count = ours.replications
    if math.isnan(our_count):
        return ours.mcse
    variance = ours.mcse * ours.mcse * our_count
    if printed.is_proportion:  # pooled, since our own share may be 0 or 1
        share = (ours.value * our_count + printed.value * their_count) / (our_count + their_count)
        variance = max(variance, share * (1 - share))
    return math.sqrt(variance / our_count + variance / their_count)
