"""Reading a sequence that is to be checked: what `solve` wrote, or plain ids."""

import json
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from lexseq.arithmetic.rational import plain
from lexseq.formats import delimited, workbook
from lexseq.formats.cells import Table
from lexseq.formats.text import naming, notify, read_text
from lexseq.guards.errors import InputError
from lexseq.jobs.spelling import SYNONYMS, meaning, squeeze
from lexseq.problem.instance import Instance

_SEPARATORS = (r"\n", r"\n;", r"\n,;\t", r"\s,;")  # sets of characters; the first that gives only known ids is taken


def read_answer(instance: Instance, path: Path) -> tuple[list[Any], list[Any] | None]:
    """The ids in order, which are not checked yet, and the values that the file gives, if any."""
    with naming(path):
        if path.suffix.lower() == ".xlsx":
            return _ids_of_table(workbook.read_table(path), path), None
        text, known = read_text(path).strip(), instance._jobs.ids.positions
        if not text:
            raise InputError("The file is empty. List the jobs' ids in order.")
        if not text.startswith('{"') and (ids := _known_ids(text, known)):
            return ids, None
        if text[0] in "{[":
            return _from_json(_parsed(text))
        with suppress(InputError):
            return _ids_of_table(delimited.parse_table(text)[0], path), None
        return _plain_ids(text, known), None


def read_front(instance: Instance, path: Path) -> list[tuple[list[Any], list[Any] | None]]:
    """The same for each point of a front: a JSON list of answers, a table of `solve --out`, or a sequence a line."""
    with naming(path):
        if path.suffix.lower() == ".xlsx":
            return _points_of_table(workbook.read_table(path))
        text, known = read_text(path).strip(), instance._jobs.ids.positions
        if not text:
            raise InputError("The file is empty. List a sequence on each line.")
        lines = [_plain_ids(line, known) for line in text.splitlines() if line.strip()]
        if all(name in known for line in lines for name in line):
            return [(line, None) for line in lines]
        if text[0] in "{[":
            document = _parsed(text)
            return list(map(_from_json, document if isinstance(document, list) and document else [document]))
        with suppress(InputError):
            return _points_of_table(delimited.parse_table(text)[0])
        return [(line, None) for line in lines]


def _points_of_table(table: Table) -> list[tuple[list[Any], list[Any] | None]]:
    if "point" not in table.header or not len(table.rows):
        raise InputError("No column is named point, or it is empty.")
    sequences: dict[str, list[Any]] = {}
    for point, name in zip(table.columns[table.header.index("point")].texts, _ids_of_table(table, None), strict=True):
        sequences.setdefault(point, []).append(name)
    return [(sequence, None) for sequence in sequences.values()]


def _plain_ids(text: str, known: Container[str]) -> list[str]:
    """The text split into known ids, or else into as many of them as possible."""
    if (ids := _known_ids(text, known)) is not None:
        return ids
    attempts = (list(_split(text, separators)) for separators in reversed(_SEPARATORS))
    return max(attempts, key=lambda names: sum(name in known for name in names))


def _known_ids(text: str, known: Container[str]) -> list[str] | None:
    """The text split into known ids, if it can be. A large table fails at its header, and is never split whole."""
    for separators in _SEPARATORS:
        if all(name in known for name in _split(text, separators)):
            return list(_split(text, separators))
    return None


def _split(text: str, separators: str) -> Iterator[str]:
    return filter(None, (piece[0].strip() for piece in re.finditer(f"[^{separators}]+", text)))


def _ids_of_table(table: Table, path: Path | None) -> list[str]:
    """The rows are the sequence, from the top down. With a `path`, a notice says if they were numbered otherwise."""
    headers = [squeeze(header) for header in table.header]
    if "id" not in map(meaning, headers):
        raise InputError("No column is named id.")
    if path and "position" in headers:
        positions = table.columns[headers.index("position")].digits()
        if positions is not None and (positions[1:] < positions[:-1]).any():
            notify(path, "The rows are taken from the top down, not by the column 'position'.")
    return table.columns[headers.index(next(word for word in SYNONYMS["id"].split() if word in headers))].texts


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal, parse_int=_number)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.") from None


def _from_json(document: Any) -> tuple[list[Any], list[Any] | None]:
    if not isinstance(document, dict):
        document = {"sequence": document}
    rows, sequence, values = document.get("schedule"), document.get("sequence"), document.get("values")
    if isinstance(rows, list) and all(isinstance(row, dict) and "id" in row for row in rows):
        sequence = [row["id"] for row in rows]
    if not isinstance(sequence, list):
        raise InputError('An answer in JSON is a list of ids, or an object with such a list as "sequence".')
    sequence = [float(name) if isinstance(name, Decimal) else name for name in sequence]
    return sequence, None if values is None else list(map(_number, values if isinstance(values, list) else [values]))


def _number(value: Any) -> Any:
    """A value that is written as text, such as "1/3", as a number. Anything else stays as it is."""
    if isinstance(value, str):
        with suppress(ValueError, ArithmeticError):
            return plain(mpq(value)) if re.fullmatch(r"-?[0-9]+(/[0-9]+)?", value) else Decimal(value)
    return value
