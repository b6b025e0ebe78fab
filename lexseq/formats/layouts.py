"""Tables that are not simply a row a job: with a column a job, a title, a row of units or another table below."""

from collections.abc import Iterable, Sequence
from itertools import chain, dropwhile, zip_longest

import numpy as np

from lexseq.formats.cells import Rows, Table, margin_of, table_of_rows
from lexseq.formats.header import find_header, is_number, known_columns
from lexseq.formats.notation import DASHES
from lexseq.guards.errors import shorten
from lexseq.jobs.spelling import meaning, unit_named, units_in

_MOST_TITLE_ROWS = 5  # of a second table


def is_transposed(rows: Rows) -> bool:
    """Whether the first column names the jobs' data better than any row does, as in textbooks.

    >>> is_transposed([["job", "a", "b"], ["p", "3", "1"]]), is_transposed([["job", "p"], ["t", "3"], ["d", "1"]])
    (True, False)
    """
    body, left = _without_margins(rows)
    first_column = known_columns([row[left] for row in body])
    at, score = find_header(rows)
    first_row = known_columns(rows[at] if score else ())
    down, across = ({name: found[name] for name in found if name != "id"} for found in (first_column, first_row))
    if not down or 1 in across.values():
        return False
    if "time" in across or "time" not in down:
        return down.get("time") == 1 or (not across and sum(down.values()) >= 2)
    return down["time"] == 1 or len(first_column) > 1  # a lone p may be a job


def transposed_table(rows: Rows) -> Table:
    """The table whose header is the first column."""
    body, left = _without_margins(rows)
    titles = chain(*rows[: rows.index(body[0])])
    header, *jobs = list(zip_longest(*body, fillvalue=""))[left:]
    return table_of_rows(header, jobs, left + 2)._replace(is_transposed=True, notices=title_notices(titles))


def title_notices(titles: Iterable[str]) -> tuple[str, ...]:
    """Name each title that has a unit of time, since it does not say which columns are in that unit."""
    cure = "Put that unit in their headers, as in 'time (min)'"
    return tuple(f"The title {shorten(title)} converts no times. {cure}." for title in titles if units_in(title))


def holds_units(row: Sequence[str]) -> bool:
    """Whether a row has no label, and nothing but dashes and units of time."""
    return not row[0] and all(cell in ("", *DASHES) or unit_named(cell.strip("()[]")) for cell in row)


def with_units_row_in_header(table: Table) -> Table:
    """The table without a first row of units, which go into the header."""
    first = [column.take(np.arange(1)).texts[0].strip("()[]") for column in table.columns]
    under_time = [cell for name, cell in zip(table.header, first, strict=True) if meaning(name) == "time"]
    if not (holds_units(first) or any(map(unit_named, under_time))) or any(map(str.isdigit, "".join(first))):
        return table
    units = zip(table.header, first, strict=True)
    header = [f"{name} ({unit})" if name and unit not in ("", *DASHES) else name for name, unit in units]
    rest = np.arange(1, len(table.rows))
    return table._replace(header=header, columns=[column.take(rest) for column in table.columns], rows=table.rows[1:])


def _without_margins(rows: Rows) -> tuple[Rows, int]:
    """The rows that are neither empty nor a title, and the number of empty columns on their left."""
    body = list(dropwhile(lambda row: sum(map(bool, row)) < 2, (row for row in rows if any(row))))
    return body, margin_of(body)


def split_second_table(rows: Rows, first_row: int) -> tuple[Rows, tuple[str, ...]]:
    """The rows above a table of something else, such as a project's resources, and a notice if there is one.

    That table starts after an empty row, with a header that names no times. A title may come first.
    """
    for gap in (at for at, row in enumerate(rows[:-1]) if not any(row) and any(rows[at + 1])):
        below = dropwhile(lambda row: sum(map(bool, row)) < 2, rows[gap + 1 : gap + 1 + _MOST_TITLE_ROWS])
        if _heads_something_else(next(below, ())) and any(map(any, rows[:gap])):
            return rows[:gap], (f"Another table starts in row {first_row + gap + 1}. It is not read.",)
    return rows, ()


def _heads_something_else(row: Sequence[str]) -> bool:
    known = known_columns(row)
    if sum(map(bool, row)) < 2 or any(map(is_number, row)) or {"time", "due", "weight", "after"} & set(known):
        return False
    return known.get("id") == 1 or any(cell.lower().startswith("resource") for cell in row)
