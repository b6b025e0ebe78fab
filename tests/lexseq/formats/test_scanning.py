import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from lexseq.formats.cells import Cells
from lexseq.formats.notation import read_number
from lexseq.formats.numbers import Numbers
from lexseq.formats.scanning import scan

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=200)
CELL = st.text("ab1 é", max_size=3) | st.text('a,\n "', max_size=3).map('"{}"'.format)


@SEEDED
@given(st.lists(st.tuples(CELL, CELL), min_size=1, max_size=4))
def test_scan_agrees_with_csv_module(rows):
    """Wherever the vectorised splitter answers, it gives the cells that the csv module does."""
    body = "".join(",".join(row) + "\n" for row in rows)
    columns = scan(body, ",", 2)
    assert columns or not all(cell.strip() and '"' not in cell for row in rows for cell in row)
    if columns:
        expected = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(body), strict=True)]
        assert [list(row) for row in zip(*(column.texts for column in columns), strict=True)] == expected


def test_scan_takes_tidy_text_only():
    """Quoted cells stay on the fast path, and ragged or empty rows leave it."""
    assert scan('"a,b",1\nc,2\n', ",", 2)
    assert not any(scan(body, ",", 2) for body in ("a\nb,1,2\n", "a,1\n,\nb,2\n", 'a"b,1\nc"d,2\n'))


@SEEDED
@given(st.lists(st.tuples(st.integers(-(10**19), 10**19), st.text("0159", max_size=22)), min_size=1, max_size=4))
def test_columns_agree_with_single_cells(parts):
    """Reading a column of decimals at once gives what reading each cell gives."""
    texts = [f"{whole}.{rest}" if rest else str(whole) for whole, rest in parts]
    column = Numbers(Cells.of(texts)).values(".")
    assert (column if isinstance(column, list) else column.values()) == [read_number(text).point for text in texts]
