"""Ids of jobs and names of groups, and finding their positions quickly."""

import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten

_MOST_NAMED = 10  # in a message


def some_of(labels: Iterable[object]) -> str:
    """The first few labels, quoted for a message."""
    listed = list(labels)
    more = f" and {len(listed) - _MOST_NAMED:,} more" * (len(listed) > _MOST_NAMED)
    return ", ".join(map(shorten, listed[:_MOST_NAMED])) + more


def is_missing(value: Any) -> bool:
    """Whether a cell is empty: None, an empty string, NaN or pandas' NA."""
    if isinstance(value, str):
        return not value
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def as_array(values: Any, what: str) -> np.ndarray:
    """View a column as a one-dimensional array without changing the type of any item."""
    if hasattr(values, "dtype") and hasattr(values, "shape"):
        array = np.asarray(values, dtype=None if isinstance(values.dtype, np.dtype) else object)
        if array.ndim == 1:
            return array
    elif isinstance(values, range):
        return np.arange(values.start, values.stop, values.step)
    elif isinstance(values, Sequence) and not isinstance(values, str | bytes):
        array = np.fromiter(values, dtype=object, count=len(values))
        types = set(map(type, values))
        try:
            return array.astype(types.pop()) if types in ({int}, {float}) else array
        except OverflowError:
            return array
    raise InputError(f"{what} must be a list or a one-dimensional array, not {shorten(values)}.")


def as_labels(values: np.ndarray) -> np.ndarray:
    """Return integers as int64 where all are, else Python objects; the float 1.0 is the label 1."""
    if values.dtype.kind == "i" or (values.dtype.kind == "u" and values.max(initial=0) < 2**63):
        return values.astype(np.int64, copy=False)
    items = values.tolist()
    if set(map(type, items)) <= {str}:
        return values.astype(object, copy=False)
    return as_array([_label(item) for item in items], "Labels")


def _label(item: Any) -> int | str:
    if is_missing(item):
        return ""
    if isinstance(item, numbers.Integral) or (isinstance(item, float) and item.is_integer()):
        return int(item)
    if isinstance(item, Decimal) and item.is_finite() and item.adjusted() < limits.DIGITS and item == int(item):
        return int(item)
    return str(item)


class Labels:
    """Distinct labels. An integer and its text, 7 and "7", are the same label."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self._least = 0
        self._table: np.ndarray | None = None
        if values.dtype != object and len(values):
            self._least = int(values.min())
            if (span := int(values.max()) - self._least + 1) <= 8 * len(values):
                self._table = np.full(span, -1, dtype=np.int32)
                self._table[self._shifted(values)] = np.arange(len(values), dtype=np.int32)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def integers(self) -> np.ndarray | None:
        """The labels as integers, if all are or spell such."""
        return None if self.values.dtype == object else self.values

    def name(self, position: int) -> str:
        """The label at `position`, quoted for a message."""
        return shorten(self.values[position])

    def first_repeat(self) -> tuple[int, int] | None:
        """Two positions that hold one label, if there are any."""
        if self._table is not None:
            distinct = int(np.count_nonzero(self._table >= 0))
        elif self.values.dtype != object:
            distinct = 1 + int(np.count_nonzero(np.diff(self.values[self._sorter])))
        else:
            distinct = len(self.positions)
        seen: dict[str, int] = {}
        for position, text in enumerate(map(str, self.values.tolist() if distinct < len(self) else ())):
            if seen.setdefault(text, position) != position:
                return seen[text], position
        return None

    def find(self, labels: np.ndarray) -> np.ndarray:
        """The position of each label, or -1; `labels` comes from `as_labels`."""
        if object in (labels.dtype, self.values.dtype) or not labels.size or not len(self):
            return self.find_texts(_texts(labels.ravel())).reshape(labels.shape)
        if self._table is None:
            at = self._sorter.take(np.searchsorted(self.values[self._sorter], labels), mode="clip")
            return np.where(self.values[at] == labels, at, -1).astype(np.int32)
        at = self._table.take(self._shifted(labels), mode="clip")
        most = self._least + len(self._table) - 1
        if labels.min() < self._least or labels.max() > most:
            at[(labels < self._least) | (labels > most)] = -1
        return at

    def find_texts(self, texts: list[str]) -> np.ndarray:
        """The position of each label that is given as text, or -1."""
        found = map(self.positions.get, texts, repeat(-1)) if texts else ()
        return np.fromiter(found, dtype=np.int32, count=len(texts))

    def _shifted(self, labels: np.ndarray) -> np.ndarray:
        return labels - self._least if self._least else labels

    @cached_property
    def _sorter(self) -> np.ndarray:
        return np.argsort(self.values)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each label's position, by its text."""
        return dict(zip(_texts(self.values), range(len(self)), strict=True))


class Numerals(Labels):
    """Text labels that all spell integers. They are looked up as integers, and become strings only on demand."""

    def __init__(self, integers: np.ndarray) -> None:
        self._integers = Labels(integers)

    def __len__(self) -> int:
        return len(self._integers)

    @property
    def integers(self) -> np.ndarray | None:
        return self._integers.values

    @cached_property
    def values(self) -> np.ndarray:  # type: ignore[override]
        """The labels as strings."""
        return frozen_objects(_texts(self._integers.values))

    def first_repeat(self) -> tuple[int, int] | None:
        return self._integers.first_repeat()

    def find(self, labels: np.ndarray) -> np.ndarray:
        return super().find(labels) if labels.dtype == object else self._integers.find(labels)


def frozen_objects(items: list[Any]) -> np.ndarray:
    """A read-only array of the items as they are."""
    array = np.fromiter(items, dtype=object, count=len(items))
    array.flags.writeable = False
    return array


def _texts(labels: np.ndarray) -> list[str]:
    items = labels.tolist()
    return items if labels.dtype == object and set(map(type, items)) <= {str} else list(map(str, items))


def number_groups(labels: np.ndarray) -> tuple[Labels, np.ndarray]:
    """Return the distinct names and each job's group. Jobs without a name get the numbers after those."""
    if labels.dtype != object:
        least = int(labels.min())
        if int(labels.max()) - least > 8 * len(labels):
            names, group = np.unique(labels, return_inverse=True)
            return Labels(names), group.astype(np.int32)
        named = Labels(np.flatnonzero(np.bincount(labels - least)) + least)
        return named, named.find(labels)
    items = labels.tolist()
    given = dict.fromkeys(items)
    distinct = {str(label): label for label in given if label != ""}
    named = Labels(np.array(list(distinct.values()), dtype=object))
    number = {label: named.positions.get(str(label), -1) for label in given}
    group = np.fromiter(map(number.__getitem__, items), dtype=np.int32, count=len(items))
    alone = group < 0
    group[alone] = len(named) + np.arange(np.count_nonzero(alone))
    return named, group
