"""A graph's value in mpmath, so that thousands can be tried with no compiling."""

import operator

import mpmath as mp

from mcsim.formulas.graph import fold

_OPERATIONS = {
    "add": operator.add,
    "multiply": operator.mul,
    "negate": operator.neg,
    "reciprocal": lambda x: 1 / x,
    "power": operator.pow,
    "if_less": lambda x, y, then, otherwise: then if x < y else otherwise,
    "lgamma": mp.loggamma,
    "Phi": mp.ncdf,
    "log_Phi": lambda z: mp.log(mp.ncdf(z)) if z < 0 else mp.log1p(-mp.ncdf(-z)),
    "normal_hazard": lambda z: mp.npdf(z) / mp.ncdf(-z),
    "normal_at_hazard": lambda hazard: mp.sqrt(2) * mp.erfinv(1 - 2 * mp.exp(-hazard)),
}


def evaluate(root, values):
    return evaluate_all([root], values)[0]


def evaluate_all(roots, values):
    """`values` is by each variable's name. Where doubles give NaN or overflow, this gives NaN."""

    def visit(node, arguments):
        if node.operation == "number":
            return mp.mpf(node.label)
        if node.operation == "variable":
            return mp.mpf(values[node.label])
        if node.operation != "if_less" and any(map(mp.isnan, arguments)):
            return mp.nan
        if node.operation in ("exp", "expm1", "power") and arguments[-1] > 1e4:
            return mp.nan
        try:
            value = (_OPERATIONS.get(node.operation) or getattr(mp, node.operation))(*arguments)
        except (ZeroDivisionError, ValueError):
            return mp.nan
        return value if isinstance(value, mp.mpf) and abs(value) < 1e300 else mp.nan

    return fold(roots, visit)
