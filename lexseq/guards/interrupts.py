"""Ctrl-C. Python raises `KeyboardInterrupt` wherever it happens to be, and numba's code does not survive that.

So during a solve the signal only asks the solve's clock to stop, and around compiled code it is held back.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from lexseq.guards.budget import Clock

_waiting = threading.Event()


class _Handler:
    """Takes the first Ctrl-C as a request to stop. A second one interrupts, in case a user's function never returns."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._has_asked = clock, False
        self.holds, self.is_pending = 0, False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self._has_asked and not self.holds:
            raise KeyboardInterrupt
        self.is_pending, self._has_asked = self._has_asked, True
        self._clock.stop()


def _handler_in_force() -> object:
    """None in any thread but the main one, since only that gets signals."""
    return signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None


@contextmanager
def stopping(clock: Clock) -> Iterator[None]:
    """Within the block Ctrl-C stops the clock, unless the program has a handler of its own."""
    if _handler_in_force() is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _Handler(clock))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def held() -> Iterator[None]:
    """Let no handler of Ctrl-C raise within the block. It gets its turn afterwards."""
    handler = _handler_in_force()
    if isinstance(handler, _Handler):
        handler.holds += 1
        try:
            yield
        finally:
            handler.holds -= 1
        if handler.is_pending and not handler.holds:
            raise KeyboardInterrupt
    elif callable(handler):
        frames: list[FrameType | None] = []

        def note(number: int, frame: FrameType | None) -> None:
            frames.append(frame)
            if handler is signal.default_int_handler:
                _waiting.set()

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, handler)
            _waiting.clear()
            for frame in frames[:1]:
                handler(signal.SIGINT, frame)
    else:
        yield


def is_waiting() -> bool:
    """Whether a `KeyboardInterrupt` that is `held` back is waiting for this thread, which should end its block soon."""
    return _waiting.is_set() and threading.current_thread() is threading.main_thread()
