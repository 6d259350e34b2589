"""Python code to a graph: a function is called on stand-ins that record what NumPy does to them."""

import math
import numbers
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.formulas.functions import FUNCTIONS
from mcsim.formulas.graph import (
    ONE,
    ZERO,
    Node,
    exp,
    expm1,
    if_less,
    log,
    log1p,
    number,
    variables_in,
)
from mcsim.formulas.special import operations_in
from mcsim.formulas.support import TIME
from mcsim.formulas.wrapping import libraries_accepting


class UntraceableError(Exception):
    """The message completes "because"."""


def _logaddexp(x: Node, y: Node) -> Node:
    return y + log1p(exp(x)) if y == ZERO else x + log1p(exp(y - x))


def _built_in(name: str) -> Callable[..., Node]:
    return FUNCTIONS[name].build


def _lgamma(x: Node) -> Node:
    return Node("lgamma", x)


def _betaln(a: Node, b: Node) -> Node:
    return _lgamma(a) + _lgamma(b) - _lgamma(a + b)


# By the name of the ufunc, in NumPy or in scipy.special.
_UFUNCS: dict[str, Callable[..., Node]] = {
    **{name: function.build for name, function in FUNCTIONS.items()},
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "positive": lambda x: x,
    "power": operator.pow,
    "float_power": operator.pow,
    "square": lambda x: x**2,
    "cbrt": lambda x: x ** (1 / 3),
    "reciprocal": lambda x: 1 / x,
    "absolute": _built_in("abs"),
    "fabs": _built_in("abs"),
    "minimum": _built_in("min"),
    "maximum": _built_in("max"),
    "exp2": lambda x: exp(x * math.log(2)),
    "hypot": lambda x, y: (x**2 + y**2) ** 0.5,
    "sign": lambda x: if_less(x, 0, -1, if_less(0, x, 1, 0)),
    "log2": lambda x: log(x) * (1 / math.log(2)),
    "log10": lambda x: log(x) * (1 / math.log(10)),
    "logaddexp": _logaddexp,
    "gammaln": _lgamma,
    "loggamma": _lgamma,
    "betaln": _betaln,
    "beta": lambda a, b: exp(_betaln(a, b)),
    "gammaincc": lambda a, x: 1 - Node("gammainc", a, x),
    "betaincc": lambda a, b, x: 1 - Node("betainc", a, b, x),
    "chdtr": lambda freedom, x: Node("gammainc", 0.5 * freedom, 0.5 * x),
    "fdtr": lambda m, n, x: Node("betainc", 0.5 * m, 0.5 * n, m * x / (n + m * x)),
    "ndtr": _built_in("Phi"),
    "log_ndtr": lambda z: log(Node("Phi", z)),
    "erfc": lambda x: 2 * Node("Phi", -math.sqrt(2) * x),
    "expit": lambda x: 1 / (1 + exp(-x)),
    "log_expit": lambda x: -log1p(exp(-x)),
    "logit": lambda x: log(x / (1 - x)),
    "xlogy": lambda x, y: x * log(y),
    "xlog1py": lambda x, y: x * log1p(y),
    "powm1": lambda x, y: expm1(y * log(x)),
}


def _differs(x: Node, y: Node) -> Node:
    if x != y and TIME.label not in variables_in(x, y):
        raise UntraceableError(
            "it treats one value of a parameter apart, which would spoil the derivatives there"
        )
    return if_less(x, y, 1, if_less(y, x, 1, 0))


# A truth value is traced as 1 or 0.
_TESTS: dict[str, Callable[..., Node]] = {
    "less": lambda x, y: if_less(x, y, 1, 0),
    "greater": lambda x, y: if_less(y, x, 1, 0),
    "less_equal": lambda x, y: if_less(y, x, 0, 1),
    "greater_equal": lambda x, y: if_less(x, y, 0, 1),
    "equal": lambda x, y: 1 - _differs(x, y),
    "not_equal": _differs,
    "bitwise_and": operator.mul,
    "logical_and": operator.mul,
    "bitwise_or": lambda x, y: x + y - x * y,
    "logical_or": lambda x, y: x + y - x * y,
    "invert": lambda x: 1 - x,
    "logical_not": lambda x: 1 - x,
}


def _node(value: Any) -> Node:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, _Tracer):
        return value.node
    if isinstance(value, numbers.Real | np.bool_):
        return number(float(value))
    raise UntraceableError(f"it computes with a value of type {type(value).__name__}")


def _where(test: Any, chosen: Any, other: Any) -> "_Tracer":
    return _Tracer(if_less(0, _node(test), _node(chosen), _node(other)))


def _clip(x: Any, low: Any, high: Any) -> Any:
    raised = x if low is None else np.maximum(x, low)
    return raised if high is None else np.minimum(raised, high)


_ARRAY_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.broadcast_arrays: lambda *values: values,
    np.atleast_1d: lambda x: x,
    np.copy: lambda x: x.copy(),
    np.ones_like: lambda *_, **__: _Tracer(ONE),
    np.zeros_like: lambda *_, **__: _Tracer(ZERO),
}


class _Tracer(np.lib.mixins.NDArrayOperatorsMixin):
    """Python's operators reach it as NumPy's ufuncs."""

    ndim = 1

    def __init__(self, node: Node) -> None:
        self.node = node

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> "_Tracer":
        build = _UFUNCS.get(ufunc.__name__) or _TESTS.get(ufunc.__name__)
        if build is None or method != "__call__" or options.keys() - {"out"}:
            raise UntraceableError(
                f"it calls `{ufunc.__name__}` in a way that mcsim cannot compile"
            )
        result = _Tracer(build(*map(_node, inputs)))
        # `x += y` names x as `out`. As with an array, every other name for x sees the change.
        (out,) = options.get("out", [result])
        if not isinstance(out, _Tracer):
            raise UntraceableError("it writes a result into an array of its own")
        out.node = result.node
        return out

    def copy(self) -> "_Tracer":
        return _Tracer(self.node)

    def astype(self, dtype: Any) -> "_Tracer":
        if np.dtype(dtype) != float:
            raise UntraceableError(f"it converts an argument to {np.dtype(dtype)}")
        return self.copy()

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function not in _ARRAY_FUNCTIONS:
            raise UntraceableError(f"it calls `{function.__name__}`, which mcsim cannot compile")
        return _ARRAY_FUNCTIONS[function](*arguments, **options)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise UntraceableError("it hands an argument to code that needs real arrays")

    def __bool__(self) -> bool:
        raise UntraceableError("it branches on an argument's value with `if`; np.where would do")

    def __float__(self) -> float:
        raise UntraceableError("it turns an argument into a plain number, as the math module does")


def trace(function: Callable[..., Any], first: Node, keywords: Mapping[str, Node]) -> Node:
    """What `function(first, **keywords)` computes."""
    stand_ins = {name: _Tracer(node) for name, node in keywords.items()}
    try:
        with libraries_accepting(_Tracer):
            returned = function(_Tracer(first), **stand_ins)
    except UntraceableError:
        raise
    except Exception as error:  # whatever the user's code makes of a stand-in
        fault = f"it needs real arrays ({type(error).__name__}: {error!s:.80})"
        raise UntraceableError(fault.replace("_Tracer", "symbol")) from None
    node = _node(returned)
    if operations_in(node) > limits.FORMULA_OPERATIONS:
        raise UntraceableError(f"it takes more than {limits.FORMULA_OPERATIONS} operations")
    return node
