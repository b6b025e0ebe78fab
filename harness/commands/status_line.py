"""The line on a terminal that shows how a long solve is getting on."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from lexseq import Solution, kernels
from lexseq.arithmetic.rational import Value

_QUIET_SECONDS, _INTERVAL = 1.0, 0.25
_CLEAR = "\r\x1b[K"
_COMPILING = "lexseq is compiling its inner loops. That takes some seconds, and only this once."
_DIGITS = Context(prec=15, Emin=MIN_EMIN, Emax=MAX_EMAX)


@contextmanager
def status_line(names: Sequence[str]) -> Iterator[Callable[[Solution], None] | None]:
    """If standard error is a terminal, keep one line there up to date while the block solves for these criteria.

    Yields the `progress` function for that solve, or None. Off a terminal, only compiling is mentioned, once.
    """
    is_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    began, has_ended = time.monotonic(), threading.Event()
    latest: Solution | None = None

    def note(solution: Solution) -> None:
        nonlocal latest
        latest = solution

    def draw() -> None:  # in a thread, so that the seconds move while the solver compiles or has nothing to tell
        if has_ended.wait(_QUIET_SECONDS):
            return
        while not has_ended.is_set():
            if is_terminal:
                _write(describe(names, latest, time.monotonic() - began, bool(kernels.being_compiled)))
            elif kernels.being_compiled:
                print(_COMPILING, file=sys.stderr)
                return
            has_ended.wait(_INTERVAL)
        if is_terminal:
            _write("")

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield note if is_terminal else None
    finally:
        has_ended.set()
        thread.join()


def describe(names: Sequence[str], solution: Solution | None, seconds: float, is_compiling: bool = False) -> str:
    """The text of the line. It shows the first criterion that is not proven.

    >>> describe(["Tmax", "sum_wT"], Solution([], [7, 200], proven=1, lower_bound=190), 3.2, is_compiling=True)
    '3 s  compiling  sum_wT (2 of 2) = 200  bound 190  gap 5.00%'
    """
    text = f"{seconds:.0f} s" + "  compiling" * is_compiling
    if solution is None or solution.proven == len(names):
        return text + "  solving" * (not is_compiling)
    place = f" ({solution.proven + 1} of {len(names)})" if len(names) > 1 else ""
    value = _rounded(solution.values[solution.proven])
    text += f"  {names[solution.proven]}{place} = {_short(value)}"
    if solution.lower_bound is None:
        return f"{text}  no bound yet"
    bound = _rounded(solution.lower_bound)
    size = max(_DIGITS.abs(value), _DIGITS.abs(bound))
    gap = float(_DIGITS.divide(_DIGITS.subtract(value, bound), size)) if size else 0.0
    return f"{text}  bound {_short(bound)}  gap {'<0.01%' if 0 < gap < 1e-4 else f'{gap:.2%}'}"


def _rounded(value: Value) -> Decimal:
    """A number to 15 digits. Only its leading bits are converted, since there may be millions."""
    if isinstance(value, float | Decimal):
        return _DIGITS.create_decimal(value)
    top, bottom = (max(abs(part).bit_length() - 64, 0) for part in (value.numerator, value.denominator))
    leading = _DIGITS.divide(value.numerator >> top, value.denominator >> bottom)
    return _DIGITS.multiply(leading, _DIGITS.power(2, top - bottom))


def _short(value: Decimal) -> str:
    return text if len(text := f"{value:g}") <= 15 else f"{value:.9g}"


def _write(text: str) -> None:
    """Replace the line. One that wrapped could not be replaced, so it is cut to the terminal's width."""
    with suppress(OSError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(_CLEAR + text[: width - 1], end="", file=sys.stderr, flush=True)
