"""Groups, on two levels: find each group's least cost for each start, and then order the groups as if they were jobs.

A small group is solved for all its starts at once. A large one is solved only for the starts that an order of the
groups asks for. Until then its entries are lower bounds, so an optimal order that uses none of those is optimal.
"""

import math
from functools import partial
from itertools import count
from operator import mul

import numpy as np

from lexseq.arithmetic.column import widened
from lexseq.graphs.poset import bits, initial_sets, ready
from lexseq.guards import budget
from lexseq.search.engine.goal import Goal, Report
from lexseq.search.network.solving import solve_sums
from lexseq.search.network.tabulating import Sums
from lexseq.search.state import Claim, Proof
from lexseq.search.turns import Turns, alone, with_bids

_MOST_STEPS = 10**8  # the sets of one group that is solved for all starts at once, times those starts


def solve_with_groups(sums: Sums, group: np.ndarray, goal: Goal, report: Report | None) -> Turns[Proof]:
    """`solve_sums` for jobs in groups. The jobs of a group must be numbered consecutively."""
    edges = group_edges(group)
    lengths = np.add.reduceat(sums.time, edges[:-1])
    precedes = sums.precedes[np.ix_(edges[:-1], edges[:-1])]
    groups = [
        _Group(sums, slice(edges[at], edges[at + 1]), _possible_starts(lengths, precedes, at), goal.from_scratch())
        for at in range(len(lengths))
    ]

    def jobs_of(order: list[int]) -> list[int] | None:
        starts = np.cumsum(lengths[order]) - lengths[order]
        parts = [groups[at].best_order(start) for at, start in zip(order, starts.tolist(), strict=True)]
        found = [part for part in parts if part is not None]
        return np.concatenate(found).tolist() if len(found) == len(parts) else None

    def report_groups(order: list[int] | None, claim: Claim) -> None:
        if report is not None and is_exact:
            report(order and jobs_of(order), claim)
        elif report is not None and not claim.proven:
            report(None, claim)

    for rounds in count(1):
        costs, allowed = (np.stack([getattr(group, name) for group in groups], axis=1) for name in ("costs", "allowed"))
        is_exact = all(group.is_exact[group.allowed].all() for group in groups)
        # Lower bounds may undercut what is known to be least, so then the engine is told nothing.
        table, known = Sums(lengths, costs, allowed, precedes), goal if is_exact else goal.from_scratch()
        bounds, order = yield from with_bids(solve_sums(table, known, None, report_groups), partial(mul, rounds))
        if bounds is None or order is None or (goal.ceiling is not None and tuple(goal.ceiling) < tuple(bounds)):
            break
        if (jobs := jobs_of(order)) is not None:
            if report is not None:
                report(jobs, Claim(0, bounds[0]))
            if _total(groups, order, np.cumsum(lengths[order])) == bounds:
                return Proof(bounds, jobs)
    return Proof(None)


def group_edges(group: np.ndarray) -> list[int]:
    """Where each group begins among the jobs, and where the last ends."""
    return [0, *(np.flatnonzero(np.diff(group)) + 1).tolist(), len(group)]


def least_costs_by_start(sums: Sums, members: slice, last_start: int, goal: Goal) -> np.ndarray:
    """A lower bound on one group's cost for each start up to the last, under a single criterion. Its times may be 0."""
    starts = np.arange(last_start + 1)
    return _Group(sums, members, starts, goal).costs[starts + sums.time[members].sum(), 0]


def _total(groups: list["_Group"], order: list[int], ends: np.ndarray) -> list[int]:
    return sum(groups[at].costs[end] for at, end in zip(order, ends, strict=True)).tolist()  # type: ignore[union-attr]


