"""A setting that holds for one block of one thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Setting = TypeVar("Setting")


@contextmanager
def holding(variable: ContextVar[Setting], value: Setting) -> Iterator[None]:
    """Give the variable a value within the block, and its earlier one afterwards."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
