"""The table of strings: all that the algorithms need of a priority-generating vector (Theorem 1).

A string is a run of jobs that stay together in a fixed order. The table starts with one row for each job, which is
a string of its own. `join` appends one string to another, and `compare` tells which of two has the greater priority.
A string is named by the row of its first job, and that row holds the numbers of the whole string.

A row holds two integers for each criterion. What they mean depends on the kind of its priority function:

- RATIO, as for sum_wC: the string's weight and its time. The priority is their ratio.
- RISING_MAX, as for Lmax: the priority, and what the string's time adds to the cost of any job behind it. For Lmax
  the priority is minus the time by which the string must end for none of its jobs to be late.
- FALLING_MAX, as for max (weight − C): the same two, but the priority is minus the string's value if it goes first.
- AFFINE and AFFINE_REVERSED, as for discounted costs: see affine_rows.py, which also keeps floats for them.
- BY_SUMMARIES: both are unused. Python compares exact summaries, which `_SummaryComparer` builds on demand.

Products of two integers are taken in 128 bits, by `cross_sign`, so only sums can overflow.

The functions marked `@kernel`, `@inner` or `@inline` run either in Python or compiled by numba, so they use only
flat arrays; `lexseq/kernels` explains the marks.
"""

import weakref
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from lexseq import kernels
from lexseq.algorithms.affine_rows import FLOATS, GAP, TERM, UNDECIDED, compare_affine, join_affine
from lexseq.arithmetic.column import INT64_ROOM
from lexseq.criteria.objective import Objective
from lexseq.criteria.priorities import (
    AFFINE,
    AFFINE_REVERSED,
    BY_SUMMARIES,
    FALLING_MAX,
    RATIO,
    RISING_MAX,
    Priority,
    SummaryRules,
)
from lexseq.guards import budget
from lexseq.kernels import Floats, Integers, arbitrate, cross_sign, helper, inline, kernel, prefetch

NEXT, LAST = 0, 1  # a row's two links
_LAST_PLAIN_KIND = FALLING_MAX  # the kinds up to this one need nothing but their two integers
_ROWS_IN_CACHE = 2**14
_tokens = count()


class Table(NamedTuple):
    """The flat arrays that kernels work on."""

    kinds: Integers  # for each criterion, the kind of its priority function
    integers: Integers  # for each row and criterion, two
    floats: Floats  # for each row and each of the first `criteria_with_floats` criteria, FLOATS
    criteria_with_floats: int  # the criteria up to the last affine one
    links: Integers  # for each row: the NEXT row of its string, and the LAST row of the string it starts; -1 for none
    token: int  # by which compiled code finds this table's `_SummaryComparer`


@inline
def _integers_at(table: Table, row: int, criterion: int) -> int:
    return 2 * (row * len(table.kinds) + criterion)


@inline
def _floats_at(table: Table, row: int, criterion: int) -> int:
    return FLOATS * (row * table.criteria_with_floats + criterion)


@inline
def compare(table: Table, first: int, second: int) -> int:
    """The sign of priority(first) − priority(second), by the first criterion on which they differ."""
    integers = table.integers
    for criterion in range(len(table.kinds)):
        kind = table.kinds[criterion]
        one, other = _integers_at(table, first, criterion), _integers_at(table, second, criterion)
        if kind == RATIO:
            order = cross_sign(integers[one], integers[other + 1], integers[other], integers[one + 1])
            if order == 0 and (integers[one + 1] == 0 or integers[other + 1] == 0):
                order = _compare_with_no_time(integers, one, other)
        elif kind <= _LAST_PLAIN_KIND:
            order = 1 if integers[one] > integers[other] else -1 if integers[one] < integers[other] else 0
        else:
            order = _compare_by_floats_or_summaries(table, criterion, first, second)
        if order != 0:
            return order
    return 0


@helper
def _compare_with_no_time(integers: Integers, one: int, other: int) -> int:
    """Compare ratios of which at least one has time 0. That is −∞ if its weight is negative, else +∞, for 0/0 too."""
    first_infinity = 0 if integers[one + 1] != 0 else -1 if integers[one] < 0 else 1
    second_infinity = 0 if integers[other + 1] != 0 else -1 if integers[other] < 0 else 1
    return cross_sign(first_infinity, 1, second_infinity, 1)


