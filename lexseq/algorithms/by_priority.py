"""The scheme of Section 4: make each group one string, then order the groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lexseq.algorithms.ranking import SORTING_KERNELS, sort_strings
from lexseq.algorithms.series_parallel import merge_series_parallel
from lexseq.algorithms.strings import LAST, Strings, Table, follow_links, join, prefetch_row
from lexseq.algorithms.tree_like import merge_forest
from lexseq.criteria.objective import Objective
from lexseq.graphs.order import Constraints, Order
from lexseq.jobs.timing import Delays
from lexseq.kernels import Integers, indices, kernel


def sequence_by_priority(objectives: Sequence[Objective], constraints: Constraints, trees: bool) -> np.ndarray:
    """Return an optimal sequence of job positions. O(mn log n). Section 4.1 and Note 3.

    Applies when the criteria are a priority-generating vector and both orders are tree-like or, if
    not `trees`, series-parallel. The best order of a group is the same wherever it starts. So once that is known, its
    first job takes the group's set-up as its own, and the groups are ordered as before.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [3, 1, 2], "weight": [1, 5, 2]}, precedence=[(0, 1)])
    >>> lexseq.solve(jobs, ["sum_wC"], algorithm="tree_like").sequence
    [0, 1, 2]
    """
    merge = merge_forest if trees else merge_series_parallel
    jobs, shape = _layout(constraints.within, trees)
    for_groups = [] if constraints.group is None else [join_groups]
    runners: list[Any] = [merge, remaining_rows, follow_links, *SORTING_KERNELS, *for_groups]
    strings = Strings(objectives, jobs, runners)
    strings.launch(merge, np.arange(len(jobs), dtype=np.int32), shape)
    if constraints.group is not None and constraints.between is not None:
        group = constraints.group.take(jobs)
        rows = sort_strings(strings, strings.launch(remaining_rows), group)
        heads = strings.launch(join_groups, rows, group.take(rows), constraints.between.size)
        if Delays.GROUP_SETUPS in objectives[0].jobs.timing.delays:
            objectives, jobs = with_first_jobs(objectives, jobs.take(heads)), strings.spell_out(heads)
            strings, rows = Strings(objectives, jobs, runners), np.arange(len(jobs), dtype=np.int32)
            heads = strings.launch(join_groups, rows, constraints.group.take(jobs), constraints.between.size)
        groups, shape = _layout(constraints.between, trees)
        strings.launch(merge, heads.take(groups), shape)
    return strings.spell_out(sort_strings(strings, strings.launch(remaining_rows)))


def with_first_jobs(objectives: Sequence[Objective], firsts: np.ndarray) -> list[Objective]:
    """The criteria, where each of these jobs is the first of its group and has the group's set-up as its own."""
    jobs = objectives[0].jobs
    settled = jobs.changed(timing=jobs.timing.with_first_jobs(firsts))
    return [objective.on(settled) for objective in objectives]


def order_pieces(
    objectives: Sequence[Objective], jobs: np.ndarray, starts: np.ndarray, tree: np.ndarray, piece_starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Solve several series-parallel pieces at once. Return their elements in order, and the joins that were made.

    Element e is the string of `jobs` that begins at `starts[e]`. The pieces are stretches of elements, which begin at
    `piece_starts`. `tree` is postfix code for all their elements, and for no others.
    """
    runners: list[Any] = [merge_series_parallel, join_groups, remaining_rows, follow_links, *SORTING_KERNELS]
    strings, rows = Strings(objectives, jobs.astype(np.int32), runners), np.arange(len(jobs), dtype=np.int32)
    element = (np.searchsorted(starts, rows, side="right") - 1).astype(np.int32)  # by row
    first_rows, leaves = strings.launch(join_groups, rows, element, len(starts)), tree[tree >= 0]
    joins = strings.launch(merge_series_parallel, first_rows[leaves], tree.astype(np.int32))
    left, piece = strings.launch(remaining_rows), np.searchsorted(piece_starts, element, side="right") - 1
    by_priority = sort_strings(strings, left[np.isin(element[left], leaves)], piece.astype(np.int32))
    in_order = element[strings.launch(follow_links, by_priority)]
    return in_order[np.diff(in_order, prepend=-1) != 0], element[joins]


def _layout(order: Order, trees: bool) -> tuple[np.ndarray, np.ndarray]:
    """The elements in the order in which a kernel meets them, and the shape that it reads."""
    if trees:
        assert order.forest is not None
        return order.forest
    assert order.code is not None
    return order.code[order.code >= 0], np.array(order.code)


@kernel
def remaining_rows(table: Table) -> Integers:
    """The rows that still start a string."""
    size = len(table.links) // 2
    rows = indices(size + 1, 0)
    count = 0
    for row in range(size):
        rows[count] = row
        count += table.links[2 * row + LAST] >= 0
    return rows[:count]


@kernel
def join_groups(table: Table, rows: Integers, group: Integers, count: int) -> Integers:
    """Join the strings of each group in the order given, and return each group's row."""
    heads = indices(count, -1)
    for at in range(len(rows)):
        prefetch_row(table, rows[min(at + 16, len(rows) - 1)])
        if heads[group[at]] < 0:
            heads[group[at]] = rows[at]
        else:
            join(table, heads[group[at]], rows[at])
    return heads
