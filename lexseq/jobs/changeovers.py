"""The checked times for changing from one type of job to another, and for the start. They are held as one array."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import Rational, brief, quotient
from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import as_array, as_labels, frozen_objects, is_missing, some_of

Label = int | str
#: The type before, or None for the start; the type after; and the time.
Change = tuple[Label | None, Label, Rational]

START = "start"  # the label of the start's row in a table, unless a type has that name
# What planning tools write for any type, or for the start. Passing over such a row would drop set-ups that are due.
_NO_TYPES = ("*", "-", "any", "all", "other", "others", "default", "initial", "idle", "none")
_BATCH = 100_000  # changes that are Python objects at a time
_CHOICE_OF_TYPE = (
    "A job's type is its setup_type, or else its group, or else its id. "
    "If another column holds the types, name it 'setup_type'."
)


@dataclass(frozen=True, eq=False)
class Changeovers:
    """A table with a row for each type before, or None for the start, and a column for each type after."""

    rows: list[Label | None]
    columns: list[Label]
    times: Column  # row by row. A pair that was not given takes no time
    types: list[str]  # in the order in which they were first named. An integer and its text are the same type
    #: The cells that a list gave, in its order. None for a whole matrix, in which a type that is lacking is a fault.
    listed: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.times if self.listed is None else self.listed)

    def __eq__(self, other: object) -> bool:
        """Whether every change takes the same time in both."""
        if not isinstance(other, Changeovers) or set(self.types) != set(other.types):
            return False
        is_same_scale = self.times.scale == other.times.scale
        return is_same_scale and np.array_equal(self.among(self.types), other.among(self.types))

    @property
    def changes(self) -> list[Change]:
        """The changes as they were given, each pair once."""
        return [change for batch in self._batches(lambda value: value) for change in zip(*batch, strict=True)]

    @property
    def has_type_like_start(self) -> bool:
        """Whether a table would turn one of the types into the start."""
        return with_start(self.rows, self.columns) != self.rows

    def spelt(self, spell: Callable[[Any], str], template: str, separator: str) -> Iterator[str]:
        """The text of all `changes`, in pieces. Each change's three values are spelt, and fill the `template`."""
        for batch in self._batches(spell):
            yield separator.join(map(template.__mod__, zip(*batch, strict=True)))

    def _batches(self, convert: Callable[[Any], Any]) -> Iterator[list[list[Any]]]:
        """The types before, the types after and the times, of some changes at a time. Each value is converted once."""
        sources, targets = (frozen_objects(list(map(convert, labels))) for labels in (self.rows, self.columns))
        for first in range(0, len(self), _BATCH):
            cells = np.arange(first, min(first + _BATCH, len(self)))
            cells = cells if self.listed is None else self.listed[cells]
            rows, columns = np.divmod(cells, len(self.columns))
            units, which = np.unique(self.times.units[cells], return_inverse=True)
            times = frozen_objects([convert(quotient(unit, self.times.scale)) for unit in units.tolist()])
            yield [sources[rows].tolist(), targets[columns].tolist(), times[which].tolist()]

    def among(self, types: Sequence[str]) -> np.ndarray:
        """The `units` of the times between some types, with a last row for the start."""
        row_of = {_text(label): at for at, label in enumerate(self.rows)}
        column_of = {str(label): at for at, label in enumerate(self.columns)}
        rows = np.array([row_of.get(name, -1) for name in [*types, None]])
        columns = np.array([column_of.get(name, -1) for name in types])
        units = self.times.units.reshape(len(self.rows), -1)[np.ix_(rows, columns)]
        units[rows < 0] = units[:, columns < 0] = 0
        return units

    def matrix(self, job_types: list[Label]) -> tuple[np.ndarray, Column]:
        """The number of each job's type; and the times by the type before and after, in rows, the start's last.

        Types that no change names share one number.
        """
        used, known = dict.fromkeys(map(str, job_types)), set(self.types)
        unnamed = [name for name in used if name not in known]
        self._require_same_types(list(used), unnamed)
        types = [name for name in self.types if name in used] + unnamed[:1]
        number = {name: at for at, name in enumerate(types)}
        numbers = np.array([number.get(str(label), len(types) - 1) for label in job_types], dtype=np.int32)
        return numbers, _in_lowest_terms(self.among(types).ravel(), self.times.scale)

    def spare_types(self, job_types: Iterable[Label]) -> list[str]:
        """The types that no job has, as in a table for a whole plant."""
        used = set(map(str, job_types))
        return [name for name in self.types if name not in used]

    def _require_same_types(self, used: list[str], unnamed: list[str]) -> None:
        """Refuse a job's type that a matrix lacks, and a spare type that may be a slip or stand for other types."""
        if unnamed and self.listed is None:
            raise InputError(
                f"The table of set-ups has no row and column for the type {some_of(unnamed)}. "
                f"Add them, or spell the type as the table does: {some_of(self.types)}. {_CHOICE_OF_TYPE}"
            )
        folded, on_both_sides = set(map(_folded, used)), set(map(str, self.rows)) & set(map(str, self.columns))
        for name in self.spare_types(used):
            is_slip = name not in on_both_sides and (_folded(name) in folded or START in _folded(name))
            if unnamed or is_slip or name.casefold() in _NO_TYPES:
                raise InputError(
                    f"The set-ups name the type {shorten(name)}, which no job has. Write one of the jobs' types, "
                    f"or {START!r} for the start: {some_of(unnamed or used)}. {_CHOICE_OF_TYPE}"
                )


