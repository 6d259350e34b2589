"""Graphs to LLVM instructions on lanes.

The function that is emitted takes (fixed, rows, count, width, out). Each item is WIDTH doubles.
`fixed` holds what stays the same from row to row, and `rows` holds `count` rows of `width` items.
Whatever depends on `fixed` alone is computed once, before the rows.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from mcsim.formulas.derivatives import differentiate, raised
from mcsim.formulas.functions import FROM_C
from mcsim.formulas.graph import ONE, ZERO, Node, in_order, variable
from mcsim.formulas.series import SERIES, State
from mcsim.numerics.lanes import FLOATS, MASK, WIDTH, call_llvm

LANES = FLOATS.llvm
INDEX = ir.IntType(64)
POINTER = ir.DoubleType().as_pointer()
SIGNATURE = ir.FunctionType(ir.VoidType(), [POINTER, POINTER, INDEX, INDEX, POINTER])

# call(builder, name, argument) emits a call of one of the elementary functions on lanes.
Caller = Callable[[Any, str, Any], Any]

_FUSED = ["contract"]
_ROWS_TOGETHER = 4
# A larger row has enough that is independent within it, and would take long to compile five times.
_MOST_NODES_TOGETHER = 400
_NEGLIGIBLE_TERM = 1e-17
# Enough for a gamma shape of about 10⁶. A sum that needs more is NaN.
_MOST_TERMS = 10_000


def _constant(value: float) -> Any:
    return ir.Constant(LANES, [value] * WIDTH)


class _Scope:
    """Emits nodes, each once. `values` holds those whose instructions exist already."""

    def __init__(self, builder: Any, call: Caller, values: dict[Node, Any]) -> None:
        self.builder = builder
        self.call = call
        self.values = values

    def emit(self, roots: Sequence[Node]) -> list[Any]:
        nodes = in_order(roots)
        for node in nodes:
            self.emit_node(node, nodes)
        return [self.values[root] for root in roots]

    def emit_node(self, node: Node, nodes: Sequence[Node]) -> None:
        """Its arguments come first. A series brings with it those of its derivatives in `nodes`."""
        if node in self.values:
            return
        arguments = [self.values[argument] for argument in node.arguments]
        if node.operation == "series":
            wanted = [other for other in nodes if _is_same_series(node, other)]
            self.values |= zip(wanted, _sum_series(self, wanted, arguments), strict=True)
        else:
            self.values[node] = self._instruction(node, arguments)

    def _instruction(self, node: Node, arguments: list[Any]) -> Any:
        builder = self.builder
        match node.operation:
            case "number":
                return _constant(node.label)
            case "add":
                return builder.fadd(*arguments, flags=_FUSED)
            case "multiply":
                return builder.fmul(*arguments, flags=_FUSED)
            case "negate":
                return builder.fneg(*arguments)
            case "reciprocal":
                return builder.fdiv(_constant(1.0), *arguments)
            case "if_less":
                return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])
        if node.operation in FROM_C:
            return self._lane_by_lane(node.operation, *arguments)
        return self.call(builder, node.operation, *arguments)

    def _lane_by_lane(self, name: str, argument: Any) -> Any:
        result = argument
        for lane in map(INDEX, range(WIDTH)):
            item = self.builder.extract_element(argument, lane)
            value = call_llvm(self.builder, name, ir.DoubleType(), item)
            result = self.builder.insert_element(result, value, lane)
        return result


def _is_same_series(node: Node, other: Node) -> bool:
    if other.operation != "series":
        return False
    return other.label[0] == node.label[0] and other.arguments == node.arguments


def _with_derivatives(state: State, orders: list[tuple[int, ...]]) -> dict[Node, Node]:
    """For the variable that holds each field and each of its derivatives, the new value."""
    found = {orders[0]: list(state)}
    for order in orders[1:]:
        position = next(place for place, count in enumerate(order) if count)
        lower = tuple(count - (place == position) for place, count in enumerate(order))

        def of_variable(node: Node, position: int = position) -> Node:
            role, which = node.label
            if role in State._fields:
                return variable((role, raised(which, position)))
            return ONE if (role, which) == ("argument", position) else ZERO

        found[order] = differentiate(found[lower], of_variable)
    return {
        variable((field, order)): value
        for order, values in found.items()
        for field, value in zip(State._fields, values, strict=True)
    }


def _sum_series(outer: _Scope, wanted: list[Node], arguments: list[Any]) -> list[Any]:
    """One loop that sums a series and its `wanted` derivatives. A lane stops when it is done."""
    builder = outer.builder
    recurrence = SERIES[wanted[0].label[0]]
    below = (product(*(range(count + 1) for count in node.label[1])) for node in wanted)
    orders = sorted({order for each in below for order in each})
    inputs = [variable(("argument", position)) for position in range(len(arguments))]
    counter = variable(("count", None))
    held = State._make(variable((field, orders[0])) for field in State._fields)
    first = _with_derivatives(recurrence.first(*inputs), orders) | {counter: ONE}
    following = _with_derivatives(recurrence.following(held, counter, *inputs), orders)
    following[counter] = counter + 1

    given = dict(zip(inputs, arguments, strict=True))
    starts = _Scope(builder, outer.call, given.copy()).emit(list(first.values()))
    slots = dict(zip(first, (cgutils.alloca_once_value(builder, x) for x in starts), strict=True))
    going = cgutils.alloca_once_value(builder, ir.Constant(MASK.llvm, [1] * WIDTH))
    loop = builder.append_basic_block("series")
    after = builder.append_basic_block("summed")
    builder.branch(loop)

    builder.position_at_end(loop)
    old = {name: builder.load(slot) for name, slot in slots.items()}
    values = _Scope(builder, outer.call, given | old).emit(list(following.values()))
    new = dict(zip(following, values, strict=True))
    was_going = builder.load(going)
    for name, slot in slots.items():
        builder.store(builder.select(was_going, new[name], old[name]), slot)

    def size(field: str) -> Any:
        parts = (new[variable((field, order))] for order in orders)
        sizes = [call_llvm(builder, f"llvm.fabs.v{WIDTH}f64", LANES, part) for part in parts]
        return reduce(builder.fadd, sizes)

    negligible = builder.fmul(size("total"), _constant(_NEGLIGIBLE_TERM))
    still_going = builder.and_(was_going, builder.fcmp_ordered(">", size("term"), negligible))
    builder.store(still_going, going)
    may_go_on = builder.fcmp_ordered("<", new[counter], _constant(_MOST_TERMS))
    any_lane = f"llvm.vector.reduce.or.v{WIDTH}i1"
    again = call_llvm(builder, any_lane, ir.IntType(1), builder.and_(still_going, may_go_on))
    builder.cbranch(again, loop, after)

    builder.position_at_end(after)
    totals = (builder.load(slots[variable(("total", node.label[1]))]) for node in wanted)
    return [builder.select(still_going, _constant(math.nan), total) for total in totals]


class _Items:
    """Memory that holds lanes, one item after another."""

    def __init__(self, builder: Any, pointer: Any) -> None:
        self._builder = builder
        self._first = builder.bitcast(pointer, LANES.as_pointer())

    def load(self, place: int, offset: Any = None) -> Any:
        return self._builder.load(self._address(place, offset), align=8)

    def store(self, value: Any, place: int, offset: Any = None) -> None:
        self._builder.store(value, self._address(place, offset), align=8)

    def _address(self, place: int, offset: Any) -> Any:
        index = INDEX(place) if offset is None else self._builder.add(offset, INDEX(place))
        return self._builder.gep(self._first, [index])


def emit_function(
    function: Any,
    call: Caller,
    outputs: Sequence[Node],
    fixed: Sequence[Node],
    columns: Sequence[Node],
    *,
    summed: bool,
) -> None:
    """`out` gets a row of outputs for each row; or, if `summed`, their sums over the rows.

    In a sum the first column weighs each row, and a row of weight 0 adds nothing even if it is NaN.
    """
    builder = ir.IRBuilder(function.append_basic_block("entry"))
    fixed_pointer, rows_pointer, count, width, out_pointer = function.args
    given, rows, out = (_Items(builder, p) for p in (fixed_pointer, rows_pointer, out_pointer))
    scope = _Scope(builder, call, {node: given.load(place) for place, node in enumerate(fixed)})
    varying = set(columns)
    nodes = in_order(outputs)
    for node in nodes:
        if not varying.isdisjoint(node.arguments):
            varying.add(node)
    scope.emit([node for node in nodes if node not in varying])

    sums = {node: cgutils.alloca_once_value(builder, _constant(0.0)) for node in outputs}

    def emit_rows(first: Any, together: int) -> None:
        indices = [builder.add(first, INDEX(offset)) for offset in range(together)]
        scopes = []
        for index in indices:
            offset = builder.mul(index, width)
            own = {node: rows.load(place, offset) for place, node in enumerate(columns)}
            scopes.append(_Scope(builder, call, scope.values | own))
        for node in nodes:
            for each in scopes:
                each.emit_node(node, nodes)
        for index, each in zip(indices, scopes, strict=True):
            if summed:
                _add_weighted(builder, each.values[columns[0]], each.values, sums)
            else:
                offset = builder.mul(index, INDEX(len(outputs)))
                for place, node in enumerate(outputs):
                    out.store(each.values[node], place, offset)

    # One row's operations mostly wait on one another. Several rows in step keep the processor busy.
    together = _ROWS_TOGETHER if len(varying) <= _MOST_NODES_TOGETHER else 1
    groups = builder.sdiv(count, INDEX(together))
    with cgutils.for_range(builder, groups) as loop:
        emit_rows(builder.mul(loop.index, INDEX(together)), together)
    if together > 1:
        with cgutils.for_range(builder, count, start=builder.mul(groups, INDEX(together))) as loop:
            emit_rows(loop.index, 1)
    if summed:
        for place, node in enumerate(outputs):
            out.store(builder.load(sums[node]), place)
    builder.ret_void()


def _add_weighted(
    builder: Any, weight: Any, values: dict[Node, Any], sums: dict[Node, Any]
) -> None:
    counts = builder.fcmp_ordered("!=", weight, _constant(0.0))
    for node, slot in sums.items():
        before = builder.load(slot)
        after = builder.fadd(before, builder.fmul(weight, values[node], flags=_FUSED), flags=_FUSED)
        builder.store(builder.select(counts, after, before), slot)
