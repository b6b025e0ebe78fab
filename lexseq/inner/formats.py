"""Numbers, instances and schedules as text and as files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lexseq import drawing
from lexseq.arithmetic.rational import brief, plain, spell
from lexseq.criteria.registry import columns_read
from lexseq.drawing import draw_any_sequence, save_front, save_gantt
from lexseq.formats import WRITTEN_FORMATS, WRITTEN_SUFFIXES, suffix_of
from lexseq.formats.atomic import write_atomically
from lexseq.formats.numbered import split_number
from lexseq.formats.options import ReadOptions, read_options
from lexseq.formats.readers import FORMATS, format_of, open_file
from lexseq.formats.recognition import recognise
from lexseq.formats.schedule import front_text, printable, schedule_text, values_as_json, write_front, write_schedule
from lexseq.formats.tardiness import FORMATS as TARDINESS_FORMATS
from lexseq.formats.text import read_text, starts_with_number
from lexseq.problem.instance import Instance

__all__ = [
    "FORMATS",
    "TARDINESS_FORMATS",
    "WRITTEN_FORMATS",
    "brief",
    "check_schedule_suffix",
    "ReadOptions",
    "describe_reading",
    "draw_any_sequence",
    "format_of",
    "front_text",
    "read_front",
    "write_front",
    "instance_from_json",
    "instance_to_json",
    "plain",
    "printable",
    "read_answer",
    "open_file",
    "read_options",
    "recognise",
    "read_text",
    "save_front",
    "save_gantt",
    "schedule_text",
    "spell",
    "split_number",
    "spreadsheet_cell",
    "starts_with_number",
    "values_as_json",
    "write_atomically",
    "write_schedule",
]


def instance_to_json(instance: Instance, note: str | None = None) -> str:
    """The text of an instance's JSON file, with a note for its reader."""
    from lexseq.formats import json_file

    return json_file.dumps(instance, note=note)


def instance_from_json(text: str) -> Instance:
    """The instance in the text of a JSON file."""
    from lexseq.formats import json_file

    return json_file.loads(text)


def read_answer(instance: Instance, path: Path) -> tuple[list[Any], list[Any] | None]:
    """The sequence in a file of `solve` or of plain ids, and the values that the file gives, if any."""
    from lexseq.formats import answers

    return answers.read_answer(instance, path)


def read_front(instance: Instance, path: Path) -> list[tuple[list[Any], list[Any] | None]]:
    """The same for each point of a front."""
    from lexseq.formats import answers

    return answers.read_front(instance, path)


def spreadsheet_cell(text: str) -> str:
    """Text for a CSV cell, which a spreadsheet will not take for a formula."""
    from lexseq.formats import delimited_writing

    return delimited_writing.spreadsheet_cell(text)


def check_schedule_suffix(path: Path, is_picture: bool) -> None:
    """Raise `InputError` unless a schedule can be drawn, or else written, in the format that the suffix names."""
    suffix_of(path, drawing.SUFFIXES if is_picture else WRITTEN_SUFFIXES, "write the schedule to")


def describe_reading(instance: Instance, criteria: Sequence[str], due_column: str) -> str:
    """Say what was understood of a file, so that a column that was passed over does not go unnoticed."""
    jobs, needed = instance._jobs, columns_read(criteria)
    headers = jobs.origin.headers
    counts = f"jobs {len(instance):,}, arcs {instance._arcs.shape[1]:,}, named groups {len(instance._group_names):,}"
    if instance.decomposition is not None:
        counts += ", a decomposition tree"
    notes = [f"Read: {counts}"]
    if headers and "id" not in headers:
        notes.append("No column is named id, so the jobs are numbered from 0")
    if "weight" in needed and "weight" not in jobs.columns:
        notes.append("No column is named weight, so every weight is 1")
    if jobs.origin.calendar is not None:
        notes.append(f"Times and values are in {jobs.origin.calendar.unit}")
    if due_column != "due":
        notes.append(f"Due dates are shown from {due_column!r}")
    used = set(map(jobs.resolve, needed))
    if unused := [printable(headers.get(column, column), 30) for column in jobs.columns if column not in used]:
        notes.append(f"Columns not used: {', '.join(unused)}")
    for name in jobs.columns:
        if re.fullmatch(r"[\w ]*deadline[\w ]*", name, re.IGNORECASE) and name not in (*used, *jobs.origin.faults):
            notes.append(f'To enforce the deadlines, add --subject-to "Lmax(due={name}) <= 0"')
    return ". ".join(notes) + "."
