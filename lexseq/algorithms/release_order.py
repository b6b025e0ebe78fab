"""The least makespan with release dates, under arcs and groups."""

import numpy as np

from lexseq.algorithms.deadlines import DeadlineRule
from lexseq.arithmetic.column import widened
from lexseq.graphs.order import Constraints, Order
from lexseq.jobs.timing import Timing


def sequence_by_release(timing: Timing, constraints: Constraints) -> np.ndarray:
    """Return a sequence whose last end is least. It covers no group set-ups or changeovers. O(n log n + k).

    With time running backwards, a release date is a due date and the last end is the greatest lateness. So Lawler's
    rule solves it: a job inherits the release dates of its predecessors, and the earliest goes first.

    >>> import lexseq
    >>> solution = lexseq.solve(lexseq.Instance({"time": [2, 1], "release": [3, 0]}), ["Cmax"])
    >>> solution.algorithm, solution.sequence, solution.values
    ('release_order', [1, 0], [5])
    """
    orders = [Order(order.size, np.array(order.arcs)[::-1]) for order in constraints.orders]
    earliest_starts = widened(timing.earliest_ends.units - timing.length.units, 2 * timing.horizon)
    rule = DeadlineRule(Timing(timing.length), Constraints(orders[0], constraints.group, *orders[1:]))
    return rule.attempt(timing.horizon - earliest_starts).sequence[::-1].copy()
