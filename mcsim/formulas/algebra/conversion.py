"""From a formula's graph to a rational function of a tower's atoms."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import sympy

from mcsim.formulas import graph
from mcsim.formulas.algebra.angles import as_probability
from mcsim.formulas.algebra.atom import Atom, Path, Rational
from mcsim.formulas.algebra.rational import factors_of
from mcsim.formulas.algebra.tower import Tower
from mcsim.formulas.derivatives import SLOPES, derivative
from mcsim.formulas.graph import Node, variable
from mcsim.formulas.special import Tails, beta_tails, expanded, gamma_tails, normal_tails
from mcsim.formulas.support import (
    CUMULATIVE_HAZARD,
    LOG_POSITION,
    POSITION,
    REMAINING,
    TIME,
    Support,
)

_ARGUMENTS = [variable(("argument", place)) for place in range(4)]


def _lgamma(x: Node) -> Node:
    return Node("lgamma", x)


def _gamma_density(a: Node, x: Node) -> Node:
    return x ** (a - 1) * graph.exp(-x) * graph.exp(-_lgamma(a))


def _beta_density(a: Node, b: Node, x: Node) -> Node:
    log_beta = _lgamma(a) + _lgamma(b) - _lgamma(a + b)
    return x ** (a - 1) * (1 - x) ** (b - 1) * graph.exp(-log_beta)


# The derivative of each in its last argument.
_LAST_SLOPES = {
    "gammainc": _gamma_density(*_ARGUMENTS[:2]),
    "betainc": _beta_density(*_ARGUMENTS[:3]),
    **{name: slope(_ARGUMENTS[0]) for name, slope in SLOPES.items()},
}
# These have the sign of their argument.
_ODD = ("atan", "asin", "asinh", "atanh", "erf")


class Conversion:
    """`values` holds the nodes that are converted already, which at first are the variables."""

    def __init__(self, tower: Tower, values: dict[Node, Rational]) -> None:
        self.tower = tower
        self.values = values

    @classmethod
    def within(cls, support: Support, ranges: Iterable[tuple[str, float, float]]) -> "Conversion":
        tower = Tower()
        values = {variable(name): _parameter(tower, name, low, high) for name, low, high in ranges}
        values[CUMULATIVE_HAZARD] = tower.atom(Atom(CUMULATIVE_HAZARD, sign=1))
        values[POSITION] = _position(tower, support)
        conversion = cls(tower, values)
        values[TIME] = conversion(support.time)
        return conversion

    def __call__(self, node: Node) -> Rational:
        if node not in self.values:
            self.values[node] = self._convert(node)
        return self.values[node]

    def exponent(self, node: Node) -> Rational:
        """For a node that is a logarithm."""
        return self.tower.add_exponents(self._terms(node))

    def _terms(self, node: Node) -> list[Rational]:
        """The terms of a chain of sums, which are then added all at once."""
        terms = []
        pending = [(node, 1)]
        while pending:
            node, sign = pending.pop()
            if node.operation == "negate":
                pending.append((node.arguments[0], -sign))
            elif node.operation == "add" and node not in self.values:
                pending += [(argument, sign) for argument in node.arguments]
            else:
                terms.append(sign * self(node))
        return terms

    def _convert(self, node: Node) -> Rational:
        tower = self.tower
        match node.operation:
            case "number":
                return tower.number(node.label)
            case "add" | "negate":
                return tower.add(self._terms(node))
            case "exp":
                return tower.exp(self.exponent(node.arguments[0]))
            case "if_less" if (is_less := self._is_less(*node.arguments[:2])) is not None:
                return self(node.arguments[2 if is_less else 3])
        arguments = [self(argument) for argument in node.arguments]
        first = arguments[0]
        match node.operation:
            case "multiply":
                return first * arguments[1]
            case "reciprocal":
                return 1 / first if first != 0 else tower.number(math.inf)
            case "power":
                return tower.power(*arguments)
            case "expm1":
                return tower.add([tower.exp(first), -1])
            case "log":
                return tower.log(first)
            case "log1p":
                return tower.log(tower.add([first, 1]))
            case "Phi":
                return self._normal(first)
            case "log_Phi":
                return tower.log(self._normal(first))
            case "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                if (known := as_probability(tower, node.operation, first)) is not None:
                    return known
        return self._function(node.operation, arguments, **self._known(node.operation, arguments))

    def _is_less(self, left: Node, right: Node) -> bool | None:
        """The answer, if it is the same all over the support, as for a class's guard `t > 0`."""
        x = self(left)
        y = self(right)
        if x.is_Number and y.is_Number:
            return bool(x < y)
        if 0 not in (x, y):
            return None
        # A parameter may be 0, but not where it divides.
        powers = factors_of(y - x)[1]
        numerator = [base for base, power in powers.items() if power > 0]
        sign = self.tower.sign(y - x)
        return sign > 0 if sign and numerator == [self.values.get(POSITION)] else None

    def _normal(self, z: Rational) -> Rational:
        for symbol, atom in list(self.tower.atoms.items()):
            if atom.function == "Phi" and self.tower.add([atom.argument, z]) == 0:
                return 1 - symbol
        lowered = self.tower.lower(z)
        known = self._probability(normal_tails(lowered))
        if self.tower.varies(z) and self.tower.sign(z) > 0:
            # It starts from a half, as in the half-normal's 2 Φ(z) - 1.
            share = Node("erf", lowered * math.sqrt(0.5))
            known["path"] = Path(sympy.S.Half, 1, share, 2 * known["complement"])
        return self._function("Phi", [z], function="Phi", argument=z, **known)

    def _known(self, operation: str, arguments: list[Rational]) -> dict[str, Any]:
        """What is known of a function's range."""
        tower = self.tower
        nodes = [tower.lower(argument) for argument in arguments]
        signs = [tower.sign(argument) for argument in arguments]
        if operation == "gammainc":
            return self._probability(gamma_tails(*nodes))
        if operation == "betainc":
            remaining = tower.lower(tower.add([1, -arguments[2]]))
            return self._probability(beta_tails(nodes[0], nodes[1], nodes[2], remaining))
        if operation == "erf" and signs[0] > 0:
            return {"sign": 1, "complement": 2 * Node("Phi", -math.sqrt(2) * nodes[0])}
        if operation == "if_less":
            return {"sign": _sign_of_choice(arguments, signs)}
        return {"sign": signs[0] if operation in _ODD else 0}

    def _probability(self, tails: Tails) -> dict[str, Any]:
        return {"sign": 1, "complement": graph.exp(tails.upper), "tails": tails}

    def _function(
        self, operation: str, arguments: list[Rational], tails: Tails | None = None, **known: Any
    ) -> Any:
        tower = self.tower
        value = Node(operation, *map(tower.lower, arguments))
        atom = Atom(value, varies=any(map(tower.varies, arguments)), **known)
        atom.slope = partial(self._slope, operation, arguments)
        if tails:
            atom.value = graph.exp(tails.lower)
            atom.log = lambda: tower.log_atom(symbol, tails.lower, -1)
            atom.log_complement = lambda: tower.log_atom(1 - symbol, tails.upper, -1)
        symbol: Any = tower.atom(atom)
        return symbol

    def _slope(self, operation: str, arguments: list[Rational]) -> Rational:
        tower = self.tower
        slopes = [tower.slope(argument) for argument in arguments]
        if operation == "if_less":
            return self._slope_of_choice(arguments, slopes)
        return tower.add(
            self._partial(operation, arguments, place) * slope
            for place, slope in enumerate(slopes)
            if slope != 0
        )

    def _slope_of_choice(self, arguments: list[Rational], slopes: list[Rational]) -> Rational:
        """At a corner it is the slope from the left, so that `min` and `max` switch together."""
        x, y = arguments[:2]
        x_slope, y_slope, then, otherwise = slopes
        at_corner = self._choice(y_slope, x_slope, then, otherwise)
        return self._choice(x, y, then, self._choice(y, x, otherwise, at_corner))

    def _choice(self, x: Rational, y: Rational, then: Rational, otherwise: Rational) -> Rational:
        if then == otherwise:
            return then
        if x.is_Number and y.is_Number:
            return then if x < y else otherwise
        arguments = [x, y, then, otherwise]
        return self._function("if_less", arguments, **self._known("if_less", arguments))

    def _partial(self, operation: str, arguments: list[Rational], place: int) -> Rational:
        stand_ins = _ARGUMENTS[: len(arguments)]
        if place == len(arguments) - 1 and operation in _LAST_SLOPES:
            inside = Conversion(self.tower, dict(zip(stand_ins, arguments, strict=True)))
            return inside(_LAST_SLOPES[operation])
        # It has no formula of its own, as with lgamma, so its compiled form is differentiated.
        slope = derivative(expanded([Node(operation, *stand_ins)])[0], stand_ins[place])
        lowered = dict(zip(stand_ins, map(self.tower.lower, arguments), strict=True))
        return self.tower.atom(Atom(graph.substitute(slope, lowered), varies=True))


