"""Moving lanes to and from C-contiguous arrays of float64 or int32."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, register_jitable

from mcsim.numerics.lanes import FLOATS, WIDTH, repeat

_INDEX = ir.IntType(64)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    element = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
    return builder.bitcast(builder.gep(element, [offset]), vector.as_pointer())


def _to_floats(builder: Any, kind: Any, value: Any) -> Any:
    return value if kind.dtype == types.float64 else builder.sitofp(value, FLOATS.llvm)


def _from_floats(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind.dtype == types.float64:
        return value
    return builder.fptosi(value, ir.VectorType(context.get_data_type(kind.dtype), WIDTH))


def _is_packed(array: Any, dimensions: int) -> bool:
    return array.layout == "C" and array.ndim == dimensions


@intrinsic
def load_row(typing: Any, array: Any, row: Any) -> Any:
    """A row of an array that is WIDTH wide."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], builder.mul(args[1], _INDEX(WIDTH)))
        return _to_floats(builder, array, builder.load(address, align=4))

    return (FLOATS(array, types.intp), generate) if _is_packed(array, 2) else None


@intrinsic
def store_row(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], builder.mul(args[1], _INDEX(WIDTH)))
        builder.store(_from_floats(context, builder, array, args[2]), address, align=4)

    return (types.none(array, types.intp, FLOATS), generate) if _is_packed(array, 2) else None


def _span(context: Any, builder: Any, kind: Any, array: Any, tile: Any) -> tuple[Any, ...]:
    """Where a tile starts, whether it is whole, and its indices cut at the array's end."""
    record = context.make_array(kind)(context, builder, array)
    start, last = builder.mul(tile, _INDEX(WIDTH)), builder.sub(record.nitems, _INDEX(1))
    wanted = builder.add(repeat(builder, start), ir.VectorType(_INDEX, WIDTH)(list(range(WIDTH))))
    inside = builder.icmp_signed("<=", wanted, repeat(builder, last))
    whole = builder.icmp_signed("<=", builder.add(start, _INDEX(WIDTH - 1)), last)
    return record.data, start, whole, builder.select(inside, wanted, repeat(builder, last))


@intrinsic
def load(typing: Any, array: Any, tile: Any) -> Any:
    """Items tile × WIDTH and on. The last item stands in for any past the end."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, start, whole, indices = _span(context, builder, array, *args)
        with builder.if_else(whole, likely=True) as (fast, ragged):
            with fast:
                direct = builder.load(_address(context, builder, array, args[0], start), align=4)
                fast_block = builder.block
            with ragged:
                gathered = direct.type(ir.Undefined)
                for position in map(_INDEX, range(WIDTH)):
                    item = builder.gep(data, [builder.extract_element(indices, position)])
                    gathered = builder.insert_element(gathered, builder.load(item), position)
                ragged_block = builder.block
        value = builder.phi(direct.type)
        value.add_incoming(direct, fast_block)
        value.add_incoming(gathered, ragged_block)
        return _to_floats(builder, array, value)

    return (FLOATS(array, types.intp), generate) if _is_packed(array, 1) else None


@intrinsic
def store(typing: Any, array: Any, tile: Any, value: Any) -> Any:
    """The reverse of `load`. Lanes past the end are dropped."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, start, whole, indices = _span(context, builder, array, args[0], args[1])
        items = _from_floats(context, builder, array, args[2])
        with builder.if_else(whole, likely=True) as (fast, ragged):
            with fast:
                builder.store(items, _address(context, builder, array, args[0], start), align=4)
            with ragged:
                # Backwards, so that the last real lane overwrites the spare ones.
                for position in map(_INDEX, reversed(range(WIDTH))):
                    item = builder.gep(data, [builder.extract_element(indices, position)])
                    builder.store(builder.extract_element(items, position), item)

    return (types.none(array, types.intp, FLOATS), generate) if _is_packed(array, 1) else None


def tiles_for(size: int) -> int:
    """How many groups of WIDTH lanes hold `size` items."""
    return -(-size // WIDTH)


register_jitable(_nrt=False)(tiles_for)
