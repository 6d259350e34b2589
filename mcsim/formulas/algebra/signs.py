"""The sign of a rational function of atoms, where it follows from the atoms' ranges."""

from collections.abc import Mapping
from typing import Any

import sympy

from mcsim.formulas.algebra.atom import Atom, Rational, Sign
from mcsim.formulas.algebra.rational import (
    MOST_TERMS,
    atoms_in,
    common_sign,
    factors_of,
    homogenised,
    is_polynomial,
)


def sign_of(expression: Rational, atoms: Mapping[Any, Atom]) -> Sign:
    if expression.is_Number:
        return -1 if expression < 0 else 1
    if expression.is_Symbol:
        return atoms[expression].sign
    if not expression.is_Add:
        coefficient, powers = factors_of(expression)
        sign = sign_of(coefficient, atoms)
        for base, power in powers.items():
            sign *= sign_of(base, atoms) if power % 2 else 1
        return sign
    signs = {sign_of(term, atoms) for term in expression.args}
    if len(signs) == 1 and 0 not in signs:
        return signs.pop()
    return _sign_within_ranges(expression, atoms) if is_polynomial(expression) else 0


def _range_of(atom: Atom, atoms: Mapping[Any, Atom]) -> tuple[Rational, Rational]:
    if atom.ends:
        return atom.ends
    if atom.complement is not None:
        return sympy.S.Zero, sympy.S.One
    if atom.function == "exp" and sign_of(atom.argument, atoms) > 0:
        return sympy.S.One, sympy.oo
    lower = sympy.S.Zero if atom.sign > 0 else -sympy.oo
    upper = sympy.S.Zero if atom.sign < 0 else sympy.oo
    return lower, upper


def _sign_within_ranges(polynomial: Rational, atoms: Mapping[Any, Atom]) -> Sign:
    """Write each atom in its distances from the ends of its range, which are never negative."""
    for symbol in atoms_in(polynomial):
        low, high = _range_of(atoms[symbol], atoms)
        if low.is_finite and high.is_finite:
            rest = sympy.Symbol(f"{symbol} rest")
            polynomial = homogenised(polynomial, symbol, symbol, rest, (low, high))
        elif low.is_finite or high.is_finite:
            distance = low + symbol if low.is_finite else high - symbol
            polynomial = sympy.expand(polynomial.xreplace({symbol: distance}))
        elif any(power % 2 for (power,) in sympy.Poly(polynomial, symbol).monoms()):
            return 0
        if len(sympy.Add.make_args(polynomial)) > MOST_TERMS:
            return 0
    return common_sign(polynomial)
