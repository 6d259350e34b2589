"""The trigonometric generators, such as sin(G π/2), as probabilities with their complements."""

import math

from mcsim.formulas.algebra.atom import Rational
from mcsim.formulas.algebra.tower import Tower
from mcsim.formulas.graph import Node


def as_probability(tower: Tower, function: str, argument: Rational) -> Rational | None:
    """The function's value, if its argument keeps it between 0 and a known end."""
    pi = tower.number(math.pi)
    if function in ("sin", "cos", "tan"):
        split = tower.as_multiple_of_probability(argument)
        if split is None or split[0] != (pi / 4 if function == "tan" else pi / 2):
            return None
        share = tower.add([1, -split[1]]) if function == "cos" else split[1]
        return _tangent(tower, share) if function == "tan" else _sine(tower, share)
    if not tower.varies(argument) or tower.sign(argument) <= 0:
        return None
    is_probability = tower.sign(tower.add([1, -argument])) > 0
    if function == "atan":
        return _arctangent(tower, argument, is_probability=is_probability)
    if not is_probability:
        return None
    share = _arcsine(tower, argument)
    return pi / 2 * (share if function == "asin" else 1 - share)


def _rest(tower: Tower, share: Rational) -> Node:
    return tower.lower(tower.add([1, -share]))


def _sine(tower: Tower, share: Rational) -> Rational:
    """sin(u π/2), whose complement is 2 sin²((1 - u) π/4)."""
    half = Node("sin", math.pi / 4 * _rest(tower, share))
    return tower.function(
        share,
        lambda u: Node("sin", math.pi / 2 * u),
        lambda u: tower.number(math.pi / 2) * _sine(tower, tower.add([1, -u])),
        sign=1,
        complement=2 * half * half,
    )


def _tangent(tower: Tower, share: Rational) -> Rational:
    """tan(u π/4), whose complement is 2 w / (1 + w), with w = tan((1 - u) π/4)."""
    other = Node("tan", math.pi / 4 * _rest(tower, share))
    return tower.function(
        share,
        lambda u: Node("tan", math.pi / 4 * u),
        lambda u: tower.number(math.pi / 4) * tower.add([1, _tangent(tower, u) ** 2]),
        sign=1,
        complement=2 * other / (1 + other),
    )


def _arctangent(tower: Tower, argument: Rational, *, is_probability: bool) -> Rational:
    """It ends at π/4 for a probability, and otherwise at π/2."""
    end = math.pi / 4 if is_probability else math.pi / 2
    tangent_of_rest = 1 / argument
    if is_probability:
        tangent_of_rest = tower.add([1, -argument]) / tower.add([1, argument])
    share = tower.function(
        argument,
        lambda x: Node("atan", x) * (1 / end),
        lambda x: 1 / (tower.number(end) * tower.add([1, x**2])),
        sign=1,
        complement=Node("atan", tower.lower(tangent_of_rest)) * (1 / end),
    )
    return tower.number(end) * share


def _arcsine(tower: Tower, share: Rational) -> Rational:
    """asin(u) over π/2, whose complement is asin(√((1 - u)/2)) over π/4."""
    half = tower.number(0.5)
    cosine = tower.power(tower.add([1, -share]), half) * tower.power(tower.add([1, share]), half)
    return tower.function(
        share,
        lambda u: Node("atan", u / tower.lower(cosine)) * (2 / math.pi),
        lambda _: 1 / (tower.number(math.pi / 2) * cosine),
        sign=1,
        complement=Node("asin", (0.5 * _rest(tower, share)) ** 0.5) * (4 / math.pi),
    )
