"""Rational functions in factored form, within limits on size that keep sympy quick."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sympy

from mcsim.formulas.algebra.atom import Rational

# A sum is multiplied out if that gives at most this many terms,
MOST_TERMS = 80
MOST_DEGREE = 16
# and is then factored in full if it has at most this many terms and atoms.
_MOST_FACTORED_TERMS = 24
_MOST_FACTORED_ATOMS = 6
# With several atoms, factoring can take minutes past this degree.
_MOST_FACTORED_DEGREE = 8


def atoms_in(expression: Rational) -> list[Any]:
    return sorted(expression.free_symbols, key=str)


def factors_of(expression: Rational) -> tuple[Rational, dict[Rational, int]]:
    """The numerical coefficient, and the whole power of each other factor."""
    coefficient, rest = expression.as_coeff_Mul()
    powers: dict[Rational, int] = defaultdict(int)
    for factor in sympy.Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        if base != 1:
            powers[base] += int(exponent)
    return coefficient, dict(powers)


def product_of(powers: dict[Rational, int]) -> Rational:
    return sympy.Mul(*(base**power for base, power in powers.items()))


def is_monomial(expression: Rational) -> bool:
    """Whether it is a number times powers of atoms, of either sign."""
    return all(base.is_Symbol for base in factors_of(expression)[1])


def is_polynomial(expression: Rational) -> bool:
    """Whether it is a sum of monomials with no negative power."""
    powers = (factors_of(term)[1] for term in sympy.Add.make_args(expression))
    return all(base.is_Symbol and power > 0 for each in powers for base, power in each.items())


def common_factor(terms: Sequence[Rational]) -> tuple[Rational, list[Rational]]:
    """The greatest product that divides every term, denominators included, and the quotients."""
    split = [factors_of(term) for term in terms]
    bases = dict.fromkeys(base for _, powers in split for base in powers)
    least = {base: min(powers.get(base, 0) for _, powers in split) for base in bases}
    quotients = [
        coefficient * product_of({base: powers.get(base, 0) - least[base] for base in bases})
        for coefficient, powers in split
    ]
    return product_of(least), quotients


def expanded_size(expression: Rational) -> tuple[float, float]:
    """Bounds on the terms and the degree after multiplying out; infinite with a denominator."""
    if expression.is_Atom:
        return 1, int(expression.is_Symbol)
    if expression.is_Pow:
        terms, degree = expanded_size(expression.base)
        power = int(expression.exp)
        if power < 0 or terms > MOST_TERMS or degree * power > MOST_DEGREE:
            return math.inf, math.inf
        return math.comb(int(terms) + power - 1, power), degree * power
    counts, degrees = zip(*map(expanded_size, expression.args), strict=True)
    if expression.is_Add:
        return sum(counts), max(degrees)
    return math.prod(map(float, counts)), sum(degrees)


def is_small(expression: Rational) -> bool:
    terms, degree = expanded_size(expression)
    return terms <= MOST_TERMS and degree <= MOST_DEGREE


def factored(expression: Rational) -> Rational:
    """A small expression with no denominator, as a product of polynomials."""
    polynomial = sympy.expand(expression)
    if not polynomial.is_Add:
        return polynomial
    common, quotients = common_factor(polynomial.args)
    rest = sympy.Add(*quotients)
    atoms = atoms_in(rest)
    is_too_large = len(quotients) > _MOST_FACTORED_TERMS or len(atoms) > _MOST_FACTORED_ATOMS
    if is_too_large or (len(atoms) > 1 and expanded_size(rest)[1] > _MOST_FACTORED_DEGREE):
        return common * rest
    coefficient, factors = sympy.Poly(rest, *atoms).factor_list()
    return sympy.Mul(coefficient, common, *(each.as_expr() ** power for each, power in factors))


def homogenised(polynomial: Rational, atom: Any, share: Any, rest: Any, ends: Any) -> Rational:
    """In Bernstein's form, for atom = low × rest + high × share, where share + rest = 1."""
    low, high = ends
    coefficients = sympy.Poly(polynomial, atom).all_coeffs()
    degree = len(coefficients) - 1
    terms = (
        coefficient * (low * rest + high * share) ** (degree - place) * (share + rest) ** place
        for place, coefficient in enumerate(coefficients)
    )
    return sympy.expand(sympy.Add(*terms))


def common_sign(polynomial: Rational) -> int:
    """The sign that all its coefficients have, or 0."""
    terms = sympy.Add.make_args(polynomial)
    signs = {int(sympy.sign(term.as_coeff_Mul()[0])) for term in terms}
    return signs.pop() if len(signs) == 1 else 0
