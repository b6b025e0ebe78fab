"""A piece without delays as the engine takes it: jobs that start at time 0, and their true costs. See `TrueCosts`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM, widened
from lexseq.criteria.objective import State, TimeCost
from lexseq.guards import budget
from lexseq.problem.piece import Piece, overlap
from lexseq.search.engine.goal import Goal
from lexseq.search.network.groups import group_edges, least_costs_by_start
from lexseq.search.network.tabulating import Sums, costs_at

_WHOLE_RANGE = 2**40  # samples are scaled to this, so that 64 bits hold their sums


class ElementCosts:
    """A piece's elements as the engine's jobs."""

    def __init__(self, piece: Piece) -> None:
        strings, by_position = piece.poset.strings, any(objective.positional for objective in piece.objectives)
        self.objectives = cast(Sequence[TimeCost], piece.objectives)  # a position is an end, where every job takes 1
        self._start, self._jobs = piece.position if by_position else piece.start, np.array(piece.poset.jobs())
        self._counts = np.array(list(map(len, strings)))
        self._firsts = np.cumsum(self._counts) - self._counts
        job_time = np.array([1 if by_position else piece.time[job] for job in self._jobs.tolist()], dtype=object)
        total = int(job_time.sum())
        kind = np.int64 if self._start + 2 * total < INT64_ROOM else object
        self.time = np.add.reduceat(job_time, self._firsts).astype(kind)
        #: By job: the time of those behind it in its string.
        self._behind = (np.repeat(np.cumsum(self.time), self._counts) - np.cumsum(job_time)).astype(kind)
        self.earliest, self.latest = self.time, np.full(len(strings), total, dtype=kind)
        if piece.windows:
            stretch = self._start - 1, self._start + total
            windows = np.array([overlap(piece.windows[job], stretch) for job in self._jobs.tolist()], dtype=kind)
            earliest, latest = windows.T - self._start + self._behind
            self.earliest = np.maximum(self.earliest, np.maximum.reduceat(earliest, self._firsts))
            self.latest = np.minimum(self.latest, np.minimum.reduceat(latest, self._firsts))
        self.precedes, self.criteria, self.size = piece.poset.matrix(), piece.criteria, len(self._jobs)
        self.is_monotone = not by_position and all(
            objective.regular or (objective.monotone and self.size == len(strings)) for objective in self.objectives
        )

    def at(self, elements: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
        """For each criterion, the costs of some elements. These lie along the last axis of their ends."""
        if not len(elements):
            return [np.zeros(ends.shape, dtype=np.int64)] * self.criteria
        ends = ends + self._start if self._start else ends
        if self.size == len(self.time):
            return [objective.costs(self._jobs[elements], ends) for objective in self.objectives]
        counts = self._counts[elements]
        firsts = np.cumsum(counts) - counts
        members = np.arange(counts.sum()) + np.repeat(self._firsts[elements] - firsts, counts)
        job_ends = np.repeat(ends, counts, axis=-1) - self._behind[members]
        costs = (objective.costs(self._jobs[members], job_ends) for objective in self.objectives)
        return [np.add.reduceat(_summable(of_jobs, self.size), firsts, axis=-1) for of_jobs in costs]


class GroupCosts:
    """The groups of a piece as the engine's jobs. What a group costs at an end is that of its best order there.

    That takes a solve, so it is worked out only for the ends that the search over subsets reaches. The relaxations make
    do with bounds. No cost may fall with time, and no window may keep a job from going first.
    """

    is_monotone = True

    def __init__(
        self, piece: Piece, elements: ElementCosts, goal: Goal, best_order: Callable[[Piece], list[int]]
    ) -> None:
        """`best_order` solves the piece of one group. The elements of a group must be numbered consecutively."""
        self._piece, self._elements, self._goal, self._best_order = piece, elements, goal, best_order
        edges = group_edges(np.array(piece.element_groups()))
        self._members = [slice(first, stop) for first, stop in zip(edges, edges[1:], strict=False)]
        self._posets = [piece.poset.take(range(members.start, members.stop)) for members in self._members]
        self.time = self.earliest = np.add.reduceat(elements.time, edges[:-1])
        self.latest = np.array(list(map(self._latest_end, self._members)), dtype=self.time.dtype)
        self.precedes = elements.precedes[np.ix_(edges[:-1], edges[:-1])]
        self.criteria, self.size = elements.criteria, elements.size
        self._solved: dict[tuple[int, int], tuple[list[int], Sequence[State]]] = {}

    def _latest_end(self, members: slice) -> int:
        """By Lawler's rule: a job inherits its successors' deadlines, and the earliest goes first."""
        time, precedes = self._elements.time[members], self._elements.precedes[members, members]
        deadlines = self._elements.latest[members].copy()
        for job in reversed(range(len(time))):
            deadlines[job] = (deadlines - time)[precedes[job]].min(initial=deadlines[job])
        order = np.argsort(deadlines, kind="stable")
        return int((deadlines[order] - np.cumsum(time[order])).min() + time.sum())

    def at(self, groups: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
        """For each criterion, the costs of some groups."""
        costs = np.zeros((len(groups), self.criteria), dtype=object)
        for row, (group, end) in enumerate(zip(groups.tolist(), ends.tolist(), strict=True)):
            costs[row] = self._solve(group, end)[1]
        return list(costs.T)

    def jobs_of(self, order: list[int]) -> list[int]:
        """The piece's jobs, with the groups in that order and each in its own best."""
        ends = np.cumsum(self.time[order]).tolist()
        return [job for group, end in zip(order, ends, strict=True) for job in self._solve(group, end)[0]]

    def _solve(self, group: int, end: int) -> tuple[list[int], Sequence[State]]:
        if (group, end) not in self._solved:
            budget.check()
            start = self._piece.start + end - int(self.time[group])
            alone = replace(self._piece, poset=self._posets[group], group=None, start=start)
            jobs = self._best_order(alone)
            self._solved[group, end] = jobs, alone.states_after(jobs)
        return self._solved[group, end]

    def samples(self, ends: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
        """By end, group and criterion, a lower and an upper bound on the cost. The ends are `step` apart, from 0.

        For the lower, each criterion is minimised alone, with every time and cost rounded down.
        """
        elements = self._elements
        of_elements = costs_at(elements, ends).astype(object)
        time, allowed = (elements.time // step).astype(np.int64), ends[:, None] <= elements.latest
        lower, upper = (np.zeros((len(ends), len(self.time), self.criteria), dtype=object) for _ in range(2))
        for criterion in range(self.criteria):
            least = of_elements[0, :, criterion]
            above_least = of_elements[:, :, criterion] - least
            unit = -(-above_least.max() // _WHOLE_RANGE) or 1
            table = Sums(time, (above_least // unit).astype(np.int64)[:, :, None], allowed, elements.precedes)
            for group, members in enumerate(self._members):
                inside = np.maximum(np.minimum(ends, self.latest[group]), self.time[group])
                starts = ((inside - self.time[group]) // step).astype(np.int64)
                by_start = least_costs_by_start(table, members, int(starts.max()), self._goal)
                lower[:, group, criterion] = by_start[starts].astype(object) * unit + least[members].sum()
                next_samples = (-(-inside // step)).astype(np.int64)
                upper[:, group, criterion] = of_elements[next_samples, members, criterion].sum(axis=1)
        return lower, upper


def _summable(costs: np.ndarray, count: int) -> np.ndarray:
    return costs if costs.dtype == object else widened(costs, count * int(np.abs(costs).max()))
