"""The table of strings: all that the algorithms need of a priority-generating vector (Theorem 1).

It starts with a row for each job. `join` appends one string to another and `compare` ranks two; a
string goes by the row of its first job. Each criterion takes two cells of a row:

    RATIO        weight, time                            priority weight / time
    RISING_MAX   priority, growth of costs over its time
    FALLING_MAX  the same, for costs that fall
    AFFINE...    see affine_cells.py
    OPAQUE       unused: Python decides, from exact summaries built on demand
"""

import weakref
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from lexseq import kernels
from lexseq.algorithms.affine_cells import GAP, REALS, TERM, UNDECIDED, compare_affine, join_affine
from lexseq.arithmetic.column import ROOM
from lexseq.criteria.objective import (
    AFFINE,
    AFFINE_REVERSED,
    FALLING_MAX,
    OPAQUE,
    RATIO,
    RISING_MAX,
    Algebra,
    Objective,
)
from lexseq.kernels import Flat, arbitrate, cross_sign, inline, inner, kernel, prefetch

_tokens = count()
_ROWS_IN_CACHE = 2**14


class Table(NamedTuple):
    """The flat arrays that kernels work on."""

    kinds: Flat
    cells: Flat
    reals: Flat  # for each criterion up to the last affine one, REALS floats a row
    affine: int  # the number of those criteria
    links: Flat  # a row's next row, and the last row of the string that it starts, or -1
    token: int


@inline
def compare(table: Table, first: int, second: int) -> int:
    """The sign of priority(first) − priority(second), lexicographically."""
    cells, width = table.cells, len(table.kinds)
    for criterion in range(width):
        kind = table.kinds[criterion]
        one, other = 2 * (first * width + criterion), 2 * (second * width + criterion)
        if kind == RATIO:
            order = cross_sign(cells[one], cells[other + 1], cells[other], cells[one + 1])
            if order == 0 and (cells[one + 1] == 0 or cells[other + 1] == 0):
                order = _rank_instant(cells, one, other)
        elif kind <= FALLING_MAX:
            order = 1 if cells[one] > cells[other] else -1 if cells[one] < cells[other] else 0
        else:
            order = _compare_slowly(table, criterion, first, second)
        if order != 0:
            return order
    return 0


@inner
def _rank_instant(cells: Flat, one: int, other: int) -> int:
    """Rank strings without time: their priority is −∞ if the weight is negative, else +∞, for 0/0 too."""
    first = 0 if cells[one + 1] != 0 else -1 if cells[one] < 0 else 1
    second = 0 if cells[other + 1] != 0 else -1 if cells[other] < 0 else 1
    return cross_sign(first, 1, second, 1)


@inner
def _compare_slowly(table: Table, criterion: int, first: int, second: int) -> int:
    order, width = UNDECIDED, len(table.kinds)
    if table.kinds[criterion] != OPAQUE:
        one, other = 2 * (first * width + criterion), 2 * (second * width + criterion)
        here, there = REALS * (first * table.affine + criterion), REALS * (second * table.affine + criterion)
        order = compare_affine(table.cells, one, other, table.reals, here, there)
    return _decide(table.token, criterion, first, second) if order == UNDECIDED else order


@kernel
def _decide(token: int, criterion: int, first: int, second: int) -> int:
    return arbitrate(token, criterion, first, second)


@inline
def join(table: Table, first: int, second: int) -> None:
    """Append the string `second` to the string `first`."""
    cells, links, width = table.cells, table.links, len(table.kinds)
    for criterion in range(width):
        kind = table.kinds[criterion]
        one, other = 2 * (first * width + criterion), 2 * (second * width + criterion)
        if kind == RATIO:
            cells[one] += cells[other]
        elif kind == RISING_MAX:
            cells[one] = max(cells[one] - cells[other + 1], cells[other])
        elif kind == FALLING_MAX:
            cells[one] = min(cells[one], cells[other] - cells[one + 1])
        elif kind != OPAQUE:
            here, there = (REALS * (first * table.affine + criterion), REALS * (second * table.affine + criterion))
            join_affine(cells, one, other, table.reals, here, there, kind == AFFINE_REVERSED)
        if kind <= FALLING_MAX:
            cells[one + 1] += cells[other + 1]
    links[2 * links[2 * first + 1]] = second
    links[2 * first + 1] = links[2 * second + 1]
    links[2 * second + 1] = -1


