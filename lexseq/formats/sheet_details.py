"""What a sheet shows besides its values: errors, units in number formats, and rows that are hidden or struck out.

calamine reads the values quickly, and none of this. So openpyxl reads the sheet again, but only where a search of
the workbook's XML finds a sign of such things.
"""

import io
import posixpath
import re
import warnings
import zipfile
from typing import Any, NamedTuple
from xml.etree import ElementTree

from lexseq.formats.cells import BrokenCell, ShownNumber, StoredNumber
from lexseq.jobs.labels import some_of

Rows = list[list[str]]

# An error such as #N/A, or a formula with no saved result: calamine gives both as empty cells.
_VALUELESS = re.compile(rb"""\bt=["']e["']|(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)(?!\s*<(?:\w+:)?v>[^<])""")
# Libraries that cannot calculate save 0 as each formula's result, and ask for a calculation on opening.
_ZERO_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*<(?:\w+:)?v>0<")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
# A style with a word or a time of day in its number format, or with a line through its text.
_TELLING_STYLE = re.compile(rb"""formatCode=["'][^"']*(&quot;|\\|[hH]:)|numFmtId=["']22["']|<(\w+:)?strike\b""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^>]*\bhidden=["'](?:1|true)["'][^>]*)>""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class SetAside(NamedTuple):
    """The numbers, from 1, of what the sheet's owner may regard as removed."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    struck_out: set[tuple[int, int]]  # row and column

    def notices(self, used: list[int], is_transposed: bool) -> tuple[str, ...]:
        """Name those among the rows that are `used`, or if the table `is_transposed` among the columns."""
        word, hidden = ("column", self.hidden_columns) if is_transposed else ("row", self.hidden_rows)
        states = {"Hidden or filtered": hidden, "Struck-out": {cell[is_transposed] for cell in self.struck_out}}
        return tuple(
            f"{state} {word}s are read too: {word} {some_of(found)}. Delete them to leave them out."
            for state, numbers in states.items()
            if (found := sorted(numbers.intersection(used)))
        )


def address(row: int, column: int) -> str:
    """A cell's name, given its row and column from 0.

    >>> address(2, 27)
    'AB3'
    """
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}"


def add_details(data: bytes, name: str, rows: Rows) -> SetAside:
    """Replace the cells of the sheet `name` that show more than their value, and return what is set aside."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book_part = next(part for part in archive.namelist() if part.endswith("workbook.xml"))
        book, sheet = archive.read(book_part), archive.read(_sheet_part(archive, book_part, name))
        styles = b"".join(archive.read(part) for part in archive.namelist() if part.endswith("styles.xml"))
    aside = SetAside(*_hidden(sheet), set())
    has_doubtful_values = bool(_VALUELESS.search(sheet) or _ZERO_RESULT.search(sheet))
    if has_doubtful_values or _TELLING_STYLE.search(styles):
        with warnings.catch_warnings(action="ignore"):  # about features that openpyxl would drop on saving
            _mark_styles(_sheet(data, name, has_formulas=False), rows, aside)
            if has_doubtful_values:
                _mark_valueless(data, name, rows, bool(_AWAITS_CALCULATION.search(book)))
    return aside


def _sheet_part(archive: zipfile.ZipFile, book_part: str, name: str) -> str:
    folder = posixpath.dirname(book_part)
    sheets = ElementTree.fromstring(archive.read(book_part)).iterfind(".//{*}sheet")
    sheet = next(item for item in sheets if item.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", "workbook.xml.rels")))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _hidden(sheet: bytes) -> tuple[set[int], set[int]]:
    rows, columns = set(), set[int]()
    for tag, attributes in _HIDDEN.findall(sheet) if b"hidden" in sheet else ():
        numbers = {key: int(value) for key, value in re.findall(rb"""\b(r|min|max)=["']([0-9]{1,7})["']""", attributes)}
        if tag == b"row":
            rows.add(numbers.get(b"r", 0))
        else:
            columns.update(range(numbers.get(b"min", 0), min(numbers.get(b"max", 0), 2**14) + 1))
    return rows, columns


def _sheet(data: bytes, name: str, has_formulas: bool) -> Any:
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=not has_formulas)[name]
    sheet.reset_dimensions()
    return sheet


def _mark_styles(sheet: Any, rows: Rows, aside: SetAside) -> None:
    for at, (row, cells) in enumerate(zip(rows, sheet, strict=False)):
        for column, (text, cell) in enumerate(zip(row, cells, strict=False)):
            if not text or cell.value is None:
                continue
            if cell.font is not None and cell.font.strike:
                aside.struck_out.add((at + 1, column + 1))
            code = (cell.number_format or "").partition(";")[0]
            if isinstance(text, StoredNumber) and (word := _word_in(code)):
                row[column] = ShownNumber(text, word, address(at, column))
            elif cell.is_date and _DAY.fullmatch(text) and "h" in _LITERAL.sub("", code).lower():
                row[column] = f"{text} 00:00"


def _word_in(number_format: str) -> str:
    """The word that a number format shows beside the number, or an empty string.

    >>> _word_in('0.0" min."'), _word_in(r"0\\ \\h"), _word_in('#,##0 "-"')
    ('min', 'h', '')
    """
    shown = "".join(map("".join, _LITERAL.findall(number_format))).strip(" .()")
    return shown if any(map(str.isalpha, shown)) else ""


def _mark_valueless(data: bytes, name: str, rows: Rows, awaits_calculation: bool) -> None:
    formulas: dict[int, list[int]] = {}  # by column, the rows that have one there
    valueless = []
    for at, (row, typed, saved) in enumerate(
        zip(rows, _sheet(data, name, True), _sheet(data, name, False), strict=False)
    ):
        for column, (source, result) in enumerate(zip(typed[: len(row)], saved, strict=False)):
            is_unsaved = source.data_type == "f" and result.value is None and result.data_type == "n"
            if is_unsaved or result.data_type == "e":
                valueless.append((at, column))
            elif source.data_type == "f":
                formulas.setdefault(column, []).append(at)
    for column, with_formula in formulas.items() if awaits_calculation else ():
        if all(rows[at][column] == "0" for at in with_formula):
            valueless += [(at, column) for at in with_formula]
    for at, column in valueless:
        rows[at][column] = BrokenCell(
            "",
            f"the cell {address(at, column)} holds an error, or a formula with no saved result. "
            "Open the workbook in a spreadsheet program, recalculate or correct it, and save it",
        )
