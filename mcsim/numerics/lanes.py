"""A numba type that holds eight numbers, one for each of eight replications.

Kernels compute on it as on a scalar, and LLVM emits SIMD instructions of whatever width the
processor has. Nothing rests on a loop being auto-vectorised. A lane never affects another:
branch with `where`, and loop while `any_lane` has work, leaving finished lanes as they are.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 8

# For annotations: numba infers these types, and no Python object stands behind them.
Lanes = Any
Bits = Any
Mask = Any

_INT32 = ir.IntType(32)


class LaneType(types.Type):
    def __init__(self, name: str, scalar: Any, element: ir.Type) -> None:
        super().__init__(name)
        self.scalar = scalar
        self.llvm = ir.VectorType(element, WIDTH)


FLOATS = LaneType("Lanes", types.float64, ir.DoubleType())
BITS = LaneType("Bits", types.uint64, ir.IntType(64))
MASK = LaneType("Mask", types.boolean, ir.IntType(1))


@register_model(LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lane_type: LaneType) -> None:
        super().__init__(manager, lane_type, lane_type.llvm)


def repeat(builder: Any, scalar: Any) -> Any:
    """Emit the vector that has `scalar` in every lane."""
    empty = ir.VectorType(scalar.type, WIDTH)(ir.Undefined)
    first = builder.insert_element(empty, scalar, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INT32, WIDTH)(None))


def call_llvm(builder: Any, name: str, result: ir.Type, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _widen(context: Any, builder: Any, value: Any, given: Any, wanted: LaneType) -> Any:
    if isinstance(given, LaneType):
        return value
    return repeat(builder, context.cast(builder, value, given, wanted.scalar))


def _common(args: Any) -> LaneType | None:
    kinds = {arg for arg in args if isinstance(arg, LaneType)}
    plain = all(isinstance(arg, LaneType | types.Number | types.Boolean) for arg in args)
    return kinds.pop() if plain and len(kinds) == 1 else None


def _define(
    function: Any, emitters: dict[LaneType, Callable[..., Any]], result: LaneType | None = None
) -> None:
    """Teach numba an operator or built-in on lanes. Scalar operands are repeated."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, args: Any, keywords: Any) -> Any:
            kind = _common(args)
            return (result or kind)(*args) if kind in emitters else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(signature.args)
        assert kind is not None
        pairs = zip(values, signature.args, strict=True)
        return emitters[kind](builder, *(_widen(context, builder, *pair, kind) for pair in pairs))

    lower_builtin(function, LaneType)(lower)
    lower_builtin(function, LaneType, LaneType)(lower)
    for scalar in (types.Number, types.Boolean):
        lower_builtin(function, LaneType, scalar)(lower)
        lower_builtin(function, scalar, LaneType)(lower)


def _float(instruction: str) -> Callable[..., Any]:
    # Fusing a multiply with an add is the only liberty: nothing is reordered.
    return lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"])


def _integer(instruction: str) -> Callable[..., Any]:
    return lambda builder, *args: getattr(builder, instruction)(*args)


def _compare(sign: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.fcmp_ordered(sign, x, y)


def _pick(sign: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(sign, y, x), y, x)


_BINARY = {
    "add": {FLOATS: _float("fadd"), BITS: _integer("add")},
    "sub": {FLOATS: _float("fsub"), BITS: _integer("sub")},
    "mul": {FLOATS: _float("fmul"), BITS: _integer("mul")},
    "truediv": {FLOATS: _float("fdiv")},
    "and_": {BITS: _integer("and_"), MASK: _integer("and_")},
    "or_": {BITS: _integer("or_"), MASK: _integer("or_")},
    "xor": {BITS: _integer("xor")},
    "lshift": {BITS: _integer("shl")},
    "rshift": {BITS: _integer("lshr")},
}
for _name, _emitters in _BINARY.items():
    _define(getattr(operator, _name), _emitters)
    _define(getattr(operator, "i" + _name.rstrip("_")), _emitters)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), {FLOATS: _compare(_sign)}, MASK)
_define(operator.neg, {FLOATS: _integer("fneg")})
_define(operator.invert, {MASK: _integer("not_")})
_define(abs, {FLOATS: lambda builder, x: call_llvm(builder, f"llvm.fabs.v{WIDTH}f64", x.type, x)})


def _function(
    result: Any, kinds: tuple[LaneType, ...], given: Any, emit: Callable[..., Any]
) -> tuple[Any, Any]:
    """The signature and code of an intrinsic whose arguments are widened to `kinds`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        triples = zip(values, signature.args, kinds, strict=True)
        return emit(builder, *(_widen(context, builder, *triple) for triple in triples))

    return result(*given), generate


@intrinsic
def splat(typing: Any, x: Any) -> Any:
    """`x` in every lane; a mask if `x` is True or False."""
    kind = MASK if isinstance(x, types.Boolean) else FLOATS
    return _function(kind, (kind,), (x,), lambda builder, value: value)


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return _function(FLOATS, (MASK, FLOATS, FLOATS), (mask, chosen, other), _integer("select"))


@intrinsic
def minimum(typing: Any, x: Any, y: Any) -> Any:
    """The smaller; `x` if either is NaN."""
    return _function(FLOATS, (FLOATS, FLOATS), (x, y), _pick("<"))


@intrinsic
def maximum(typing: Any, x: Any, y: Any) -> Any:
    """The larger; `x` if either is NaN."""
    return _function(FLOATS, (FLOATS, FLOATS), (x, y), _pick(">"))


@intrinsic
def sqrt(typing: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        return call_llvm(builder, f"llvm.sqrt.v{WIDTH}f64", value.type, value)

    return _function(FLOATS, (FLOATS,), (x,), emit)


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        return call_llvm(builder, f"llvm.vector.reduce.or.v{WIDTH}i1", ir.IntType(1), value)

    return _function(types.boolean, (MASK,), (mask,), emit)


@intrinsic
def to_bits(typing: Any, x: Any) -> Any:
    return _function(BITS, (FLOATS,), (x,), lambda builder, v: builder.bitcast(v, BITS.llvm))


@intrinsic
def from_bits(typing: Any, x: Any) -> Any:
    return _function(FLOATS, (BITS,), (x,), lambda builder, v: builder.bitcast(v, FLOATS.llvm))


@intrinsic
def count_from(typing: Any, first: Any, step: Any) -> Any:
    """The integers first, first + step, first + 2 step, ..., one to a lane."""

    def emit(builder: Any, start: Any, stride: Any) -> Any:
        return builder.add(start, builder.mul(stride, BITS.llvm(list(range(WIDTH)))))

    return _function(BITS, (BITS, BITS), (first, step), emit)


@intrinsic
def lane(typing: Any, x: Any, index: Any) -> Any:
    """One lane's value, as a scalar."""
    return x.scalar(x, types.intp), lambda _, builder, __, args: builder.extract_element(*args)


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """Coefficients run from the constant up. Even and odd powers form two independent chains."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        add, multiply = _float("fadd"), _float("fmul")
        terms = [repeat(builder, term) for term in cgutils.unpack_tuple(builder, args[1])]
        square = multiply(builder, args[0], args[0])
        chains = []
        for half in (terms[0::2], terms[1::2]):
            total = half[-1]
            for term in reversed(half[:-1]):
                total = add(builder, multiply(builder, total, square), term)
            chains.append(total)
        return add(builder, multiply(builder, chains[1], args[0]), chains[0])

    return FLOATS(x, coefficients), generate