@inline
def estimate(table: Table, row: int, criterion: int) -> float:
    """Roughly one component of a priority. Nothing exact may rest on it."""
    kind, at = table.kinds[criterion], 2 * (row * len(table.kinds) + criterion)
    if kind == RATIO:
        return table.cells[at] / (table.cells[at + 1] + 1e-20)
    if kind <= FALLING_MAX:
        return float(table.cells[at])
    if kind == OPAQUE:
        return 0.0
    at = REALS * (row * table.affine + criterion)
    return table.reals[at + TERM] / (table.reals[at + GAP] + 1e-20)


@inline
def prefetch_row(table: Table, row: int) -> None:
    """Start loading a row that will soon be compared."""
    prefetch(table.cells, 2 * row * len(table.kinds))


class Strings:
    """Owns a `Table`, in which row r starts as the job `jobs[r]`.

    It is compiled if `runner`, the kernel that will work on it, should be, and no sum can overflow.
    """

    def __init__(
        self, objectives: Sequence[Objective], jobs: np.ndarray, runner: Callable[..., Any] | None = None
    ) -> None:
        priorities = [priority for objective in objectives if (priority := objective.priority)]
        size, kinds = len(jobs), [priority.kind for priority in priorities]
        summed = [column for p in priorities if p.kind <= FALLING_MAX for column in p.cells or ()]
        fits = all(column.magnitude * size < ROOM for column in summed)
        self.jobs = jobs
        self.compiled = fits and runner is not None and kernels.compiles(runner, 0 if OPAQUE in kinds else size)
        affine = max((at + 1 for at, kind in enumerate(kinds) if kind in (AFFINE, AFFINE_REVERSED)), default=0)
        cells = np.zeros((size, 2 * len(kinds)), dtype=np.int64 if fits else object)
        reals = np.zeros((size, affine, REALS))
        for start in range(0, size, _ROWS_IN_CACHE):
            rows = slice(start, start + _ROWS_IN_CACHE)
            for criterion, priority in enumerate(priorities):
                for part, column in enumerate(priority.cells or ()):
                    cells[rows, 2 * criterion + part] = column.take(jobs[rows])
                if priority.reals is not None:
                    reals[rows, criterion] = priority.reals.take(jobs[rows], axis=0)
        links = np.full((size, 2), -1, dtype=np.int32)
        links[:, 1] = np.arange(size, dtype=np.int32)
        arrays = [np.array(kinds, dtype=np.int32), cells.ravel(), reals.ravel(), links.ravel()]
        flat: list[Flat] = arrays if self.compiled else [array.tolist() for array in arrays]
        self.table = Table(flat[0], flat[1], flat[2], affine, flat[3], next(_tokens))
        if any(priority.algebra for priority in priorities):
            kernels.arbiters[self.table.token] = _Arbiter([p.algebra for p in priorities], jobs, self.table.links)
            weakref.finalize(self, kernels.arbiters.pop, self.table.token)

    def launch(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel whose first argument is the table."""
        return kernels.launch(function, self.compiled, self.table, *arguments)

    def spell_out(self, rows: np.ndarray) -> np.ndarray:
        """The jobs of some strings, one string after another."""
        return self.jobs.take(self.launch(_follow_links, rows))


@kernel
def _follow_links(table: Table, rows: Flat) -> Flat:
    found = kernels.indices(len(table.links) // 2, 0)
    length = 0
    for at in range(len(rows)):
        prefetch(table.links, 2 * rows[min(at + 16, len(rows) - 1)])
        row = rows[at]
        while row >= 0:
            found[length] = row
            length += 1
            row = table.links[2 * row]
    return found[:length]


class _Arbiter:
    """Decides comparisons from exact summaries. Those of earlier strings are reused as parts of later ones."""

    def __init__(self, algebras: list[Algebra | None], jobs: np.ndarray, links: Flat) -> None:
        self._algebras, self._jobs, self._links = algebras, jobs, links
        self._known: list[dict[int, tuple[int, Any]]] = [{} for _ in algebras]  # first row: last row, summary

    def __call__(self, criterion: int, first: int, second: int) -> int:
        algebra, known = self._algebras[criterion], self._known[criterion]
        assert algebra is not None
        return algebra.compare(self._summary(algebra, known, first), self._summary(algebra, known, second))

    def _summary(self, algebra: Algebra, known: dict[int, tuple[int, Any]], first: int) -> Any:
        parts, row, last = [], first, first
        while row >= 0:
            last, summary = known.pop(row) if row in known else (row, algebra.summary(int(self._jobs[row])))
            parts.append(summary)
            row = int(self._links[2 * last])
        while len(parts) > 1:
            parts = [*map(algebra.join, parts[::2], parts[1::2]), *parts[len(parts) // 2 * 2 :]]
        known[first] = last, parts[0]
        return parts[0]
