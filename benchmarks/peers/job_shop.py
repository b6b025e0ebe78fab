"""PyJobShop as a solver of a suite, with the model of its manual: a task for each job, on one machine, and one worker.

It has no set-up before the first job, so where there is one, a task of no length goes before all the others.
"""

from dataclasses import replace
from time import monotonic

import numpy as np
from shop import START, Shop, solve_in_stages
from sums import Report

import lexseq

try:
    import pyjobshop
except ImportError:
    pyjobshop = None

_TERMS = {"Cmax": "makespan", "Tmax": "max_tardiness", "sum_setup": "total_setup_time"}
_TERMS |= {"C": "total_flow_time", "T": "total_tardiness", "U": "tardy_jobs"}


def solve(instance: lexseq.Instance, criteria: list[str], time_limit: float, report: Report) -> lexseq.Solution:
    """The function that a suite names."""
    if pyjobshop is None:
        raise lexseq.NotApplicableError("PyJobShop is not installed.")
    if len({"_w" in name for name in criteria if name.startswith("sum_") and name != "sum_setup"}) > 1:
        raise lexseq.NotApplicableError("All the sums of its objective take the same weights.")
    return solve_in_stages(_minimise, "PyJobShop", instance, criteria, time_limit, report)


def _minimise(shop: Shop, seconds: float, known: list[int] | None) -> tuple[list[int] | None, bool]:
    if shop.time.min() == 0:  # tasks that share a moment would have no order
        if known or set(shop.factors) != {"sum_setup"}:
            raise lexseq.NotApplicableError("The model takes jobs of time 0 only under sum_setup alone.")
        shop = replace(shop, time=shop.time + 1, deadline=shop.deadline + len(shop.time))
    began, size, model = monotonic(), len(shop.time), pyjobshop.Model()
    machine, tasks = model.add_machine(), []
    weights = shop.weights(max(shop.factors, key=lambda name: "_w" in name))
    for at in range(size):
        # The release date is the task's, so that the job's flow time is its end.
        job = model.add_job(weight=int(weights[at]), due_date=int(shop.due[at]))
        tasks.append(model.add_task(job, earliest_start=int(shop.release[at]), latest_end=int(shop.deadline[at])))
        model.add_mode(tasks[-1], machine, duration=int(shop.time[at]))
    for earlier, later in shop.arcs:
        model.add_end_before_start(tasks[earlier], tasks[later])
    if shop.setup[START].any():
        tasks.append(model.add_task(latest_start=0))
        model.add_mode(tasks[START], machine, duration=0)
    for before, after in np.argwhere(shop.setup + ("sum_setup" in shop.factors)).tolist():  # that sum needs some
        if before != after and before < len(tasks):
            model.add_setup_time(machine, tasks[before], tasks[after], int(shop.setup[before, after]))
    terms = {f"weight_{_TERMS.get(name) or _TERMS[name[-1]]}": factor for name, factor in shop.factors.items()}
    model.set_objective(**terms)
    result = model.solve(time_limit=max(seconds - (monotonic() - began), 0.001), display=False, num_workers=1)
    if not result.best.tasks:
        return None, False
    order = sorted(range(size), key=lambda at: result.best.tasks[at].start)
    return order, result.status == pyjobshop.SolveStatus.OPTIMAL
