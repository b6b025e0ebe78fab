"""Reading the fields of a certificate, which may hold anything."""

from collections.abc import Iterator
from typing import Any

import numpy as np

_KINDS = {int: "a whole number", str: "text", list: "a list", bool: "true or false", dict: "an object"}


class RefusedError(Exception):
    """A certificate proves nothing. The message says why, and speaks of the certificate as "it".

    >>> import harness, lexseq
    >>> try:
    ...     harness.check(lexseq.Instance({"time": [2, 1]}), ["sum_C"], {"certificate": 2})
    ... except harness.RefusedError as error:
    ...     print(error)
    it is malformed: the field 'criteria' is missing
    """


class LimitError(RefusedError):
    """The checker has met one of its limits on time or memory. That says nothing against the certificate's sequence."""


def require(holds: object, fault: str) -> None:
    """Refuse the certificate unless a condition holds."""
    if not holds:
        raise RefusedError(fault)


class Fields:
    """A JSON object, each of whose fields is checked for its type as it is read."""

    def __init__(self, data: object) -> None:
        if not isinstance(data, dict):
            raise RefusedError("it is malformed: a JSON object was expected")
        self._data = data

    def has(self, name: str) -> bool:
        """Whether a field is there."""
        return name in self._data

    def is_null(self, name: str) -> bool:
        """Whether a field is there, and is null."""
        return self._data.get(name, False) is None

    def get(self, name: str, kind: type) -> Any:
        """A field of one type."""
        require(name in self._data, f"it is malformed: the field {name!r} is missing")
        require(type(self._data[name]) is kind, f"it is malformed: {name!r} must be {_KINDS[kind]}")
        return self._data[name]

    def list_of(self, name: str, kind: type) -> list[Any]:
        """A list whose items have one type."""
        items = self.get(name, list)
        require(set(map(type, items)) <= {kind}, f"it is malformed: each item of {name!r} must be {_KINDS[kind]}")
        return items

    def number(self, name: str, size: int, least: int = 0) -> int:
        """A whole number from `least` to `size` − 1."""
        return in_range([self.get(name, int)], name, size, least)[0]

    def floats(self, name: str) -> np.ndarray:
        """A list of finite numbers."""
        items = self.get(name, list)
        is_finite = set(map(type, items)) <= {int, float} and all(-1e300 < item < 1e300 for item in items)
        require(is_finite, f"it is malformed: {name!r} must hold finite numbers")
        return np.array(items, dtype=float)

    def numbers(self, name: str, size: int, least: int = 0) -> list[int]:
        """A list of whole numbers from `least` to `size` − 1."""
        return in_range(self.list_of(name, int), name, size, least)

    def rows(self, name: str, width: int, size: int) -> Iterator[tuple[int, ...]]:
        """A flat list of `numbers`, taken `width` at a time."""
        return _rows(self.numbers(name, size), name, width)

    def flow(self, size: int) -> Iterator[tuple[int, ...]]:
        """The field "flow": for each arc its tail and head, both below `size`, and an amount of 0 or more."""
        items = self.list_of("flow", int)
        in_range(items[0::3] + items[1::3], "flow", size)
        require(min(items, default=0) >= 0, "it has a negative flow")
        return _rows(items, "flow", 3)


def in_range(items: list[Any], name: str, size: int, least: int = 0) -> list[int]:
    """Return the items of a field, if they are whole numbers from `least` to `size` − 1."""
    fits = set(map(type, items)) <= {int} and least <= min(items, default=least) and max(items, default=-1) < size
    require(fits, f"it is malformed, or for another instance: {name!r} must hold numbers from {least} to {size - 1}")
    return items


def _rows(items: list[int], name: str, width: int) -> Iterator[tuple[int, ...]]:
    require(len(items) % width == 0, f"it is malformed: {name!r} must hold {width} numbers for each entry")
    return zip(*(items[at::width] for at in range(width)), strict=True)
