"""From a stated distribution to its log density, log survival and quantile."""

import math

from mcsim.formulas.algebra.atom import Rational
from mcsim.formulas.algebra.conversion import Conversion
from mcsim.formulas.algebra.inversion import solve
from mcsim.formulas.algebra.rational import factors_of
from mcsim.formulas.algebra.tower import TooLargeError, Tower
from mcsim.formulas.derivatives import derivative
from mcsim.formulas.distribution import Distribution, Statement
from mcsim.formulas.graph import Node, depth_of, if_less, in_order, log, log1p, substitute
from mcsim.formulas.special import expanded
from mcsim.formulas.support import CUMULATIVE_HAZARD, POSITION, TIME

# The algebra recurses several calls deep for each level of a formula.
_MOST_DEPTH = 60
# A rewritten formula that is larger than this, and than the typed one, is slow to compile.
_MOST_NODES = 1_200


def derive(statement: Statement) -> Distribution:
    """Rewritten to keep its digits or, if it is too large for that, as it was typed."""
    typed = _as_typed(statement)
    parts = (statement.formula, statement.log_density, statement.quantile)
    if max(depth_of(part) for part in parts if part) > _MOST_DEPTH:
        return typed
    try:
        rewritten = _rewritten(statement)
    except TooLargeError:
        return typed
    return rewritten if _size(rewritten) <= max(_MOST_NODES, _size(typed)) else typed


def _size(distribution: Distribution) -> int:
    return len(in_order(expanded([distribution.log_density, distribution.log_survival])))


def _as_typed(statement: Statement) -> Distribution:
    support = statement.support
    in_position = {TIME: support.time}
    formula = expanded([substitute(statement.formula, in_position)])[0]
    slope = derivative(formula, POSITION) / support.unit
    log_survival, log_density = {
        "cdf": (log1p(-formula), log(slope)),
        "survival": (log(formula), log(-slope)),
        "cumulative_hazard": (-formula, log(slope) - formula),
    }[statement.form]
    if statement.log_density is not None:
        log_density = substitute(statement.log_density, in_position)
    log_quantile = None if statement.quantile is None else log(statement.quantile)
    return Distribution(log_density, log_survival, log_quantile, is_rewritten=False)


def _rewritten(statement: Statement) -> Distribution:
    convert = Conversion.within(statement.support, statement.ranges)
    tower = convert.tower
    stated = convert(statement.formula)
    if statement.form == "cumulative_hazard":
        survival = tower.exp(-stated)
    else:
        survival = stated if statement.form == "survival" else tower.add([1, -stated])

    if statement.log_density is None:
        density = -tower.slope(survival) / convert(statement.support.unit)
        log_density = tower.log_of_factors(density)
    else:
        log_density = convert.exponent(statement.log_density)
    return Distribution(
        log_density=tower.lower(log_density),
        log_survival=_log_survival(tower, survival),
        log_quantile=_log_quantile(convert, survival, statement),
    )


def _log_survival(tower: Tower, survival: Rational) -> Node:
    log_survival = tower.lower(tower.log(survival, is_probability=True))
    ends = _truncated_normal_ends(tower, survival)
    if ends is None:
        return log_survival
    # Just past the truncation, log Φ(-z) has barely moved, so its change is found as an integral of
    # the normal hazard, by the two-point Gauss rule.
    start = tower.lower(ends[0])
    width = tower.lower(tower.add([ends[1], -ends[0]]))
    shares = [0.5 + side / math.sqrt(12) for side in (-1, 1)]
    left, right = (Node("normal_hazard", start + share * width) for share in shares)
    is_near = 1e-4 * (1 + if_less(start, 0, 0, start * start))
    return if_less(width * width, is_near, -0.5 * width * (left + right), log_survival)


def _truncated_normal_ends(tower: Tower, survival: Rational) -> tuple[Rational, Rational] | None:
    """(z0, z), if the survival is Φ(-z) / Φ(-z0)."""
    ends = {}
    for base, power in factors_of(survival)[1].items():
        if tower.function_of(base) == "Phi":
            ends[power] = -tower.atoms[base].argument
        elif tower.function_of(base + 1) == "Phi" or tower.function_of(1 - base) == "Phi":
            ends[power] = tower.atoms[base.free_symbols.pop()].argument
        else:
            return None
    is_ratio = len(factors_of(survival)[1]) == 2 and ends.keys() == {-1, 1}
    return (ends[-1], ends[1]) if is_ratio and abs(survival.as_coeff_Mul()[0]) == 1 else None


def _log_quantile(convert: Conversion, survival: Rational, statement: Statement) -> Node | None:
    tower = convert.tower
    support = statement.support
    position = solve(tower, survival, tower.exp(-convert(CUMULATIVE_HAZARD)))
    # A truncated normal's closed form loses its digits near the truncation, as its survival does.
    if position is not None and not _truncated_normal_ends(tower, survival):
        time = tower.add([convert(support.lower), convert(support.unit) * position])
    elif statement.quantile is not None:
        time = convert(statement.quantile)
    else:
        return None
    return tower.lower(tower.log(time) if support.is_bounded else tower.log_of_factors(time))
