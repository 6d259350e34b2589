"""Where a distribution's lifetimes lie, and a time's position there.

Formulas are held in terms of the position: the time past the lower end or, where the support has
an upper end too, the share of the way there. Near either end it has digits that the time has lost.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mcsim.formulas.graph import INFINITY, ONE, ZERO, Node, exp, expm1, log, log1p, variable

# A user's name is a word, so none of these can be one.
TIME = variable("(time)")
LOG_TIME = variable("(log time)")
POSITION = variable("(position)")
LOG_POSITION = variable("(log position)")
# 1 - position, in a bounded support.
REMAINING = variable("(remaining)")
CUMULATIVE_HAZARD = variable("(cumulative hazard)")


@dataclass(frozen=True)
class Support:
    """Each end is a number, or one of the parameters."""

    lower: Node = ZERO
    upper: Node = INFINITY

    @property
    def is_bounded(self) -> bool:
        return self.upper != INFINITY

    @property
    def unit(self) -> Node:
        """The time that one unit of position spans."""
        return self.upper - self.lower if self.is_bounded else ONE

    @property
    def time(self) -> Node:
        return self.lower + self.unit * POSITION

    @property
    def log_time(self) -> Node:
        return LOG_POSITION + log(self.unit) if self.lower == ZERO else log(self.time)

    def ends(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """The two ends, at these values of the parameters."""
        lower, upper = (
            e.label if e.is_number else values[e.label] for e in (self.lower, self.upper)
        )
        return lower, upper

    def at_time(self, time: Node, log_time: Node) -> dict[Node, Node]:
        """The position's three variables, at a time."""
        per_unit = ONE if self.unit == ONE else 1 / self.unit
        position = (time - self.lower) * per_unit
        remaining = -expm1(log_time) if self.upper == ONE else self.upper - time
        return {
            POSITION: position,
            LOG_POSITION: log_time - log(self.unit) if self.lower == ZERO else log(position),
            REMAINING: remaining * per_unit,
        }

    def at_coordinate(self, y: Node) -> dict[Node, Node]:
        """The same at y, the position's log or logit, which may be any real number."""
        if not self.is_bounded:
            return {POSITION: exp(y), LOG_POSITION: y}
        odds_against = exp(-y)
        return {
            POSITION: 1 / (1 + odds_against),
            LOG_POSITION: -log1p(odds_against),
            REMAINING: 1 / (1 + exp(y)),
        }
