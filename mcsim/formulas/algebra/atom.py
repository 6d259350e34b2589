"""What is known of one atom."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from mcsim.formulas.graph import Node

# A sympy expression: a rational function of atoms.
Rational = Any
# 1 for never negative, -1 for never positive, and 0 for either.
Sign = int


class Path(NamedTuple):
    """An atom that moves between two ends is start × rest + end × share, with share + rest = 1."""

    start: Rational
    end: Rational
    share: Node
    rest: Node


@dataclass
class Atom:
    value: Node
    sign: Sign = 0
    # Whether it moves with the time.
    varies: bool = False
    # Its derivative in the position. Like the two logs, it is worked out only if it is needed.
    slope: Callable[[], Rational] = lambda: 0
    # Where it has a better log than the log of its value, and likewise for 1 less itself.
    log: Callable[[], Rational] | None = None
    log_complement: Callable[[], Rational] | None = None
    # 1 - value, for an atom that lies between 0 and 1.
    complement: Node | None = None
    # The ends of a parameter's range.
    ends: tuple[Rational, Rational] | None = None
    path: Path | None = None
    # The function of `argument` that it is, for those that can be undone.
    function: Literal["exp", "log", "Phi", "itself"] | None = None
    argument: Rational = None
