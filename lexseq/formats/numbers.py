"""A column of cells as exact numbers."""

import math
from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import Rational, exact
from lexseq.formats.cells import Cells, StoredNumber
from lexseq.formats.notation import PLACEHOLDERS, Reading, read_number
from lexseq.guards.errors import InputError

Values = Column | list[Rational | None]

_MINUS, _ZERO = b"-0"


class CellError(InputError):
    """A cell, at position `job` of its column, is not one number."""

    def __init__(self, job: int, fault: str) -> None:
        super().__init__(fault)
        self.job = job


class Numbers:
    """Read in two steps, since other columns may tell whether 1,250 has a decimal comma.

    `marks` holds the decimal marks that this column's own cells prove.
    """

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._plain, self._mark, proven = _plain(cells)
        self._readings = self._read_each() if self._plain is None else {}
        self.marks = {self._mark} if proven else {reading.mark for reading in self._readings.values()} - {""}
        if self._mark == "." and cells.has_stored_numbers:  # which say nothing of how text cells were typed
            self._mark, self.marks = "", set()
        self.has_comma = self._mark == "," or any("," in text for text in self._readings)

    def values(self, mark: str) -> Values:
        """The numbers, None for an empty cell. `mark` is the file's decimal mark, or empty if that is unknown."""
        if self.marks:
            mark = min(self.marks) if len(self.marks) == 1 else ""
        if self._plain is not None and self._mark in ("", mark):
            return self._plain
        found = {}
        for text, reading in (self._readings or self._read_each()).items():
            try:
                found[text] = reading.value(text, mark)
            except InputError as error:
                raise CellError(self._cells.texts.index(text), str(error)) from None
        return [exact(text) if isinstance(text, StoredNumber) else found.get(text) for text in self._cells.texts]

    def _read_each(self) -> dict[str, Reading]:
        readings = {}
        for job, text in enumerate(self._cells.texts):
            if text not in readings and not isinstance(text, StoredNumber) and text.lower() not in PLACEHOLDERS:
                try:
                    readings[text] = read_number(text)
                except InputError as error:
                    raise CellError(job, str(error)) from None
        return readings


def listed(values: Values) -> list[Any]:
    """The numbers one by one."""
    return values.values() if isinstance(values, Column) else values


def _plain(cells: Cells) -> tuple[Column | None, str, bool]:
    """The numbers, if all are as plain as -12.5; their mark; and whether that cannot separate thousands."""
    buffer, ends = cells.buffer, cells.ends
    negative = buffer.take(cells.starts) == _MINUS
    starts = cells.starts + negative
    if not (starts < ends).all():
        return None, "", False
    if (units := Cells(buffer, starts, ends).digits()) is not None:
        return Column(np.negative(units, where=negative, out=units)), "", False
    if not (buffer.take(starts) - _ZERO <= 9).all():
        return None, "", False
    points, mark = _find_marks(buffer, starts, ends)
    before, after = Cells(buffer, starts, points), Cells(buffer, np.minimum(points + 1, ends), ends)
    whole, rest = before.digits(), _long_digits(after)
    if whole is None or rest is None:
        return None, "", False
    places = int(after.lengths.max())
    kind = np.int64 if int(before.lengths.max()) + places <= 18 else object
    powers = np.array([10**place for place in range(places + 1)], dtype=kind)
    units = whole.astype(kind) * 10**places + rest.astype(kind) * powers[places - after.lengths]
    common = math.gcd(10**places, *units[:100].tolist())
    common = 1 if common == 1 else math.gcd(common, int(np.gcd.reduce(units)))
    proven = ((points < ends) & ((after.lengths != 3) | (before.lengths > 3) | (whole == 0))).any()
    return Column(np.where(negative, -units, units) // common, 10**places // common), mark, bool(proven)


def _find_marks(buffer: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, str]:
    """Where each cell has the column's decimal mark, else its end; and that mark."""
    points, mark = ends.copy(), ""
    for offset in range(1, min(int((ends - starts).max()), 19)):
        at = starts + offset
        byte = buffer.take(at, mode="clip") * (at < ends)
        mark = mark or next((sign for sign in ".," if (byte == ord(sign)).any()), "")
        if mark:
            np.copyto(points, at, where=byte == ord(mark))
    return points, mark


def _long_digits(cells: Cells) -> np.ndarray | None:
    """As `Cells.digits`, for twice as many: a float in full has up to 20 after its point."""
    cut = np.maximum(cells.starts, cells.ends - 18)
    high, low = Cells(cells.buffer, cells.starts, cut).digits(), Cells(cells.buffer, cut, cells.ends).digits()
    if high is None or low is None:
        return None
    return high.astype(object) * 10**18 + low.astype(object) if high.any() else low
