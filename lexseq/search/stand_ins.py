"""Searching a problem with group set-ups, or a late start, as one that has no delays.

A group's set-up is a job that costs nothing and must be the first of its group. A late start is such a job in front of
all others. With those *stand-ins*, every reduction, bound and method of the search holds as it is.
"""

import numpy as np

from lexseq.algorithms.deadlines import Deadlines
from lexseq.graphs.order import Constraints, Order
from lexseq.search.whole import WholeProblem, WholeState, compare_with_bounds, new_state


class WithStandIns:
    """The problem of a state with its stand-ins, and a `state` of its own whose news is passed up."""

    def __init__(self, whole: WholeState, deadlines: Deadlines | None, with_bounds: bool) -> None:
        """The quick bounds of this problem are passed up too, if `with_bounds`."""
        problem, timing, self._whole, self._with_bounds = whole.scope, whole.scope.timing, whole, with_bounds
        within, group, between = problem.constraints
        if timing.origin:
            self._leads, lengths = np.zeros(problem.size, dtype=int), [timing.origin]
        else:
            assert group is not None and between is not None
            self._leads, lengths = group, timing.setups_of_groups(between.size).tolist()
        models = np.unique(self._leads, return_index=True)[1]
        jobs = problem.objectives[0].jobs.with_stand_ins(models, lengths)
        self.objectives = [objective.on(jobs) for objective in problem.objectives[problem.hidden :]]

        if group is None or between is None:
            self.constraints = Constraints(_led_by(within, self._leads))
        elif timing.origin:  # the stand-in is a group of its own
            first_group = _led_by(between, np.zeros(between.size, dtype=int))
            own_order = Order(jobs.size, np.array(within.arcs))
            self.constraints = Constraints(own_order, np.append(group, between.size).astype(np.int32), first_group)
        else:
            self.constraints = Constraints(_led_by(within, group), np.append(group, group[models]), between)

        self.deadlines = deadlines and Deadlines(
            np.append(deadlines.ends, deadlines.ends[models]), np.array(self._with_stand_ins(deadlines.sequence))
        )
        self.state = new_state(
            WholeProblem(self.objectives, self.constraints, self.deadlines, problem.polynomial),
            whole.settings,
            whole.seed,
        )
        if whole.is_found:
            self.state.offer(self._with_stand_ins(np.array(whole.sequence)))
        self.state.listener, whole.pieces = whole.tell_listener, self

    def _with_stand_ins(self, sequence: np.ndarray) -> list[int]:
        leads = self._leads[sequence]
        firsts = np.flatnonzero(np.diff(leads, prepend=-1))
        return np.insert(sequence, firsts, len(sequence) + leads[firsts]).tolist()

    def pass_up(self) -> None:
        """Tell the state of the true problem what this one's knows."""
        state, whole = self.state, self._whole
        state.collect()
        whole.scope.note, whole.scope.used_cpsat = state.scope.note, state.scope.used_cpsat
        if state.is_found:
            whole.offer([job for job in state.sequence if job < whole.scope.size])
            if self._with_bounds:
                compare_with_bounds(state)
            whole.learn(*state.claim)


def _led_by(order: Order, leads: np.ndarray) -> Order:
    """The order with new elements after its own. Each element follows the new one whose number `leads` gives."""
    tails, heads = order.arcs
    sources = np.setdiff1d(np.arange(order.size), heads)
    arcs = np.array([np.append(tails, order.size + leads[sources]), np.append(heads, sources)], dtype=np.int32)
    return Order(order.size + int(leads.max()) + 1, arcs)
