"""A table of set-ups: a matrix with a row for each "from", or three columns `from`, `to` and `time`."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple

from lexseq.formats.cells import BrokenCell, Cells
from lexseq.formats.notation import PLACEHOLDERS
from lexseq.formats.numbers import CellError, Numbers
from lexseq.formats.options import ReadOptions
from lexseq.formats.recognition import recognise
from lexseq.formats.text import naming, notify, read_text
from lexseq.formats.units import read_durations
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.changeovers import Changeovers, as_changeovers, of_list, of_table
from lexseq.jobs.spelling import is_setup_name, meaning, squeeze, unit_named, unit_of_header
from lexseq.problem.instance import Instance

Rows = Sequence[Sequence[str]]

_SIDE = re.compile("^(from|to)(type|job|group|family|setuptype)?$")
_UNIT_WORD = re.compile(
    r"(?<![a-z])((?:milli)?seconds|secs?|minutes|mins?|hours|hrs?|days|weeks)(?![a-z])", re.IGNORECASE
)
_TURNED = re.compile(r"\bto\b.*\bfrom\b", re.IGNORECASE)


class SetupTable(NamedTuple):
    """The changes, and the unit of time that the table names, if any."""

    changeovers: Changeovers | None
    unit: str | None = None


def read_setups(path: str, options: ReadOptions) -> SetupTable:
    """Read a file of set-ups: delimited text, a workbook, or JSON with a list of [from, to, time]."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    with naming(path):
        format = suffix if suffix in ("json", "xlsx", "csv", "tsv") else recognise(path)
        if format == "xlsx":
            from lexseq.formats.workbook import read_setup_sheet

            sheet = read_setup_sheet(Path(path))
            return of_rows(sheet.rows, path, ".", options, sheet.name)
        if format == "json":
            from lexseq.formats.json_syntax import parse

            document = parse(read_text(path))
            return SetupTable(
                as_changeovers(document.get("setups", document) if isinstance(document, dict) else document)
            )
        from lexseq.formats.delimited import plain_rows

        rows, delimiter = plain_rows(read_text(path))
        return of_rows(rows, path, "" if delimiter == ";" else ".", options)


def with_setups(instance: Instance, table: SetupTable) -> Instance:
    """The instance with these set-ups, which must be in the unit of its times."""
    origin = instance._jobs.origin
    unit = origin.units.get("time") or unit_of_header(origin.headers.get("time", ""))
    if unit and table.unit and unit != table.unit:
        raise InputError(
            f"The set-ups are in {table.unit} and the times in {unit}. Convert one, or give unit= or --unit."
        )
    return instance._replace(setups=table.changeovers)


def of_rows(rows: Rows, file: str, usual_mark: str, options: ReadOptions, sheet: str = "") -> SetupTable:
    """Read the trimmed cells of a table, which may have a title above it and empty rows and columns around it."""
    numbered = [(number, list(row)) for number, row in enumerate(rows, 1) if any(row)]
    for number, row in ((number, row) for number, row in enumerate(rows, 1)):
        if broken := next((cell for cell in row if isinstance(cell, BrokenCell)), None):
            raise InputError(f"row {number}: {broken.fault}.")
    if len(numbered) > 3 or any(sum(map(bool, row)) > 2 for _, row in numbered):
        numbered = list(dropwhile(lambda pair: sum(map(bool, pair[1])) < 2, numbered))
    if len(numbered) < 2:
        raise InputError("There are no set-ups. Give a row and a column for each type, or columns from, to and time.")
    margin = min(next(at for at, cell in enumerate(row) if cell) for _, row in numbered)
    titles = [sheet, *(cell for row in rows[: numbered[0][0] - 1] for cell in row)]
    (_, header), *body = [(number, row[margin:]) for number, row in numbered]
    while not header[-1]:
        header.pop()
    for number, row in body:
        if any(row[len(header) :]):
            count = max(at for at, cell in enumerate(row, 1) if cell)
            raise InputError(
                f"row {number} has {count} cells, but the header has {len(header)}. "
                "The header of a matrix has a cell above the rows' labels too, and then one for each type."
            )
    padded = [(number, [*row, *[""] * len(header)][: len(header)]) for number, row in body]
    if places := _list_columns(header):
        header[places[2]] = _with_unit(header[places[2]], titles, file)
        return _of_three_columns(header, padded, places, file, usual_mark, options)
    if _TURNED.search(header[0]):
        raise InputError(
            f"The corner {shorten(header[0])} says that rows are 'to'. Transpose the table: rows are 'from'."
        )
    for number, row in padded:
        if not row[0] or not all(header[1:]):
            place = "A column" if row[0] else f"row {number}"
            raise InputError(f"{place} of the set-ups has no label. Name its type, or for the first job's row 'start'.")
    cells = [
        (f"row {number}, column {shorten(str(name))}", cell)
        for number, row in padded
        for name, cell in zip(header[1:], row[1:], strict=True)
    ]
    times, unit = _times(cells, _with_unit(header[0], titles, file), file, usual_mark, options)
    width = len(header) - 1
    matrix = [times[at * width : (at + 1) * width] for at in range(len(padded))]
    return SetupTable(of_table([str(row[0]) for _, row in padded], list(map(str, header[1:])), matrix), unit)


