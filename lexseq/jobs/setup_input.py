"""`setups` as callers give it, and what the headings of such a table say, be it a DataFrame or in a file."""

import numbers
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import Rational, exact
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.changeovers import START, Changeovers, Label, as_label, name_change, of_list, of_table, with_start
from lexseq.jobs.input import DURATION_CURE, is_duration
from lexseq.jobs.labels import is_missing, some_of
from lexseq.jobs.spelling import meaning, side_of_change, squeeze, unit_named, units_in, without_unit, words_of

Notify = Callable[[str], None]

_SETUP_TIME = re.compile("(group|family|batch)?(setup|changeover)(time|duration)?s?")
_EXAMPLE = '(None, "red", 4) or ("red", "blue", 7)'
_LABEL_IT = "Give a matrix as a DataFrame, with the types as its index and its columns."


def as_changeovers(setups: Any, job_types: Callable[[], list[Label]]) -> Changeovers | None:
    """Check a list of triples, a dict of pairs, a DataFrame or a square array. None if there is no change in it.

    >>> as_changeovers({(None, "red"): 4, ("red", "blue"): 0.5}, lambda: ["red", "blue"]).changes
    [(None, 'red', 4), ('red', 'blue', Fraction(1, 2))]
    """
    if setups is None or isinstance(setups, Changeovers):
        return setups
    if hasattr(setups, "columns") and hasattr(setups, "index"):
        return _of_frame(setups)
    if isinstance(setups, np.ndarray) and setups.ndim == 2 and setups.size:
        return _of_array(np.asarray(setups), job_types())
    if isinstance(setups, Mapping):
        return _of_triples([(*key, time) if isinstance(key, tuple) else {key: time} for key, time in setups.items()])
    if not isinstance(setups, Iterable) or isinstance(setups, str | bytes):
        raise InputError(
            f"setups must be a list of (from, to, time), a dict of pairs or a DataFrame, not {shorten(setups)}. "
            "To read a file of them, use lexseq.read(jobs, setups=file)."
        )
    triples = list(setups)
    if _may_be_matrix(triples) and len(set(job_types())) == 3:
        _warn(f"The set-ups are read as three triples (from, to, time), but may be a 3 by 3 matrix. {_LABEL_IT}")
    return _of_triples(triples)


def list_columns(header: Sequence[str]) -> dict[str, int] | None:
    """The places of `from`, `to`, `time` and any `unit`, if the header is that of a list and not of a matrix."""
    names = [side_of_change(cell) or _amount_named(cell) for cell in header]
    may_be_types = "time" not in names and (len(header) == 2 or not header[0])
    if "from" not in names or "to" not in names or may_be_types:
        return None
    if any(names.count(name) != 1 for name in ("from", "to", "time")):
        raise InputError(f"A list of set-ups needs one column each of from, to and time, and has {some_of(header)}.")
    return {name: names.index(name) for name in ("from", "to", "time", "unit") if name in names}


def of_columns(
    sources: Sequence[Any], targets: Sequence[Any], times: Sequence[Rational], unread: Sequence[str], notify: Notify
) -> Changeovers | None:
    """The changes of a list that has a header. The user is told of its `unread` columns, and of its gaps."""
    after = list(map(as_label, targets))
    before = with_start(sources, after)
    if unread:
        notify(f"Only from, to and time are read of the set-ups, and not the column {some_of(unread)}.")
    if any(map(is_missing, sources)):
        notify(
            "An empty 'from' is read as the start, so that set-up comes before the first job only. "
            f"Write {START!r} there if that is meant. If it means any type, give each type a row."
        )
    types, given = dict.fromkeys(after), set(zip(before, after, strict=True))
    if len(types) ** 2 <= 3 * len(given):  # so the list seems meant to be whole
        missing = [(one, other) for one in types for other in types if one != other and (one, other) not in given]
        if missing and len(missing) < len(given) / 2:
            one, other = map(shorten, missing[0])
            notify(f"Changes that are not listed take no time, such as that from {one} to {other}.")
    return of_list(before, after, times)


def check_direction(corner: str, titles: Sequence[str], notify: Notify) -> None:
    """Refuse a matrix whose corner says that its rows are "to". Name any other heading that hints at it."""
    for text in (corner, *titles):
        sides = list(filter(None, map(side_of_change, words_of(text))))
        is_turned = sides[:1] == ["to"] and "from" in sides
        if is_turned and text is corner:
            raise InputError(f"The corner {shorten(text)} says that rows are 'to'. Transpose it: rows are 'from'.")
        if is_turned or (text is corner and side_of_change(text) == "to"):
            notify(f"The rows of the set-ups are read as 'from'. If {shorten(text)} says otherwise, transpose them.")


def _amount_named(header: str) -> str | None:
    if words_of(header)[-1:] in (["unit"], ["units"], ["uom"]):
        return "unit"
    stem = without_unit(header)
    is_time = meaning(stem) == "time" or _SETUP_TIME.fullmatch(squeeze(stem)) or unit_named(header)
    return "time" if is_time else None


def _may_be_matrix(rows: list[Any]) -> bool:
    """Whether these are three rows of three numbers. Tuples are triples, unless their diagonal is zero."""
    if len(rows) != 3 or not all(isinstance(row, list | tuple) and len(row) == 3 for row in rows):
        return False
    are_numbers = all(isinstance(cell, numbers.Number) for row in rows for cell in row)
    return are_numbers and (isinstance(rows[0], list) or not any(row[at] for at, row in enumerate(rows)))