@helper
def _compare_by_floats_or_summaries(table: Table, criterion: int, first: int, second: int) -> int:
    order = UNDECIDED
    if table.kinds[criterion] != BY_SUMMARIES:
        one, other = _integers_at(table, first, criterion), _integers_at(table, second, criterion)
        first_floats, second_floats = _floats_at(table, first, criterion), _floats_at(table, second, criterion)
        order = compare_affine(table.integers, one, other, table.floats, first_floats, second_floats)
    return _compare_in_python(table.token, criterion, first, second) if order == UNDECIDED else order


@kernel
def _compare_in_python(token: int, criterion: int, first: int, second: int) -> int:
    """Call back into Python. That allocates, so it cannot be a plain `@inner` helper."""
    return arbitrate(token, criterion, first, second)


@inline
def join(table: Table, first: int, second: int) -> None:
    """Append the string `second` to the string `first`. After that, `second` names no string."""
    integers, links = table.integers, table.links
    for criterion in range(len(table.kinds)):
        kind = table.kinds[criterion]
        one, other = _integers_at(table, first, criterion), _integers_at(table, second, criterion)
        if kind == RATIO:
            integers[one] += integers[other]
        elif kind == RISING_MAX:
            integers[one] = max(integers[one] - integers[other + 1], integers[other])
        elif kind == FALLING_MAX:
            integers[one] = min(integers[one], integers[other] - integers[one + 1])
        elif kind != BY_SUMMARIES:
            first_floats, second_floats = _floats_at(table, first, criterion), _floats_at(table, second, criterion)
            join_affine(integers, one, other, table.floats, first_floats, second_floats, kind == AFFINE_REVERSED)
        if kind <= _LAST_PLAIN_KIND:
            integers[one + 1] += integers[other + 1]
    last_of_first = links[2 * first + LAST]
    links[2 * last_of_first + NEXT] = second
    links[2 * first + LAST] = links[2 * second + LAST]
    links[2 * second + LAST] = -1


@inline
def estimate(table: Table, row: int, criterion: int) -> float:
    """Roughly a string's priority for one criterion, to presort by. Nothing exact may rest on it."""
    kind, at = table.kinds[criterion], _integers_at(table, row, criterion)
    if kind == RATIO:
        return table.integers[at] / (table.integers[at + 1] + 1e-20)
    if kind <= _LAST_PLAIN_KIND:
        return float(table.integers[at])
    if kind == BY_SUMMARIES:
        return 0.0
    at = _floats_at(table, row, criterion)
    return table.floats[at + TERM] / (table.floats[at + GAP] + 1e-20)


@inline
def prefetch_row(table: Table, row: int) -> None:
    """Start loading a row that will soon be compared."""
    prefetch(table.integers, _integers_at(table, row, 0))


