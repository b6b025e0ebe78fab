"""Section 4.2 with groups: transform each group, and the group graph once all are chains."""

from collections.abc import Sequence
from typing import NamedTuple

from lexseq.algorithms.transformations import Move, transform
from lexseq.criteria.objective import Objective
from lexseq.graphs.order import Constraints
from lexseq.graphs.poset import Poset


class Deadlock(NamedTuple):
    """The graphs that are left, the steps taken, and a sequence that the graphs allow."""

    posets: list[Poset]
    moves: list[Move]
    sequence: list[int]
    is_chain: bool


def reach_deadlock(objectives: Sequence[Objective], constraints: Constraints) -> Deadlock:
    """Apply transformations I and II until none is left. If a chain results, it is optimal (Theorem 6).

    Applies when the criteria are a priority-generating vector. O(mn⁴).

    >>> import lexseq
    >>> fence = lexseq.Instance({"time": [1, 2, 3, 4]}, precedence=[(0, 2), (1, 2), (1, 3)])
    >>> lexseq.solve(fence, ["sum_C"], algorithm="transformations").status
    'optimal'
    """
    moves: list[Move] = []
    groups = [Poset.part_of(constraints.within, jobs) for jobs in constraints.members()]
    posets = [transform(objectives, group, moves=moves) if len(group) > 1 else group for group in groups]
    chains = not any(poset.free_pairs() for poset in posets)
    if constraints.between is None:
        return Deadlock(posets, moves, posets[0].jobs(), chains)
    order = constraints.between.topological.tolist()
    whole = Poset.part_of(constraints.between, order, [posets[group].jobs() for group in order])
    if chains:
        whole = transform(objectives, whole, moves=moves)
        return Deadlock([whole], moves, whole.jobs(), not whole.free_pairs())
    return Deadlock(posets, moves, whole.jobs(), False)
