"""Columns that order the jobs, under whatever header a tracker or a planning tool gives them.

A column whose header plainly means `after` must be right in every cell. Any other that looks like dependencies is
read where its cells name jobs, and the user is told either way.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from lexseq.formats.cells import Cells, Rows
from lexseq.formats.data_columns import locating, require_sound
from lexseq.formats.notation import PLACEHOLDERS
from lexseq.formats.numbers import CellError
from lexseq.formats.references import find_references, split_cell
from lexseq.formats.text import naming, notify
from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import Labels, frozen_objects, some_of
from lexseq.jobs.origin import Origin
from lexseq.jobs.spelling import dependency_kind, is_key_name, meaning, side_of_change, squeeze
from lexseq.problem.instance import Instance

Arcs = np.ndarray | None  # a row of tails and a row of heads

_MAY_BE_PROSE = ("dependson", "dependencies", "prerequisites")  # headers of `after` that people also put over notes
_ARC_HEADERS = [("predecessors", "successors"), ("predecessors", "id"), ("id", "successors"), ("from", "to")]
_ARC_HEADERS += [("before", "after"), ("earlier", "later"), ("source", "target")]


class _Links(NamedTuple):
    arcs: list[tuple[int, int]]  # from a job that a cell names to the cell's own job
    unread: list[int]  # the cells that name something else


def read_dependencies(cells: dict[str, Cells], ids: Labels | None, origin: Origin) -> tuple[Arcs, list[str]]:
    """The arcs of all such columns together, and the columns that were read as arcs and so are no data."""
    found, read = [], []
    for name, column in cells.items():
        header = origin.headers[name]
        if (kind := dependency_kind(header)) is None:
            continue
        with locating(name, origin):
            require_sound(column)
            if meaning(header) == "after":
                arcs = _listed_predecessors(name, cells, ids, origin)
            else:
                arcs = _likely_arcs(name, kind, cells, ids, origin)
        if arcs is not None:
            found.append(arcs)
            read.append(name)
    found = [arcs for arcs in found if arcs.size]
    if len(found) < 2:
        return found[0] if found else None, read
    heads_first = np.unique(np.hstack(found)[::-1], axis=1)
    return heads_first[::-1], read


def arc_columns(rows: Rows) -> list[int]:
    """For a list of arcs: the position of its header, and those of its columns of earlier and of later jobs."""
    for at, row in enumerate(rows[: limits.TITLE_ROWS]):
        names = [dependency_kind(cell) or meaning(cell) or side_of_change(cell) for cell in row]
        words = list(map(squeeze, row))
        for pair in _ARC_HEADERS if "time" not in names else ():
            if found := next((one for one in (names, words) if one.count(pair[0]) == 1 == one.count(pair[1])), None):
                return [at, *map(found.index, pair)]
    return []


def with_listed_arcs(instance: Instance, rows: Rows) -> Instance:
    """The instance with the arcs of such a list too."""
    at, *places = arc_columns(rows)
    if unread := [name for place, name in enumerate(rows[at]) if name and place not in places]:
        notify(instance._jobs.origin.file, f"Arcs are finish-to-start. Their column {some_of(unread)} is not read.")
    arcs, known = dict.fromkeys(instance.precedence), instance._jobs.ids.positions
    for number, row in enumerate(rows[at + 1 :], at + 2):
        with naming(f"row {number}"):
            earlier, later = (split_cell(row[place], known, "job") for place in places)
        arcs |= dict.fromkeys(product(earlier, later))
    return instance._replace(precedence=list(arcs))


def _listed_predecessors(name: str, cells: dict[str, Cells], ids: Labels | None, origin: Origin) -> Arcs:
    column, header = cells[name], origin.headers[name]
    if not column.lengths.any():
        return np.zeros((2, 0), dtype=np.int32)
    try:
        if ids is None:
            raise InputError(f"The column {header!r} lists ids, but no column holds them. Name that column 'id'.")
        return find_references(column, ids, "job")
    except InputError:
        if squeeze(header) not in _MAY_BE_PROSE:
            raise
        links = _best_links(name, cells, ids)
        if links.arcs and links.unread:  # a slip among ids, not prose
            raise
    return _likely_arcs(name, "predecessors", cells, ids, origin)


def _likely_arcs(name: str, kind: str, cells: dict[str, Cells], ids: Labels | None, origin: Origin) -> Arcs:
    """The arcs of a column that only looks like dependencies, or None if it stays data."""
    links, header = _best_links(name, cells, ids), origin.headers[name]
    if links.arcs and kind == "either":
        fault = "the header does not say which job comes first. Name the column 'predecessors' or 'successors'"
        raise CellError(links.arcs[0][1], fault)
    if links.arcs:
        notify(origin.file, f"The column {header!r} is read as each job's {kind}.")
    if links.unread:
        assert origin.rows is not None
        first = f"{shorten(cells[name].texts[links.unread[0]])} in {origin.row} {origin.rows[links.unread[0]]}"
        notify(
            origin.file,
            f"The column {header!r} looks like dependencies, but {first} does not list jobs of this table. "
            f"The sequence may break what {len(links.unread):,} of its cells say. Write the jobs' ids there.",
        )
    if not links.arcs:
        return None
    arcs = np.array(links.arcs, dtype=np.int32).T
    return arcs[::-1] if kind == "successors" else arcs


def _best_links(name: str, cells: dict[str, Cells], ids: Labels | None) -> _Links:
    """The links by ids or, where that explains more cells, by another column that names each job once."""
    attempts = [_links(cells[name], keys) for keys in _keys(cells, ids)]
    return min(attempts or [_links(cells[name], {})], key=lambda links: (len(links.unread), -len(links.arcs)))


def _keys(cells: dict[str, Cells], ids: Labels | None) -> Iterator[dict[str, int]]:
    if ids is not None:
        yield ids.positions
    for name, column in cells.items():
        if name != "id" and is_key_name(name):
            positions = Labels(frozen_objects(column.texts)).positions
            if len(positions) == len(column) and "" not in positions:
                yield positions


def _links(column: Cells, positions: dict[str, int]) -> _Links:
    links = _Links([], [])
    for job, text in enumerate(column.texts):
        if text.lower() in PLACEHOLDERS and text not in positions:
            continue
        labels, is_whole = _named_jobs(text, positions)
        links.arcs.extend((positions[label], job) for label in labels)
        if not is_whole:
            links.unread.append(job)
    return links


def _named_jobs(text: str, positions: dict[str, int]) -> tuple[list[str], bool]:
    """The jobs that a cell lists, and whether that is all it says. A tracker may also list tasks of other projects."""
    for attempt in (text, text.replace("#", "")):
        try:
            return split_cell(attempt, positions, "job"), True
        except InputError:
            continue
    parts = (part.strip().removeprefix("#") for part in text.replace(";", ",").split(","))
    return [part for part in parts if part in positions], False
