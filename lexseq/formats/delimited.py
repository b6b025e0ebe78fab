"""Reading CSV, TSV and other delimited text."""

import csv
import io
import re
import sys
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from lexseq.formats import layouts
from lexseq.formats.cells import Table, table_of_rows
from lexseq.formats.header import find_header, known_columns, no_header
from lexseq.formats.options import ReadOptions
from lexseq.formats.scanning import scan
from lexseq.formats.setup_tables import SetupTable
from lexseq.formats.table import build_instance
from lexseq.formats.text import read_text
from lexseq.guards import limits
from lexseq.guards.errors import InputError
from lexseq.problem.instance import Instance

_HEAD = 100_000  # characters in which to look for the header; within the csv module's limit for a cell
_FENCED = re.compile(r"\s*```\w*\n(.*\n)```\s*", re.DOTALL)  # pasted from Markdown
_DECLARATION = re.compile(r'\s*"?sep=([ -~\t])"?[,;\t ]*\n', re.IGNORECASE)
# The apostrophe or formula that keeps a spreadsheet from running or changing a cell.
_PROTECTED = re.compile(r"""'('*[=+\-@].*)|="([^"]*)\"""", re.DOTALL)


def read(path: Path, options: ReadOptions, delimiters: str = ",;\t|") -> Instance:
    """Read a table. The likeliest of the `delimiters` comes first."""
    table, delimiter = parse_table(read_text(path), delimiters)
    return build_instance(table, str(path), "" if delimiter == ";" else ".", options)


def read_tsv(path: Path, options: ReadOptions) -> Instance:
    """Read a table, in which a tab is the likeliest delimiter."""
    return read(path, options, "\t,;|")


def read_spaced(path: Path, options: ReadOptions) -> Instance:
    """Read a table whose cells are separated by spaces. Such a table cannot have an empty cell."""
    rows = [line.split() for line in read_text(path).split("\n")]
    if is_transposed := layouts.is_transposed(rows):
        at = next(at for at, row in enumerate(rows) if known_columns(row[:1]) and len(row) > 1)
    else:
        at, _ = find_header(rows)
    for number, row in enumerate(rows[at:], at + 1):
        if row and len(row) != len(rows[at]):
            raise InputError(
                f"Split at spaces, row {number} has {len(row)} cells and row {at + 1} has {len(rows[at])}. "
                "Separate the cells with commas or tabs."
            )
    table = layouts.transposed_table(rows[at:]) if is_transposed else table_of_rows(rows[at], rows[at + 1 :], at + 2)
    notices = layouts.title_notices(map(" ".join, rows[:at]))
    return build_instance(table._replace(notices=notices), str(path), ".", options)


def likely_delimiter(text: str) -> str | None:
    """The delimiter, which may be a space, under which the start of a text names two known columns or more."""
    for delimiter in ",;\t| ":
        rows = [line.split() for line in text.split("\n", 101)[:100]] if delimiter == " " else _head(text, delimiter)[0]
        at, score = find_header(rows)
        if (score and len(known_columns(rows[at])) > 1) or layouts.is_transposed(rows):
            return delimiter
    return None


def parse_table(text: str, delimiters: str = ",;\t|") -> tuple[Table, str]:
    """A table and its delimiter, which a `sep=` line declares, or else is the one that makes sense of the header."""
    text, delimiters = _unwrapped(text, delimiters)
    heads = {delimiter: _head(text, delimiter) for delimiter in delimiters}
    for delimiter, (rows, _) in heads.items():
        if layouts.is_transposed(rows) and not any(
            _has_times(other) for other, _ in heads.values() if other is not rows
        ):
            return layouts.transposed_table(split_cells(text, delimiter, 1)), delimiter
    found = {delimiter: find_header(rows) for delimiter, (rows, _) in heads.items()}
    delimiter = max(delimiters, key=lambda delimiter: found[delimiter][1])
    (rows, offsets), (at, score) = heads[delimiter], found[delimiter]
    if not score:
        raise no_header(rows)
    table = _table(rows[at], text[offsets[at] :], delimiter, first_row=at + 2)
    return table._replace(notices=layouts.title_notices(chain(*rows[:at])) + table.notices), delimiter


def read_setups(path: str) -> SetupTable:
    """The cells of a table of set-ups. Its delimiter is the one that splits the most of its first rows."""
    text, delimiters = _unwrapped(read_text(path), "\t;|,")
    split = {delimiter: sum(len(row) > 1 for row in _head(text, delimiter)[0]) for delimiter in delimiters}
    if not split[delimiter := max(split, key=split.__getitem__)]:
        return SetupTable(path, [list(map(sys.intern, line.split())) for line in text.split("\n")])
    return SetupTable(path, split_cells(text, delimiter, 1), "" if delimiter == ";" else ".")


def _unwrapped(text: str, delimiters: str) -> tuple[str, str]:
    """The table without Markdown's fences or a line `sep=`, and the delimiters that it may have."""
    if fenced := _FENCED.fullmatch(text):
        text = f"\n{fenced[1]}"
    declared = _DECLARATION.match(text)
    return (text[declared.end() :], declared[1]) if declared and declared[1] != '"' else (text, delimiters)


def _has_times(rows: list[list[str]]) -> bool:
    """Whether a row is a header that names the times and more."""
    at, score = find_header(rows)
    return score > 1.1 and "time" in known_columns(rows[at])


def _clean(cell: str) -> str:
    protected = _PROTECTED.fullmatch(cell := cell.strip())
    return protected[1] or protected[2] if protected else cell


def _head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the offset after each."""
    file = io.StringIO(text[:_HEAD])
    rows, offsets = [], []
    for row in islice(csv.reader(file, delimiter=delimiter, skipinitialspace=True), limits.TITLE_ROWS + 1):
        rows.append(list(map(_clean, row)))
        offsets.append(file.tell())
    return rows, offsets


def _table(header: Sequence[str], body: str, delimiter: str, first_row: int) -> Table:
    protected = ("'" in body and re.search(r"'[=+\-@]", body)) or ("=" in body and '="' in body)
    if not protected and (columns := scan(body, delimiter, len(header))):
        return Table(header, columns, np.arange(len(columns[0])) + first_row)
    jobs, notices = layouts.split_second_table(split_cells(body, delimiter, first_row), first_row)
    for number, row in enumerate(jobs, first_row):
        if len(row) > len(header) and any(row[len(header) :]):
            raise InputError(
                f"row {number} has {len(row)} cells, but the header has {len(header)}. "
                f"Put double quotes around a cell that holds {delimiter!r}, or name the extra column."
            )
    return table_of_rows(header, jobs, first_row)._replace(notices=notices)


def split_cells(body: str, delimiter: str, first_row: int) -> list[list[str]]:
    """The clean cells. Those with one text share one string, so that a matrix of millions takes little room."""
    rows: list[list[str]] = []
    clean, usual_limit = lru_cache(2**20)(_clean), csv.field_size_limit(limits.FILE_BYTES - 1)
    if '" ' in body:  # spaces after a closing quote are harmless, but the csv module refuses them
        body = re.sub(rf'(?<![^\n{re.escape(delimiter)}])( *"(?:[^"]|"")*+") *', r"\1", body)
    try:
        for row in csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(list(map(clean, row)))
    except csv.Error:
        raise InputError(
            f"row {first_row + len(rows)}: a double quote opens a cell and does not close it. "
            "Put quotes around the whole cell, and double those inside."
        ) from None
    finally:
        csv.field_size_limit(usual_limit)
    return rows
