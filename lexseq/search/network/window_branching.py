"""Branch and bound: cutting one job's window in two, where the relaxation cannot decide on an early or a late end."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.search.network.relaxations import Relaxation
from lexseq.search.network.subgradient import SubgradientSearch
from lexseq.search.network.subset_search import MOST_WIDTH
from lexseq.search.network.tightening import Tightening, width_for

MOST_WAITING_BYTES = 700_000_000  # in the relaxations of the open branches
_SHRUNK_GAP = 0.8  # of the gap at which the search over subsets last failed: then it is tried again
_DEEPEST, _DEEPEST_ROUNDED = 30, 4  # no branch shrinks the part of a gap that comes from rounding


class _OpenBranch(NamedTuple):
    relaxation: Relaxation
    ascent: SubgradientSearch
    depth: int
    failed_at: int  # the bound at which the search over subsets last failed, here or above


def branch_and_bound(
    relaxation: Relaxation, ascent: SubgradientSearch, steps: Tightening, report: Callable[[int], None]
) -> None:
    """Settle a relaxation on which the search over subsets has failed, and `report` the bound as it rises.

    The branch of least bound goes first or, while the open branches take too much memory, the deepest.
    """
    branches = [_OpenBranch(relaxation, ascent, 0, ascent.bound)]
    while branches := [branch for branch in branches if not branch.ascent.is_settled]:
        branches.sort(key=lambda branch: -branch.ascent.bound)
        report(branches[-1].ascent.bound)
        if (memory := sum(branch.relaxation.memory for branch in branches)) > MOST_WAITING_BYTES:
            if memory > 1.5 * MOST_WAITING_BYTES:
                raise TooLargeError("too many branches are open")
            branches.sort(key=lambda branch: branch.depth)
        branches += _children(branches.pop(), steps)


def _children(branch: _OpenBranch, steps: Tightening) -> Iterator[_OpenBranch]:
    """The two sides of a branch, or none if the search over subsets settles it."""
    (relaxation, ascent, depth, failed_at), table = branch, steps.table
    paths, criteria = (
        [(weight, jobs, table.ends_along(jobs)) for weight, jobs in ascent.bundle.mixture()],
        steps.criterion + 1,
    )
    importance = table.time * (1 + 3 * ascent.dual.arc_pressure(ascent.bundle.centre))  # long jobs whose arcs bind
    cut = best_cut(paths, table.costs[:, :, :criteria], table.greatest[:criteria], importance)
    if cut is None or depth >= (_DEEPEST if table.is_exact else _DEEPEST_ROUNDED):
        if not steps.search_subsets(steps.graph_of(relaxation, ascent), ascent, MOST_WIDTH):
            raise TooLargeError("too many subsets are left")
        return
    if ascent.wanted - ascent.bound <= _SHRUNK_GAP * (ascent.wanted - failed_at):
        graph, failed_at = steps.graph_of(relaxation, ascent), ascent.bound
        width = width_for(graph)
        # A beam goes first, since it may be the incumbent that keeps the gap open.
        if steps.search_subsets(graph, ascent, width // 200, as_beam=True):
            return
        if steps.search_subsets(graph, ascent, width):
            return
        del graph
    for windows in _sides(cut, relaxation.windows()):
        side, side_ascent = relaxation.within(table.tightened(windows)), ascent.branch()
        steps.tighten(side, side_ascent)
        yield _OpenBranch(side, side_ascent, depth + 1, failed_at)


def _sides(cut: "Cut", windows: np.ndarray) -> Iterator[np.ndarray]:
    """Each job's earliest and latest end on either side of a cut."""
    early, late = windows.copy(), windows.copy()
    early[cut.job, 1] = min(early[cut.job, 1], cut.moment)
    late[cut.job, 0] = max(late[cut.job, 0], cut.moment + 1)
    yield from (early, late)


class Cut(NamedTuple):
    """In one branch the job ends by that moment, and in the other after it."""

    job: int
    moment: int


def best_cut(
    paths: list[tuple[float, np.ndarray, np.ndarray]], costs: np.ndarray, greatest: list[int], importance: np.ndarray
) -> Cut | None:
    """The most promising cut that parts the ends which a weighted mixture of paths gives a job, if any does.

    A path is its weight, its jobs and their ends. `costs` are by end, job and criterion. A job is cut where its cost
    jumps, as that of a late job does, or else at its mean end. The cut promises most if the job has much `importance`,
    both sides have much weight, and they lie far apart in time and in cost. The floats here only choose.
    """
    if not paths:
        return None
    jobs, all_ends = np.concatenate([path[1] for path in paths]), np.concatenate([path[2] for path in paths])
    all_weights = np.concatenate([np.full(len(ends), weight) for weight, _, ends in paths])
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
