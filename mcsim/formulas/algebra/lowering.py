"""From a rational function of atoms back to a graph, arranged so that little cancels."""

import math
from collections import defaultdict
from functools import reduce
from operator import mul
from typing import Any

import sympy

from mcsim.formulas.algebra.atom import Atom, Path, Rational
from mcsim.formulas.algebra.rational import (
    MOST_TERMS,
    atoms_in,
    common_factor,
    factored,
    factors_of,
    homogenised,
    is_polynomial,
    is_small,
    product_of,
)
from mcsim.formulas.algebra.signs import sign_of
from mcsim.formulas.graph import ZERO, Node, expm1, number
from mcsim.formulas.special import whole_power


class Lowering:
    def __init__(self, atoms: dict[Any, Atom]) -> None:
        self._atoms = atoms
        self._done: dict[Rational, Node] = {}

    def __call__(self, expression: Rational) -> Node:
        if expression not in self._done:
            self._done[expression] = self._lower(expression)
        return self._done[expression]

    def _lower(self, expression: Rational) -> Node:
        if expression.is_Number:
            return number(float(expression) if expression.is_real else math.nan)
        if expression.is_Symbol:
            return self._atoms[expression].value
        if not expression.is_Add:
            return self._product(expression)
        if not is_polynomial(expression):
            return self._collected(expression)
        rewritten = self._without_cancellation(expression)
        if not rewritten.is_Add:
            return self(rewritten)
        common, quotients = common_factor(rewritten.args)
        return self(common) * self._collected(sympy.Add(*quotients))

    def _varies(self, expression: Rational) -> bool:
        return any(self._atoms[symbol].varies for symbol in expression.free_symbols)

    def _product(self, expression: Rational) -> Node:
        """What does not move with the time is multiplied first, so once for all rows."""
        coefficient, powers = factors_of(expression)
        bases = sorted(powers, key=self._varies)
        factors = (whole_power(self(base), powers[base]) for base in bases)
        return reduce(mul, factors, self(coefficient))

    def _collected(self, total: Rational) -> Node:
        """A sum, with one term for each product of what varies, and its coefficient factored."""
        if not self._varies(total):
            return sum(map(self, sympy.Add.make_args(total)), ZERO)
        coefficients: dict[Rational, list[Rational]] = defaultdict(list)
        for term in sympy.Add.make_args(total):
            powers = factors_of(term)[1]
            varying = product_of({base: k for base, k in powers.items() if self._varies(base)})
            coefficients[varying].append(term / varying)
        node = ZERO
        for varying in sorted(coefficients, key=self._varies):
            coefficient = sympy.Add(*coefficients[varying])
            if is_polynomial(coefficient) and is_small(coefficient):
                coefficient = factored(coefficient)
            node += self(coefficient) * self(varying)
        return node

    def _without_cancellation(self, polynomial: Rational) -> Rational:
        """Bring in complements and expm1, for the latest atoms first, until the signs agree."""
        for symbol in reversed(atoms_in(polynomial)):
            terms = sympy.Add.make_args(polynomial)
            signs = {sign_of(term, self._atoms) for term in terms}
            if signs in ({1}, {-1}) or len(terms) > MOST_TERMS:
                break
            atom = self._atoms[symbol]
            if atom.path and self._gains_by_path(polynomial, symbol, atom.path):
                share = self._stand_in(f"{symbol} share", atom.path.share, 1, atom)
                rest = self._stand_in(f"{symbol} rest", atom.path.rest, 1, atom)
                return homogenised(polynomial, symbol, share, rest, atom.path[:2])
            if atom.complement is not None:
                share = self._stand_in(f"{symbol} share", atom.value, 1, atom)
                rest = self._stand_in(f"{symbol} rest", atom.complement, 1, atom)
                polynomial = homogenised(polynomial, symbol, share, rest, (0, 1))
            elif atom.function == "exp":
                sign = sign_of(atom.argument, self._atoms)
                less_one = self._stand_in(
                    f"{symbol} less one", expm1(self(atom.argument)), sign, atom
                )
                shifted = sympy.expand(polynomial.xreplace({symbol: 1 + less_one}))
                if sign > 0 or len(sympy.Add.make_args(shifted)) < len(terms):
                    polynomial = shifted
        return polynomial

    def _gains_by_path(self, polynomial: Rational, symbol: Any, path: Path) -> bool:
        """A log's ends may be infinite, so its path serves only a sum that cancels at one."""
        if self._atoms[symbol].function != "log":
            return True
        ends = (end for end in (path.start, path.end) if end != 0)
        return any(sympy.expand(polynomial.xreplace({symbol: end})) == 0 for end in ends)

    def _stand_in(self, name: str, value: Node, sign: int, original: Atom) -> Any:
        symbol = sympy.Symbol(name)
        self._atoms[symbol] = Atom(value, sign, original.varies)
        return symbol
