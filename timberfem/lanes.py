"""Eight numbers at a time, for the inner loops of kernels, and pointers to read them from.

numba vectorises one loop at a time, and so cannot hold a tile of a matrix in registers. `Lanes` can: they are LLVM's
vectors, which it maps to the widest registers of any processor. They add, subtract and multiply lane by lane, and a
number on the right of `*` counts for every lane. No access is checked against the bounds of an array.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
POINTER = types.CPointer(types.float64)
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = Lanes()
register_model(Lanes)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, _VECTOR))


def _at(typing_context: Any, base: Any, offset: Any) -> Any:
    """`at(base, offset)` points to entry `offset` of a contiguous float64 array, a pointer or an integer address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = arguments[0]
        if isinstance(base, types.Array):
            start = context.make_array(base)(context, builder, start).data
        elif isinstance(base, types.Integer):
            start = builder.inttoptr(start, context.get_value_type(POINTER))
        return builder.gep(start, [arguments[1]])

    return POINTER(base, types.int64), generate


def _load(typing_context: Any, pointer: Any, offset: Any) -> Any:
    """`load(pointer, offset)` gives the lanes that begin at `pointer[offset]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_vector_pointer(builder, *arguments), align=8)

    return _LANES(POINTER, types.int64), generate


def _store(typing_context: Any, pointer: Any, offset: Any, lanes: Any) -> Any:
    """`store(pointer, offset, lanes)` writes them from `pointer[offset]` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _vector_pointer(builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(POINTER, types.int64, _LANES), generate


def _filled(typing_context: Any, value: Any) -> Any:
    """`filled(value)` has it in every lane."""
    return _LANES(types.float64), lambda context, builder, signature, arguments: _spread(builder, arguments[0])


def _total(typing_context: Any, lanes: Any) -> Any:
    """`total(lanes)` is their sum, always taken in the same order."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        terms = [builder.extract_element(arguments[0], ir.IntType(32)(lane)) for lane in range(WIDTH)]
        while half := len(terms) // 2:
            terms = [builder.fadd(a, b) for a, b in zip(terms[:half], terms[half:], strict=True)]
        return terms[0]

    return types.float64(_LANES), generate


def _vector_pointer(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset]), _VECTOR.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _define(instruction: str, *operators: Any) -> None:
    def operation(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            second = arguments[1] if right == _LANES else _spread(builder, arguments[1])
            return getattr(builder, instruction)(arguments[0], second, flags=["contract"])

        return _LANES(left, _LANES if right == _LANES else types.float64), generate

    compiled = intrinsic(operation)

    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: compiled(left, right)) if left == _LANES else None

    for python_operator in operators:
        overload(python_operator, strict=False)(choose)


at: Any = intrinsic(_at)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
filled: Any = intrinsic(_filled)
total: Any = intrinsic(_total)
_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
