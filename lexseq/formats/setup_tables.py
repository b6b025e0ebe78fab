"""A table of set-ups in a file: a matrix with a row for each "from", or a list with `from`, `to` and `time`."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.formats.cells import Cells, Rows, distinct_texts, margin_of
from lexseq.formats.layouts import holds_units
from lexseq.formats.notation import PLACEHOLDERS
from lexseq.formats.numbers import CellError, Numbers
from lexseq.formats.options import ReadOptions
from lexseq.formats.references import as_known
from lexseq.formats.text import notify
from lexseq.formats.units import converted, read_durations
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.changeovers import Changeovers, of_table
from lexseq.jobs.delay_columns import setup_types
from lexseq.jobs.setup_input import check_direction, list_columns, of_columns
from lexseq.jobs.spelling import unit_named, unit_of_header, units_in
from lexseq.problem.instance import Instance


class SetupTable(NamedTuple):
    """The trimmed cells, which may have a title above them and empty rows and columns around them."""

    file: str
    rows: Rows
    usual_mark: str = "."
    sheet: str = ""  # whose name may say the unit


def with_setups(instance: Instance, table: SetupTable, options: ReadOptions) -> Instance:
    """The instance with these set-ups, which must be in the unit of its times."""
    types = set(map(str, setup_types(instance._jobs)))
    (changeovers, unit), of_jobs = _changeovers(table, types, options), instance._jobs.origin.unit_of("time")
    if unit and of_jobs and unit != of_jobs:
        raise InputError(f"The set-ups are in {unit} and the times in {of_jobs}. Convert one, or give unit= or --unit.")
    if unit and not of_jobs and not options.unit:
        notify(table.file, f"The set-ups are in {unit}, so the jobs' times are taken to be. If not, give --unit.")
    return instance._replace(setups=changeovers)


def _changeovers(table: SetupTable, types: set[str], options: ReadOptions) -> tuple[Changeovers | None, str | None]:
    """The changes, and their unit of time if that is known."""
    titles, header, body = _split(table)
    tell, places, numbers = partial(notify, table.file), list_columns(header), list(body)
    if places is None:
        check_direction(header[0], titles, tell)
        if unlabelled := "A column" * ("" in header[1:]) or next((f"row {at}" for at in body if not body[at][0]), ""):
            raise InputError(f"{unlabelled} of the set-ups has no label. Name its type, or 'start' for the first job.")
        heading, names, texts = header[0], header[1:], [cell for row in body.values() for cell in row[1:]]
    else:
        heading = header[places["time"]]
        names, texts = [heading], [row[places["time"]] for row in body.values()]
        if "unit" in places and any(unit_named(row[places["unit"]]) for row in body.values()):
            texts = [text and f"{text} {row[places['unit']]}" for text, row in zip(texts, body.values(), strict=True)]
        else:
            places.pop("unit", None)

    def place(cell: int) -> str:
        return f"row {numbers[cell // len(names)]}, column {shorten(str(names[cell % len(names)]))}"

    times, is_empty, unit = _times(texts, _with_unit(heading, titles, table.file), place, table, options)
    if places is None:
        rows = [as_known(row[0], types) for row in body.values()]
        return of_table(rows, [as_known(name, types) for name in names], times, is_empty), unit
    sources, targets = ([as_known(row[places[side]], types) for row in body.values()] for side in ("from", "to"))
    for number, target, has_no_time in zip(numbers, targets, is_empty, strict=True):
        if not target or has_no_time:
            raise InputError(f"row {number} has no {'time' if target else 'type to change to'}. Fill it in.")
    unread = [name or "with no header" for at, name in enumerate(header) if at not in places.values()]
    return of_columns(sources, targets, times.values(), unread, tell), unit


def _split(table: SetupTable) -> tuple[list[str], Sequence[str], dict[int, list[str]]]:
    """The titles, the header, and by its number each row below that, as wide as the header."""
    filled = [(number, row) for number, row in enumerate(table.rows, 1) if any(row)]
    if len(filled) > 3 or any(sum(map(bool, row)) > 2 for _, row in filled):
        filled = list(dropwhile(lambda pair: sum(map(bool, pair[1])) < 2, filled))
    if len(filled) < 2:
        raise InputError("There are no set-ups. Give a row and a column for each type, or columns from, to and time.")
    (first, header), margin = filled[0], margin_of([row for _, row in filled])
    width = max(at for at, cell in enumerate(header, 1) if cell)
    for number, row in filled:
        if any(row[width:]):
            raise InputError(
                f"row {number} has {len(row) - margin} cells, but the header has {width - margin}. "
                "The header of a matrix has a cell above the rows' labels too, and then one for each type."
            )
    body = {number: [*row[margin:width], *[""] * (width - len(row))] for number, row in filled[1:]}
    titles = [table.sheet, *(cell for row in table.rows[: first - 1] for cell in row)]
    if len(body) > 1 and holds_units(body[min(body)]):
        titles += [f"unit ({cell.strip('()[]')})" for cell in body.pop(min(body))]
    return titles, header[margin:width], body


def _with_unit(heading: str, titles: Sequence[str], file: str) -> str:
    """The heading of the times, with any unit that it or a title names put in brackets."""
    heading = f"time ({heading})" if unit_named(heading) else heading
    sources = {unit: text for text in (*titles, heading) for unit in units_in(text)}
    if len(sources) > 1:
        raise InputError(f"The headings name {' and '.join(sources)}. Keep only the unit of the set-ups.")
    if not sources or (unit_of_header(heading) and heading.endswith((")", "]"))):
        return heading
    ((unit, text),) = sources.items()
    notify(file, f"The set-ups are read as {unit}, because of {shorten(text)}.")
    return f"set-ups ({unit})"


def _times(
    texts: list[str], heading: str, place: Callable[[int], str], table: SetupTable, options: ReadOptions
) -> tuple[Column, np.ndarray, str | None]:
    """The cells' numbers, which of them are empty or a dash, and their unit. A text that recurs is read once."""
    texts, which = distinct_texts(texts)
    is_empty = np.array([text.lower() in PLACEHOLDERS for text in texts], dtype=bool)
    cells = Cells.of(["0" if empty else text for text, empty in zip(texts, is_empty, strict=True)])
    try:
        durations = read_durations(cells, heading, options.unit)
        numbers = Numbers(durations.numbers)
        values = converted(numbers.values("" if numbers.has_comma else table.usual_mark), durations.factors)
    except CellError as error:
        raise InputError(f"{place(int((which == error.job).argmax()))}: {error}.") from None
    for notice in durations.notices:
        notify(table.file, notice)
    times = values if isinstance(values, Column) else Column.of([value or 0 for value in values])
    return Column(times.units[which], times.scale), is_empty[which], durations.unit or unit_of_header(heading)
