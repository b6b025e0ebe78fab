"""Listening to a call while holding it to its limits."""

import os
import selectors
import signal
import time
from collections.abc import Callable, Sequence

from harness.running.attempt import Failure
from harness.running.user_solvers.tree import MemoryGauge

_POLL_SECONDS = 0.02
_READ_BYTES = 2**20
_MB = 2**20


class BrokenOutputError(Exception):
    """What a solver wrote cannot be used. The message says why."""


class Lines:
    """A pipe, read as it fills. Each whole line goes to `take` without its newline."""

    def __init__(self, descriptor: int, take: Callable[[bytes], None], longest: int) -> None:
        os.set_blocking(descriptor, False)
        self.descriptor, self._take, self._longest = descriptor, take, longest
        self.unfinished = bytearray()  # the last line, while it has no newline
        self.is_closed = False

    def read(self) -> bool:
        """Take in what is there, and say whether there was anything."""
        try:
            data = os.read(self.descriptor, _READ_BYTES)
        except BlockingIOError:
            return False
        self.is_closed = not data
        self.unfinished += data
        if b"\n" in data:
            *lines, rest = self.unfinished.split(b"\n")
            self.unfinished = rest
            for line in lines:
                self._take(bytes(line))
        if len(self.unfinished) > self._longest:
            raise BrokenOutputError(f"Endless output: a line passed {self._longest:,} bytes")
        return bool(data)

    def drain(self) -> None:
        """Take in all that is left. Whoever wrote it must have ended."""
        while self.read():
            pass


class Watch:
    """One stretch of a call, with its clock running from now."""

    def __init__(self, streams: Sequence[Lines], memory_limit: float) -> None:
        self._streams, self._memory_limit = streams, memory_limit
        self.gauge = MemoryGauge()

    def until(self, has_ended: Callable[[], bool], seconds: float, pid: int | None = None) -> Failure | None:
        """Listen until the stretch `has_ended`, or return which limit it passed. The end of `pid` is seen at once."""
        now = time.monotonic()
        deadline, next_look = now + seconds, now + _POLL_SECONDS
        with selectors.DefaultSelector() as selector, _Exit(pid) as ending:
            for stream in self._streams:
                selector.register(stream.descriptor, selectors.EVENT_READ, stream)
            if ending is not None:
                selector.register(ending, selectors.EVENT_READ)
            longest_wait = 0.001 if pid is not None and ending is None else _POLL_SECONDS
            while not has_ended():
                if (now := time.monotonic()) >= deadline:
                    return Failure("timeout", f"Stopped after {seconds:.3g} s.")
                if now >= next_look:
                    next_look = now + _POLL_SECONDS
                    if self.gauge.look() > self._memory_limit:
                        return Failure("out_of_memory", f"Stopped at the limit of {self._memory_limit / _MB:,.0f} MB.")
                for key, _ in selector.select(min(longest_wait, deadline - now)):
                    if key.data is not None and not key.data.read() and key.data.is_closed:
                        selector.unregister(key.fd)
        return None


class _Exit:
    """A descriptor that can be read once a process has ended, where the system has such a thing; else None."""

    def __init__(self, pid: int | None) -> None:
        try:
            self._descriptor = None if pid is None else os.pidfd_open(pid)
        except (AttributeError, OSError):
            self._descriptor = None

    def __enter__(self) -> int | None:
        return self._descriptor

    def __exit__(self, *error: object) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)


def cause_of_exit(code: int) -> str:
    """An exit code as `subprocess` gives it, in words."""
    return (signal.strsignal(-code) or f"signal {-code}") if code < 0 else f"exit status {code}"
