"""Branch and bound: cutting one job's window in two, where the relaxation cannot decide on an early or a late end."""

from collections.abc import Iterator
from typing import NamedTuple

from lexseq.graphs.poset import TooLargeError
from lexseq.search.delayed.ascent import Ascent
from lexseq.search.delayed.relaxations import GraphRelaxation
from lexseq.search.delayed.tightening import Tightening
from lexseq.search.network.window_branching import MOST_WAITING_BYTES, Cut, best_cut

_SHRUNK_GAP = 0.8  # of the gap at which the search over subsets last failed: then it is tried again
_DEEPEST, _DEEPEST_ROUNDED = 30, 8  # no branch shrinks the part of a gap that comes from rounding


class _OpenBranch(NamedTuple):
    graph: GraphRelaxation
    ascent: Ascent
    depth: int
    failed_at: int  # the bound at which the search over subsets last failed, here or above


def branch_and_bound(graph: GraphRelaxation, root: Ascent, steps: Tightening) -> None:
    """Prove the criterion of a graph on which the search over subsets has failed. It keeps any ties.

    The branch of least bound goes first or, while the open branches take too much memory, the deepest. The gaps of
    different stretches of time multiply the branches, but only add to the subsets. So those are tried again, ever
    wider.
    """
    branches = list(_children(_OpenBranch(graph.copy(), root.branch(), 0, root.bound), steps))
    while branches := [branch for branch in branches if not branch.ascent.is_settled]:
        branches.sort(key=lambda branch: -branch.ascent.bound)
        root.report(branches[-1].ascent.bound)
        if steps.is_due_at_root(root):
            root.prune(graph)
            if steps.search_subsets(graph, root):
                break
        if (memory := sum(branch.graph.memory for branch in branches)) > MOST_WAITING_BYTES:
            if memory > 1.5 * MOST_WAITING_BYTES:
                raise TooLargeError("too many branches are open")
            branches.sort(key=lambda branch: branch.depth)
        branches += _children(branches.pop(), steps)
    root.conclude()


def _children(branch: _OpenBranch, steps: Tightening) -> Iterator[_OpenBranch]:
    """The two sides of a branch, or none if the search over subsets settles it."""
    (graph, ascent, depth, failed_at), grid = branch, steps.grid
    if depth and ascent.wanted - ascent.bound <= _SHRUNK_GAP * (ascent.wanted - failed_at):
        if steps.search_subsets(graph, ascent):
            return
        failed_at = ascent.bound
    cut = _cut(steps, ascent)
    if cut is None or depth >= (_DEEPEST_ROUNDED if grid.spread else _DEEPEST):
        while not ascent.is_settled:
            is_last_try = graph.is_full or len(graph.split_by) == grid.size
            if steps.search_subsets(graph, ascent, is_last_try):
                return
            if is_last_try:
                raise TooLargeError("too many subsets are left")
            steps.split(graph, ascent)
        return
    for is_late in (False, True):
        side, side_ascent = graph.on_one_side(cut.job, cut.moment, is_late), ascent.branch()
        side_ascent.prune(side)
        steps.tighten(side, side_ascent)
        yield _OpenBranch(side, side_ascent, depth + 1, failed_at)


def _cut(steps: Tightening, ascent: Ascent) -> Cut | None:
    grid, criteria = steps.grid, ascent.criterion + 1
    paths = [(weight, cells[:-1] % grid.width, cells[:-1] // grid.width) for weight, cells in ascent.bundle.mixture()]
    importance = grid.shortest
    return best_cut(paths, grid.costs[:, :, :criteria], grid.greatest[:criteria].tolist(), importance)
