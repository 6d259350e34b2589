"""Whether one printed number agrees with one computed number."""

import math
from decimal import Decimal
from typing import NamedTuple

from mcsim.measures.heavy_tail import is_unstable
from mcsim.measures.names import PROPORTIONS

Z_LIMIT = 3.0
CHANCE_OF_A_MISS = math.erfc(Z_LIMIT / math.sqrt(2))


class PrintedNumber(NamedTuple):
    value: float
    rounding: float  # half a unit in the last printed place
    is_proportion: bool

    @classmethod
    def read(cls, text: str, measure: str) -> "PrintedNumber":
        number, is_proportion = Decimal(text.removesuffix("%")), measure.lower() in PROPORTIONS
        # A proportion above 1 can only be a percentage.
        if text.endswith("%") or (is_proportion and number > 1):
            number = number.scaleb(-2)
        place = Decimal(1).scaleb(int(number.as_tuple().exponent))
        return cls(float(number), float(place) / 2, is_proportion)


class Computed(NamedTuple):
    """With no `replications`, `mcse` is the comparison's whole error. With neither, it is exact."""

    value: float
    mcse: float = math.nan
    replications: float = math.nan
    warning: str = ""

    @property
    def is_simulated(self) -> bool:
        return not (math.isnan(self.mcse) and math.isnan(self.replications))

    @property
    def is_unstable(self) -> bool:
        return self.is_simulated and is_unstable(self.mcse, self.warning)


class Agreement(NamedTuple):
    z: float
    tolerance: float
    holds: bool


def agreement(
    printed: PrintedNumber, ours: Computed, their_count: float, allowed: float
) -> Agreement:
    """`allowed` is the tolerance of an exact value; `their_count`, the paper's replications."""
    difference = ours.value - printed.value
    if not ours.is_simulated:
        tolerance = max(allowed, printed.rounding * (1 + 1e-9))
        return Agreement(math.nan, tolerance, abs(difference) <= tolerance)
    error, count = ours.mcse, ours.replications
    if not math.isnan(count):
        variance = ours.mcse * ours.mcse * count
        if printed.is_proportion:  # pooled, since our own share may be 0 or 1
            share = (ours.value * count + printed.value * their_count) / (count + their_count)
            variance = max(variance, share * (1 - share))
        error = math.sqrt(variance / count + variance / their_count)
    beyond_rounding = max(abs(difference) - printed.rounding, 0.0)
    size = beyond_rounding / error if error else math.inf if beyond_rounding else 0.0
    holds = size <= Z_LIMIT and not ours.is_unstable
    return Agreement(math.copysign(size, difference), Z_LIMIT * error + printed.rounding, holds)