def _of_triples(triples: list[Any]) -> Changeovers | None:
    for triple in triples:
        if not isinstance(triple, list | tuple) or len(triple) != 3 or is_missing(triple[1]):
            raise InputError(
                f"{shorten(triple)} is not a set-up. Write (from, to, time), as in {_EXAMPLE}. {_LABEL_IT}"
            )
    sources = [None if is_missing(before) else as_label(before) for before, _, _ in triples]
    return of_list(sources, [as_label(after) for _, after, _ in triples], [_time(*triple) for triple in triples])


def _of_array(array: np.ndarray, job_types: list[Label]) -> Changeovers:
    """An array has no labels. Its rows are the types 0, 1 and so on, or else the jobs, where each has its own type."""
    types, numbered = list(dict.fromkeys(job_types)), list(range(len(array)))
    is_by_number = set(map(str, types)) == set(map(str, numbered))
    is_by_job = len(types) == len(job_types) == len(array)
    is_either = is_by_number and is_by_job and list(map(int, types)) != numbered
    if array.shape[0] != array.shape[1] or is_either or not (is_by_number or is_by_job):
        raise InputError(f"The types do not tell which row of this array of set-ups is whose. {_LABEL_IT}")
    if len(array) == 3 and any(cell and not is_missing(cell) for cell in array.diagonal().tolist()):
        _warn("The set-ups are read as a 3 by 3 matrix. If they are triples (from, to, time), give a list of tuples.")
    labels = types if is_by_job else numbered
    return _of_matrix(labels, labels, array)


def _of_frame(frame: Any) -> Changeovers | None:
    if _index_is_part_of_list(frame):
        frame = frame.reset_index()
    header = list(map(str, frame.columns))
    if places := list_columns(header):
        sources, targets, times = (frame.iloc[:, places[name]].tolist() for name in ("from", "to", "time"))
        if any(map(is_missing, targets)):
            raise InputError(f"A cell of the set-ups' column {header[places['to']]!r} is empty. Fill it in.")
        _warn_of_unit(header[places["time"]])
        unread = [name for at, name in enumerate(header) if at not in (places["from"], places["to"], places["time"])]
        return of_columns(sources, targets, list(map(_time, sources, targets, times)), unread, _warn)
    if _first_column_holds_labels(frame, header):
        frame = frame.set_index(frame.columns[0])  # it was read without index_col
    corner = " / ".join(str(name) for name in (frame.index.name, frame.columns.name) if name is not None)
    check_direction(corner, [], _warn)
    _warn_of_unit(corner)
    is_of_one_kind = len(set(frame.dtypes)) == 1 or all(str(kind) in ("int64", "float64") for kind in frame.dtypes)
    array = frame.to_numpy() if is_of_one_kind else frame.to_numpy(dtype=object)
    if array.dtype.kind == "f" and (np.abs(array) >= 2**53).any():  # a float would round such an integer
        array = frame.astype(object).to_numpy()
    return _of_matrix(list(frame.index), list(frame.columns), array) if frame.size else None


def _index_is_part_of_list(frame: Any) -> bool:
    of_index, of_columns = ({side_of_change(str(name)) for name in part} for part in (frame.index.names, frame.columns))
    return bool(of_index - {None}) and {"from", "to"} <= of_index | of_columns


def _first_column_holds_labels(frame: Any, header: list[str]) -> bool:
    rows, types = list(frame.index), header[1:]
    if not types or rows != list(range(len(rows))) or set(header) == set(map(str, rows)):
        return False
    return set(types) <= set(map(str, frame.iloc[:, 0])) and len(rows) - len(types) in (0, 1)


def _of_matrix(rows: list[Any], columns: list[Any], array: np.ndarray) -> Changeovers:
    """Integers and short decimals stay an array. Anything else is read cell by cell."""
    cells, times = array.flatten(), None
    if cells.dtype.kind in "iuf":
        is_empty = np.isnan(cells)
        cells[is_empty] = 0
        times = Column(cells) if cells.dtype.kind != "f" else Column.of_floats(cells) if cells.itemsize == 8 else None
    else:
        is_empty = np.fromiter(map(is_missing, cells), dtype=bool)
    if times is None:
        pairs = ((before, after) for before in rows for after in columns)
        each = zip(pairs, cells, is_empty, strict=True)
        times = Column.of([0 if empty else _time(*pair, cell) for pair, cell, empty in each])
    return of_table(rows, columns, times, is_empty)


def _time(before: Any, after: Any, value: Any) -> Rational:
    try:
        if type(value) is not int and is_duration(value):
            raise InputError(f"it is a timedelta. {DURATION_CURE}")
        return exact(value)
    except InputError as error:
        raise InputError(f"{name_change(None if is_missing(before) else before, after)}: {error}.") from None


def _warn_of_unit(heading: str) -> None:
    for unit in units_in(heading):
        _warn(f"The set-ups are in {unit}, and are not converted. Make sure that the jobs' times are in {unit} too.")


def _warn(notice: str) -> None:
    warnings.warn(notice, stacklevel=5)