def _with_unit(header: str, titles: Sequence[str], file: str) -> str:
    """The header of the times, with any unit that it or a title names put in brackets."""
    if unit_named(header):
        return f"time ({header})"
    sources: dict[str | None, str] = {}
    for text in (*titles, header):
        words = [unit] if (unit := unit_of_header(text)) else map(unit_named, _UNIT_WORD.findall(text))
        sources |= dict.fromkeys(words, text)
    if len(sources) > 1:
        raise InputError(f"The headings name {' and '.join(map(str, sources))}. Keep only the unit of the set-ups.")
    if not sources or unit_of_header(header):
        return header
    ((unit, text),) = sources.items()
    notify(file, f"The set-ups are read as {unit}, because of {shorten(text)}.")
    return f"set-ups ({unit})"


def _list_columns(header: Sequence[str]) -> list[int] | None:
    """The places of `from`, `to` and `time`, if the header has all three."""
    names = []
    for cell in header:
        side = _SIDE.match(squeeze(cell))
        is_time = meaning(cell) == "time" or is_setup_name(cell) or unit_named(cell)
        names.append(side[1] if side else "time" if is_time else "")
    if "from" in names and "to" in names and any(names.count(name) != 1 for name in ("from", "to", "time")):
        raise InputError("A list of set-ups needs one column each of from, to and time.")
    return [names.index(name) for name in ("from", "to", "time")] if "from" in names and "to" in names else None


def _of_three_columns(
    header: Sequence[str],
    body: list[tuple[int, list[str]]],
    places: list[int],
    file: str,
    usual_mark: str,
    options: ReadOptions,
) -> SetupTable:
    sources, targets = ([str(row[at]) for _, row in body] for at in places[:2])
    name = header[places[2]]
    cells = [(f"row {number}, column {shorten(name)}", row[places[2]]) for number, row in body]
    times, unit = _times(cells, name, file, usual_mark, options)
    for (number, _), target, time in zip(body, targets, times, strict=True):
        if not target or time is None:
            raise InputError(f"row {number} has no {'time' if target else 'type to change to'}. Fill it in.")
    types, given = dict.fromkeys(targets), set(zip(sources, targets, strict=True))
    if len(types) ** 2 <= 3 * len(given):  # so the list seems meant to be whole
        missing = [(one, other) for one in types for other in types if one != other and (one, other) not in given]
        if missing and len(missing) < len(given) / 2:
            before, after = map(shorten, missing[0])
            notify(file, f"Changes that are not listed take no time, such as that from {before} to {after}.")
    return SetupTable(of_list(sources, targets, times), unit)


def _times(
    cells: list[tuple[str, str]], header: str, file: str, usual_mark: str, options: ReadOptions
) -> tuple[list[Any], str | None]:
    """The numbers of some cells, each given with its place, and their unit. An empty cell or a dash is None."""
    try:
        texts = ["" if text.lower() in PLACEHOLDERS else text for _, text in cells]
        durations = read_durations(Cells.of(texts), header, options.unit)
        numbers = Numbers(durations.numbers)
        values = numbers.values("" if numbers.has_comma else usual_mark)
    except CellError as error:
        raise InputError(f"{cells[error.job][0]}: {error}.") from None
    for notice in durations.notices:
        notify(file, notice)
    listed = values if isinstance(values, list) else values.values()
    factors = durations.factors or [1] * len(listed)
    times = [value and value * factor for value, factor in zip(listed, factors, strict=True)]
    return times, durations.unit or unit_of_header(header)
