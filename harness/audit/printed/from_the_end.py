"""Algorithms 1 and 2, which fill the positions from the last to the first."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import le
from typing import Any

from harness.audit.case import Case, Vector
from harness.audit.printed.priorities import priority
from harness.judge.definitions import Definition, define
from harness.judge.machine import Machine
from lexseq import Instance, NotApplicableError


def algorithm_1(instance: Instance, criteria: Sequence[str]) -> list[Any]:
    """Return the ids in the order of Algorithm 1 as printed, which can miss the optimum of several maximal costs.

    >>> jobs = Instance({"time": [1, 1, 3], "due": [3, 4, 1], "due2": [6, 2, 4]})
    >>> algorithm_1(jobs, ["Lmax", "Lmax(due=due2)"])  # costs (2, 3), and [2, 1, 0] costs (2, 2)
    [2, 0, 1]
    """
    if any(group is not None for group in instance.column("group")):
        raise NotApplicableError("Algorithm 1 does not apply: the instance has groups.")
    for criterion in criteria:
        if not is_maximum(criterion):
            raise NotApplicableError(f"Algorithm 1 does not apply: {criterion} is not a maximal cost.")
    costs = [define(instance, criterion) for criterion in criteria]
    index = {name: job for job, name in enumerate(instance.ids)}
    arcs = [(index[tail], index[head]) for tail, head in instance.precedence]
    jobs = _fill(range(len(instance)), arcs, Machine(instance).time, 0, lambda job, end: _costs(costs, job, end))
    return [instance.ids[job] for job in jobs]


def is_maximum(criterion: str) -> bool:
    """Whether a criterion is the greatest of the jobs' costs."""
    return "max" in criterion.partition("(")[0]


def least_cost_last(case: Case, jobs: Sequence[int], start: int = 0) -> list[int]:
    """Algorithm 1 for a case's maximal costs, on jobs released at `start`. Ties go to the first of `jobs`."""
    costs = _maxima(case)
    return _fill(jobs, case.arcs, case.time, start, lambda job, end: _costs(costs, job, end))


def least_priority_last(case: Case, jobs: Sequence[int], first_step: Sequence[int]) -> list[int]:
    """Algorithm 2: of the jobs within the maximal costs of `first_step`, the least priority goes last."""
    costs = _maxima(case)
    bounds = case.values(first_step)[: len(costs)]
    keys = later_priorities(case)

    def rank(job: int, end: int) -> tuple[bool, Vector]:
        return not all(map(le, _costs(costs, job, end), bounds)), keys[job]

    return _fill(jobs, case.arcs, case.time, 0, rank)


def later_priorities(case: Case) -> list[Vector]:
    """Each job's non-adjacent priority, from the criteria that are not maximal costs."""
    later = [criterion for criterion in case.criteria if not is_maximum(criterion)]
    return [tuple(priority(case, criterion, [job]) for criterion in later) for job in case.jobs]


def _maxima(case: Case) -> list[Definition]:
    return [case.definitions[criterion] for criterion in case.criteria if is_maximum(criterion)]


def _costs(costs: Sequence[Definition], job: int, end: Any) -> Vector:
    return tuple(cost.step(cost.start, job, end, 1, None) for cost in costs)


def _fill(
    jobs: Iterable[int],
    arcs: Iterable[tuple[int, int]],
    time: Sequence[Any],
    start: int,
    rank: Callable[[int, Any], Any],
) -> list[int]:
    """Again and again, put last the job of least rank among those with no successor left."""
    left, sequence = list(jobs), []
    end = start + sum(time[job] for job in left)
    predecessors: dict[int, list[int]] = {job: [] for job in left}
    for tail, head in arcs:
        predecessors[head].append(tail)
    waiting = Counter(tail for tails in predecessors.values() for tail in tails)
    while left:
        last = min((job for job in left if not waiting[job]), key=lambda job: rank(job, end))
        left.remove(last)
        sequence.append(last)
        waiting.subtract(predecessors[last])
        end -= time[last]
    return sequence[::-1]
