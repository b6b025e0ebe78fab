"""The line on a terminal that shows how a long solve is getting on."""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal

from lexseq.watching import Snapshot, watching

_QUIET_SECONDS, _INTERVAL = 1.0, 0.25
_CLEAR = "\r\x1b[K"


@contextmanager
def status_line(names: Sequence[str]) -> Iterator[None]:
    """If standard error is a terminal, keep one line there up to date while the block solves for these criteria."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield
        return
    began, has_ended = time.monotonic(), threading.Event()
    latest: Snapshot | None = None

    def note(snapshot: Snapshot) -> None:
        nonlocal latest
        latest = snapshot

    def draw() -> None:  # in a thread, so that the seconds move while the solver compiles or has nothing to tell
        if has_ended.wait(_QUIET_SECONDS):
            return
        while not has_ended.is_set():
            _write(describe(names, latest, time.monotonic() - began))
            has_ended.wait(_INTERVAL)
        _write("")

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        with watching(note, _INTERVAL):
            yield
    finally:
        has_ended.set()
        thread.join()


def describe(names: Sequence[str], snapshot: Snapshot | None, seconds: float) -> str:
    """The text of the line.

    >>> describe(["Tmax", "sum_wT"], Snapshot(1, Decimal(200), Decimal(190)), 3.2)
    '3 s  sum_wT (2 of 2) = 200  bound 190  gap 5.00%'
    """
    if snapshot is None:
        return f"{seconds:.0f} s  solving"
    place = f" ({snapshot.criterion + 1} of {len(names)})" if len(names) > 1 else ""
    text = f"{seconds:.0f} s  {names[snapshot.criterion]}{place} = {_short(snapshot.value)}"
    if snapshot.bound is None or snapshot.gap is None:
        return f"{text}  no bound yet"
    gap = "<0.01%" if 0 < snapshot.gap < 1e-4 else f"{snapshot.gap:.2%}"
    return f"{text}  bound {_short(snapshot.bound)}  gap {gap}"


def _short(value: Decimal) -> str:
    return text if len(text := f"{value:g}") <= 15 else f"{value:.9g}"


def _write(text: str) -> None:
    """Replace the line. One that wrapped could not be replaced, so it is cut to the terminal's width."""
    with suppress(OSError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(_CLEAR + text[: width - 1], end="", file=sys.stderr, flush=True)
