"""The checker's inner loops are plain Python on arrays, which numba compiles. `NUMBA_DISABLE_JIT=1` interprets them."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

#: numba would not notice that a function which it has copied in from another file has changed.
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function on its first call. It is kept on disk, if there is a folder to write to."""
    function.__qualname__ += f"_{_SOURCES:x}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """The same for a short function that allocates nothing, and is copied into its callers."""
    return compiled(function, _nrt=False, forceinline=True)
