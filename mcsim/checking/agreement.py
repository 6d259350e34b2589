"""Whether one printed number agrees with one computed number."""

import math
from decimal import Decimal
from typing import NamedTuple

from mcsim.measures.measurement import is_unstable
from mcsim.measures.names import MEAN_SHARES, PROPORTIONS
from mcsim.measures.warnings import Warnings

Z_LIMIT = 3.0
CHANCE_OF_A_MISS = math.erfc(Z_LIMIT / math.sqrt(2))

# No one rounds a proportion beyond whole per cents: `1` is 1.00 that has lost its zeros.
_COARSEST_PROPORTION = 0.005
# A difference or an error is gross if it exceeds this share of the value, which is a factor of 2;
# or in a proportion, this much.
_GROSS_SHARE = 0.5
_GROSS_IN_PROPORTION = 0.2


class PrintedNumber(NamedTuple):
    value: float
    rounding: float  # half a unit in the last printed place
    is_proportion: bool

    @classmethod
    def read(cls, text: str, measure: str) -> "PrintedNumber":
        number = Decimal(text.removesuffix("%"))
        is_proportion = measure.lower() in (*PROPORTIONS, *MEAN_SHARES)
        # A proportion above 1 can only be a percentage.
        if text.endswith("%") or (is_proportion and number > 1):
            number = number.scaleb(-2)
        rounding = float(Decimal(1).scaleb(int(number.as_tuple().exponent))) / 2
        if is_proportion:
            rounding = min(rounding, _COARSEST_PROPORTION)
        return cls(float(number), rounding, is_proportion)


class Source(NamedTuple):
    """Where in a run a value comes from. `used` replications are behind it."""

    cell: str
    method: str
    target: str
    measure: str
    truth: float
    used: int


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
    # A value that may well be near 0, such as a bias, is judged large or small against this.
    natural_size: float = math.inf
    source: Source | None = None

    @property
    def is_simulated(self) -> bool:
        return not (math.isnan(self.mcse) and math.isnan(self.replications))

    @property
    def is_unstable(self) -> bool:
        return self.is_simulated and is_unstable(self.mcse, self.warnings)


class Margins(NamedTuple):
    """How far below and above our value the paper's may lie by chance."""

    below: float
    above: float


class Agreement(NamedTuple):
    # The difference beyond the printed rounding, on a scale that has the margin at `Z_LIMIT`.
    z: float
    # The largest difference that chance and rounding allow, on the printed value's side.
    tolerance: float
    holds: bool
    # Within the tolerance, but only because that is too wide to confirm anything.
    is_inconclusive: bool = False


def normal_margins(ours: Computed, their_replications: float) -> Margins:
    """From both studies' errors, taking a replication to vary as much in theirs as in ours."""
    error = ours.mcse
    if not math.isnan(ours.replications):
        error *= math.sqrt(1 + ours.replications / their_replications)
    return Margins(Z_LIMIT * error, Z_LIMIT * error)


def exact_agreement(printed: PrintedNumber, value: float, tolerance: float) -> Agreement:
    """For a value that has no Monte Carlo error."""
    tolerance = max(tolerance, _rounding_with_slack(printed))
    return Agreement(math.nan, tolerance, holds=abs(value - printed.value) <= tolerance)


def simulated_agreement(printed: PrintedNumber, ours: Computed, margins: Margins) -> Agreement:
    difference = ours.value - printed.value
    margin = margins.below if difference > 0 else margins.above
    tolerance = margin + printed.rounding
    if ours.is_unstable:
        return Agreement(math.nan, tolerance, holds=False)
    beyond_rounding = max(abs(difference) - _rounding_with_slack(printed), 0.0)
    is_within = beyond_rounding <= margin
    if is_within and _is_gross(printed, ours):
        return Agreement(math.nan, tolerance, holds=False, is_inconclusive=True)
    distance = 0.0
    if beyond_rounding:
        distance = Z_LIMIT * beyond_rounding / margin if margin else math.inf
    return Agreement(math.copysign(distance, difference), tolerance, holds=is_within)


def _rounding_with_slack(printed: PrintedNumber) -> float:
    """A value exactly halfway agrees with either rounding, whatever floating point makes of it."""
    return printed.rounding * (1 + 1e-9)


def _is_gross(printed: PrintedNumber, ours: Computed) -> bool:
    """Whether the difference, or our own error, is of the size of the thing measured."""
    difference = abs(ours.value - printed.value)
    # A whole number may have lost its zeros, so its rounding excuses nothing here.
    if printed.rounding < 0.5:
        difference -= printed.rounding
    if printed.is_proportion:
        return max(difference, ours.mcse) > _GROSS_IN_PROPORTION
    size = max(abs(ours.value), abs(printed.value), ours.natural_size)
    return max(difference, ours.mcse) > _GROSS_SHARE * size
