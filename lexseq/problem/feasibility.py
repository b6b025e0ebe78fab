"""Refusing a sequence that breaks a constraint."""

from collections.abc import Sequence

import numpy as np

from lexseq.graphs.order import Order
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.labels import as_array, as_labels
from lexseq.problem.instance import Id, Instance


def job_positions(instance: Instance, sequence: Sequence[Id]) -> np.ndarray:
    """The position in the instance of each id."""
    labels = as_labels(as_array(sequence, "A sequence"))
    jobs = instance._jobs.ids.find(labels)
    if jobs.min(initial=0) < 0:
        raise InputError(f"The sequence names an unknown job, {shorten(labels[jobs.argmin()])}.")
    return jobs


def require_feasible(instance: Instance, sequence: Sequence[Id]) -> None:
    """Raise an `InputError` that names the first constraint that a sequence of ids breaks, if it breaks any."""
    if fault := _first_fault(instance, job_positions(instance, sequence)):
        raise InputError(f"The sequence is infeasible: {fault}.")


def _first_fault(instance: Instance, jobs: np.ndarray) -> str | None:
    constraints, counts = instance._constraints, np.bincount(jobs, minlength=len(instance))
    if (counts != 1).any():
        job = int((counts != 1).argmax())
        return f"job {instance._name_job(job)} is {'repeated' if counts[job] else 'missing'}"
    if arc := _broken_arc(constraints.within, jobs):
        return f"job {instance._name_job(arc[0])} must precede job {instance._name_job(arc[1])}"
    if constraints.group is None or constraints.between is None:
        return None
    groups = constraints.group[jobs]
    groups = groups[np.diff(groups, prepend=-1) != 0]
    if len(groups) > constraints.between.size:
        return f"group {instance._name_group(int(np.bincount(groups).argmax()))} is split"
    if arc := _broken_arc(constraints.between, groups):
        return f"group {instance._name_group(arc[0])} must precede group {instance._name_group(arc[1])}"
    return None


def _broken_arc(order: Order, sequence: np.ndarray) -> tuple[int, int] | None:
    (tails, heads), nodes = order.with_joints
    # A joint stands where the last of its tails does.
    place, into_joint = np.concatenate([np.argsort(sequence), np.zeros(nodes - order.size, int)]), heads >= order.size
    np.maximum.at(place, heads[into_joint], place[tails[into_joint]])
    broken = np.flatnonzero(place[tails] > place[heads])
    return (int(sequence[place[tails[broken[0]]]]), int(heads[broken[0]])) if len(broken) else None
