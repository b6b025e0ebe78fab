"""Cells that list ids or groups, as `after` and `group_after` do."""

import re
import unicodedata
from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np

from lexseq.formats.cells import Cells
from lexseq.formats.notation import PLACEHOLDERS
from lexseq.formats.numbers import CellError
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import Labels, Numerals

# Tried in this order, until every part is a known label.
_SEPARATORS = [re.compile(s) for s in (";", ",", r"[,;\n]", r"\s", r"[,;\s]", r"""[,;|\[\]'"]""")]
_LINK = re.compile(r"(?P<label>.+?)\s*(?P<type>FS|SS|FF|SF)(\s*[+-]\s*(?P<lag>[0-9.,]+)\s*[A-Za-z%]*\??)?")
_LINK_TYPES = {"SS": "start-to-start", "FF": "finish-to-finish", "SF": "start-to-finish"}
_WHOLE_FLOAT = re.compile(r"([0-9]+)\.0+")


def split_cell(cell: str, known: Container[str], kind: str) -> list[str]:
    """The labels that a cell lists.

    >>> split_cell("cut, wet paint", {"cut", "wet paint"}, "job")
    ['cut', 'wet paint']
    """
    attempts = []
    for separator in _SEPARATORS:
        parts = [as_known(part, known) for part in map(str.strip, separator.split(cell)) if part]
        attempts.append(parts)
        if parts != [cell] and all(part in known for part in parts) and (parts or cell not in known):
            if cell not in known:
                return parts
            raise InputError(
                f"{shorten(cell)} is one {kind}, but also lists {shorten(parts)}. "
                f"End each {kind} in the cell with a semicolon, or rename one"
            )
    if cell in known:
        return [cell]
    if cell.lower() in PLACEHOLDERS:
        return []
    if linked := _split_links(cell, known):
        return linked
    closest = max(attempts, key=lambda parts: sum(part in known for part in parts))
    stranger = next(part for part in closest if part not in known)
    raise InputError(f"there is no {kind} {shorten(stranger)}. Correct it, or separate {kind}s with semicolons")


def _split_links(cell: str, known: Container[str]) -> list[str] | None:
    """The labels of links as project planners write them, such as `1FS`. Only finish-to-start with no lag is an arc."""
    labels = []
    for part in filter(None, map(str.strip, re.split(r";|,(?![0-9]+ ?[a-z%])", cell))):
        link = _LINK.fullmatch(part) if len(part) < 200 else None
        if part in known or link is None or link["label"] not in known:
            labels.append(part)
            continue
        if link["type"] != "FS":
            raise InputError(
                f"{shorten(part)} is a {_LINK_TYPES[link['type']]} link. "
                "One machine has only finish-to-start links (FS), so change or remove it"
            )
        if link["lag"] and link["lag"].strip("0.,"):
            raise InputError(f"{shorten(part)} has a lag, which lexseq does not model. Remove the lag")
        labels.append(link["label"])
    return labels if all(label in known for label in labels) else None


def join_cell(labels: Sequence[str], known: Container[str], kind: str) -> str:
    """A cell that `split_cell` reads as `labels`."""
    for cell in (" ".join(labels), "; ".join(labels), "; ".join(labels) + ";", ", ".join(labels) + ","):
        spaced = len(labels) > 1 and cell == " ".join(labels) and cell.count(" ") >= len(labels)
        try:
            if not spaced and split_cell(cell, known, kind) == list(labels):
                return cell
        except InputError:
            continue
    raise InputError(f"No cell can list the {kind}s {shorten(labels)}, which hold separators. Write JSON instead.")


def list_predecessors(arcs: np.ndarray, labels: Labels, owners: np.ndarray, kind: str) -> list[str | None]:
    """A cell for each row, given its label's position. It lists that label's predecessors, in its first row only."""
    names = np.array(list(map(str, labels.values.tolist())), dtype=object)
    tails, heads = arcs[:, np.argsort(arcs[1], kind="stable")]
    earlier, starts = names[tails].tolist(), np.flatnonzero(np.diff(heads, prepend=-1))
    lists = (earlier[start:stop] for start, stop in pairwise([*starts.tolist(), len(earlier)]))
    by_label = np.full(max(len(names), int(owners.max()) + 1), None, dtype=object)
    if labels.values.dtype != object or b" " in _safe_separators(labels):
        by_label[heads[starts]] = list(map(" ".join, lists))
    else:
        by_label[heads[starts]] = [join_cell(listed, labels.positions, kind) for listed in lists]
    cells, (_, first_rows) = np.full(len(owners), None, dtype=object), np.unique(owners, return_index=True)
    cells[first_rows] = by_label[owners[first_rows]]
    return cells.tolist()


def find_references(cells: Cells, labels: Labels, kind: str) -> np.ndarray:
    """A row of the positions in `labels` that the cells list, and a row of the positions of those cells."""
    separators = _safe_separators(labels)
    if separators:
        tokens, owners = _tokens(cells, separators)
        found = _find(tokens, labels)
        doubtful = np.unique(owners[found < 0])
        if not len(doubtful):
            return np.array([found, owners], dtype=np.int32)
        sure = ~np.isin(owners, doubtful)
        arcs = np.array([found[sure], owners[sure]])
    else:
        arcs, doubtful = np.zeros((2, 0), dtype=np.int32), np.flatnonzero(cells.lengths)
    positions, more = labels.positions, []
    for job in doubtful.tolist():
        try:
            more += [(positions[label], job) for label in split_cell(cells.texts[job], positions, kind)]
        except InputError as error:
            raise CellError(job, str(error)) from None
    arcs = np.hstack([arcs, np.array(more, dtype=np.int32).reshape(-1, 2).T])
    return arcs[:, np.argsort(arcs[1], kind="stable")].astype(np.int32, order="C")


def as_known(part: str, known: Container[str]) -> str:
    """pandas saves the id 2 as 2.0 in a column that has empty cells, and Unicode has two forms of an accent."""
    if part in known:
        return part
    if not part.isascii():
        forms = (unicodedata.normalize(form, part) for form in ("NFC", "NFD"))
        return next((form for form in forms if form in known), part)
    whole = _WHOLE_FLOAT.fullmatch(part)
    return whole[1] if whole and whole[1] in known else part


def _safe_separators(labels: Labels) -> bytes:
    """The bytes at which every cell can be split with no risk of ambiguity; none if labels hold separators."""
    text = "" if isinstance(labels, Numerals) else "\0".join(labels.positions)
    if any(sign in text for sign in ",;|[]'\"") or not text.replace("\0", "").isprintable():
        return b""
    if " " not in text:
        return b",; "
    first_words = {label.partition(" ")[0] for label in labels.positions if " " in label}
    return b"" if any(as_known(word, labels.positions) in labels.positions for word in first_words) else b",;"


def _tokens(cells: Cells, separators: bytes) -> tuple[Cells, np.ndarray]:
    buffer = cells.packed()
    is_end = buffer == 0
    for separator in separators:
        is_end |= buffer == separator
    ends = np.flatnonzero(is_end).astype(cells.ends.dtype)
    starts = np.concatenate([np.zeros(1, ends.dtype), ends[:-1] + 1])
    closes_cell = buffer.take(ends) == 0
    owners = np.cumsum(closes_cell, dtype=np.int32) - closes_cell
    filled = starts < ends
    return Cells(buffer, starts[filled], ends[filled]), owners[filled]


def _find(tokens: Cells, labels: Labels) -> np.ndarray:
    if isinstance(labels, Numerals) and (numerals := tokens.numerals()) is not None:
        return labels.find(numerals)
    return labels.find_texts(tokens.texts)
