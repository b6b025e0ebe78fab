"""The machine code of the primitives that `kernels/__init__.py` defines in Python."""

import mmap
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from lexseq import kernels

_HUGE_PAGES = getattr(mmap, "MADV_HUGEPAGE", 0)
_madvise = numba.types.ExternalFunction("madvise", numba.int32(numba.intp, numba.intp, numba.int32))


def _allocator(kind: type[np.integer]) -> Callable[..., Any]:
    width = np.dtype(kind).itemsize

    def implementation(size: Any, fill: Any) -> Any:
        array = np.empty(size, kind)
        # As numpy does and numba does not: without huge pages, random access to large arrays is twice as slow.
        if _HUGE_PAGES and width * size >= 2**22:
            start = numba.intp(array.ctypes.data)
            _madvise(start - start % mmap.PAGESIZE, width * size, _HUGE_PAGES)
        for at in range(size):  # a slice would take numba far longer to compile
            array[at] = fill
        return array

    # numba names machine code by this, the arguments' types and a count that starts afresh in each process. With one
    # name for both widths, kernels cached by different processes could be linked to each other's allocator.
    implementation.__qualname__ = f"allocate_{np.dtype(kind).name}"
    return implementation


@overload(kernels.indices)
def _indices(size: Any, fill: Any) -> Any:
    return _allocator(np.int32)


@overload(kernels.integers)
def _integers(size: Any, fill: Any) -> Any:
    return _allocator(np.int64)


@intrinsic
def _wide_cross_sign(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
        left, right = builder.mul(a, b), builder.mul(c, d)
        above, below = (builder.zext(builder.icmp_signed(op, left, right), ir.IntType(64)) for op in "><")
        return builder.sub(above, below)

    return numba.int64(*[numba.int64] * 4), generate


@overload(kernels.cross_sign, jit_options={"forceinline": True})
def _cross_sign(a: Any, b: Any, c: Any, d: Any) -> Any:
    def implementation(a: Any, b: Any, c: Any, d: Any) -> Any:
        return _wide_cross_sign(a, b, c, d)

    return implementation


@intrinsic
def _llvm_prefetch(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.globals.get("llvm.prefetch.p0") or ir.Function(
            builder.module, kind, "llvm.prefetch.p0"
        )
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


@overload(kernels.prefetch, jit_options={"forceinline": True, "_nrt": False})
def _prefetch(array: Any, index: Any) -> Any:
    def implementation(array: Any, index: Any) -> Any:
        _llvm_prefetch(array, index)

    return implementation


@overload(kernels.pause, jit_options={"forceinline": True, "_nrt": False})
def _pause() -> Any:
    return lambda: None


def _ask(token: int, criterion: int, first: int, second: int) -> int:
    return kernels.arbitrate(token, criterion, first, second)


@overload(kernels.arbitrate)
def _arbitrate(token: Any, criterion: Any, first: Any, second: Any) -> Any:
    def implementation(token: Any, criterion: Any, first: Any, second: Any) -> Any:
        with numba.objmode(sign="int64"):
            sign = _ask(token, criterion, first, second)
        return sign  # noqa: RET504 (numba cannot return from inside the block)

    return implementation
