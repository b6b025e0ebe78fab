"""Reading xlsx workbooks."""

import io
import math
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lexseq.formats import layouts
from lexseq.formats.cells import BrokenCell, StoredNumber, Table, table_of_rows
from lexseq.formats.dates import looks_like_date
from lexseq.formats.header import find_header, known_columns, no_header
from lexseq.formats.headerless import named_table
from lexseq.formats.options import ReadOptions
from lexseq.formats.sheet_details import Rows, SetAside, add_details, address
from lexseq.formats.table import build_instance
from lexseq.formats.text import naming, read_bytes
from lexseq.guards import limits
from lexseq.guards.errors import InputError
from lexseq.jobs.spelling import delay_role, dependency_kind, is_date_name, meaning, squeeze
from lexseq.problem.instance import Instance

Cell = tuple[int, int]  # row and column, from 0

_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
# In these columns, a merged cell plainly holds for each of its jobs.
_SHARED = ("id", "group", "group_after", "group_setup", "setup_type", "due", "pass_prob", "rate")
_SETUP_SHEET = re.compile("(setup|changeover)(s|times?|matrix)|changeover")
_DAY_ZERO, _FIRST_REAL_DAY = datetime(1899, 12, 31), datetime(1900, 3, 1)
_MOST_NAMED = 10  # rows in a message


class _Sheet(NamedTuple):
    rows: Rows
    merged: list[tuple[Cell, Cell]]  # the first and the last cell of each range


class SetupSheet(NamedTuple):
    """A sheet of set-ups, whose name may say their unit."""

    name: str
    rows: Rows


def read(path: Path, options: ReadOptions) -> Instance:
    """Read the instance in a workbook."""
    table, setups = _read_sheets(path, options.columns)
    instance = build_instance(table, str(path), ".", options)
    if setups is None:
        return instance
    from lexseq.formats.setup_tables import of_rows, with_setups

    with naming("the sheet of set-ups"):
        return with_setups(instance, of_rows(setups.rows, str(path), ".", options, setups.name))


def read_setup_sheet(path: Path) -> SetupSheet:
    """The sheet named `setups`, or of the only one that is not empty."""
    data = read_bytes(path)
    with _parsing():
        sheets = {name: sheet for name, sheet in _sheets(data).items() if any(map(any, sheet.rows))}
        if (name := _setup_sheet(sheets) or (min(sheets) if len(sheets) == 1 else None)) is None:
            raise InputError(
                "No sheet is named 'setups', and there is not just one. Give that name to the one to read."
            )
        add_details(data, name, sheets[name].rows)
    return SetupSheet(name, sheets[name].rows)


def _setup_sheet(sheets: Collection[str]) -> str | None:
    names = [name for name in sheets if _SETUP_SHEET.fullmatch(squeeze(name))]
    if len(names) > 1:
        raise InputError(f"The sheets {', '.join(map(repr, names))} all hold set-ups. Rename all but one.")
    return names[0] if names else None


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # three libraries parse it, and a panic in calamine is no Exception
        raise InputError(
            "This is not an xlsx workbook, or it is damaged or has a password. Save it again as xlsx or CSV."
        ) from None


def read_table(path: Path, columns: Sequence[str] | None = None) -> Table:
    """Read the one visible sheet that holds a table of jobs, or of several the one named `jobs`."""
    return _read_sheets(path, columns)[0]


def _read_sheets(path: Path, columns: Sequence[str] | None) -> tuple[Table, SetupSheet | None]:
    """That table, and the cells of any sheet of set-ups beside it."""
    data, setups = read_bytes(path), None
    with _parsing():
        sheets = {name: sheet for name, sheet in _sheets(data).items() if any(map(any, sheet.rows))}
        if len(sheets) > 1 and (name := _setup_sheet(sheets)):
            setups = SetupSheet(name, sheets.pop(name).rows)
            add_details(data, *setups)
        name = _choose(sheets, has_header=columns is None)
        rows, merged = sheets.pop(name)
        aside = add_details(data, name, rows)
    unread = [other for other in sheets if re.search("setup|changeover", squeeze(other)) and setups is None]
    notices = tuple(f"The sheet {other!r} is not read. If it holds set-ups, name it 'setups'." for other in unread)
    table = _table(rows, merged, columns)
    return table._replace(notices=table.notices + notices + _notices(table, aside)), setups


def _table(rows: Rows, merged: list[tuple[Cell, Cell]], columns: Sequence[str] | None) -> Table:
    if columns is not None:
        _unmerge(rows, merged, [], -1, is_transposed=False)
        table = named_table(rows, columns, None)
    elif layouts.is_transposed(rows[: limits.TITLE_ROWS]):
        headers = [next(filter(None, row), "") for row in rows]
        first_column = min(row.index(header) for row, header in zip(rows, headers, strict=True) if header)
        _unmerge(rows, merged, headers, first_column, is_transposed=True)
        table = layouts.transposed_table(rows)
    else:
        at, _ = find_header(rows)
        _unmerge(rows, merged, rows[at], at, is_transposed=False)
        jobs, notices = layouts.split_second_table(rows[at + 1 :], at + 2)
        _refuse_rows_of_errors(rows[at], jobs, at + 2)
        table = table_of_rows(rows[at], jobs, at + 2)._replace(notices=notices)
    return table


