"""The reference solver: all feasible sequences, built up job by job."""

from collections.abc import Sequence
from operator import le
from typing import Any

from harness.judge.definitions import define, times
from harness.judge.feasibility import group_keys
from lexseq import Instance

MOST_JOBS = 24


def enumerate_optimum(instance: Instance, criteria: Sequence[str]) -> list[Any]:
    """Return the ids of an optimal sequence.

    A beginning is dropped only for another with the same jobs that is at least as good on every
    criterion, which needs no theory of priorities and holds in any order of criteria.

    >>> enumerate_optimum(Instance({"time": [2, 1]}), ["sum_C"])
    [1, 0]
    """
    size, time = len(instance), times(instance)
    definitions = [define(instance, criterion) for criterion in criteria]
    needs, mates = _constraints(instance)
    layer: dict[int, list[tuple[list[Any], tuple[int, ...]]]] = {0: [([d.start for d in definitions], ())]}
    for position in range(1, size + 1):
        following: dict[int, list[tuple[list[Any], tuple[int, ...]]]] = {}
        for done, beginnings in layer.items():
            jobs = beginnings[0][1]
            start = sum(time[job] for job in jobs)
            allowed = (jobs and mates[jobs[-1]] & ~done) or ~done
            for job in range(size):
                if not allowed >> job & 1 or needs[job] & ~done:
                    continue
                kept = following.setdefault(done | 1 << job, [])
                for states, order in beginnings:
                    new = [
                        d.step(s, job, start + time[job], position) for d, s in zip(definitions, states, strict=True)
                    ]
                    if not any(all(map(le, other, new)) for other, _ in kept):
                        kept[:] = [item for item in kept if not all(map(le, new, item[0]))] + [(new, (*order, job))]
        layer = following
    _, best = min(layer[(1 << size) - 1], key=lambda item: item[0])
    return [instance.ids[job] for job in best]


def _constraints(instance: Instance) -> tuple[list[int], list[int]]:
    """For each job, the set of jobs that must come before it, and its group, as bits."""
    keys, index = group_keys(instance), {name: job for job, name in enumerate(instance.ids)}
    members = dict.fromkeys(keys, 0)
    for job, key in enumerate(keys):
        members[key] |= 1 << job
    needs, group_needs = [0] * len(keys), dict.fromkeys(keys, 0)
    for earlier, later in instance.precedence:
        needs[index[later]] |= 1 << index[earlier]
    for earlier, later in instance.group_precedence:
        group_needs[str(later)] |= members[str(earlier)]
    return [mask | group_needs[key] for mask, key in zip(needs, keys, strict=True)], [members[key] for key in keys]