class Strings:
    """Builds and owns a `Table`, in which row r starts as the job `jobs[r]`. Every criterion must have a priority.

    `runners` are the kernels that will be launched, the busiest first. The table is made for compiled code if they
    are worth compiling and no sum can pass 64 bits. Otherwise it is made of Python lists.
    """

    def __init__(
        self, objectives: Sequence[Objective], jobs: np.ndarray, runners: Sequence[Callable[..., Any]] = ()
    ) -> None:
        priorities = [priority for objective in objectives if (priority := objective.priority)]
        kinds = [priority.kind for priority in priorities]
        fits_64_bits = all(
            column.magnitude * len(jobs) < INT64_ROOM
            for priority in priorities
            if priority.kind <= _LAST_PLAIN_KIND
            for column in priority.integers or ()
        )
        size_that_gains = 0 if BY_SUMMARIES in kinds else len(jobs)  # summaries are compared in Python anyway
        self.jobs = jobs
        self.compiled = fits_64_bits and bool(runners) and kernels.compiles(runners, size_that_gains, must_finish=True)
        if len(jobs) >= kernels.COMPILE_FROM:
            budget.check_stop()

        integers, floats = _rows_of_single_jobs(priorities, jobs, fits_64_bits)
        links = np.full((len(jobs), 2), -1, dtype=np.int32)
        links[:, LAST] = np.arange(len(jobs), dtype=np.int32)
        flat = kernels.Mode(self.compiled).flat
        self.table = Table(
            kinds=flat(np.array(kinds, dtype=np.int32)),
            integers=flat(integers),
            floats=flat(floats),
            criteria_with_floats=floats.shape[1],
            links=flat(links),
            token=next(_tokens),
        )
        if any(priority.rules for priority in priorities):
            rules = [priority.rules for priority in priorities]
            kernels.arbiters[self.table.token] = _SummaryComparer(rules, jobs, self.table.links)
            weakref.finalize(self, kernels.arbiters.pop, self.table.token)

    def launch(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel whose first argument is the table."""
        return kernels.launch(function, self.compiled, self.table, *arguments)

    def spell_out(self, rows: np.ndarray) -> np.ndarray:
        """The jobs of some strings, one string after another."""
        return self.jobs.take(self.launch(follow_links, rows))


def _rows_of_single_jobs(
    priorities: list[Priority], jobs: np.ndarray, fits_64_bits: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The integers and the floats of a new table. They are filled a few rows at a time, to stay in the cache."""
    affine = [criterion for criterion, priority in enumerate(priorities) if priority.kind in (AFFINE, AFFINE_REVERSED)]
    integers = np.zeros((len(jobs), 2 * len(priorities)), dtype=np.int64 if fits_64_bits else object)
    floats = np.zeros((len(jobs), max(affine, default=-1) + 1, FLOATS))
    for start in range(0, len(jobs), _ROWS_IN_CACHE):
        rows = slice(start, start + _ROWS_IN_CACHE)
        for criterion, priority in enumerate(priorities):
            for part, column in enumerate(priority.integers or ()):
                integers[rows, 2 * criterion + part] = column.take(jobs[rows])
            if priority.floats is not None:
                floats[rows, criterion] = priority.floats.take(jobs[rows], axis=0)
    return integers, floats


@kernel
def follow_links(table: Table, rows: Integers) -> Integers:
    found = kernels.indices(len(table.links) // 2, 0)
    length = 0
    for at in range(len(rows)):
        prefetch(table.links, 2 * rows[min(at + 16, len(rows) - 1)])
        row = rows[at]
        while row >= 0:
            found[length] = row
            length += 1
            row = table.links[2 * row + NEXT]
    return found[:length]


class _SummaryComparer:
    """Compares two strings by their exact summaries, where the table's numbers cannot decide.

    Strings only ever grow, so a summary that was once built is kept, and becomes a part of the next one.
    """

    def __init__(self, rules: list[SummaryRules | None], jobs: np.ndarray, links: Integers) -> None:
        self._rules, self._jobs, self._links = rules, jobs, links
        # For each criterion, by the first row of a run of jobs: the run's last row, and its summary.
        self._known: list[dict[int, tuple[int, Any]]] = [{} for _ in rules]

    def __call__(self, criterion: int, first: int, second: int) -> int:
        rules, known = self._rules[criterion], self._known[criterion]
        assert rules is not None
        return rules.compare(self._summary(rules, known, first), self._summary(rules, known, second))

    def _summary(self, rules: SummaryRules, known: dict[int, tuple[int, Any]], first: int) -> Any:
        parts, row, last = [], first, first
        while row >= 0:
            last, summary = known.pop(row) if row in known else (row, rules.summary(int(self._jobs[row])))
            parts.append(summary)
            row = int(self._links[2 * last + NEXT])
        while len(parts) > 1:  # joining neighbours in pairs keeps exact numbers of like size, which is faster
            unpaired = parts[len(parts) // 2 * 2 :]
            parts = [*map(rules.join, parts[::2], parts[1::2]), *unpaired]
        known[first] = last, parts[0]
        return parts[0]
