"""Exact derivatives of a graph, by the chain rule.

Each node's derivative is a few more nodes, so a third derivative in six parameters stays small,
where the same formula written out as a tree would not.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

from mcsim.formulas.graph import ONE, ZERO, Node, exp, fold, if_less, log, variable


def _inverse_root(x: Node) -> Node:
    return exp(-0.5 * log(x))


def _normal_density_over_cdf(z: Node) -> Node:
    return Node("normal_hazard", -z)


# The derivative of each function of one argument, in that argument.
SLOPES: dict[str, Callable[[Node], Node]] = {
    "exp": exp,
    "expm1": exp,
    "log": lambda x: 1 / x,
    "log1p": lambda x: 1 / (1 + x),
    "sin": lambda x: Node("cos", x),
    "cos": lambda x: -Node("sin", x),
    "tan": lambda x: 1 + Node("tan", x) * Node("tan", x),
    "asin": lambda x: _inverse_root((1 - x) * (1 + x)),
    "acos": lambda x: -_inverse_root((1 - x) * (1 + x)),
    "atan": lambda x: 1 / (1 + x * x),
    "asinh": lambda x: _inverse_root(1 + x * x),
    "acosh": lambda x: _inverse_root((x - 1) * (x + 1)),
    "atanh": lambda x: 1 / ((1 - x) * (1 + x)),
    "erf": lambda x: 2 / math.sqrt(math.pi) * exp(-(x * x)),
    "Phi": lambda z: exp(-0.5 * (z * z)) * (1 / math.sqrt(2 * math.pi)),
    "log_Phi": _normal_density_over_cdf,
    "normal_hazard": lambda z: Node("normal_hazard", z) * (Node("normal_hazard", z) - z),
}


def raised(orders: tuple[int, ...], position: int) -> tuple[int, ...]:
    """The orders of a derivative, after differentiating once more in the argument `position`."""
    return tuple(order + (place == position) for place, order in enumerate(orders))


def _chain_rule(node: Node, slopes: list[Node]) -> Node:
    """The node's derivative, given those of its arguments."""
    arguments = node.arguments
    match node.operation:
        case "add":
            return slopes[0] + slopes[1]
        case "negate":
            return -slopes[0]
        case "multiply":
            return slopes[0] * arguments[1] + arguments[0] * slopes[1]
        case "reciprocal":
            # Bracketed so that the square of a huge reciprocal is never formed.
            return -(node * (node * slopes[0]))
        case "if_less":
            return if_less(arguments[0], arguments[1], slopes[2], slopes[3])
        case "series":
            name, orders = node.label
            terms = (
                slope * Node("series", *arguments, label=(name, raised(orders, position)))
                for position, slope in enumerate(slopes)
            )
            return sum(terms, ZERO)
    return SLOPES[node.operation](arguments[0]) * slopes[0]


def differentiate(roots: Sequence[Node], of_variable: Callable[[Node], Node]) -> list[Node]:
    """The derivatives of expanded nodes, where each variable's own is `of_variable(variable)`."""

    def visit(node: Node, slopes: list[Node]) -> Node:
        if node.operation == "variable":
            return of_variable(node)
        if all(slope == ZERO for slope in slopes):
            return ZERO
        return _chain_rule(node, slopes)

    return fold(roots, visit)


def derivative(root: Node, by: Node, scale: Node = ONE) -> Node:
    """`scale` times the partial derivative in the variable `by`."""
    return differentiate([root], lambda node: scale if node == by else ZERO)[0]


def scale_of(parameter: str) -> Node:
    """The unit in which a parameter moves. In it, derivatives neither overflow nor underflow."""
    return variable(("scale", parameter))


def expansion(root: Node, parameters: Sequence[str], order: int) -> list[Node]:
    """The value, then each array of derivatives up to `order`, flattened row by row."""
    found: dict[tuple[int, ...], Node] = {(): root}
    flat = [root]
    for count in range(1, order + 1):
        for places in product(range(len(parameters)), repeat=count):
            # The order of differentiation does not matter, so each mixed derivative is made once.
            ascending = tuple(sorted(places))
            if ascending not in found:
                name = parameters[ascending[-1]]
                found[ascending] = derivative(found[ascending[:-1]], variable(name), scale_of(name))
            flat.append(found[ascending])
    return flat
