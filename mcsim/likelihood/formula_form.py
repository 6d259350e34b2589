"""What the form of a formula shows: the range of its values, its log, and whether it is a line."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from mcsim.formulas.graph import Node, exp, fold, log, rebuilt

Ends = tuple[float, float]
_WHOLE_LINE = (-math.inf, math.inf)
_RISING = {"exp": np.exp, "expm1": np.expm1, "log": np.log, "log1p": np.log1p}
_PROBABILITIES = ("Phi", "gammainc", "betainc")


@np.errstate(all="ignore")
def range_of(root: Node, variables: Mapping[str, Ends]) -> Ends:
    """Ends that the formula cannot pass, by interval arithmetic. It may not come near them."""

    def visit(node: Node, arguments: list[Ends]) -> Ends:
        match node.operation:
            case "number":
                return node.label, node.label
            case "variable":
                return variables[node.label]
            case "negate":
                return _product(arguments[0], (-1.0, -1.0))
            case "add":
                return _hull(np.sum(arguments, axis=0))
            case "multiply":
                return _product(*arguments)
            case "reciprocal" if arguments[0][0] >= 0:
                return _hull(1 / np.abs(arguments[0]))
            case "power" if arguments[0][0] >= 0:
                logs = _hull(np.log(arguments[0]))
                return _hull(np.exp(_product(logs, arguments[1])))
            case "if_less":
                return _hull(np.array(arguments[2:]))
            case operation if operation in _RISING:
                return _hull(_RISING[operation](arguments[0]))
        return (0.0, 1.0) if node.operation in _PROBABILITIES else _WHOLE_LINE

    return fold([root], visit)[0]


def _hull(values: np.ndarray) -> Ends:
    if np.isnan(values).any():
        return _WHOLE_LINE
    return float(values.min()), float(values.max())


def _product(left: Ends, right: Ends) -> Ends:
    # An infinite end is never reached, so 0 times it is 0.
    return _hull(np.array([a * b if a and b else 0.0 for a in left for b in right]))


def log_in_logs(root: Node, positive: Collection[str]) -> Node:
    """The log of a positive formula, in which each `positive` variable now stands for its log.

    Products and powers are taken apart, so that a value too small for a float still has a log.
    """

    def visit(node: Node, arguments: list[tuple[Node, Node]]) -> tuple[Node, Node]:
        """The node's value, and the log of that."""
        if node.operation == "variable" and node.label in positive:
            return exp(node), node
        values = [value for value, _ in arguments]
        logs = [logged for _, logged in arguments]
        value = rebuilt(node, values)
        match node.operation:
            case "multiply":
                return value, logs[0] + logs[1]
            case "reciprocal":
                return value, -logs[0]
            case "power":
                return value, values[1] * logs[0]
            case "exp":
                return value, values[0]
        return value, log(value)

    _, logged = fold([root], visit)[0]
    return logged


class Line(NamedTuple):
    """offset + factor × x."""

    offset: float
    factor: float


def as_line(root: Node) -> Line | None:
    """A formula of one variable as a straight line in it, if its form is one."""

    def visit(node: Node, arguments: list[Line | None]) -> Line | None:
        lines = [line for line in arguments if line is not None]
        if len(lines) < len(arguments):
            return None
        match node.operation, lines:
            case "number", _:
                return Line(node.label, 0.0)
            case "variable", _:
                return Line(0.0, 1.0)
            case "negate", [line]:
                return Line(-line.offset, -line.factor)
            case "add", [a, b]:
                return Line(a.offset + b.offset, a.factor + b.factor)
            case "multiply", [a, b] if not (a.factor and b.factor):
                return Line(a.offset * b.offset, a.offset * b.factor + a.factor * b.offset)
            case "reciprocal", [line] if line.offset and not line.factor:
                return Line(1 / line.offset, 0.0)
        return None

    return fold([root], visit)[0]
