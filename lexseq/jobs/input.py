"""Jobs as callers give them, turned into columns."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import exact
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import Labels, as_array, is_missing, some_of
from lexseq.jobs.spelling import SYNONYMS, meaning

DURATION_CURE = "Give plain numbers, all in one unit: divide by that unit, as in column / pd.Timedelta(hours=1)"


def as_columns(table: Any) -> dict[str, Any]:
    """An array by name. A known column's name, such as `Time`, is put in lower case."""
    if hasattr(table, "columns") and hasattr(table, "index"):  # a DataFrame
        if table.columns.has_duplicates:
            raise InputError(f"The column {table.columns[table.columns.duplicated()][0]!r} is repeated.")
        table = {**_index_as_ids(table), **dict(table.items())}
    elif isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table):
        table = columns_of_rows(table)
    if not isinstance(table, Mapping):
        raise InputError(
            f"Jobs must be a DataFrame, a dict of columns or a list of one dict a job, not {shorten(table)}."
        )
    names = [str(name) for name in table]
    if len(set(names)) < len(names):
        raise InputError(f"The column {max(names, key=names.count)!r} is repeated.")
    for at, name in enumerate(names):
        if name.strip().lower() in SYNONYMS and name.strip().lower() not in names:
            names[at] = name.strip().lower()
    return {
        name: values if isinstance(values, Column | Labels) else as_array(values, f"The column {name!r}")
        for name, values in zip(names, table.values(), strict=True)
    }


def _index_as_ids(frame: Any) -> dict[str, Any]:
    """An index named `id` gives the ids. The user is told of any other that says more than the rows' positions."""
    index, names = frame.index, [str(name) for name in frame.index.names if name is not None]
    if str(index.name).lower() == "id" and "id" not in frame.columns:
        return {"id": index}
    has_ids = any(str(name).strip().lower() == "id" for name in frame.columns)
    is_copy = bool(names) and all(name in frame.columns and _equal(index, name, frame[name]) for name in names)
    only_counts = all(meaning(name) == "id" for name in names) and np.array_equal(index, np.arange(len(index)))
    if (has_ids and (is_copy or not names)) or only_counts:
        return {}
    name = f" {some_of(names)}" if names else ""
    effect, cure = (
        ("", "To make it a column, use reset_index()")
        if has_ids
        else (", so the jobs are numbered from 0, in arcs and answers too", "For it to give the ids, name it 'id'")
    )
    warnings.warn(f"The DataFrame's index{name} is not read{effect}. {cure}.", stacklevel=5)
    return {}


def _equal(index: Any, level: str, column: Any) -> bool:
    return index.get_level_values(level).tolist() == column.tolist()


def columns_of_rows(rows: Sequence[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """A list for each key, in order of first use. A missing weight is 1, and any other missing cell is None."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name, 1 if name == "weight" else None) for row in rows] for name in names}


def is_duration(value: object) -> bool:
    """Whether a cell is a timedelta. numpy's would pass for an integer."""
    return isinstance(value, timedelta | np.timedelta64)


def holds_durations(values: np.ndarray) -> bool:
    """Whether any cell of a column is one."""
    kinds = set(map(type, values)) if values.dtype == object else {values.dtype.type}
    return any(issubclass(kind, timedelta | np.timedelta64) for kind in kinds)


def kept(value: Any) -> Any:
    """A cell of a column that no criterion is known to read: exact if it is a number, else as it is."""
    if not isinstance(value, str) and is_missing(value):
        return None
    if isinstance(value, float | np.number | Decimal | Fraction):
        try:
            return exact(value)
        except InputError:
            return str(value)
    return value.item() if isinstance(value, np.bool_) else value


def frozen(array: np.ndarray) -> np.ndarray:
    """A read-only array that later changes to the caller's cannot reach."""
    if array.flags.writeable or array.base is not None:
        array = array.copy()
        array.flags.writeable = False
    return array
