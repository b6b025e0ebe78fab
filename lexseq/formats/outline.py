"""A project plan's outline. A summary row stands for the tasks below it, and is no job."""

import re
from collections.abc import Mapping

import numpy as np

from lexseq.formats.cells import Cells
from lexseq.formats.numbers import CellError
from lexseq.guards import limits
from lexseq.guards.errors import shorten
from lexseq.jobs.spelling import squeeze

_LEVELS = ("outlinelevel",)  # 1, 2, 2, 1
_CODES = ("outlinenumber", "wbs")  # 1, 1.1, 1.2, 2
_LEVEL = re.compile(r"'?([0-9]{1,2})([.,]0*)?")


def is_level(header: str) -> bool:
    """Whether a column gives each row's depth, which means nothing once rows are dropped."""
    return squeeze(header) in _LEVELS


def is_outline(header: str) -> bool:
    """Whether a column gives the outline, by depths or by dotted numbers."""
    return squeeze(header) in _LEVELS + _CODES


def summary_ends(columns: Mapping[str, Cells]) -> dict[int, int]:
    """For the position of each summary row, the position after the last row that it covers.

    >>> summary_ends({"WBS": Cells.of(["1", "1.1", "1.2", "2"])})
    {0: 3}
    """
    for header in sorted(filter(is_outline, columns), key=lambda header: not is_level(header)):
        texts = columns[header].texts
        if not is_level(header):
            return _ends([tuple(text.replace(",", ".").split(".")) for text in texts])
        if (levels := _levels(texts)) is not None:
            return _ends([("",) * level for level in levels])
    return {}


def _levels(texts: list[str]) -> list[int] | None:
    """Each row's depth, or None if no cell gives one. A faulty cell would turn a summary into a job, or the reverse."""
    known = {text: int(level[1]) for text in set(texts) if (level := _LEVEL.fullmatch(text))}
    if not known:
        return None
    for row, text in enumerate(texts):
        if text not in known:
            raise CellError(row, f"{shorten(text)} is not a level of the outline. Write 1, 2 and so on")
        if row and known[text] > known[texts[row - 1]] + 1:
            raise CellError(row, f"the level {text} cannot follow {texts[row - 1]}. Correct or remove the row")
    return [known[text] for text in texts]


def _ends(paths: list[tuple[str, ...]]) -> dict[int, int]:
    """A row covers the rows right below it whose paths extend its own."""
    ends: dict[int, int] = {}
    above: list[int] = []
    for row, path in enumerate(paths):
        while above and not (len(path) > len(top := paths[above[-1]]) and path[: len(top)] == top):
            above.pop()
        ends.update(dict.fromkeys(above, row + 1))
        above.append(row)
    return ends


def task_rows(ends: Mapping[int, int], size: int) -> np.ndarray:
    """The positions of the rows that are no summaries."""
    return np.setdiff1d(np.arange(size), list(ends))


def arcs_among_tasks(arcs: np.ndarray, ends: Mapping[int, int], size: int) -> np.ndarray:
    """Turn arcs among rows into arcs among tasks. An arc of a summary holds for each of its tasks."""
    tasks, stop = task_rows(ends, size), np.arange(size) + 1
    stop[list(ends)] = list(ends.values())
    first = np.searchsorted(tasks, np.arange(size))  # each row stands for `count` tasks, from this one on
    count = np.searchsorted(tasks, stop) - first
    tails, heads = arcs
    copies = count[tails] * count[heads]
    limits.check("arcs written out from summary rows", int(copies.sum()), limits.EXPANDED_ARCS)
    tails, heads = np.repeat(tails, copies), np.repeat(heads, copies)
    copy = np.arange(len(tails)) - np.repeat(np.cumsum(copies) - copies, copies)
    return np.array([first[tails] + copy // count[heads], first[heads] + copy % count[heads]], dtype=np.int32)
