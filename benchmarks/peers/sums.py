"""A problem on free jobs as sums of job costs under deadlines, which is the form that both peers take.

Each step gives a peer what a researcher would work out by hand before calling it:

- Tmax first: the order of due dates gives its optimum, and so a deadline for each job.
- sum_wC first: Smith's rule gives blocks of equal ratio, and each block's end is a deadline for its jobs.
- Two sums: the first is multiplied by more than the second can ever be.
- Tmax last: it is found by bisection, with one call of the peer for each step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from time import monotonic
from typing import Any

import numpy as np

import lexseq

#: Each sum as (whether it is weighted, what it counts): the end C, the tardiness T or the unit penalty U.
_SUMS = {f"sum_{'w' * weighted}{kind}": (weighted, kind) for weighted in (False, True) for kind in "CTU"}


@dataclass(frozen=True)
class Sums:
    """Job j, ending at C, costs `factors["C"][j]` · C + `factors["T"][j]` · T + `factors["U"][j]` · U."""

    time: np.ndarray
    due: np.ndarray
    deadline: np.ndarray
    factors: dict[str, np.ndarray]

    def costs(self, ends: np.ndarray) -> np.ndarray:
        """The cost of each job, in rows, at each of the ends in its row."""
        late = ends - self.due[:, None]
        counted = {"C": ends, "T": np.maximum(late, 0), "U": late > 0}
        return np.sum([factor[:, None] * counted[kind] for kind, factor in self.factors.items()], axis=0)

    def table(self) -> np.ndarray:
        """The cost of each job at each end from 0 to the total time."""
        return self.costs(np.arange(self.time.sum() + 1)[None, :])

    def ends(self, order: Sequence[int] | np.ndarray) -> np.ndarray:
        """Each job's end in a sequence."""
        return np.cumsum(self.time[order])[np.argsort(order)]

    def value(self, order: Sequence[int] | np.ndarray) -> int:
        """The total cost of a sequence."""
        return int(self.costs(self.ends(order)[:, None]).sum())

    def by_deadline(self) -> np.ndarray:
        """A sequence that meets the deadlines, if any does."""
        return np.lexsort((self.due, self.deadline))

    def meets_deadlines(self, order: Sequence[int] | np.ndarray) -> bool:
        """Whether every job of a sequence is on time."""
        return bool((self.ends(order) <= self.deadline).all())


#: Hands over a sequence early, so that it counts even if the peer overruns its limit and is stopped.
Report = Callable[[list[Any]], None]
#: Takes a problem and the seconds left. Returns its best sequence, if it has one, and whether that is proven.
Peer = Callable[[Sums, float, Report], tuple[list[int] | None, bool]]


def has_delays(instance: lexseq.Instance) -> bool:
    """Whether there are release dates or set-ups."""
    return bool(instance.setups or {"release", "setup", "group_setup"} & set(instance.columns))


def solve_by(
    peer: Peer, name: str, instance: lexseq.Instance, criteria: list[str], seconds: float, report: Report
) -> lexseq.Solution:
    """Solve for one or two criteria with a peer. Raises `NotApplicableError` if the problem has no such form."""
    stop = monotonic() + 0.97 * seconds
    problem = _as_sums(instance, criteria)

    def report_if_on_time(order: list[int]) -> None:
        if problem.meets_deadlines(order):
            report([instance.ids[job] for job in order])

    best: Any
    best, is_proven = peer(problem, stop - monotonic(), report_if_on_time)
    if best is None or not problem.meets_deadlines(best):
        best, is_proven = problem.by_deadline(), False
    least = max(_greatest_lateness(problem, np.argsort(problem.due)), 0)
    while criteria[-1] == "Tmax" and is_proven and least < (most := _greatest_lateness(problem, best)):
        middle = (least + most) // 2
        tighter = replace(problem, deadline=np.minimum(problem.deadline, problem.due + middle))
        found, is_proven = peer(tighter, stop - monotonic(), report_if_on_time)
        if found is not None and tighter.meets_deadlines(found) and problem.value(found) <= problem.value(best):
            best = found
        else:
            least = middle + 1
    status = "optimal" if is_proven else "feasible"
    return lexseq.Solution([instance.ids[job] for job in best], status=status, algorithm=name)


def _as_sums(instance: lexseq.Instance, criteria: list[str]) -> Sums:
    sums = [name for name in criteria if name != "Tmax"]
    if instance.precedence or "group" in instance.columns:
        raise lexseq.NotApplicableError("The model has no arcs or groups.")
    if has_delays(instance):
        raise lexseq.NotApplicableError("The model has no release dates or set-ups.")
    if len(criteria) > 2 or not sums or not set(sums) <= set(_SUMS):
        raise lexseq.NotApplicableError(f"The model takes one or two of {', '.join(_SUMS)} and Tmax.")
    time, weight, due = (np.array(instance.column(name)) for name in ("time", "weight", "due"))
    if any(column.dtype != np.int64 for column in (time, weight, due)) or min(time.min(), weight.min()) < 1:
        raise lexseq.NotApplicableError("The model takes whole numbers, and times and weights above 0.")

    problem = Sums(time, due, np.full(len(time), time.sum()), {})
    if criteria[0] == "Tmax":
        least = max(_greatest_lateness(problem, np.argsort(due)), 0)
        problem = replace(problem, deadline=np.minimum(problem.deadline, due + least))
    elif criteria[0] == "sum_wC" and len(sums) == 2:
        problem, sums = replace(problem, deadline=_block_ends(time, weight)), sums[1:]
    factors: dict[str, np.ndarray] = {}
    scale = 1
    for name in reversed(sums):
        is_weighted, kind = _SUMS[name]
        factors[kind] = factors.get(kind, 0) + scale * (weight if is_weighted else np.ones_like(weight))
        scale = int(replace(problem, factors=factors).costs(problem.deadline[:, None]).sum()) + 1
    return replace(problem, factors=factors)


def _greatest_lateness(problem: Sums, order: Sequence[int] | np.ndarray) -> int:
    return int((problem.ends(order) - problem.due).max())


def _block_ends(time: np.ndarray, weight: np.ndarray) -> np.ndarray:
    def ratio(job: int) -> Fraction:
        return Fraction(int(time[job]), int(weight[job]))

    ends, end = np.zeros_like(time), 0
    for _, block in groupby(sorted(range(len(time)), key=ratio), key=ratio):
        jobs = list(block)
        ends[jobs] = end = end + time[jobs].sum()
    return ends
