"""Sums that run until their terms vanish: the incomplete gamma and beta functions' series.

The formulas are those of the NIST Digital Library of Mathematical Functions, sections 8.7, 8.9 and
8.17. A recurrence is written in nodes, so its derivatives follow from the same rules as any other.

A continued fraction 1/(b0 + a1/(b1 + a2/(b2 + ...))) is summed by Steed's method: from
D = term = 1/b0, each level gives D' = 1/(b + a D) and term' = -a D D' term.
"""

from collections.abc import Callable
from typing import NamedTuple

from mcsim.formulas.graph import ONE, ZERO, Node


class State(NamedTuple):
    total: Node
    term: Node
    # Steed's D, in a continued fraction.
    ratio: Node = ZERO


class Series(NamedTuple):
    """first(*arguments), and following(state, n, *arguments) for n = 1, 2, ..."""

    first: Callable[..., State]
    following: Callable[..., State]


def _fraction_level(state: State, numerator: Node, denominator: Node) -> State:
    ratio = 1 / (denominator + numerator * state.ratio)
    term = -(numerator * state.ratio * ratio) * state.term
    return State(state.total + term, term, ratio)


def _lower_gamma(state: State, n: Node, a: Node, x: Node) -> State:
    term = state.term * (x / (a + n))
    return State(state.total + term, term)


def _upper_gamma(state: State, n: Node, a: Node, x: Node) -> State:
    return _fraction_level(state, n * (a - n), (x + 1 - a) + 2 * n)


def _beta(state: State, n: Node, a: Node, b: Node, x: Node) -> State:
    middle = a + 2 * n - 1
    odd = -((a + n - 1) * (a + b + n - 1) * x) / ((middle - 1) * middle)
    even = n * (b - n) * x / (middle * (middle + 1))
    return _fraction_level(_fraction_level(state, odd, ONE), even, ONE)


SERIES = {
    # P(a, x) over x^a e^-x / Γ(a + 1)
    "lower_gamma": Series(lambda a, x: State(ONE, ONE), _lower_gamma),
    # Q(a, x) over x^a e^-x / Γ(a)
    "upper_gamma": Series(lambda a, x: State(*[1 / (x + 1 - a)] * 3), _upper_gamma),
    # I(a, b, x) over x^a (1 - x)^b / (a B(a, b))
    "beta": Series(lambda a, b, x: State(ONE, ONE, ONE), _beta),
}


def series(name: str, *arguments: Node) -> Node:
    """Its label holds the name, and how often it is differentiated in each argument."""
    return Node("series", *arguments, label=(name, (0,) * len(arguments)))
