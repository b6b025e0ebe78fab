"""Branch and bound: cutting one job's window in two, where the relaxation cannot decide on an early or a late end."""

from typing import NamedTuple

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.search.engine.ascent import Ascent
from lexseq.search.engine.interfaces import Relaxation
from lexseq.search.engine.tightening import affordable_width, close_by_subsets, prune, search_subsets, split, tighten
from lexseq.search.turns import Turns

_SHRUNK_GAP = 0.8  # of the gap at which the search over subsets last failed: then it is tried again
_WIDER = 2.5  # than the last search at the root, for another to be tried
_BEAM_SHARE = 200  # a beam has one in so many labels of the full search


class _OpenBranch(NamedTuple):
    graph: Relaxation
    ascent: Ascent
    depth: int
    failed_at: int  # the bound at which the search over subsets last failed, here or above


def branch_and_bound(graph: Relaxation, root: Ascent) -> Turns[None]:
    """Leave no better sequence in a graph on which the search over subsets has failed. It keeps the root's ties.

    The branch of least bound goes first or, while the open branches take too much memory, the deepest. The gaps of
    different stretches of time multiply the branches, but only add to the subsets. So those are tried again, ever
    wider, where the width grows with the work.
    """
    tree, most_bytes = _Tree(root), root.state.settings.waiting_bytes
    branches, tried = [_OpenBranch(graph, root.branch(), 0, root.least_cost)], tree.width_at_root(graph)
    while branches := [branch for branch in branches if not branch.ascent.is_settled]:
        branches.sort(key=lambda branch: -branch.ascent.least_cost)
        root.report(branches[-1].ascent.least_cost)
        width = tree.width_at_root(graph)
        if width >= min(_WIDER * tried, root.state.scope.tuning.most_width) > tried:
            prune(graph, root)
            tried = width
            if (yield from tree.close(graph, root, root.branch(), width)):
                return
        if (memory := sum(branch.graph.memory for branch in branches)) > most_bytes:
            if memory > 1.5 * most_bytes:
                raise TooLargeError("too many branches are open")
            branches.sort(key=lambda branch: branch.depth)
        branches += yield from tree.children(branches.pop())


class _Tree:
    """The steps at a branch."""

    def __init__(self, root: Ascent) -> None:
        self._root, self._table, self._primal = root, root.state.scope, root.primal
        self._work_at_last_search = root.primal.work

    def width_at_root(self, graph: Relaxation) -> int:
        return affordable_width(graph, self._root, self._primal.work)

    def close(self, graph: Relaxation, pruner: Ascent, ascent: Ascent, width: int) -> Turns[bool]:
        self._work_at_last_search = self._primal.work
        beam = max(width // _BEAM_SHARE, min(self._table.tuning.least_beam, width))
        return close_by_subsets(graph, pruner, ascent, [beam], width)

    def _close_in_proportion(self, graph: Relaxation, ascent: Ascent) -> Turns[bool]:
        width = affordable_width(graph, ascent, self._primal.work - self._work_at_last_search)
        return self.close(graph, ascent, ascent, width)

    def children(self, branch: _OpenBranch) -> Turns[list[_OpenBranch]]:
        """The two sides of a branch, or none if the search over subsets settles it."""
        (graph, ascent, depth, failed_at), table = branch, self._table
        deepest = ascent.state.settings.deepest_branch
        deepest = deepest if table.is_exact else min(deepest, table.tuning.deepest_rounded)
        if depth >= deepest or (cut := _best_cut(ascent)) is None:
            yield from self._close_at_any_cost(graph, ascent if depth else self._root)
            return []
        if depth and ascent.wanted - ascent.least_cost <= _SHRUNK_GAP * (ascent.wanted - failed_at):
            if (yield from self._close_in_proportion(graph, ascent)):
                return []
            failed_at = ascent.least_cost
        sides = []
        for is_late in (False, True):
            side, side_ascent = graph.on_one_side(cut.job, cut.moment, is_late), ascent.branch()
            side.trail = graph.trail.new_side(*cut)
            ascent.prune(side)
            yield from tighten(side, side_ascent)
            sides.append(_OpenBranch(side, side_ascent, depth + 1, failed_at))
        return sides

    def _close_at_any_cost(self, graph: Relaxation, ascent: Ascent) -> Turns[None]:
        """Split for as long as the graph allows, and then search the subsets with all the memory that there is."""
        while graph.can_split:
            if (yield from self._close_in_proportion(graph, ascent)):
                return
            yield from split(graph, ascent)
        if not (yield from search_subsets(graph, ascent, self._table.tuning.most_width)):
            raise TooLargeError("too many subsets are left")


class Cut(NamedTuple):
    """In one branch the job ends by that moment, and in the other after it."""

    job: int
    moment: int


def _best_cut(ascent: Ascent) -> Cut | None:
    """The most promising cut that parts the ends which the ascent's mixture of paths gives a job, if any does.

    A job is cut where its cost jumps, as that of a late job does, or else at its mean end. The cut promises most if the
    job is long and its arcs bind, both sides have much weight, and they lie far apart in time and in cost. The floats
    here only choose.
    """
    if not (paths := ascent.bundle.mixture()):
        return None
    table, criteria = ascent.state.scope, ascent.criterion + 1
    costs, greatest = table.costs[:, :, :criteria], [units.greatest for units in table.units[:criteria]]
    importance = table.time * (1 + 3 * ascent.dual.arc_pressure(ascent.bundle.centre))
    jobs, all_ends = np.concatenate([path.jobs for _, path in paths]), np.concatenate([path.ends for _, path in paths])
    all_weights = np.concatenate([np.full(len(path.jobs), weight) for weight, path in paths])
    scored = []
    for job in range(len(importance)):
        ends, weights = all_ends[jobs == job], all_weights[jobs == job]
        if not len(ends) or (first := int(ends.min())) == (last := int(ends.max())):
            continue
        jump = _jump(costs[first : last + 1, job])
        moment = int(np.clip(np.average(ends, weights=weights), first, last - 1)) if jump is None else first + jump
        early, late = ends <= moment, ends > moment
        distance = np.average(ends[late], weights=weights[late]) - np.average(ends[early], weights=weights[early])
        cost_range = (np.ptp(costs[ends, job], axis=0) / greatest).sum()
        score = importance[job] * min(weights[early].sum(), weights[late].sum()) * distance * (0.003 + cost_range)
        scored.append((score * (1 if jump is None else 4), Cut(job, moment)))
    return max(scored)[1] if scored else None


def _jump(costs: np.ndarray) -> int | None:
    """Given costs by end and criterion: the end after which most of one criterion's change comes at once, if any."""
    for rises in np.abs(np.diff(costs, axis=0)).T:
        if len(rises) > 2 and 2 * rises.max() > rises.sum():
            return int(rises.argmax())
    return None
