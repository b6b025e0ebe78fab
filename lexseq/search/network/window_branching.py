"""Branching: cutting one job's window in two, where the relaxation cannot decide between an early and a late end."""

from typing import NamedTuple

import numpy as np

from lexseq.search.network.table import CostTable


class Branch(NamedTuple):
    """In one branch the job ends by that moment, and in the other after it."""

    job: int
    moment: int
    is_early_likelier: bool


def best_branch(
    table: CostTable, mixture: list[tuple[float, np.ndarray]], criteria: int, arc_pressure: np.ndarray
) -> Branch | None:
    """The most promising cut that parts the ends which a weighted mixture of paths gives a job, if any does.

    Only the first `criteria` count. A job is cut where its cost jumps, as that of a late job does, or else at its mean
    end. The cut promises most if the job is long, both sides have much weight, they lie far apart in time and in cost,
    and the job's arcs bind. The floats here only choose.
    """
    jobs = np.concatenate([path for _, path in mixture])
    all_ends = np.concatenate([table.ends_along(path) for _, path in mixture])
    all_weights = np.concatenate([np.full(len(path), weight) for weight, path in mixture])
    scored = []
    for job in range(table.size):
        ends, weights = all_ends[jobs == job], all_weights[jobs == job]
        if not len(ends) or (first := int(ends.min())) == (last := int(ends.max())):
            continue
        jump = _jump(table.costs[first : last + 1, job, :criteria])
        moment = int(np.clip(np.average(ends, weights=weights), first, last - 1)) if jump is None else first + jump
        early, late = ends <= moment, ends > moment
        distance = np.average(ends[late], weights=weights[late]) - np.average(ends[early], weights=weights[early])
        cost_range = sum(np.ptp(table.costs[ends, job, at]) / table.greatest[at] for at in range(criteria))
        score = table.time[job] * min(weights[early].sum(), weights[late].sum()) * distance * (0.003 + cost_range)
        score *= (1 if jump is None else 4) * (1 + 3 * arc_pressure[job])
        scored.append((score, Branch(job, moment, bool(weights[early].sum() >= weights[late].sum()))))
    return max(scored)[1] if scored else None


def _jump(costs: np.ndarray) -> int | None:
    """Given costs by end and criterion: the end after which most of one criterion's change comes at once, if any."""
    for rises in np.abs(np.diff(costs, axis=0)).T:
        if len(rises) > 2 and 2 * rises.max() > rises.sum():
            return int(rises.argmax())
    return None