def _unmerge(rows: Rows, merged: list[tuple[Cell, Cell]], headers: Sequence[str], at: int, is_transposed: bool) -> None:
    """Fill a cell that is merged over several jobs into each, where that can mean only one thing. Break the others.

    `headers` name the jobs' data, and stand in the row `at` or, if the table `is_transposed`, in that column.
    """
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]) or (left if is_transposed else top) <= at:
            continue
        value, field = rows[top][left], top if is_transposed else left
        header = headers[field] if field < len(headers) else ""
        is_shared = (
            (meaning(header) or delay_role(header)) in _SHARED or is_date_name(header) or dependency_kind(header)
        )
        cells = f"the cells {address(top, left)} to {address(bottom, right)} are merged"
        for row in range(top, min(bottom + 1, len(rows))) if value else ():
            for column in range(left, min(right + 1, len(rows[row]))):
                if (row if is_transposed else column) != field:
                    rows[row][column] = BrokenCell("", f"{cells}, so this one has no value. Unmerge them")
                elif is_shared or looks_like_date(value) or (row, column) == (top, left):
                    rows[row][column] = value
                else:
                    fault = f"{cells}, so their value may be each job's or their total. Give each job its own"
                    rows[row][column] = BrokenCell(value, fault)


def _refuse_rows_of_errors(header: Sequence[str], jobs: layouts.Rows, first_row: int) -> None:
    """A row of nothing but errors looks empty, and its job would be lost."""
    for number, row in enumerate(jobs, first_row):
        for name, cell in () if any(row) else zip(header, row, strict=False):
            if isinstance(cell, BrokenCell) and {"id", "time"} & set(known_columns([name])):
                raise InputError(f"row {number}, column {name!r}: {cell.fault}.")


def _notices(table: Table, aside: SetAside) -> tuple[str, ...]:
    """Name the jobs that are scheduled although the sheet's owner may regard them as removed."""
    word, hidden = ("column", aside.hidden_columns) if table.is_transposed else ("row", aside.hidden_rows)
    struck_out = {cell[table.is_transposed] for cell in aside.struck_out}
    notices = []
    for state, numbers in (("Hidden or filtered", hidden), ("Struck-out", struck_out)):
        if jobs := [number for number in (table.rows.tolist() if numbers else ()) if number in numbers]:
            notices.append(f"{state} {word}s are scheduled too: {word} {_listed(jobs)}. Delete them to leave them out.")
    return tuple(notices)


def _listed(numbers: Collection[int]) -> str:
    more = f" and {len(numbers) - _MOST_NAMED:,} more" * (len(numbers) > _MOST_NAMED)
    return ", ".join(map(str, list(numbers)[:_MOST_NAMED])) + more


def _check_size(data: bytes) -> None:
    """Refuse a workbook that is too large to unpack."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check("bytes in an unpacked workbook", sum(p.file_size for p in archive.infolist()), limits.FILE_BYTES)
        for part in archive.namelist():
            content = archive.read(part)  # checks the part's checksum
            if b"sheetData" in content:
                addresses = _ADDRESS.findall(content)
                height = max((int(row) for _, row in addresses), default=0)
                width = max(map(_column_number, {letters for letters, _ in addresses}), default=0)
                limits.check("cells from A1 to the last one used in a sheet", width * height, limits.SHEET_CELLS)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _sheets(data: bytes) -> dict[str, _Sheet]:
    _check_size(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets[about.name] = _Sheet(rows, sheet.merged_cell_ranges or [])
    return sheets


def _text(cell: Any) -> str:
    if type(cell) in (int, float) and math.isfinite(cell):
        # Excel keeps 15 digits; those after them are the noise of its formulas.
        return StoredNumber(int(cell) if cell == int(cell) and abs(cell) < 2**53 else f"{cell:.15g}")
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if moment < _FIRST_REAL_DAY:  # a duration of a day or more, in a format for times of day
            return str(moment - _DAY_ZERO)
    return str(cell).replace("\0", "").strip()


def _choose(sheets: dict[str, _Sheet], has_header: bool) -> str:
    def score(rows: Rows) -> float:
        if not has_header:
            return 2 * any(map(any, rows))
        return 2 if layouts.is_transposed(rows[: limits.TITLE_ROWS]) else find_header(rows)[1]

    scores = {name: score(sheet.rows) for name, sheet in sheets.items()}
    best = max(scores.values(), default=0)
    if not best:
        raise no_header([row for sheet in sheets.values() for row in sheet.rows])
    tables = [name for name, score in scores.items() if score >= min(best, 2)]
    named = [name for name in tables if name.strip().lower() == "jobs"] or tables
    if len(named) > 1:
        raise InputError(f"The sheets {', '.join(map(repr, named))} all hold jobs. Name the one to read 'jobs'.")
    return named[0]
