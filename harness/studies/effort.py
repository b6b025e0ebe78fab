"""Measures of a piece of work: its time, its operations and its memory."""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable
from inspect import isfunction
from types import FrameType
from typing import Any, TypeVar

from lexseq import Instance

Outcome = TypeVar("Outcome")

_IMPORTER = "<frozen importlib._bootstrap>"


def timed(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    """The seconds taken, and the result. Freeing the result is not part of the work."""
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def count_operations(work: Callable[[], object], leaving_out: Iterable[Callable[..., object]] = ()) -> int:
    """The number of lines of Python that a solver executes, with those of any library that it hands work to.

    Some lines are not the solver's, and there can be enough of them to hide its growth. So a call counts as one line
    if it reads an `Instance`, imports a module, or goes to a function in `leaving_out`. A call into compiled code does
    too, which is why time is judged as well.
    """
    count, is_left_out = 0, False
    left_out = {id(function.__code__) for function in (*_readers_of_instances(), *leaving_out)}

    def on_call(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal count, is_left_out
        if is_left_out:
            return None
        if id(frame.f_code) in left_out or frame.f_code.co_filename == _IMPORTER:
            is_left_out = True
            return until_it_returns
        count += 1
        return on_line

    def on_line(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal count
        count += 1
        return on_line

    def until_it_returns(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal is_left_out
        is_left_out = event != "return"  # which also comes if it raises
        return until_it_returns

    previous = sys.gettrace()
    sys.settrace(on_call)
    try:
        work()
    finally:
        sys.settrace(previous)
    return count


def _readers_of_instances() -> list[Callable[..., object]]:
    """The functions behind the public attributes and methods of `Instance`."""
    public = [member for name, member in vars(Instance).items() if not name.startswith("_")]
    functions = [member.fget if isinstance(member, property) else getattr(member, "func", member) for member in public]
    return [Instance.__len__, *filter(isfunction, functions)]


def peak_memory(work: Callable[[], object]) -> int:
    """The most bytes that Python, numpy and numba held at once for the work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
