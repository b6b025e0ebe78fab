"""DIDPPy with release dates or set-ups, after its manual's models for time windows, tardiness and sequential ordering.

The sequence is filled from its start, and the solver is CABS, which the manual recommends. A state is the open jobs,
the last job's type and the time, of which an earlier one dominates. Each open job's least cost gives a dual bound.
"""

from time import monotonic
from typing import Any

import didppy
import numpy as np
from shop import MAXIMA, START, Shop


def minimise(shop: Shop, seconds: float, known: list[int] | None) -> tuple[list[int] | None, bool]:
    """See `shop.Peer`."""
    began, size, is_maximum = monotonic(), len(shop.time), set(shop.factors) <= set(MAXIMA)
    rows, row_of = np.unique(shop.setup, axis=0, return_inverse=True)  # jobs of one type have one row
    model = didppy.Model()
    jobs = model.add_object_type(number=size)
    still_open = model.add_set_var(object_type=jobs, target=list(range(size)))
    last = model.add_element_var(object_type=model.add_object_type(number=len(rows)), target=int(row_of[START]))
    clock = model.add_int_resource_var(target=0, less_is_better=True)
    setup, rest = model.add_int_table(rows.tolist()), didppy.IntExpr.state_cost()
    least_setup, least_costs = _least_setups(shop), []
    model.add_base_case([still_open.is_empty()])
    for job in range(size):
        release, time, deadline = (int(column[job]) for column in (shop.release, shop.time, shop.deadline))
        end = didppy.max(clock + setup[last, job], release) + time
        earlier = model.create_set_const(object_type=jobs, value=[tail for tail, head in shop.arcs if head == job])
        conditions = [still_open.contains(job), (still_open & earlier).is_empty(), end <= deadline]
        effects = [(still_open, still_open.remove(job)), (last, int(row_of[job]))]
        if set(shop.factors) != {"sum_setup"} or shop.deadline.min() < shop.deadline.max() or known:
            effects.append((clock, end))
        cost = _cost(shop, job, end, setup[last, job])
        total = didppy.max(cost, rest) if is_maximum else cost + rest
        model.add_transition(didppy.Transition(name=str(job), cost=total, effects=effects, preconditions=conditions))
        earliest = didppy.max(clock + least_setup[job], release) + time
        least_costs.append(still_open.contains(job).if_then_else(_cost(shop, job, earliest, least_setup[job]), 0))
        if known:
            model.add_state_constr(~still_open.contains(job) | (earliest <= deadline))
    for bound in least_costs if is_maximum else [sum(least_costs)]:
        model.add_dual_bound(bound)
    if "Cmax" in shop.factors:
        work = model.add_int_table((shop.time + least_setup).tolist())[still_open]
        model.add_dual_bound(still_open.is_empty().if_then_else(0, clock + work))
    operator = didppy.FOperator.Max if is_maximum else didppy.FOperator.Plus
    seconds = max(seconds - (monotonic() - began), 0.001)
    found = didppy.CABS(model, f_operator=operator, time_limit=seconds, quiet=True).search()
    return [int(step.name) for step in found.transitions] or None, found.is_optimal


def _least_setups(shop: Shop) -> list[int]:
    """By job, the least set-up from the start or from any job that may come just before it."""
    may_follow = ~np.eye(*shop.setup.shape, dtype=bool)
    for earlier, later in shop.arcs:
        may_follow[later, earlier] = may_follow[START, later] = False
    return [int(column[allowed].min()) for column, allowed in zip(shop.setup.T, may_follow.T, strict=True)]


def _cost(shop: Shop, job: int, end: Any, setup: Any) -> Any:
    late = end - int(shop.due[job])
    tardiness = didppy.max(late, 0)
    counted = {"Cmax": end, "Tmax": tardiness, "C": end, "T": tardiness, "U": (late > 0).if_then_else(1, 0)}
    return sum(
        counted.get(name, counted.get(name[-1], setup)) * int(factor * shop.weights(name)[job])
        for name, factor in shop.factors.items()
    )
