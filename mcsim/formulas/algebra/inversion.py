"""Solves a formula for the time's position, by undoing its functions from the outside in."""

import sympy

from mcsim.formulas.algebra.atom import Atom, Rational
from mcsim.formulas.algebra.rational import atoms_in, factors_of, is_small, product_of
from mcsim.formulas.algebra.tower import Tower
from mcsim.formulas.graph import Node
from mcsim.formulas.support import POSITION


def solve(tower: Tower, expression: Rational, goal: Rational) -> Rational | None:
    """The position at which `expression` is `goal`, or None if that has no closed form here."""
    varying = [symbol for symbol in atoms_in(expression) if tower.varies(symbol)]
    if len(varying) != 1:
        return None
    symbol = varying[0]
    value = _value_of(tower, symbol, expression, goal)
    atom = tower.atoms[symbol]
    if value is None or atom.value == POSITION:
        return value
    match atom.function:
        case "exp" if atom.path:
            return _solve_along_path(tower, atom, value)
        case "exp":
            argument = tower.log(value, is_probability=atom.complement is not None)
        case "log" if not atom.path:
            argument = tower.exp(value)
        case "Phi" if not atom.path:
            log_upper = tower.log(tower.add([1, -value]), is_probability=True)
            argument = tower.atom(Atom(Node("normal_at_hazard", -tower.lower(log_upper))))
        case "itself":
            argument = value
        case _:
            return None
    return solve(tower, atom.argument, argument)


def _solve_along_path(tower: Tower, atom: Atom, value: Rational) -> Rational | None:
    """For exp(c u) = value. Both u and 1 - u are found directly, for the sake of both tails."""
    split = tower.as_multiple_of_probability(atom.argument)
    assert split
    constant, probability = split
    share = tower.lower(tower.log(value) / constant)
    rest = tower.lower(tower.log(tower.exp(constant) / value) / constant)
    # The sum is 1. Without it, where c is 1, this would be taken for the log's own atom.
    found = tower.atom(Atom(share / (share + rest), sign=1, complement=rest))
    return solve(tower, probability, found)


def _value_of(tower: Tower, symbol: Rational, expression: Rational, goal: Rational) -> Rational:
    """The value of `symbol`, where the expression is a power of (a symbol + b) / (c symbol + d)."""
    coefficient, powers = factors_of(tower.add(sympy.Add.make_args(expression)))
    own = {base: power for base, power in powers.items() if base.has(symbol)}
    constant = coefficient * product_of({b: k for b, k in powers.items() if b not in own})
    degrees = {abs(power) for power in own.values()}
    if len(degrees) != 1:
        return None
    degree = degrees.pop()
    ratio = product_of({base: power // degree for base, power in own.items()})
    goal = goal / constant
    if degree > 1:
        sign = tower.sign(ratio)
        if not sign:
            return None
        goal = sign * tower.power(sign**degree * goal, sympy.Rational(1, degree))

    numerator, denominator = sympy.fraction(ratio)
    if not (is_small(numerator) and is_small(denominator)):
        return None
    above, below = (sympy.Poly(part, symbol) for part in (numerator, denominator))
    if max(above.degree(), below.degree()) > 1:
        return None
    a, b, c, d = (part.nth(power) for part in (above, below) for power in (1, 0))
    divisor = tower.add([a, -c * goal])
    return tower.add([d * goal, -b]) / divisor if divisor != 0 else None
