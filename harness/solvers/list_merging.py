"""Section 4.1 with sorted lists, as the paper describes it: correct, but quadratic on deep trees.

It is the control for complexity verdicts, which must find that it exceeds O(n log n).
"""

from collections.abc import Sequence

import numpy as np

import lexseq
from lexseq.algorithms.strings import Strings, Table
from lexseq.algorithms.strings import compare as compare_strings
from lexseq.algorithms.strings import join as join_strings
from lexseq.graphs.forest import Forest
from lexseq.guards.errors import NotApplicableError
from lexseq.problem.instance import Instance, objectives_of
from lexseq.routes import ROUTES
from lexseq.routes.problem import Problem
from lexseq.routes.rules import require_priority


def merge_lists(instance: lexseq.Instance, criteria: Sequence[str]) -> list[int | str]:
    """Return an optimal sequence for a priority-generating vector on a forest without groups."""
    strings, forest = _strings_on_forest(instance, criteria)
    table = strings.table
    subtrees: list[list[int]] = []  # each one's strings, by falling priority
    # Each node comes after its subtrees. `children` counts them, and is negative in an in-tree.
    for row, children in enumerate(forest.children.tolist()):
        rows = _merged(table, [subtrees.pop() for _ in range(abs(children))])
        while children > 0 and rows and compare_strings(table, rows[0], row) >= 0:
            join_strings(table, row, rows.pop(0))
        while children < 0 and rows and compare_strings(table, rows[-1], row) <= 0:
            join_strings(table, rows[-1], row)
            row = rows.pop()
        subtrees.append([row, *rows] if children > 0 else [*rows, row])
    return [instance.ids[job] for job in strings.spell_out(np.array(_merged(table, subtrees)))]


def _merged(table: Table, lists: list[list[int]]) -> list[int]:
    result: list[int] = []
    for rows in lists:
        earlier, result, at = result, [], 0
        for row in rows:
            while at < len(earlier) and compare_strings(table, earlier[at], row) >= 0:
                result.append(earlier[at])
                at += 1
            result.append(row)
        result += earlier[at:]
    return result


def _strings_on_forest(instance: Instance, criteria: Sequence[str]) -> tuple[Strings, Forest]:
    """The table of strings with a row for each node of the instance's forest.

    Raises `NotApplicableError` unless the criteria are priority-generating, on a tree-like order without groups.
    """
    objectives, forest = objectives_of(instance, criteria), instance._constraints.within.forest
    require_priority(objectives)
    ROUTES["tree_like"].require_timing(Problem(objectives, instance._constraints))
    if forest is None or instance._constraints.group is not None:
        raise NotApplicableError("List merging needs a tree-like order and no groups.")
    return Strings(objectives, forest.nodes), forest
