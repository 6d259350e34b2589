"""Loss functions, each of whose Bayes estimates comes from one posterior expectation.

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


class Loss(NamedTuple):
    name: str
    constant: float = math.nan

    @classmethod
    def parse(cls, text: Any) -> "Loss":
        if isinstance(text, dict) and len(text) == 1:
            text = "{}({})".format(*next(iter(text.items())))
        name, _, constant = re.sub(r"[\s)]", "", str(text).lower()).partition("(")
        if name in ("squared", "squared_error") and not constant:
            return cls("squared")
        try:
            if (
                name in ("linex", "entropy", "general_entropy")
                and 0 < abs(float(constant)) < math.inf
            ):
                return cls(name.removeprefix("general_"), float(constant))
        except ValueError:
            pass
        raise SettingError(
            f"`loss` is squared, linex(c) or entropy(q), with c, q ≠ 0; not {text!r}"
        )

    def __str__(self) -> str:
        return self.name if self.name == "squared" else f"{self.name}({number_text(self.constant)})"

    def check(self, problem: Problem) -> None:
        for name, quantity in problem.targets.items():
            if self.name == "entropy" and not quantity.positive:
                raise SettingError(
                    f"entropy loss is for positive targets, and `{name}` is not", "loss"
                )

    def log_integrand(self, quantity: Quantity, link: Floats) -> Floats:
        """The log of the size of what is averaged."""
        if self.name == "linex":
            return -self.constant * quantity.unlink(link)
        if self.name == "entropy":
            return -self.constant * link
        return link if quantity.positive else log_array(abs(link))

    def estimate(self, log_expectation: Floats) -> Floats:
        """For LINEX and entropy loss."""
        scaled = -log_expectation / self.constant
        return scaled if self.name == "linex" else exp_array(scaled)


LossName = Annotated[str, BeforeValidator(lambda text: str(Loss.parse(text)))]
