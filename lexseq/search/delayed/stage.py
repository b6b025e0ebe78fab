"""What the engine is asked: to minimise some sums in turn, within deadlines. All numbers here are the true ones."""

from collections.abc import Sequence

import numpy as np

from lexseq.arithmetic.column import widened
from lexseq.arithmetic.rational import Exact
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective, TimeCost
from lexseq.criteria.tardiness import DueCost, LateJobs
from lexseq.criteria.weighted_sums import Additive
from lexseq.graphs.order import Constraints
from lexseq.guards.errors import NotApplicableError
from lexseq.jobs.timing import NO_JOB
from lexseq.problem.piece import whole_poset
from lexseq.search.state import SearchState


class Stage:
    """The scope of the engine's search. Its values are the criteria's states: their values times their units.

    Matrices by job have a last row for the start.
    """

    def __init__(
        self, objectives: Sequence[Objective], constraints: Constraints, deadlines: np.ndarray, sequence: list[int]
    ) -> None:
        """`sequence` keeps the arcs and groups, but need not meet the deadlines."""
        self.sums, self.criteria, self.size = list(map(Additive, objectives)), len(objectives), len(sequence)
        if not all(total.holds and total.objective.rising for total in self.sums):
            raise NotApplicableError("it takes only costs of ends and set-ups that never fall with time")
        self.timing = timing = objectives[0].jobs.timing
        self.group, self.deadlines, jobs = constraints.group, deadlines, np.arange(self.size)
        self.length = widened(timing.length.units, 2 * timing.horizon)
        self.change = widened(timing.changes(np.append(jobs, NO_JOB)[:, None], jobs), 2 * timing.horizon)
        types = np.zeros(self.size, dtype=np.int64) if timing.setup_type is None else timing.setup_type
        self.kind = np.unique(types + (0 if self.group is None else self.size * self.group), return_inverse=True)[1]
        if timing.release is None:  # then the last end is the total of the lengths and the changes
            for total in self.sums:
                total.constant += total.per_makespan * timing.length.total
                total.per_change, total.per_makespan = total.per_change + total.per_makespan, 0
        #: Whether ends matter at all. For `sum_setup` alone they do not.
        self.is_timed = any(total.of_ends or total.per_makespan for total in self.sums)
        self.is_timed |= bool((deadlines < timing.horizon).any())

        place = np.argsort(sequence)
        self._given = whole_poset(constraints, sequence).matrix()[np.ix_(place, place)]
        #: The arcs that were given, and that no others imply.
        self.covers = self._given & ~in_two_steps(self._given)
        may_go_first, has_costs_of_ends = self._may_go_first(), any(total.of_ends for total in self.sums)
        ranked = np.argsort(-may_go_first.sum(axis=1), kind="stable")
        self.rank = np.argsort(ranked if has_costs_of_ends else ranked[np.argsort(deadlines[ranked], kind="stable")])
        #: Entry (i, j): if j comes first, then moving it to just after i is no worse, but for the set-ups around it.
        self.queues_before = (self.kind[:, None] == self.kind) & (self.rank[:, None] < self.rank)
        self.queues_before &= ~self._given.any(axis=1) & (timing.release is None) & (not has_costs_of_ends)
        #: Entry (i, j): i precedes j in the canonical optimum. It is transitive.
        self.precedes = _closed(self._given | may_go_first & (self.rank[:, None] < self.rank))
        self._set_windows(self.precedes)

    def _set_windows(self, precedes: np.ndarray) -> None:
        """Each job's `earliest` and `latest` end, and the `least_makespan`."""
        is_possible = np.vstack([~precedes.T & ~np.eye(self.size, dtype=bool), np.ones((1, self.size), dtype=bool)])
        #: By job, the least time from the end before it to its own.
        self.shortest = shortest = self.length + np.where(is_possible, self.change, self.change.max()).min(axis=0)
        earliest = np.maximum(widened(self.timing.earliest_ends.units, 2 * self.timing.horizon), shortest)
        latest, order = self.deadlines.astype(earliest.dtype), np.argsort(precedes.sum(axis=0))
        for job in order[precedes.sum(axis=0)[order] > 0].tolist():
            earliest[job] = max(earliest[job], _last_end(earliest, shortest, precedes[:, job]) + shortest[job])
        for job in order[precedes.sum(axis=1)[order] > 0].tolist()[::-1]:
            latest[job] = min(latest[job], -_last_end(shortest - latest, shortest, precedes[job]))
        self.earliest, self.latest = earliest, latest
        self.least_makespan = _last_end(earliest, shortest, np.ones(self.size, dtype=bool))

    def _may_go_first(self) -> np.ndarray:
        """Entry (i, j): if j comes before i, then swapping the two is feasible and no worse, whatever lies between."""
        shorter, given = self.length[:, None] <= self.length, self._given.astype(np.float32)
        pairs = (self.kind[:, None] == self.kind) & ~self._given.T & (self.deadlines[:, None] <= self.deadlines)
        if self.timing.release is not None:  # the jobs between might not be able to move up
            ends = self.timing.earliest_ends.units
            pairs &= shorter.T & (ends[:, None] <= ends)
        pairs &= shorter | (not self.is_timed)
        pairs &= (given.T @ (1 - given) == 0) & ((1 - given) @ given.T == 0)  # fewer predecessors, more successors
        for total in self.sums:
            for _, part in total.of_ends:
                pairs &= _rises_as_fast(part)
        return pairs

    def values_of(self, sequence: list[int]) -> list[Exact] | None:
        """The states of a sequence that keeps the arcs and groups, or None if it misses a deadline."""
        jobs = np.array(sequence)
        if (self.timing.ends(jobs) > self.deadlines[jobs]).any():
            return None
        return [total.objective.value(jobs) * total.objective.unit for total in self.sums]

    def is_sequence(self, jobs: np.ndarray) -> bool:
        """Whether a path of jobs has each once, and keeps the arcs and groups."""
        if len(jobs) != self.size or np.bincount(jobs).max() > 1 or np.tril(self._given[np.ix_(jobs, jobs)]).any():
            return False
        return self.group is None or np.count_nonzero(np.diff(self.group[jobs])) == self.group.max()


StageState = SearchState[Stage]


def _last_end(earliest: np.ndarray, length: np.ndarray, chosen: np.ndarray) -> int:
    """When the chosen jobs can all be done at the earliest, given the earliest end of each."""
    earliest, length = earliest[chosen], length[chosen]
    order = np.argsort(length - earliest)  # the latest release first
    return int(((earliest - length)[order] + np.cumsum(length[order])).max())


def _rises_as_fast(objective: TimeCost) -> np.ndarray | bool:
    """Entry (i, j): over any stretch of time, the cost of i is known to rise at least as much as that of j."""
    if not isinstance(objective, WeightedCompletion | DueCost):
        return False
    weight = objective.weight.units
    is_heavier = weight[:, None] >= weight
    if isinstance(objective, WeightedCompletion):
        return is_heavier
    due = objective.due.units
    return is_heavier & (due[:, None] == due if isinstance(objective, LateJobs) else due[:, None] <= due) | (
        weight == 0
    )


def in_two_steps(arcs: np.ndarray) -> np.ndarray:
    """The pairs that a path of two arcs joins."""
    as_numbers = arcs.astype(np.float32)
    return as_numbers @ as_numbers > 0


def _closed(arcs: np.ndarray) -> np.ndarray:
    while not np.array_equal(longer := arcs | in_two_steps(arcs), arcs):
        arcs = longer
    return arcs
