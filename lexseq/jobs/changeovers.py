"""`setups` as callers give it: a time for each change from one type of job to another, and for the start."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import Rational, brief, exact
from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import as_array, as_labels, is_missing

Label = int | str
#: The type before, or None for the start; the type after; and the time.
Change = tuple[Label | None, Label, Rational]

START = "start"  # the label of the start's row in a table, unless a type has that name
_LIST_HEADER = ["from", "to", "time"]
_EXAMPLE = '(None, "red", 4) or ("red", "blue", 7)'
_MOST_NAMED = 10  # types in a message


class Changeovers(NamedTuple):
    """Checked changes, each pair once. A pair that is not listed takes no time."""

    changes: list[Change]
    #: They came as a table with a row and a column for each type, so a type that it lacks is a fault.
    is_complete: bool = False

    def matrix(self, job_types: list[Label]) -> tuple[np.ndarray, Column]:
        """The number of each job's type; and the times by the type before and after, in rows, the start's last.

        Types that no change names share one number. An integer and its text are the same type.
        """
        used = {str(label): label for label in job_types}
        named = dict.fromkeys(str(label) for change in self.changes for label in change[:2] if label is not None)
        if stranger := next((name for name in named if name not in used), None):
            raise InputError(
                f"The set-ups name the type {shorten(stranger)}, which no job has. The jobs' types are: "
                f"{_listed(used)}. A job's type is its setup_type, or else its group, or else its id. "
                "If another column holds the types, name it 'setup_type'."
            )
        if self.is_complete and (missing := [name for name in used if name not in named]):
            raise InputError(
                f"The table of set-ups has no row and column for the type {_listed(missing)}. "
                f"Add them, or spell the type as the table does: {_listed(named)}."
            )
        limits.check("types in the set-ups", len(named), limits.SETUP_TYPES)
        number, count = {name: at for at, name in enumerate(named)}, len(named) + (len(named) < len(used))
        times = Column.of([time for _, _, time in self.changes])
        matrix = np.zeros((count + 1, count), dtype=times.units.dtype)
        rows = [count if before is None else number[str(before)] for before, _, _ in self.changes]
        matrix[rows, [number[str(after)] for _, after, _ in self.changes]] = times.units
        types = np.array([number.get(str(label), count - 1) for label in job_types], dtype=np.int32)
        return types, Column(matrix.ravel(), times.scale)


def as_changeovers(setups: Any) -> Changeovers | None:
    """Check a list of triples, a dict of pairs or a DataFrame. None if there is no change in it.

    >>> as_changeovers({(None, "red"): 4, ("red", "blue"): 0.5}).changes
    [(None, 'red', 4), ('red', 'blue', Fraction(1, 2))]
    """
    if setups is None or isinstance(setups, Changeovers):
        return setups
    if hasattr(setups, "columns") and hasattr(setups, "index"):
        return _of_frame(setups)
    if isinstance(setups, Mapping):
        setups = [(*pair, time) if isinstance(pair, tuple) else {pair: time} for pair, time in setups.items()]
    if not isinstance(setups, Iterable) or isinstance(setups, str | bytes):
        raise InputError(
            f"setups must be a list of (from, to, time), a dict of pairs or a DataFrame, not {shorten(setups)}. "
            "To read a file of them, use lexseq.read(jobs, setups=file)."
        )
    changes = checked_changes(setups)
    return Changeovers(changes) if changes else None


def checked_changes(triples: Iterable[Any]) -> list[Change]:
    """Each pair once, with an exact time that is not negative."""
    changes: dict[tuple[str | None, str], Change] = {}
    for triple in triples:
        if not isinstance(triple, list | tuple) or len(triple) != 3 or is_missing(triple[1]):
            raise InputError(f"{shorten(triple)} is not a set-up. Write (from, to, time), as in {_EXAMPLE}.")
        before, after = None if is_missing(triple[0]) else _label(triple[0]), _label(triple[1])
        change = before, after, _time(triple[2], before, after)
        first = changes.setdefault((None if before is None else str(before), str(after)), change)
        if first[2] != change[2]:
            raise InputError(
                f"{_name(before, after)} is given twice, as {brief(first[2])} and as {brief(change[2])}. Keep one."
            )
    return list(changes.values())


def of_table(rows: list[Any], columns: list[Any], cells: list[list[Any]]) -> Changeovers:
    """The changes of a table whose rows are labelled "from" and whose columns "to". A row for the start is optional."""
    targets = list(map(_label, columns))
    names = list(map(str, targets))
    sources = [None if is_missing(row) or _is_start(row, names) else _label(row) for row in rows]
    from_names = [START if source is None else str(source) for source in sources]
    for side, labels in (("columns", targets), ("rows", sources)):
        texts = [label if label is None else str(label) for label in labels]
        if len(set(texts)) < len(texts):
            twice = max(texts, key=texts.count) or START
            raise InputError(f"The table of set-ups has two {side} for {shorten(twice)}. Keep one.")
    no_row = [name for name in names if name not in from_names]
    no_column = [str(source) for source in sources if source is not None and str(source) not in names]
    if no_row or no_column:
        faults = [
            f"no {side} for {_listed(lacking)}" for side, lacking in (("row", no_row), ("column", no_column)) if lacking
        ]
        raise InputError(
            f"The table of set-ups has {' and '.join(faults)}. Give each type a row, for the changes from it, and a "
            f"column, for those to it. Only the row {START!r} has no column."
        )
    triples = []
    for source, row in zip(sources, cells, strict=True):
        for target, cell in zip(targets, row, strict=True):
            if is_missing(cell) and (source is None or str(source) != str(target)):
                raise InputError(f"{_name(source, target)} is empty. Fill it in, with 0 if it takes no time.")
            triples.append((source, target, 0 if is_missing(cell) else cell))
    return Changeovers(checked_changes(triples), is_complete=True)


def is_list_header(header: Iterable[object]) -> bool:
    """Whether some headers are from, to and time, in any order and case."""
    return sorted(str(name).strip().lower() for name in header) == sorted(_LIST_HEADER)


def _of_frame(frame: Any) -> Changeovers | None:
    columns = [frame.iloc[:, at].to_numpy(dtype=object).tolist() for at in range(len(frame.columns))]
    if is_list_header(frame.columns):
        by_name = {str(name).strip().lower(): column for name, column in zip(frame.columns, columns, strict=True)}
        sources, targets, times = (by_name[name] for name in _LIST_HEADER)
        return of_list(sources, targets, times)
    rows, header = list(frame.index), list(frame.columns)
    if columns and rows == list(range(len(rows))) and _holds_labels(columns[0], header[1:]):  # read without index_col
        rows, header, columns = columns[0], header[1:], columns[1:]
    return of_table(rows, header, [list(row) for row in zip(*columns, strict=True)]) if rows and header else None


def of_list(sources: list[Any], targets: list[Any], times: list[Any]) -> Changeovers | None:
    """The changes of three columns. The start is an empty cell, or the word for it where no change leads to that."""
    names = [str(target) for target in targets]
    return as_changeovers(
        zip([None if _is_start(item, names) else item for item in sources], targets, times, strict=True)
    )


def _holds_labels(column: list[Any], header: list[Any]) -> bool:
    return bool(header) and set(map(str, header)) <= set(map(str, column)) and len(column) - len(header) in (0, 1)


def _is_start(label: object, type_names: list[str]) -> bool:
    return isinstance(label, str) and label.strip().lower() == START and label not in type_names


def _label(value: Any) -> Label:
    if type(value) in (int, str):
        return value
    if isinstance(value, bool | list | tuple | dict):
        raise InputError(f"In the set-ups, the type {shorten(value)} must be text or a number.")
    return as_labels(as_array([value], "A type")).tolist()[0]


def _time(value: Any, before: Label | None, after: Label) -> Rational:
    try:
        time = exact(value)
    except InputError as error:
        raise InputError(f"{_name(before, after)}: {error}.") from None
    if time < 0:
        raise InputError(f"{_name(before, after)} is {brief(time)}, but a set-up cannot be negative.")
    return time


def _name(before: Label | None, after: Label) -> str:
    return f"The set-up from {'the start' if before is None else shorten(before)} to {shorten(after)}"


def _listed(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(map(shorten, listed[:_MOST_NAMED])) + ", ..." * (len(listed) > _MOST_NAMED)