def of_table(rows: Sequence[Any], columns: Sequence[Any], times: Column, is_empty: np.ndarray) -> Changeovers:
    """The changes of a matrix whose rows are "from" and whose columns "to". A row for the start is optional.

    `times` and `is_empty` go row by row. Only the change from a type to itself may be empty.
    """
    targets = _spelt_as_rows(list(map(as_label, columns)), rows)
    sources = with_start(rows, targets)
    _require_row_and_column(list(map(_text, sources)), list(map(str, targets)))

    def pair(cell: int) -> tuple[Label | None, Label]:
        return sources[cell // len(targets)], targets[cell % len(targets)]

    for before, after in map(pair, np.flatnonzero(is_empty)[: len(targets) + 1]):
        if _text(before) != str(after):
            raise InputError(f"{name_change(before, after)} is empty. Fill it in, with 0 if it takes no time.")
    if times.least < 0:
        cell = int((times.units < 0).argmax())
        _refuse_negative(*pair(cell), quotient(int(times.units[cell]), times.scale))
    return Changeovers(sources, targets, _in_lowest_terms(times.units, times.scale), _types([sources[0], *targets]))


def of_list(sources: Sequence[Label | None], targets: Sequence[Label], times: Sequence[Rational]) -> Changeovers | None:
    """The changes of three columns, or None if those are empty. A pair may be repeated only with the same time."""
    if not targets:
        return None
    types = _types(label for pair in zip(sources, targets, strict=True) for label in pair)
    (rows, row_of), (columns, column_of) = _numbered(sources), _numbered(targets)
    cells, given = row_of * len(columns) + column_of, Column.of(times)
    if given.least < 0:
        at = int((given.units < 0).argmax())
        _refuse_negative(sources[at], targets[at], times[at])
    _, firsts, which = np.unique(cells, return_index=True, return_inverse=True)
    if (differs := given.units != given.units[firsts[which]]).any():
        at = int(differs.argmax())
        raise InputError(
            f"{name_change(sources[at], targets[at])} is given twice, as {brief(times[firsts[which[at]]])} and as "
            f"{brief(times[at])}. Keep one."
        )
    units = np.zeros(len(rows) * len(columns), dtype=given.units.dtype)
    units[cells] = given.units
    return Changeovers(rows, columns, Column(units, given.scale), types, cells[np.sort(firsts)])


def with_start(sources: Iterable[Any], targets: Iterable[Label]) -> list[Label | None]:
    """The types before, with None for an empty cell, and for the word `start` unless a change leads to such a type."""
    names = set(targets)

    def is_start(label: object) -> bool:
        return is_missing(label) or (isinstance(label, str) and label.strip().lower() == START and label not in names)

    return [None if is_start(label) else as_label(label) for label in sources]


def as_label(value: Any) -> Label:
    """A type as an integer or as text."""
    if type(value) in (int, str):
        return value
    if isinstance(value, bool | list | tuple | dict):
        raise InputError(f"In the set-ups, the type {shorten(value)} must be text or a number.")
    return str(value) if isinstance(value, str) else as_labels(as_array([value], "A type")).tolist()[0]


def name_change(before: object, after: object) -> str:
    """The start of a message about one change."""
    return f"The set-up from {'the start' if before is None else shorten(before)} to {shorten(after)}"


def _spelt_as_rows(columns: list[Label], rows: Sequence[Any]) -> list[Label]:
    """A header is often in capitals. Where no two rows differ only in case, that can mean only one thing."""
    by_case = {str(row).casefold(): row for row in rows}
    if len(by_case) < len(rows):
        return columns
    spellings = ((name, by_case.get(str(name).casefold())) for name in columns)
    return [row if type(row) is type(name) is str else name for name, row in spellings]


def _require_row_and_column(rows: list[str | None], columns: Sequence[str | None]) -> None:
    for side, labels in (("columns", columns), ("rows", rows)):
        if len(set(labels)) < len(labels):
            twice = max(labels, key=labels.count) or START
            raise InputError(f"The table of set-ups has two {side} for {shorten(twice)}. Keep one.")
    with_row, with_column = set(rows), {None, *columns}
    lacking = {
        "row": [name for name in columns if name not in with_row],
        "column": [name for name in rows if name not in with_column],
    }
    if faults := [f"no {side} for {some_of(names)}" for side, names in lacking.items() if names]:
        raise InputError(
            f"The table of set-ups has {' and '.join(faults)}. Give each type a row, for the changes from it, and a "
            f"column, for those to it. Only the row {START!r} has no column."
        )


def _refuse_negative(before: Label | None, after: Label, time: Rational) -> NoReturn:
    raise InputError(f"{name_change(before, after)} is {brief(time)}, but a set-up cannot be negative.")


def _types(labels: Iterable[Label | None]) -> list[str]:
    types = list(dict.fromkeys(str(label) for label in dict.fromkeys(labels) if label is not None))
    limits.check("types in the set-ups", len(types), limits.SETUP_TYPES)
    return types


def _numbered(labels: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """The distinct types, and the position of each label among them."""
    distinct = {_text(label): label for label in dict.fromkeys(labels)}
    position = {text: at for at, text in enumerate(distinct)}
    return list(distinct.values()), np.array([position[_text(label)] for label in labels])


def _folded(name: str) -> str:
    """A name without case, accents, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _text(label: Label | None) -> str | None:
    return None if label is None else str(label)


def _in_lowest_terms(units: np.ndarray, scale: int) -> Column:
    """Certificates count in the least common denominator, so it must not depend on how the times were written."""
    common = math.gcd(scale, *units[:100].tolist())
    common = 1 if common == 1 else math.gcd(common, int(np.gcd.reduce(units)))
    return Column(units // common if common > 1 and units.any() else units, scale // common)
