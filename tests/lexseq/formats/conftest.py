import io

import openpyxl
import pytest

import lexseq


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file with the given suffix."""

    def load(content, suffix=".csv", **options):
        path = tmp_path / f"jobs{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lexseq.read(path, **options)

    return load


@pytest.fixture
def refusal(load, tmp_path):
    """The message with which a file is refused, by reading or by the criteria given. It names the file once."""

    def refusal(content, suffix=".csv", criteria=None, **options):
        with pytest.raises(lexseq.InputError) as caught:
            instance = load(content, suffix, **options)
            if criteria:
                lexseq.solve(instance, criteria)
        message = str(caught.value)
        assert message.count(str(tmp_path / f"jobs{suffix}")) == 1
        return message.replace(str(tmp_path), "")

    return refusal


@pytest.fixture
def sheet():
    """The bytes of a workbook with these rows. A cell may be a pair of a value and its number format."""

    def sheet(rows, edit=lambda sheet: None):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for at, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = book.active.cell(at, column, value[0] if isinstance(value, tuple) else value)
                cell.number_format = value[1] if isinstance(value, tuple) else cell.number_format
        edit(book.active)
        book.save(file)
        return file.getvalue()

    return sheet
