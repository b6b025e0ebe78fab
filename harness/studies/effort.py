"""Measures of a solver's work that do not depend on the machine's speed."""

import sys
import tracemalloc
from collections.abc import Callable
from typing import Any


def count_operations(work: Callable[[], Any]) -> int:
    """The number of lines of Python executed. A call into compiled code counts as one, so time is judged too."""
    count = 0

    def trace(frame: Any, event: str, argument: Any) -> Any:
        nonlocal count
        count += 1
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(previous)
    return count


def peak_memory(work: Callable[[], Any]) -> int:
    """The most bytes that Python, numpy and numba held at once for the work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
