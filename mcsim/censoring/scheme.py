"""What every censoring scheme provides."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from mcsim import limits
from mcsim.censoring.batch import Batch
from mcsim.censoring.generator import Plan, generate
from mcsim.distributions.family import Family
from mcsim.errors import SettingError
from mcsim.numerics.arrays import Floats
from mcsim.numerics.sources import source_digest
from mcsim.numerics.streams import Streams
from mcsim.settings import Settings, Whole, count_up_to

Count = Annotated[Whole, count_up_to(limits.UNITS)]


class Scheme(Settings):
    """A scheme's fields are its settings in a config. Most need only state their `plan`."""

    name: ClassVar[str]
    rule: ClassVar[str]
    # Whether the rule looks only at the order of failures, never at the clock.
    counts_only: ClassVar[bool] = False
    # Settings that must not exceed one another, from the smallest up.
    ascending: ClassVar[tuple[tuple[str, ...], ...]] = (("m", "n"),)

    n: Count

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for names in self.ascending:
            given = [(name, getattr(self, name)) for name in names if hasattr(self, name)]
            for (low_name, low), (high_name, high) in pairwise(given):
                if low > high:
                    raise SettingError(f"{low_name} = {low} exceeds {high_name} = {high}", low_name)
        if self.most_rows > limits.OBSERVED_TIMES:
            raise SettingError(
                f"this test can observe {self.most_rows:,} times, and the limit is "
                f"{limits.OBSERVED_TIMES:,}; lower n, or stop at a failure count m",
                "n",
            )
        return self

    def plan(self) -> Plan:
        return Plan(self.n, self.n)

    def draw(self, family: Family, theta: Floats, streams: Streams) -> Batch:
        return generate(self.plan(), family, theta, streams)

    @property
    def most_rows(self) -> int:
        return self.plan().most_rows

    @property
    def units(self) -> int:
        return self.n

    @property
    def has_gaps(self) -> bool:
        return False

    @property
    def revision(self) -> str:
        return source_digest(type(self).__module__)

    def settings(self) -> dict[str, Any]:
        return dict(self)

    def factors(self) -> dict[str, Any]:
        """The settings as the results show them."""
        return {name: getattr(value, "label", value) for name, value in self.settings().items()}

    def canonical(self) -> dict[str, Any]:
        """The settings in a form that is the same however they were written."""
        values = {
            name: getattr(value, "canonical", value) for name, value in self.settings().items()
        }
        numbers = {name: float(v) for name, v in values.items() if isinstance(v, int | float)}
        return {"scheme": self.name, **values, **numbers}
