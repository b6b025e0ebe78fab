"""A column of text cells, held as spans of one buffer so that numpy can read a million at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

Rows = Sequence[Sequence[str]]

_MOST_DIGITS = 18  # that always fit in int64
_BATCH = 8192  # cells whose bytes stay in the cache between passes
_SPACE, _ZERO = b" 0"


class StoredNumber(str):
    """The text of a number that a workbook stores as one, so that its point is a decimal point."""


class ShownNumber(StoredNumber):
    """Such a number in the cell at `address`, whose format shows a word beside it, as in `3 h`."""

    suffix: str
    address: str

    def __new__(cls, text: str, suffix: str, address: str) -> "ShownNumber":
        number = super().__new__(cls, text)
        number.suffix, number.address = suffix, address
        return number


class BrokenCell(str):
    """A cell of a workbook that must not be used, such as an error. `fault` names the cause and the cure."""

    fault: str

    def __new__(cls, text: str, fault: str) -> "BrokenCell":
        cell = super().__new__(cls, text)
        cell.fault = fault
        return cell


class Cells:
    """Cell k is `buffer[starts[k]:ends[k]]`, in UTF-8. At least one byte follows every cell."""

    def __init__(self, buffer: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> None:
        self.buffer, self.starts, self.ends = buffer, starts, ends
        self.lengths = ends - starts
        self._kinds: set[type] = set()  # of the texts, if any is more than a plain string

    @property
    def has_stored_numbers(self) -> bool:
        """Whether some cell is a `StoredNumber`."""
        return bool(self._kinds & {StoredNumber, ShownNumber})

    def shown_numbers(self) -> list[ShownNumber]:
        """The cells that are shown with a word."""
        return [text for text in self.texts if isinstance(text, ShownNumber)] if ShownNumber in self._kinds else []

    def first_broken(self) -> tuple[int, str] | None:
        """The position and the fault of the first `BrokenCell`, if there is one."""
        texts = self.texts if BrokenCell in self._kinds else []
        return next(((at, text.fault) for at, text in enumerate(texts) if isinstance(text, BrokenCell)), None)

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        """Cells with these texts, which are trimmed already and hold no zero byte."""
        buffer = np.frombuffer("\0".join([*texts, ""]).encode(), dtype=np.uint8)
        ends = np.flatnonzero(buffer == 0)
        cells = cls(buffer, np.concatenate([[0], ends + 1])[:-1], ends)
        cells.texts = list(texts)
        cells._kinds = set(map(type, texts)) - {str}
        return cells

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def texts(self) -> list[str]:
        """The cells as trimmed strings."""
        return list(map(str.strip, str(self.packed().data, "utf-8").split("\0")[:-1]))

    def take(self, positions: np.ndarray) -> "Cells":
        """The cells at some positions."""
        if self._kinds:
            return Cells.of([self.texts[at] for at in positions.tolist()])
        return Cells(self.buffer, self.starts[positions], self.ends[positions])

    def packed(self, separator: int = 0) -> np.ndarray:
        """The cells' bytes one after another, each followed by the separator."""
        sizes = self.lengths + 1
        stops = np.cumsum(sizes, dtype=sizes.dtype)
        source = np.repeat(self.starts - stops + sizes, sizes)
        source += np.arange(len(source), dtype=source.dtype)
        packed = self.buffer.take(source)
        packed[stops - 1] = separator
        return packed

    def trimmed(self) -> "Cells":
        """Without the first few spaces at either end; `texts` drops all white space."""
        starts, ends = self.starts.copy(), self.ends.copy()
        for edge, inward in ((starts, 1), (ends, -1)):
            padded = np.flatnonzero((self.buffer.take(edge - (inward < 0)) == _SPACE) & (starts < ends))
            for _ in range(32):
                edge[padded] += inward
                padded = padded[(self.buffer[edge[padded] - (inward < 0)] == _SPACE) & (starts[padded] < ends[padded])]
        return Cells(self.buffer, starts, ends)

    def digits(self) -> np.ndarray | None:
        """Each cell's digits as an int64, 0 if it is empty; None unless all are short and hold only digits."""
        if len(self) > _BATCH:
            spans = (slice(at, at + _BATCH) for at in range(0, len(self), _BATCH))
            batches = [Cells(self.buffer, self.starts[span], self.ends[span]).digits() for span in spans]
            read = [batch for batch in batches if batch is not None]
            return np.concatenate(read) if len(read) == len(batches) else None
        shortest, longest = int(self.lengths.min(initial=_MOST_DIGITS)), int(self.lengths.max(initial=0))
        if longest > _MOST_DIGITS:
            return None
        values: np.ndarray = np.zeros(len(self), dtype=np.int32 if longest < 10 else np.int64)
        for place in range(longest, 0, -1):
            digit = self.buffer.take(self.ends - place, mode="clip") - _ZERO
            if place > shortest:
                digit *= self.lengths >= place
            if digit.max() > 9:
                return None
            values *= 10
            values += digit
        return values.astype(np.int64, copy=False)

    def numerals(self) -> np.ndarray | None:
        """The cells as integers, if each is exactly how its integer is written: no sign, no leading zero."""
        if not self.lengths.all() or (self.lengths[self.buffer.take(self.starts) == _ZERO] > 1).any():
            return None
        return self.digits()


def distinct_texts(texts: list[str]) -> tuple[list[str], np.ndarray]:
    """Each text once, and each cell's position among those. A workbook's equal texts may be shown in other units."""
    if set(map(type, texts)) != {str}:
        return texts, np.arange(len(texts))
    position = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    return list(position), np.fromiter(map(position.__getitem__, texts), dtype=np.int32, count=len(texts))


def margin_of(rows: Rows) -> int:
    """The number of empty columns on the left of some rows, none of which is empty."""
    return min((next(at for at, cell in enumerate(row) if cell) for row in rows), default=0)


class Table(NamedTuple):
    """The cells under a header. `rows` numbers them as a spreadsheet does."""

    header: Sequence[str]
    columns: list[Cells]
    rows: np.ndarray
    is_transposed: bool = False  # a job was a column of the file, and `rows` numbers those
    notices: tuple[str, ...] = ()  # what the user should know of how it was read
    is_named: bool = False  # the header is the caller's, not the file's


def table_of_rows(header: Sequence[str], rows: Rows, first_row: int) -> Table:
    """Drop the empty rows of trimmed cells, and pad or cut the others to the header's width."""
    kept = [at for at, row in enumerate(rows) if any(row)]
    full = [rows[at] for at in kept]
    columns = [Cells.of([row[at] if at < len(row) else "" for row in full]) for at in range(len(header))]
    return Table(header, columns, np.array(kept, dtype=np.int64) + first_row)
