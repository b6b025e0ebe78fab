"""Published values: a table with the columns instance, values and status."""

import csv
import os
import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from harness.suites.sources import Source
from lexseq import InputError
from lexseq.formats.numbered import split_number
from lexseq.formats.text import read_text
from lexseq.guards.errors import shorten

_COLUMNS = ("instance", "values", "status")
_NUMBER = re.compile(r"[+-]?(\d{1,1000}/0*[1-9]\d{0,999}|(\d{1,1000}\.?\d{0,1000}|\.\d{1,1000})([eE][+-]?\d{1,4})?)")


class Known(NamedTuple):
    """One row."""

    values: list[str]
    is_optimal: bool


def published(path: Path, found: list[Source]) -> dict[str, Known]:
    """The row of each instance that has one, by the instance's label."""
    rows, matched = _read(path), {}
    for source in found:
        row = rows.get((os.path.realpath(source.path), source.recipe.number or 1))
        if row is None:
            continue
        if len(source.criteria) > 1 or source.recipe.fill:
            raise InputError("Published values hold for one vector of criteria, on files with no made-up columns.")
        if len(row.values) != len(source.criteria[0]):
            raise InputError(
                f"{path} gives {source.label} the values ({', '.join(row.values)}), "
                f"and its criteria are ({', '.join(source.criteria[0])}). Give one value for each."
            )
        matched[source.label] = row
    if found and not matched:
        raise InputError(f"{path} names none of the instances. Its paths start from its own folder.")
    return matched


def _read(path: Path) -> dict[tuple[str, int], Known]:
    """The rows, by the instance's file and its number in that file."""
    lines = read_text(path).splitlines()
    delimiter = max(",;\t", key=(lines or [""])[0].count)
    try:
        header, *table = [[cell.strip() for cell in row] for row in csv.reader(lines or [""], delimiter=delimiter)]
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV table: {error}.") from None
    header = [name.lower() for name in header]
    if missing := [name for name in _COLUMNS if name not in header]:
        raise InputError(f"{path} lacks the column {missing[0]}. It needs {', '.join(_COLUMNS)}.")
    rows: dict[tuple[str, int], Known] = {}
    for line, cells in enumerate(table, 2):
        if not any(cells):
            continue
        try:
            if len(cells) != len(header):
                raise InputError(f"it has {len(cells)} cells, and the header has {len(header)}.")
            instance, values, status = (cells[header.index(name)] for name in _COLUMNS)
            file, number = split_number(path.parent / instance.replace("\\", "/"))
            row = _row(values, status.lower(), has_decimal_commas=delimiter == ";")
            if rows.setdefault((os.path.realpath(file), number or 1), row) != row:
                raise InputError(f"an earlier line says otherwise of {shorten(instance)}.")
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return rows


def _row(values: str, status: str, has_decimal_commas: bool) -> Known:
    if status not in ("optimal", "best"):
        raise InputError(f"the status is {shorten(status)}, and must be optimal or best.")
    is_list = values.startswith("[")
    text = re.sub(r'[\[\]",]', " ", values) if is_list else values.replace(",", ".") if has_decimal_commas else values
    numbers = text.split()
    if not numbers or not all(map(_NUMBER.fullmatch, numbers)):
        raise InputError(f"the values are {shorten(values)}, and must be numbers with spaces between them.")
    return Known(
        [number if re.search("[.eE]", number) else str(Fraction(number)) for number in numbers], status == "optimal"
    )
