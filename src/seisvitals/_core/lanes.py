"""Four doubles, or eight singles, that compiled loops add and multiply as one.

A recursive filter waits on its own last output, so no compiler vectorises it. Several stretches of
signal can be filtered side by side, but only if their state stays in the vector registers: wider
vectors overflow those of AVX2. Keep them in variables, since a list would not align them. All
arrays must be contiguous, and no bounds are checked.

The trigger's filter takes 0.5 ns a sample with them, 1.9 ns as a plain Numba loop, and 9.7 ns with
SciPy's `sosfilt` (benchmarks/own_loops.py).
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES, SINGLE_LANES = 4, 8
_INDEX = ir.IntType(32)
_instructions: Any = intrinsic  # callers leave out the first parameter, which its annotations hide


class _LanesType(types.Type):
    def __init__(self, element: Any, count: int) -> None:
        self.vector = ir.VectorType(element, count)
        super().__init__(f"Lanes({count})")


_KINDS = {
    types.float64: _LanesType(ir.DoubleType(), LANES),
    types.float32: _LanesType(ir.FloatType(), SINGLE_LANES),
}
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


def _strided(context: Any, builder: Any, kind: Any, array: Any, first: Any, step: Any) -> list[Any]:
    start = builder.gep(_data(context, builder, kind, array), [first])
    lanes = range(_KINDS[kind.dtype].vector.count)
    return [builder.gep(start, [builder.mul(step, step.type(lane))]) for lane in lanes]


def _collect(builder: Any, kind: Any, addresses: list[Any]) -> Any:
    vector = kind.vector(ir.Undefined)
    for lane, address in enumerate(addresses):
        vector = builder.insert_element(vector, builder.load(address), _INDEX(lane))
    return vector


def _as_run(builder: Any, kind: Any, address: Any) -> Any:
    return builder.bitcast(address, _KINDS[kind.dtype].vector.as_pointer())


@_instructions
def load(_: Any, array: Any, first: Any, step: Any) -> Any:
    """Every `step`th value from `first`. A step of 0 puts one value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _strided(context, builder, array, *arguments)
        return _collect(builder, signature.return_type, addresses)

    return _KINDS[array.dtype](array, types.intp, types.intp), generate


@_instructions
def load_each(_: Any, array: Any, starts: Any, index: Any) -> Any:
    """The values at `starts + index`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = builder.gep(_data(context, builder, array, arguments[0]), [arguments[2]])
        places, kind = _data(context, builder, starts, arguments[1]), signature.return_type
        offsets = (builder.load(builder.gep(places, [_INDEX(k)])) for k in range(kind.vector.count))
        return _collect(builder, kind, [builder.gep(start, [offset]) for offset in offsets])

    return _KINDS[array.dtype](array, starts, types.intp), generate


@_instructions
def store(_: Any, array: Any, first: Any, step: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for lane, address in enumerate(_strided(context, builder, array, *arguments[:3])):
            builder.store(builder.extract_element(arguments[3], _INDEX(lane)), address)

    return types.none(array, types.intp, types.intp, _KINDS[array.dtype]), generate


@_instructions
def load_run(_: Any, array: Any, first: Any) -> Any:
    """`load` with a step of 1, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.gep(_data(context, builder, array, arguments[0]), [arguments[1]])
        return builder.load(_as_run(builder, array, address), align=4)

    return _KINDS[array.dtype](array, types.intp), generate


@_instructions
def store_run(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.gep(_data(context, builder, array, arguments[0]), [arguments[1]])
        builder.store(arguments[2], _as_run(builder, array, address), align=4)

    return types.none(array, types.intp, _KINDS[array.dtype]), generate


@_instructions
def transpose(
    _: Any, source: Any, first: Any, step: Any, target: Any, at: Any, target_step: Any
) -> Any:
    """Copy a square of runs, which begin `step` apart, so that each run becomes a lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        sources = _strided(context, builder, source, *arguments[:3])
        runs = [builder.load(_as_run(builder, source, each), align=4) for each in sources]
        count = len(runs)
        masks = ir.VectorType(_INDEX, count)
        # Swapping the two off-diagonal blocks, at every size of block, transposes the whole.
        for size in (1 << bit for bit in range(count.bit_length() - 1)):
            upper = masks([k + count - size if k & size else k for k in range(count)])
            lower = masks([k + count if k & size else k + size for k in range(count)])
            runs = [
                builder.shuffle_vector(
                    runs[k & ~size], runs[k | size], lower if k & size else upper
                )
                for k in range(count)
            ]
        for run, each in zip(runs, _strided(context, builder, target, *arguments[3:]), strict=True):
            builder.store(run, _as_run(builder, target, each), align=4)

    if source.dtype != target.dtype:
        return None
    return types.none(source, types.intp, types.intp, target, types.intp, types.intp), generate


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Any:
        return lambda left, right: left if left == right and left in _KINDS.values() else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
