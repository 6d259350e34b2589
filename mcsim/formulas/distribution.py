"""A distribution as it is stated, and the functions that are derived from that statement."""

import pickle
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from mcsim.digests import digest
from mcsim.formulas.graph import Node, exp
from mcsim.formulas.support import Support
from mcsim.numerics.compiling import CacheEntry, counted_as_compiling
from mcsim.numerics.sources import source_digest

Form = Literal["cdf", "survival", "cumulative_hazard"]
_SOURCES = source_digest(__name__)


@dataclass(frozen=True)
class Statement:
    """`formula` gives the function that `form` names, in TIME and the parameters."""

    form: Form
    formula: Node
    # Each parameter's name, with the ends of its range.
    ranges: tuple[tuple[str, float, float], ...]
    support: Support = field(default_factory=Support)
    # In place of the formula's derivative, where it can be trusted.
    log_density: Node | None = None
    # The time at CUMULATIVE_HAZARD, for a formula that cannot be solved here.
    quantile: Node | None = None

    @property
    def parameters(self) -> list[str]:
        return [name for name, _, _ in self.ranges]

    @property
    def cdf(self) -> Node:
        """As it was typed, with none of the rewriting."""
        if self.form == "cumulative_hazard":
            return 1 - exp(-self.formula)
        return self.formula if self.form == "cdf" else 1 - self.formula

    @property
    def key(self) -> str:
        support = self.support
        nodes = (self.formula, support.lower, support.upper, self.log_density, self.quantile)
        return digest(
            self.form, self.ranges, [node and node.key.hex() for node in nodes], length=32
        )


class Distribution(NamedTuple):
    """The first two are in the position's variables. The density is that of the time."""

    log_density: Node
    log_survival: Node
    # The log time at CUMULATIVE_HAZARD, if the formula can be solved for it.
    log_quantile: Node | None
    # False for a formula that was too large for the algebra.
    is_rewritten: bool = True


@lru_cache(maxsize=256)
def distribution_of(statement: Statement) -> Distribution:
    entry = CacheEntry("distribution", (_SOURCES, statement.key))
    if stored := entry.read():
        return pickle.loads(stored)
    with counted_as_compiling():
        # sympy takes half a second to import, which only a new formula has to pay.
        from mcsim.formulas.algebra.derivation import derive

        distribution = derive(statement)
    entry.write(pickle.dumps(distribution))
    return distribution
