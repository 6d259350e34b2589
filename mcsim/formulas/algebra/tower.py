"""The atoms of one formula, with arithmetic, exp and log on rational functions of them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from mcsim.formulas import graph
from mcsim.formulas.algebra.atom import Atom, Path, Rational, Sign
from mcsim.formulas.algebra.lowering import Lowering
from mcsim.formulas.algebra.rational import (
    MOST_DEGREE,
    atoms_in,
    common_factor,
    factored,
    factors_of,
    is_monomial,
    is_small,
    product_of,
)
from mcsim.formulas.algebra.signs import sign_of
from mcsim.formulas.graph import Node

# A number is exact if it is a fraction with parts up to this. Any other is an atom.
_GREATEST_EXACT = 10_000
# exp(k g) is the k-th power of exp(g), up to this k.
_GREATEST_SPLIT = 4
# After this many sums, the rest of a formula is left as it is typed.
_MOST_SUMS = 150
# A sum costs its terms times their different factors. This much takes a second or two.
_MOST_WORK = 4_000
# Past this x, log(1 + e^x) is x to the last digit.
_ONE_IS_LOST = 40.0


class TooLargeError(Exception):
    """The formula needs more algebra than it is allowed."""


class Tower:
    def __init__(self) -> None:
        self.atoms: dict[Any, Atom] = {}
        self.lower = Lowering(self.atoms)
        self._by_value: dict[Node, Any] = {}
        self._sums: dict[tuple[Rational, ...], Rational] = {}
        self._work = 0

    def atom(self, atom: Atom) -> Any:
        """The symbol of a new atom, or of an earlier one with the same value."""
        if atom.value not in self._by_value:
            symbol = sympy.Symbol(f"a{len(self._by_value):04d}")
            self._by_value[atom.value] = symbol
            self.atoms[symbol] = replace(atom, slope=cache(atom.slope))
        return self._by_value[atom.value]

    def atom_of(self, argument: Rational, value: Node, **known: Any) -> Any:
        """An atom that is a function of `argument`."""
        return self.atom(Atom(value, varies=self.varies(argument), argument=argument, **known))

    def sign(self, expression: Rational) -> Sign:
        return sign_of(expression, self.atoms)

    def varies(self, expression: Rational) -> bool:
        return any(self.atoms[symbol].varies for symbol in expression.free_symbols)

    def function_of(self, expression: Rational) -> str | None:
        return self.atoms[expression].function if expression.is_Symbol else None

    def number(self, value: float) -> Rational:
        if abs(value) <= _GREATEST_EXACT:
            fraction = Fraction(value).limit_denominator(_GREATEST_EXACT)
            if float(fraction) == value:
                return sympy.Rational(fraction.numerator, fraction.denominator)
        if value != math.pi and 0.1 < abs(value) < 10:
            for power in (1, -1):
                fraction = Fraction(value / math.pi**power).limit_denominator(4)
                if math.isclose(fraction * math.pi**power, value, rel_tol=3e-16):
                    return self.number(float(fraction)) * self.number(math.pi) ** power
        size = self.atom(Atom(graph.number(abs(value)), sign=int(not math.isnan(value))))
        return -size if value < 0 else size

    def opaque(self, expression: Rational) -> Rational:
        """The same value as one atom, which later sums do not multiply out."""
        if expression.is_Atom:
            return expression
        return self.atom_of(
            expression,
            self.lower(expression),
            sign=self.sign(expression),
            slope=lambda: self.slope(expression),
            function="itself",
        )

    def add(self, terms: Iterable[Rational]) -> Rational:
        """The sum, over one denominator and factored."""
        nonzero = tuple(sympy.sympify(term, strict=True) for term in terms if term != 0)
        if len(nonzero) < 2:
            return sympy.Add(*nonzero)
        if nonzero not in self._sums:
            self._sums[nonzero] = self._new_sum(nonzero)
        return self._sums[nonzero]

    def _new_sum(self, terms: tuple[Rational, ...]) -> Rational:
        self._work += len(terms) * len({base for term in terms for base in factors_of(term)[1]})
        if self._work > _MOST_WORK:
            raise TooLargeError
        common, quotients = common_factor([self._guarded(term) for term in terms])
        total = sympy.Add(*quotients)
        if is_small(total) and len(self._sums) < _MOST_SUMS:
            return common * factored(total)
        return common * self.opaque(total)

    def _guarded(self, term: Rational) -> Rational:
        """Multiplied out, a power of a difference such as (t - μ)² would lose its digits."""
        coefficient, powers = factors_of(term)
        for base, power in list(powers.items()):
            if base.is_Add and abs(power) > 1 and not self.sign(base):
                del powers[base]
                coefficient *= self.opaque(base) ** power
        return coefficient * product_of(powers)

    def add_exponents(self, terms: Iterable[Rational]) -> Rational:
        """A sum that is a logarithm. Its terms in logs stay apart from any common denominator."""
        flat = [part for term in terms for part in sympy.Add.make_args(term)]
        in_logs = [term for term in flat if "log" in map(self.function_of, atoms_in(term))]
        rest = self.add(term for term in flat if term not in in_logs)
        return sympy.Add(*in_logs, self.opaque(rest) if in_logs and rest.is_Add else rest)

    def slope(self, expression: Rational) -> Rational:
        """The derivative in the position."""
        if not self.varies(expression):
            return sympy.S.Zero
        if expression.is_Symbol:
            return sympy.sympify(self.atoms[expression].slope(), strict=True)
        if expression.is_Add:
            return self.add(map(self.slope, expression.args))
        powers = factors_of(expression)[1]
        return self.add(
            power * (expression / base) * self.slope(base) for base, power in powers.items()
        )

    def power(self, base: Rational, exponent: Rational) -> Rational:
        if exponent.is_Integer and abs(exponent) <= MOST_DEGREE and base != 0:
            powers = factors_of(base)[1].values()
            is_tame = all(abs(power * exponent) <= MOST_DEGREE for power in powers)
            if base.is_Number:
                return self.number(float(base**exponent))
            # A coefficient would grow without end in a power of a power of a power.
            coefficient = base.as_coeff_Mul()[0]
            is_tame &= max(abs(coefficient.p), coefficient.q) <= _GREATEST_EXACT**2
            return (base if is_tame else self.opaque(base)) ** exponent
        if base == 0 and exponent.is_Number:
            return self.number(math.inf if exponent < 0 else float(exponent == 0))
        if exponent.is_Integer and self.sign(base) <= 0:
            return self.function(base, lambda x: x ** float(exponent), self._power_slope(exponent))
        return self.exp(exponent * self.log(base))

    def _power_slope(self, exponent: Rational) -> Callable[[Rational], Rational]:
        return lambda base: exponent * self.power(base, exponent - 1)

    def function(
        self,
        argument: Rational,
        build: Callable[[Node], Node],
        slope: Callable[[Rational], Rational],
        **known: Any,
    ) -> Any:
        """The atom build(argument), where that function's own derivative is slope(argument)."""
        value = build(self.lower(argument))
        return self.atom_of(
            argument, value, slope=lambda: slope(argument) * self.slope(argument), **known
        )

    def exp(self, argument: Rational) -> Rational:
        if argument == 0:
            return sympy.S.One
        multiple, rest = argument.as_coeff_Mul()
        if multiple.is_Integer and abs(multiple) <= _GREATEST_SPLIT:
            if self.function_of(rest) == "log":
                return self.atoms[rest].argument ** multiple
            if abs(multiple) > 1:
                return self.exp(argument / abs(multiple)) ** abs(multiple)
        for symbol, atom in list(self.atoms.items()):
            if atom.function == "exp" and atom.argument == -argument:
                return 1 / symbol
        is_probability = self.sign(argument) < 0
        return self.function(
            argument,
            graph.exp,
            self.exp,
            function="exp",
            sign=1,
            log=lambda: argument,
            complement=-graph.expm1(self.lower(argument)) if is_probability else None,
            path=self._path_of_exp(argument),
        )

    def as_multiple_of_probability(self, product: Rational) -> tuple[Rational, Rational] | None:
        """(c, u), if it is a constant c times a u that varies between 0 and 1."""
        powers = factors_of(product)[1]
        varying = product_of({base: k for base, k in powers.items() if self.varies(base)})
        sign = self.sign(varying)
        if varying == 1 or not sign or self.sign(self.add([1, -sign * varying])) <= 0:
            return None
        return sign * (product / varying), sign * varying

    def _path_of_exp(self, argument: Rational) -> Path | None:
        """exp(c u) runs from 1 to e^c, as in the alpha-power and Poisson generators."""
        split = self.as_multiple_of_probability(argument)
        if split is None:
            return None
        constant, probability = split
        c = self.lower(constant)
        share = graph.expm1(self.lower(argument)) / graph.expm1(c)
        remaining = c * self.lower(self.add([1, -probability]))
        if self.sign(constant) < 0:
            # Here e^-c could overflow.
            rest = graph.exp(self.lower(argument)) * graph.expm1(remaining) / graph.expm1(c)
        else:
            rest = graph.expm1(-remaining) / graph.expm1(-c)
        return Path(1, self.exp(constant), share, rest)

    def log(self, argument: Rational, *, is_probability: bool = False) -> Rational:
        """A log that keeps its relative accuracy where the argument is near 1."""
        if self.function_of(argument) == "itself" and is_monomial(self.atoms[argument].argument):
            argument = self.atoms[argument].argument
        if is_monomial(argument) and self._has_known_signs(argument):
            return self.log_of_factors(argument)
        if (known := self._log_of_complement(argument)) is not None:
            return known
        if not is_probability and (known := self._log_of_expm1(argument)) is not None:
            return known
        value, sign = self._log_near_one(argument, is_probability=is_probability)
        if (logarithm := self._log_of_small_hazard(argument)) is not None:
            value = graph.if_less(logarithm, -_ONE_IS_LOST, logarithm, value)
        symbol = self.log_atom(argument, value, sign)
        if not is_probability and self.atoms[symbol].path is None:
            self.atoms[symbol].path = self._path_of_log(argument)
        return symbol

    def _log_near_one(self, argument: Rational, *, is_probability: bool) -> tuple[Node, Sign]:
        excess = self.add([argument, -1])
        sign = -1 if is_probability else self.sign(excess)
        if sign > 0:
            return self._log1p(excess), sign
        if sign < 0:
            return -self._log1p(-excess / argument), sign
        whole = self.lower(argument)
        return graph.if_less(whole, 0.5, graph.log(whole), graph.log1p(self.lower(excess))), sign

    def _log1p(self, positive: Rational) -> Node:
        """Right even where its argument, such as a high power of the time, overflows."""
        plain = graph.log1p(self.lower(positive))
        if not self._is_exponential(positive) or self.sign(self.add([1, -positive])) > 0:
            return plain
        logarithm = self.lower(self.log_of_factors(positive))
        return graph.if_less(logarithm, _ONE_IS_LOST, plain, logarithm)

    def _is_exponential(self, product: Rational) -> bool:
        """Whether it has a factor e^x that varies, so that it can overflow where its log cannot."""
        if not (is_monomial(product) and self._has_known_signs(product)):
            return False
        return "exp" in (self.function_of(x) for x in atoms_in(product) if self.varies(x))

    def _log_of_small_hazard(self, argument: Rational) -> Node | None:
        """log H, if the argument is 1 - e^-H for an H that can underflow."""
        if self.function_of(1 - argument) != "exp":
            return None
        hazard = -self.atoms[1 - argument].argument
        if not self._is_exponential(hazard) or self.sign(hazard) <= 0:
            return None
        return self.lower(self.log_of_factors(hazard))

    def _log_of_expm1(self, argument: Rational) -> Rational | None:
        """log(e^x - 1) is x + log(1 - e^-x), which does not overflow."""
        base, power = self.add([argument, 1]).as_base_exp()
        if self.function_of(base) != "exp":
            return None
        exponent = power * self.atoms[base].argument
        if self.sign(exponent) <= 0:
            return None
        x = self.lower(exponent)
        return self.log_atom(argument, x + graph.log(-graph.expm1(-x)))

    def _path_of_log(self, argument: Rational) -> Path | None:
        """log(A (1 - p) + B p) runs from log A to log B, as in the logarithmic generator."""
        varying = [symbol for symbol in atoms_in(argument) if self.varies(symbol)]
        if len(varying) != 1 or self.atoms[varying[0]].complement is None or not is_small(argument):
            return None
        if sympy.degree(argument, varying[0]) != 1:
            return None
        ends = [factored(argument.xreplace({varying[0]: sympy.Integer(p)})) for p in (0, 1)]
        if 0 in ends or any(self.sign(end) <= 0 for end in ends):
            return None

        def log_ratio(above: Rational, below: Rational) -> Node:
            return self._log_near_one(above / below, is_probability=False)[0]

        start, end = ends
        whole = log_ratio(end, start)
        share = log_ratio(argument, start) / whole
        return Path(self.log(start), self.log(end), share, log_ratio(end, argument) / whole)

    def log_atom(self, argument: Rational, value: Node, sign: Sign = 0) -> Any:
        return self.function(argument, lambda _: value, lambda x: 1 / x, function="log", sign=sign)

    def _has_known_signs(self, product: Rational) -> bool:
        return all(map(self.sign, factors_of(product)[1]))

    def _log_of_complement(self, argument: Rational) -> Rational | None:
        symbol = 1 - argument
        if symbol.is_Symbol and (log_complement := self.atoms[symbol].log_complement):
            return log_complement()
        return None

    def log_of_factors(self, argument: Rational) -> Rational:
        """A sum of the factors' logs, which neither overflows nor underflows.

        Factors of unknown sign stay under one log, so that a negative product gives NaN.
        """
        coefficient, powers = factors_of(argument)
        unsigned = sympy.sign(coefficient)
        terms = [] if abs(coefficient) == 1 else [self._log_of_factor(abs(coefficient))]
        for base, power in powers.items():
            if sign := self.sign(base):
                terms.append(power * self._log_of_factor(sign * base))
            unsigned *= (sympy.Integer(sign) if sign else base) ** power
        if unsigned != 1:
            terms.append(self.log_atom(unsigned, graph.log(self.lower(unsigned))))
        return sympy.Add(*terms)

    def _log_of_factor(self, factor: Rational) -> Rational:
        if factor.is_Symbol and (own_log := self.atoms[factor].log):
            return own_log()
        for known in (self._log_of_complement, self._log_from_an_earlier_one):
            if (found := known(factor)) is not None:
                return found
        value = self.lower(factor)
        complement = self.atoms[factor].complement if factor.is_Symbol else None
        if complement is None:
            return self.log_atom(factor, graph.log(value))
        return self.log_atom(factor, -graph.log1p(complement / value), -1)

    def _log_from_an_earlier_one(self, factor: Rational) -> Rational | None:
        """With log(1 + t/β) at hand, log(β + t) needs no log of its own in each row."""
        if not (factor.is_Add and self.varies(factor)):
            return None
        for symbol, atom in list(self.atoms.items()):
            if atom.function != "log":
                continue
            coefficient, powers = factors_of(atom.argument)
            for base in (factor, -factor):
                power = powers.get(base, 0)
                rest = product_of({b: k for b, k in powers.items() if b != base})
                rest *= coefficient * (1 if base == factor else sympy.Integer(-1) ** power)
                if power and is_monomial(rest) and self._has_known_signs(rest):
                    return (symbol - self.log_of_factors(rest)) / power
        return None
