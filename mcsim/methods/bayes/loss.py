"""Loss functions. Under each, the Bayes estimate of x comes from one posterior expectation E[g(x)].

squared error          E[x]
linex(c)               -log E[exp(-c x)] / c       (Varian, 1975)
entropy(q)             E[x^-q]^(-1/q)              (Calabria and Pulcini, 1994)
"""

import math
import re
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator

from mcsim.errors import SettingError
from mcsim.likelihood.targets import Quantity, number_text
from mcsim.methods.base import Problem
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array, log_array

_SYNONYMS = {"squared_error": "squared", "general_entropy": "entropy"}


class Loss(NamedTuple):
    name: str
    constant: float = math.nan  # c or q

    @classmethod
    def parse(cls, written: Any) -> "Loss":
        """Read `squared`, `linex(2)` or `{linex: 2}`, in any letter case."""
        if isinstance(written, dict) and len(written) == 1:
            [(name, constant)] = written.items()
            written = f"{name}({constant})"
        name, _, constant = re.sub(r"[\s)]", "", str(written).lower()).partition("(")
        name = _SYNONYMS.get(name, name)
        if name == "squared" and not constant:
            return cls(name)
        if name in ("linex", "entropy") and _is_nonzero_number(constant):
            return cls(name, float(constant))
        raise SettingError(
            f"`loss` is squared, linex(c) or entropy(q), with c, q ≠ 0; not {written!r}"
        )

    def __str__(self) -> str:
        if self.is_squared_error:
            return self.name
        return f"{self.name}({number_text(self.constant)})"

    @property
    def is_squared_error(self) -> bool:
        return self.name == "squared"

    def check(self, problem: Problem) -> None:
        for name, quantity in problem.targets.items():
            if self.name == "entropy" and not quantity.positive:
                fault = f"entropy loss is for positive targets, and `{name}` is not"
                raise SettingError(fault, "loss")

    def log_integrand(self, quantity: Quantity, link: Floats) -> Floats:
        """log |g(x)|, from the link of x."""
        if self.name == "linex":
            return -self.constant * quantity.unlink(link)
        if self.name == "entropy":
            return -self.constant * link
        return link if quantity.positive else log_array(abs(link))

    def estimate(self, log_expectation: Floats) -> Floats:
        """The Bayes estimate under LINEX or entropy loss, from log E[g(x)]."""
        scaled = -log_expectation / self.constant
        return scaled if self.name == "linex" else exp_array(scaled)


SQUARED_ERROR = Loss("squared")


def _is_nonzero_number(text: str) -> bool:
    try:
        return 0 < abs(float(text)) < math.inf
    except ValueError:
        return False


# A loss as a method's option, in one spelling however it was written.
LossName = Annotated[str, BeforeValidator(lambda written: str(Loss.parse(written)))]
