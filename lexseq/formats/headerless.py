"""Files whose columns the caller names: bare numbers with a row a job or a line a column, after any counts."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from lexseq.formats.cells import Rows, Table, table_of_rows
from lexseq.formats.delimited import split_cells
from lexseq.formats.header import is_number
from lexseq.formats.options import SKIPPED
from lexseq.guards.errors import InputError, shorten

_LINE_A_COLUMN = ("geiger", "orlib-wt")


def split_rows(text: str) -> Rows:
    """The cells of each line. Commas separate them only where nothing else does, since they may be decimal marks."""
    delimiter = next((sign for sign in ";|" if sign in text), None)
    if delimiter is None and "," in text and not re.search(r"[^\s,][ \t]+[^\s,]", text):
        delimiter = ","
    return split_cells(text, delimiter, 1) if delimiter else [line.split() for line in text.split("\n")]


def named_table(rows: Rows, names: Sequence[str], format: str | None) -> Table:
    """The table whose columns have these names. A tardiness `format` decides the layout where both would fit."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError("The file is empty.")
    first, count, notices = [cell for cell in rows[filled[0]] if cell], None, []
    if len(first) == len(names) and not any(map(is_number, first)):
        notices.append(f"The header {shorten(', '.join(first))} is replaced by {', '.join(names)}.")
        format = "tanaka"
        del filled[0]
    elif len(filled) > 1 and re.fullmatch("[0-9]{1,9}", " ".join(first)) and len(rows[filled[1]]) > 1:
        count = int(first[0])
        del filled[0]
    elif first == [str(len(filled) - 1), str(len(names))]:
        if len(names) == 2:
            notices.append(f"The first line, {' '.join(first)}, is read as a job. Delete it if it counts the rest.")
        else:
            count, format = int(first[0]), "tanaka"
            del filled[0]
    body = [_without_empty_end(rows[at], len(names)) for at in filled]
    header = ["" if name == SKIPPED else name for name in names]
    if _has_line_a_column(body, len(names), count, format):
        table = table_of_rows(header, list(zip_longest(*body, fillvalue="")), 1)._replace(is_transposed=True)
    else:
        table = table_of_rows(header, body, 0)._replace(rows=np.array(filled, dtype=np.int64) + 1)
    return table._replace(notices=tuple(notices), is_named=True)


def _without_empty_end(row: Sequence[str], least: int) -> Sequence[str]:
    width = len(row)
    while width > least and not row[width - 1]:
        width -= 1
    return row[:width]


def _has_line_a_column(body: Rows, columns: int, count: int | None, format: str | None) -> bool:
    widths = sorted(set(map(len, body)))
    by_rows = widths in ([], [columns]) and count in (None, len(body)) and format not in _LINE_A_COLUMN
    by_lines = len(body) == columns and len(widths) == 1 and count in (None, *widths) and format != "tanaka"
    if by_rows and by_lines and columns > 1:
        raise InputError(
            f"With {columns} lines of {columns} numbers, a line may be a job or a column. "
            "Add format= or --format: tanaka for a line a job, or geiger for a line a column."
        )
    if not by_rows and not by_lines:
        announced = "" if count is None else f", after a count of {count} jobs"
        raise InputError(
            f"{columns} columns are named, so each line should have {columns} numbers, or {columns} lines the same "
            f"count. The file has {len(body):,} lines of {' or '.join(map(str, widths[:5]))}{announced}."
        )
    return by_lines and not by_rows
