"""One text for each inner loop, run by Python on lists or by numba on arrays. Private.

A function marked `@kernel` or `@helper` uses only the subset of Python that numba compiles, and the
primitives below. It never uses a negative index (see pipeline.py).
numba is imported on the first compiled launch, never before.

Compiling cannot be interrupted, so under a short time limit a kernel that is not in the cache on disk is interpreted,
and another process compiles it for the next solve.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lexseq.guards import budget

Function = TypeVar("Function", bound=Callable[..., Any])
Flat = Any  # a list when interpreted, a one-dimensional array when compiled

COMPILE_FROM = 30_000  # below this many elements, interpreting beats importing numba
_ALWAYS_COMPILE_FROM = 2_000_000  # from here on, compiling beats interpreting even with an empty cache
_SECONDS_TO_COMPILE = 40  # over twice what the largest family of kernels takes
_SECONDS_TO_LOAD = 0.7  # about what importing numba and loading a first kernel take

unregistered: list[tuple[Callable[..., Any], dict[str, bool]]] = []
loaded: dict[Callable[..., Any], Callable[..., Any]] = {}
arbiters: dict[int, Callable[[int, int, int], int]] = {}
_forced: ContextVar[bool | None] = ContextVar("compiled", default=None)
_misses: ContextVar[list[bool] | None] = ContextVar("misses", default=None)


def kernel(function: Function) -> Function:
    """Mark a function that can be launched, and that may allocate."""
    unregistered.append((function, {}))
    return function


def helper(function: Function) -> Function:
    """Mark a helper of kernels that allocates nothing, so it is compiled without reference counts."""
    unregistered.append((function, {"_nrt": False}))
    return function


def inline(function: Function) -> Function:
    """Mark a `helper` that is short and hot enough to copy into its callers."""
    unregistered.append((function, {"_nrt": False, "forceinline": True}))
    return function


@contextmanager
def forced(compiled: bool | None) -> Iterator[None]:
    """Within the block run every kernel compiled, or every kernel interpreted; None changes nothing."""
    token = _forced.set(_forced.get() if compiled is None else compiled)
    try:
        yield
    finally:
        _forced.reset(token)


@contextmanager
def noting_misses() -> Iterator[list[bool]]:
    """Yield a list with an entry for each time in the block that a kernel was interpreted for lack of time to compile.

    The entry says whether the kernels are being compiled in the background.
    """
    misses: list[bool] = []
    token = _misses.set(misses)
    try:
        yield misses
    finally:
        _misses.reset(token)


def compiles(
    function: Callable[..., Any], size: int, others: Sequence[Callable[..., Any]] = (), must_finish: bool = False
) -> bool:
    """Whether to compile for `size` elements: when they are many or the code is loaded already, and time allows.

    The answer holds for the `others` too, which will be launched on the same arrays. Work that `must_finish` does not
    stop at the time limit, so the faster way is the better one even if it passes the limit.
    """
    if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
        return False
    if (choice := _forced.get()) is not None:
        return choice
    if size < COMPILE_FROM and function not in loaded:
        return False
    missing, seconds = [item for item in (function, *others) if item not in loaded], budget.remaining_in_all()
    if not missing or seconds >= _SECONDS_TO_COMPILE or (must_finish and size >= _ALWAYS_COMPILE_FROM):
        return True
    from lexseq.kernels import background, cache

    if all(map(cache.holds, missing)):
        return must_finish or bool(loaded) or seconds >= _SECONDS_TO_LOAD
    if size >= COMPILE_FROM:
        is_under_way = background.start()
        if (misses := _misses.get()) is not None:
            misses.append(is_under_way)
    return False


def launch(function: Callable[..., Any], compiled: bool, *arguments: Any) -> Any:
    """Call a kernel. Interpreted, arrays go in as lists and lists come out as arrays."""
    if compiled:
        return _compiled(function)(*arguments)
    result = function(*(_as_list(item) if isinstance(item, np.ndarray) else item for item in arguments))
    return tuple(map(_as_array, result)) if isinstance(result, tuple) else _as_array(result)


def run(function: Callable[..., Any], size: int, *arguments: Any) -> Any:
    """Launch a kernel in the way that suits `size` elements."""
    return launch(function, compiles(function, size, must_finish=True), *arguments)


class Mode(NamedTuple):
    """How a family of kernels runs that pass their arrays to each other, and change them in place."""

    compiled: bool

    def flat(self, array: np.ndarray) -> Flat:
        """An array in the form that the kernels take."""
        return np.ascontiguousarray(array).ravel() if self.compiled else _as_list(array.ravel())

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a kernel. Nothing is converted, on the way in or out."""
        return (_compiled(function) if self.compiled else function)(*arguments)


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    if function not in loaded:
        from lexseq.kernels.compiler import compile_kernel

        loaded[function] = compile_kernel(function)
    return loaded[function]


def _as_list(array: np.ndarray) -> Flat:
    return array.tolist()


def _as_array(item: Any) -> Any:
    return np.array(item, dtype=np.int32) if isinstance(item, list) else item


def indices(size: int, fill: int) -> Flat:
    """Primitive: `size` 32-bit integers, all `fill`."""
    return [fill] * size


def integers(size: int, fill: int) -> Flat:
    """Primitive: `size` integers, all `fill`. Compiled they have 64 bits, and interpreted any number."""
    return [fill] * size


def cross_sign(a: Any, b: Any, c: Any, d: Any) -> int:
    """Primitive: the sign of a·b − c·d. Compiled, the products have 128 bits."""
    difference = a * b - c * d
    return 1 if difference > 0 else -1 if difference < 0 else 0


def prefetch(array: Flat, index: int) -> None:
    """Primitive: start loading `array[index]` into the cache. Any index is safe."""


def pause() -> None:
    """Primitive: a place where a long kernel may be cut short once the time is well past. Compiled, it is nothing."""
    budget.check_overrun()


def arbitrate(token: int, criterion: int, first: int, second: int) -> int:
    """Primitive: let the Python function `arbiters[token]` decide a comparison."""
    budget.check_overrun()
    return arbiters[token](criterion, first, second)
