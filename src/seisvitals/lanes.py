"""Eight floats that compiled loops add and multiply as one.

A recursive filter waits on its own last output, so no compiler vectorises it. Eight stretches of
signal can be filtered side by side, but only if their state stays in the vector registers. LLVM
splits the vectors to suit the processor. Keep them in variables: a list would not align them.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_instructions: Any = intrinsic  # callers leave out the first parameter, which its annotations hide


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    array, first, step = arguments[:3]
    start = builder.gep(
        context.make_array(signature.args[0])(context, builder, array).data, [first]
    )
    return [builder.gep(start, [builder.mul(step, step.type(lane))]) for lane in range(LANES)]


@_instructions
def load(_: Any, array: Any, first: Any, step: Any) -> Any:
    """Every `step`th value of a contiguous array, from `first`. The bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane, address in enumerate(_addresses(context, builder, signature, arguments)):
            vector = builder.insert_element(vector, builder.load(address), _INDEX(lane))
        return vector

    return _LANES(array, types.intp, types.intp), generate


@_instructions
def store(_: Any, array: Any, first: Any, step: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for lane, address in enumerate(_addresses(context, builder, signature, arguments)):
            builder.store(builder.extract_element(arguments[3], _INDEX(lane)), address)

    return types.none(array, types.intp, types.intp, lanes), generate


def _run_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@_instructions
def load_run(_: Any, array: Any, first: Any) -> Any:
    """`load` with a step of 1, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_run_address(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


@_instructions
def store_run(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _run_address(context, builder, signature, arguments), align=8)

    return types.none(array, types.intp, lanes), generate


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Any:
        return lambda left, right: _LANES if left == right == _LANES else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