def _sign_of_choice(arguments: list[Rational], signs: list[int]) -> int:
    x, y, then, otherwise = arguments
    is_maximum = (then, otherwise) == (y, x)
    is_absolute = (y, then, otherwise) == (0, -x, x)
    if is_absolute or (is_maximum and 1 in signs):
        return 1
    return signs[2] if signs[2] == signs[3] else 0


def _parameter(tower: Tower, name: str, low: float, high: float) -> Any:
    # The ends serve only to tell signs, so they are rounded outwards to simple fractions.
    lower = sympy.Rational(math.floor(64 * low), 64) if abs(low) < 1e6 else -sympy.oo
    upper = sympy.Rational(math.ceil(64 * high), 64) if abs(high) < 1e6 else sympy.oo
    sign = 1 if low >= 0 else -1 if high <= 0 else 0
    return tower.atom(Atom(variable(name), sign, ends=(lower, upper)))


def _position(tower: Tower, support: Support) -> Any:
    atom = Atom(POSITION, sign=1, varies=True, slope=lambda: 1)
    atom.log = lambda: tower.log_atom(symbol, LOG_POSITION, -1 if support.is_bounded else 0)
    atom.complement = REMAINING if support.is_bounded else None
    symbol: Any = tower.atom(atom)
    return symbol
