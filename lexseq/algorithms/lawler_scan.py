"""One pass of Algorithm 1 in the paper's form: scan the jobs that may go last for the one of least cost."""

from collections.abc import Callable, Sequence

import numpy as np

from lexseq.criteria.objective import State, TimeCost
from lexseq.graphs.order import Constraints, Order
from lexseq.guards import budget
from lexseq.jobs.timing import Timing

Cost = Callable[[int, int], State]


def pass_by_scanning(objective: TimeCost, deadlines: np.ndarray, constraints: Constraints) -> np.ndarray:
    """Return a sequence of least maximal cost among those that meet feasible deadlines. Any rising costs will do.

    A group's best cost never falls as its end grows, so the same rule orders the groups. O(n²) costs without groups,
    and O(q(q + Σ size²)) with q groups.
    """
    return np.array(_Pass(objective.cost, objective.timing, deadlines.tolist(), constraints).run())


class _Pass:
    """Lawler's rule for one criterion under deadlines.

    `bound` is the greatest cost so far. It only ever rises to the least cost on offer, so it never
    exceeds the optimum, and any element within it will do without a search for the least.
    """

    def __init__(self, cost: Cost, timing: Timing, deadlines: list[int], constraints: Constraints) -> None:
        self._cost, self._timing, self._time, self._deadlines = cost, timing, timing.length.integers, deadlines
        self._members = constraints.members()
        self._within = constraints.within
        self._between = constraints.between or Order(1)

    def run(self) -> list[int]:
        setups = self._timing.setups_of_groups(len(self._members)).tolist()
        spans = [sum((self._time[job] for job in jobs), setups[group]) for group, jobs in enumerate(self._members)]
        found = _from_the_end(range(len(spans)), self._between, spans, self._timing.horizon, None, self._place_group)
        assert found is not None, "the deadlines come from a feasible sequence"
        return found[1][::-1]

    def _place_group(self, group: int, end: int, bound: State) -> tuple[State, list[int]] | None:
        return _from_the_end(self._members[group], self._within, self._time, end, bound, self._place_job)

    def _place_job(self, job: int, end: int, bound: State) -> tuple[State, list[int]] | None:
        return (self._cost(job, end), [job]) if end <= self._deadlines[job] else None


def _from_the_end(
    elements: Sequence[int],
    order: Order,
    time: list[int],
    end: int,
    bound: State,
    place: Callable[[int, int, State], tuple[State, list[int]] | None],
) -> tuple[State, list[int]] | None:
    """The greater of `bound` and the best cost of elements that end at `end`, and their jobs, last first."""
    waiting: dict[int, int] = {}
    last = [element for element in elements if not order.successors[element]]
    jobs: list[int] = []
    while last:
        budget.check()
        best, chosen = None, 0
        for at in range(len(last) - 1, -1, -1):
            offer = place(last[at], end, bound)
            if offer is not None and (best is None or offer[0] < best[0]):
                best, chosen = offer, at
                if bound is not None and offer[0] <= bound:
                    break
        if best is None:
            return None
        bound = best[0] if bound is None else max(bound, best[0])
        jobs += best[1]
        element = last.pop(chosen)
        end -= time[element]
        last += order.release(element, waiting)
    return bound, jobs
