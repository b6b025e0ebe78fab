"""One text for each inner loop, run by Python on lists or by numba on arrays. Private.

A function marked `@kernel` or `@helper` uses only the subset of Python that numba compiles, and the
primitives below. It never uses a negative index (see pipeline.py).
numba is imported on the first compiled launch, never before.

A kernel that is not in the cache on disk is compiled on the spot, which stops with the solve like any other work. Under
a time limit too short for that it is interpreted, and another process compiles it for the next solve.
"""

import functools
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar, cast, overload

import numpy as np

from lexseq.guards import budget, interrupts

if TYPE_CHECKING:
    from lexseq.kernels.compiler import CompiledKernel

Function = TypeVar("Function", bound=Callable[..., object])
Item = TypeVar("Item")
Result = TypeVar("Result")


class Flat(Protocol[Item]):
    """What a kernel holds numbers in: a list when it is interpreted, and a one-dimensional array when compiled."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Item]: ...
    def copy(self) -> "Flat[Item]": ...
    @overload
    def __getitem__(self, index: int, /) -> Item: ...
    @overload
    def __getitem__(self, index: slice, /) -> "Flat[Item]": ...
    def __setitem__(self, index: int, value: Item, /) -> None: ...


Integers = Flat[int]
Floats = Flat[float]

COMPILE_FROM = 30_000  # below this many elements, interpreting beats importing numba
_ALWAYS_COMPILE_FROM = 2_000_000  # from here on, compiling beats interpreting even with an empty cache
_SECONDS_TO_LOAD = 0.7  # about what importing numba and loading a first kernel take
_HEAD_START, _HEAD_START_ALONE = 10, 2  # seconds of interpreted search, with and without another process to compile

unregistered: list[tuple[Callable[..., object], dict[str, bool]]] = []
helpers: set[Callable[..., object]] = set()
loaded: dict[Callable[..., object], "CompiledKernel"] = {}
#: The kernels that numba is working on right now, in any thread.
being_compiled: list[Callable[..., object]] = []
arbiters: dict[int, Callable[[int, int, int], int]] = {}
_forced: ContextVar[bool | None] = ContextVar("compiled", default=None)
_misses: ContextVar[list[bool] | None] = ContextVar("misses", default=None)


def kernel(function: Function) -> Function:
    """Mark a function that can be launched, and that may allocate."""
    unregistered.append((function, {}))
    return function


def helper(function: Function) -> Function:
    """Mark a function that allocates nothing, so it is compiled without reference counts. It can be launched too."""
    helpers.add(function)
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
    functions: Sequence[Callable[..., object]],
    size: int,
    seconds: float | None = 40,
    warming: str = "warm_polynomial",
    must_finish: bool = False,
) -> bool:
    """Whether to compile for `size` elements: when they are many or the code is loaded already, and time allows.

    The answer holds for all the `functions`, which will be launched on the same arrays. If they are not on disk and
    fewer than `seconds` are left, another process is asked to call that function of `warming.py`. Work that
    `must_finish` does not stop at the time limit, so the faster way is the better one even if it passes the limit.

    Work that betters an answer for as long as it runs gives None for `seconds`. Under any time limit it is interpreted
    for the same first seconds of the solve, so a longer limit never has less of it, however long compiling takes.
    """
    if (choice := _forced.get()) is not None:
        return choice and _numba_works()
    if size < COMPILE_FROM and functions[0] not in loaded:
        return False
    left = budget.remaining_in_all()
    has_time = left >= (math.inf if seconds is None else seconds) or (must_finish and size >= _ALWAYS_COMPILE_FROM)
    if has_time or all(item in loaded for item in functions):
        return _numba_works()
    if are_on_disk(functions):
        return (must_finish or bool(loaded) or left >= _SECONDS_TO_LOAD) and _numba_works()
    if size >= COMPILE_FROM and not budget.clock().is_stopped:
        is_under_way = compile_in_background(warming)
        if seconds is None and budget.clock().seconds >= (_HEAD_START if is_under_way else _HEAD_START_ALONE):
            return _numba_works()
        if (misses := _misses.get()) is not None:
            misses.append(is_under_way)
    return False


def may_wait() -> bool:
    """Whether kernels that `compiles` refuses now may yet be compiled during this solve."""
    return _forced.get() is None and budget.remaining_in_all() < math.inf and not _is_switched_off()


def are_on_disk(functions: Sequence[Callable[..., object]]) -> bool:
    """Whether some kernels can run without being compiled first."""
    from lexseq.kernels.cache import holds

    return all(function in loaded or holds(function) for function in functions)


def compile_in_background(warming: str) -> bool:
    """Ask another process to call that function of `warming.py`. Return whether one has been asked."""
    from lexseq.kernels import background

    return _forced.get() is not False and not _is_switched_off() and background.start(warming)


def _numba_works() -> bool:
    """Whether numba is switched on, and has all that is needed of it. It is imported to find out."""
    return not _is_switched_off() and _imports_compiler() and not _is_switched_off()


def _is_switched_off() -> bool:
    config = getattr(sys.modules.get("numba"), "config", None)
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0") or getattr(config, "DISABLE_JIT", False)


@functools.cache
def _imports_compiler() -> bool:
    try:
        with interrupts.held():  # half an import of numba cannot be done again
            import lexseq.kernels.compiler  # noqa: F401
    except (ImportError, AttributeError) as error:
        warnings.warn(f"Inner loops run interpreted, which is far slower, since numba fails: {error}", stacklevel=1)
        return False
    return True


def launch(function: Callable[..., object], compiled: bool, *arguments: object) -> Any:
    """Call a kernel. Interpreted, arrays go in as lists and lists come out as arrays."""
    if compiled:
        budget.check_overrun()
        return Mode(True).call(function, *arguments)
    result = function(*(_as_list(item) if isinstance(item, np.ndarray) else item for item in arguments))
    return tuple(map(_as_array, result)) if isinstance(result, tuple) else _as_array(result)


def run(function: Callable[..., object], size: int, *arguments: object) -> Any:
    """Launch a kernel in the way that suits `size` elements."""
    return launch(function, compiles([function], size, must_finish=True), *arguments)


def load(function: Callable[..., object], *examples: object) -> None:
    """Compile a kernel for arguments like these, or load it from the cache, if numba works."""
    if function not in loaded and _numba_works():
        with interrupts.held():
            compiled = _compiled(function)
            compiled.load(examples)
        loaded[function] = compiled


class Mode(NamedTuple):
    """How a family of kernels runs that pass their arrays to each other, and change them in place."""

    compiled: bool

    def flat(self, array: np.ndarray) -> Flat[Any]:
        """An array in the form that the kernels take."""
        return cast(Flat[Any], np.ascontiguousarray(array).ravel()) if self.compiled else _as_list(array.ravel())

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        """Call a kernel. Nothing is converted, on the way in or out."""
        if not self.compiled:
            return function(*arguments)
        with interrupts.held():
            compiled = loaded.get(function) or _compiled(function)
            result = compiled(*arguments)
        loaded[function] = compiled
        return cast(Result, result)


def _compiled(function: Callable[..., object]) -> "CompiledKernel":
    from lexseq.kernels.compiler import CompiledKernel

    return CompiledKernel(function)


def _as_list(array: np.ndarray) -> Flat[Any]:
    return array.tolist()


def _as_array(item: object) -> object:
    return np.array(item, dtype=np.int32) if isinstance(item, list) else item


def indices(size: int, fill: int) -> Integers:
    """Primitive: `size` 32-bit integers, all `fill`."""
    return [fill] * size


def integers(size: int, fill: int) -> Integers:
    """Primitive: `size` integers, all `fill`. Compiled they have 64 bits, and interpreted any number."""
    return [fill] * size


def cross_sign(a: int, b: int, c: int, d: int) -> int:
    """Primitive: the sign of a·b − c·d. Compiled, the products have 128 bits."""
    difference = a * b - c * d
    return 1 if difference > 0 else -1 if difference < 0 else 0


def prefetch(array: Sized, index: int) -> None:
    """Primitive: start loading `array[index]` into the cache. Any index is safe."""


def pause() -> None:
    """Primitive: a place where a long kernel may be cut short once the time is well past. Compiled, it is nothing."""
    budget.check_overrun()


def arbitrate(token: int, criterion: int, first: int, second: int) -> int:
    """Primitive: let the Python function `arbiters[token]` decide a comparison."""
    budget.check_overrun()
    return arbiters[token](criterion, first, second)
