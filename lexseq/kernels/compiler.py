"""The numba side of kernels: compiling one, stopping that when the solve stops, and keeping the result on disk.

All but `pipeline.py` keeps to numba's documented interfaces, and that file is done without if it cannot be imported.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar

import numba
from numba.core import event
from numba.extending import register_jitable

import lexseq.kernels.primitives  # noqa: F401 (which gives numba their machine code)
from lexseq import kernels
from lexseq.guards import budget, interrupts
from lexseq.guards.log import log
from lexseq.kernels import cache

_OPTIONS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
with suppress(ImportError, AttributeError):
    from lexseq.kernels.pipeline import Pipeline

    _OPTIONS["pipeline_class"] = Pipeline

_lock = threading.RLock()  # around what changes numba's global state
_in_progress: ContextVar["CompiledKernel | None"] = ContextVar("kernel in progress", default=None)


class _Abandoned(BaseException):
    """Leaves numba between two of its passes. It would take an `Exception` for a fault in the kernel, and keep that."""


class CompiledKernel:
    """A kernel's machine code. A cache that is damaged, full or read-only costs only the time to compile again."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self._dispatcher = _dispatcher(function, cache.folder())
        self._is_cached = bool(cache.folder())

    def __call__(self, *arguments: object) -> object:
        return self._guarded(arguments, lambda: self._dispatcher(*arguments))

    def load(self, arguments: Sequence[object]) -> None:
        """Have the code for arguments of these types at hand, without running it."""
        self._guarded(arguments, lambda: self._dispatcher.compile(tuple(map(numba.typeof, arguments))))

    @property
    def signatures(self) -> list[object]:
        """The types of arguments that it has been compiled for."""
        return self._dispatcher.signatures

    def _guarded(self, arguments: Sequence[object], action: Callable[[], object]) -> object:
        token = _in_progress.set(self)
        try:
            return action()
        except _Abandoned:
            raise budget.OutOfTimeError from None
        except Exception as error:  # damaged pickles raise almost anything
            has_run = tuple(map(numba.typeof, arguments)) in self.signatures and not isinstance(error, OSError)
            if has_run or not self._is_cached:
                raise
        finally:
            _in_progress.reset(token)
        cache.remove(self.function)
        self._dispatcher, self._is_cached = _dispatcher(self.function, folder=""), False
        return self._guarded(arguments, action)


def _dispatcher(function: Callable[..., object], folder: str) -> numba.core.dispatcher.Dispatcher:
    """numba chooses a function's cache when it wraps that function, by a setting that is put back at once."""
    with _lock:
        while kernels.unregistered:
            marked, options = kernels.unregistered.pop()
            register_jitable(**options, **_OPTIONS, no_cpython_wrapper=True)(marked)
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            return numba.njit(_nrt=function not in kernels.helpers, cache=bool(folder), **_OPTIONS)(function)
        except RuntimeError:  # numba finds no folder that it can write to
            return numba.njit(_nrt=function not in kernels.helpers, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = users_folder


class _Announcer(event.Listener):
    """Says when a kernel is really compiled, and not merely loaded."""

    def on_start(self, happening: event.Event) -> None:
        if kernel := self._kernel_of(happening):
            kernels.being_compiled.append(kernel.function)
            log.info("Compiling %s.", kernel.function.__name__)

    def on_end(self, happening: event.Event) -> None:
        if kernel := self._kernel_of(happening):
            kernels.being_compiled.remove(kernel.function)

    @staticmethod
    def _kernel_of(happening: event.Event) -> CompiledKernel | None:
        kernel = _in_progress.get()
        return kernel if kernel and happening.data["dispatcher"] is kernel._dispatcher else None


class _Stopper(event.Listener):
    """Looks at the clock before each of numba's passes, none of which takes much over a second."""

    def on_start(self, happening: event.Event) -> None:
        if _in_progress.get() is None:
            return
        if interrupts.is_waiting():
            raise _Abandoned
        try:
            budget.check_stop()
            budget.check_overrun()
        except budget.OutOfTimeError:
            raise _Abandoned from None

    def on_end(self, happening: event.Event) -> None:
        """Nothing follows a pass."""


event.register("numba:compile", _Announcer())
event.register("numba:run_pass", _Stopper())