def _possible_starts(lengths: np.ndarray, precedes: np.ndarray, group: int) -> np.ndarray:
    """The total time of a group's predecessors, plus that of any set of the groups unrelated to it."""
    totals = 1 << int(lengths[precedes[:, group]].sum())
    for other in np.flatnonzero(~precedes[:, group] & ~precedes[group]).tolist():
        if other != group:
            totals |= totals << int(lengths[other])
    digits = np.frombuffer(totals.to_bytes(totals.bit_length() // 8 + 1, "little"), dtype=np.uint8)
    return np.flatnonzero(np.unpackbits(digits, bitorder="little"))


class _Group:
    """One group's column of the table of groups: by the group's end, its `costs`, and whether that is `allowed`."""

    def __init__(self, sums: Sums, members: slice, starts: np.ndarray, goal: Goal) -> None:
        self._goal, self._first, self._length = goal, members.start, int(sums.time[members].sum())
        self._sums = Sums(
            sums.time[members], sums.costs[:, members], sums.allowed[:, members], sums.precedes[members, members]
        )
        self._orders: dict[int, np.ndarray | None] = {}
        self.costs = np.zeros_like(sums.costs[:, 0])
        self.allowed, self.is_exact = np.zeros((2, len(self.costs)), dtype=bool)
        self._slopes: np.ndarray | None = None
        if not self._solve_for_all(starts):
            self._bound_for_all(starts)

    def best_order(self, start: int) -> np.ndarray | None:
        """The jobs in their best order from that start, or None if they cannot run there. The entry becomes exact."""
        if start not in self._orders:
            (time, costs, allowed, precedes, _), end = self._sums, start + self._length
            rows = slice(start, end + 1)
            from_start = Sums(time, costs[rows].copy(), allowed[rows].copy(), precedes)
            found = alone(solve_sums(from_start, self._goal)).sequence
            order = self._orders[start] = None if found is None else np.array(found)
            self.allowed[end], self.is_exact[end] = order is not None, True
            if order is not None:
                self.costs[end] = costs[start + np.cumsum(time[order]), order].sum(axis=0)
            self._bound_later_starts(start)
        order = self._orders[start]
        return None if order is None else order + self._first

    def _solve_for_all(self, starts: np.ndarray) -> bool:
        """Dynamic programming over initial sets, for all starts at once; False if the sets are too many."""
        time, costs, allowed, precedes, _ = self._sums
        if costs.dtype == object and not all(type(cost) is int for cost in costs.flat):
            return False
        needs = [sum(1 << earlier for earlier in np.flatnonzero(column).tolist()) for column in precedes.T]
        layers = initial_sets(needs, min(self._goal.settings.most_group_sets, _MOST_STEPS // len(starts)))
        if layers is None:
            return False

        # The criteria become one number, with each as a digit in a base above its range.
        least = costs.min(axis=0)
        bases = [int(spread) + 1 for spread in (costs.max(axis=0) - least).sum(axis=0)]
        impossible = int(np.prod(np.array(bases, dtype=object)))
        digits = np.zeros(allowed.T.shape, dtype=np.int64 if impossible * (len(time) + 1) < 2**63 else object)
        for criterion, base in enumerate(bases):
            digits = digits * base + (costs[:, :, criterion] - least[:, criterion]).T.astype(digits.dtype)
        digits = np.ascontiguousarray(np.where(allowed.T, digits, np.array(impossible, dtype=digits.dtype)))

        best = {0: np.zeros(len(starts), dtype=digits.dtype)}
        for layer in layers[:-1]:
            following: dict[int, np.ndarray] = {}
            for done in layer:
                budget.check()
                elapsed = sum(time[job] for job in bits(done))
                for job in ready(needs, done):
                    total = best[done] + digits[job, elapsed + time[job] :].take(starts)
                    np.minimum(following.setdefault(done | 1 << job, total), total, out=following[done | 1 << job])
            best = following
        (total,) = best.values()
        ends = starts + self._length
        self.allowed[ends], self.is_exact[ends] = total < impossible, True
        for criterion in reversed(range(len(bases))):
            self.costs[ends, criterion] = (total % bases[criterion]).astype(costs.dtype) + least[:, criterion].sum()
            total = total // bases[criterion]
        return True

    def _bound_for_all(self, starts: np.ndarray) -> None:
        """Give each job its least cost from the start on, and note how fast the group's cost must grow from there."""
        time, costs, allowed, _, _ = self._sums
        least_from = np.minimum.accumulate(costs[::-1])[::-1]
        jobs, ends = np.arange(len(time)), starts + self._length
        self.costs[ends], self.allowed[ends] = least_from[starts[:, None] + time, jobs].sum(axis=1), True
        if not (allowed[1:] & ~allowed[:-1]).any():  # only deadlines, so a feasible order may start earlier too
            least_rise = np.minimum.accumulate(np.diff(costs, axis=0)[::-1])[::-1]
            rises = least_rise[np.arange(starts[-1])[:, None] + time, jobs].sum(axis=1)
            # A jump down counts at every earlier time, so the total may be far beyond any cost.
            rises = widened(rises, 4 * len(rises) * math.ceil(np.abs(rises).max(initial=0)))
            self._slopes = np.concatenate([0 * self.costs[:1], np.cumsum(rises, axis=0)])

    def _bound_later_starts(self, start: int) -> None:
        """The best order of a later start, moved back to this one, costs no less than the best here."""
        if self._slopes is None:
            return
        end, later = start + self._length, slice(start + self._length + 1, len(self._slopes) + self._length)
        if not self.allowed[end]:
            self.allowed[later] = False
            return
        bounds, known = self.costs[end] + self._slopes[start + 1 :] - self._slopes[start], self.costs[later]
        first_difference = (bounds != known).argmax(axis=1)[:, None]
        is_higher = np.take_along_axis(bounds > known, first_difference, axis=1)[:, 0]
        known[is_higher] = bounds[is_higher]
