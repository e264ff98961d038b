"""Vectors for kernels: eight float32 or four float64, which arithmetic takes lane by lane.

They are for loops that numba cannot turn into vector instructions by itself. LLVM maps them onto
AVX2, NEON or whatever else the processor has. Nothing here checks an index.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

BITS = 256
intrinsic: Any = extending.intrinsic  # callers leave out the first argument, unknown to its type


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, BITS // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, kind.count))


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def typer(_: Any) -> Any:
        return lambda a, b: a if isinstance(a, _Lanes) and a == b else None

    @lower_builtin(operation, _Lanes, _Lanes)
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _lanes_at(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    first = _address(context, builder, kind, array, index)
    return builder.bitcast(first, context.get_value_type(_Lanes(kind.dtype)).as_pointer())


def _repeated(context: Any, builder: Any, kind: _Lanes, value: Any) -> Any:
    lanes = context.get_value_type(kind)(ir.Undefined)
    for k in range(kind.count):
        lanes = builder.insert_element(lanes, value, ir.IntType(32)(k))
    return lanes


def _as_integers(builder: Any, lanes: Any) -> Any:
    return builder.bitcast(lanes, ir.VectorType(ir.IntType(32), lanes.type.count))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes that begin at an index into a contiguous array, taken as flat."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_lanes_at(context, builder, array, *values), align=4)

    return _Lanes(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _lanes_at(context, builder, array, *values[:2]), align=4)

    return types.none(array, types.intp, _Lanes(array.dtype)), generate


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    """One value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeated(context, builder, signature.return_type, values[0])

    return _Lanes(value)(value), generate


@intrinsic
def first_of(_: Any, array: Any, index: Any) -> Any:
    """What `load` has in its first lane, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = builder.load(_address(context, builder, array, *values))
        return _repeated(context, builder, signature.return_type, value)

    return _Lanes(array.dtype)(array, types.intp), generate


@intrinsic
def in_order(_: Any, a: Any, b: Any) -> Any:
    """The lesser and the greater of each pair of float32 that are not negative.

    Their bits sort as they do, and processors compare integers faster.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = (_as_integers(builder, lanes) for lanes in values)
        is_less = builder.icmp_signed("<", first, second)
        ordered = builder.select(is_less, first, second), builder.select(is_less, second, first)
        floats = [builder.bitcast(lanes, values[0].type) for lanes in ordered]
        return cgutils.pack_array(builder, floats)

    return types.UniTuple(a, 2)(a, b), generate


@intrinsic
def with_low_bits(_: Any, lanes: Any, kept: Any, low: Any) -> Any:
    """`lanes & kept | low`, on the bits of float32."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits, mask, others = (_as_integers(builder, value) for value in values)
        return builder.bitcast(builder.or_(builder.and_(bits, mask), others), values[0].type)

    return lanes(lanes, kept, low), generate


@intrinsic
def rotated(_: Any, lanes: Any, places: Any) -> Any:
    """As `np.roll`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count, index, result = lanes.count, ir.IntType(32), values[0]
        for k in range(count):
            value = builder.extract_element(values[0], index(k))
            place = builder.and_(builder.add(values[1], index(k)), index(count - 1))
            result = builder.insert_element(result, value, place)
        return result

    return lanes(lanes, types.int32), generate
