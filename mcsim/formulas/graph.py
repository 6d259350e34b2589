"""Expressions as graphs. Nodes are equal when they do the same operations on the same leaves."""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

Result = TypeVar("Result")


class Node:
    """`label` is a number's value, a variable's name, or whatever else its operation needs."""

    __slots__ = ("arguments", "key", "label", "operation")

    def __init__(self, operation: str, *arguments: "Node", label: Any = None) -> None:
        self.operation = operation
        self.arguments = arguments
        self.label = label
        content = f"{operation} {label!r} ".encode() + b"".join(each.key for each in arguments)
        self.key: bytes = hashlib.blake2b(content, digest_size=16).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        # As a flat list, since pickle would recurse too deeply along a long chain.
        return from_steps, (to_steps(self),)

    @property
    def is_number(self) -> bool:
        return self.operation == "number"

    def __add__(self, other: "Node | float") -> "Node":
        return _add(self, as_node(other))

    def __mul__(self, other: "Node | float") -> "Node":
        return _multiply(self, as_node(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Node":
        if self.is_number:
            return number(-self.label)
        return self.arguments[0] if self.operation == "negate" else Node("negate", self)

    def __sub__(self, other: "Node | float") -> "Node":
        return self + -as_node(other)

    def __rsub__(self, other: float) -> "Node":
        return -self + other

    def __truediv__(self, other: "Node | float") -> "Node":
        return self * Node("reciprocal", as_node(other))

    def __rtruediv__(self, other: float) -> "Node":
        return as_node(other) / self

    def __pow__(self, other: "Node | float") -> "Node":
        return Node("power", self, as_node(other))


def number(value: float) -> Node:
    return Node("number", label=float(value) + 0.0)  # adding 0 turns -0 into 0


def variable(name: Any) -> Node:
    return Node("variable", label=name)


def as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else number(value)


ZERO = number(0)
ONE = number(1)
INFINITY = number(math.inf)


def _add(left: Node, right: Node) -> Node:
    if left.is_number and right.is_number:
        return number(left.label + right.label)
    if ZERO in (left, right):
        return right if left == ZERO else left
    return Node("add", *sorted((left, right), key=lambda node: node.key))


def _multiply(left: Node, right: Node) -> Node:
    if left.is_number and right.is_number:
        return number(left.label * right.label)
    for factor, other in ((left, right), (right, left)):
        if factor in (ZERO, ONE):
            return other if factor == ONE else ZERO
        # Signs move outwards, so that products which differ only in sign are shared.
        if factor.operation == "negate" or (factor.is_number and factor.label < 0):
            return -(-factor * other)
    return Node("multiply", *sorted((left, right), key=lambda node: node.key))


def exp(x: Node) -> Node:
    return Node("exp", x)


def expm1(x: Node) -> Node:
    return Node("expm1", x)


def log(x: Node) -> Node:
    return ZERO if x == ONE else Node("log", x)


def log1p(x: Node) -> Node:
    return Node("log1p", x)


def if_less(x: Node | float, y: Node | float, then: Node | float, otherwise: Node | float) -> Node:
    """`then` where x < y, and `otherwise` elsewhere, which includes where either is NaN."""
    x, y, then, otherwise = map(as_node, (x, y, then, otherwise))
    if x.is_number and y.is_number:
        return then if x.label < y.label else otherwise
    if then == otherwise or x == y:
        return otherwise
    return Node("if_less", x, y, then, otherwise)


def rebuilt(node: Node, arguments: Sequence[Node]) -> Node:
    """The same operation on other arguments."""
    match node.operation:
        case "add":
            return arguments[0] + arguments[1]
        case "multiply":
            return arguments[0] * arguments[1]
        case "negate":
            return -arguments[0]
    return Node(node.operation, *arguments, label=node.label)


def in_order(roots: Iterable[Node]) -> list[Node]:
    """Every node under `roots`, once, each after its arguments."""
    ordered: dict[Node, None] = {}
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            ordered[node] = None
        elif node not in ordered:
            pending.append((node, True))
            pending.extend((argument, False) for argument in reversed(node.arguments))
    return list(ordered)


def fold(roots: Sequence[Node], visit: Callable[[Node, list[Result]], Result]) -> list[Result]:
    """`visit(node, its arguments' results)` for each root, visiting a shared node once."""
    results: dict[Node, Result] = {}
    for node in in_order(roots):
        results[node] = visit(node, [results[argument] for argument in node.arguments])
    return [results[root] for root in roots]


def substitute(root: Node, replacements: Mapping[Node, Node]) -> Node:
    def visit(node: Node, arguments: list[Node]) -> Node:
        return replacements[node] if node in replacements else rebuilt(node, arguments)

    return fold([root], visit)[0]


def variables_in(*roots: Node) -> list[Any]:
    return [node.label for node in in_order(roots) if node.operation == "variable"]


def depth_of(root: Node) -> int:
    return fold([root], lambda _, depths: 1 + max(depths, default=0))[0]


def to_steps(root: Node) -> list[tuple[str, Any, list[int]]]:
    """Plain data: each node's operation, its label, and the places of its arguments."""
    places = {node: place for place, node in enumerate(in_order([root]))}
    return [(n.operation, n.label, [places[each] for each in n.arguments]) for n in places]


def from_steps(steps: Iterable[tuple[str, Any, list[int]]]) -> Node:
    nodes: list[Node] = []
    for operation, label, places in steps:
        nodes.append(Node(operation, *(nodes[place] for place in places), label=label))
    return nodes[-1]
