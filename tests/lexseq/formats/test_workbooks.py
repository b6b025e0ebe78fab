import datetime
import io
from fractions import Fraction

import pytest
from openpyxl import Workbook


def workbook(merged=None, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merged:
            sheet.merge_cells(merged)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_cells(load):
    """A stored 1.0 is the id 1, formula noise is dropped, and a stored 1.125 is no clue to text's notation."""
    rows = [["Week 3"], [], ["Job", "p", "d", "after"], [1.0, 0.1 + 0.2, "2,5"], [], ["01", 1.125, "1,250", 1.0]]
    instance = load(workbook(cover=[["Made for the paint shop"]], plan=rows), ".xlsx")
    assert (instance.ids, instance.precedence) == (("1", "01"), [("1", "01")])
    assert instance.column("time") == [Fraction("0.3"), Fraction("1.125")]
    assert instance.column("due") == [Fraction("2.5"), Fraction("1.25")]


def test_merged_group(load):
    """A group's cell that is merged over several rows holds for all of them."""
    rows = [["group", "id"], ["A", "a"], [None, "b"], [None, "c"]]
    assert load(workbook("A2:A3", plan=rows), ".xlsx").column("group") == ["A", "A", None]


def test_several_sheets(load, refusal):
    """Of several tables, only one named `jobs` is read."""
    one, other = ([["id", "time"], [name, 1]] for name in "ab")
    assert load(workbook(old=one, Jobs=other), ".xlsx").ids == ("b",)
    assert "'old', 'new'" in refusal(workbook(old=one, new=other), ".xlsx")


@pytest.mark.parametrize(
    ("header", "cell", "word"),
    [
        ("due", datetime.date(2024, 3, 1), "a date"),
        ("due", datetime.time(1, 30), "time of day"),
        ("due", "1,000", "thousands"),
        ("due", True, "not a number"),
        ("after", "#REF!", "an error"),
        ("group", "=A2", "formula"),
    ],
)
def test_refused_cells(refusal, header, cell, word):
    """Dates, errors and formulas with no result are never read as numbers or as empty."""
    message = refusal(workbook(plan=[["id", "time", header], ["a", 2.5, cell]]), ".xlsx", ["sum_T"])
    assert f"row 2, column {header!r}" in message and word in message


def test_far_cell(refusal):
    """A stray cell in a sheet's far corner is refused before the sheet is laid out in memory."""
    book, file = Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD20000"] = "id"
    book.save(file)
    assert "Too many cells" in refusal(file.getvalue(), ".xlsx")
