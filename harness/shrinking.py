"""Making a failing instance as small as it will go."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from lexseq import Instance
from lexseq.criteria.registry import columns_read

Arcs = list[tuple[Any, Any]]


@dataclass(frozen=True)
class _Draft:
    jobs: list[dict[str, Any]]
    arcs: Arcs
    group_arcs: Arcs

    def instance(self, criteria: Sequence[str]) -> Instance:
        used = {str(job["group"]) for job in self.jobs if job.get("group") is not None}
        jobs = [{name: value for name, value in job.items() if used or name != "group"} for job in self.jobs]
        return Instance(jobs, self.arcs, _bridged(self.group_arcs, used), criteria=criteria)


def shrink(instance: Instance, criteria: Sequence[str], fails: Callable[[Instance], bool], seconds: float) -> Instance:
    """Return an instance that still fails, from which no job, arc, group or unit of a number can be taken.

    If that takes more than `seconds`, it is the smallest so far. `fails` must be true of `instance`.
    """
    deadline = time.monotonic() + seconds
    read = {"id", "group", *columns_read(criteria)}
    for names in ([name for name in instance.columns if name in read], instance.columns):
        jobs = [dict(zip(names, row, strict=True)) for row in zip(*map(instance.column, names), strict=True)]
        draft = _Draft(jobs, instance.precedence, instance.group_precedence)
        if fails(draft.instance(criteria)):
            break
    else:
        return instance._replace(criteria=criteria)

    def still_fails(candidate: _Draft) -> bool:
        try:
            return fails(candidate.instance(criteria))
        except ValueError:  # the change made the instance invalid
            return False

    moves, idle, turn = [_without_jobs, _without_arcs, _without_groups, _smaller_numbers], 0, 0
    while idle < len(moves):
        for candidate in moves[turn](draft):
            if time.monotonic() > deadline:
                return draft.instance(criteria)
            if still_fails(candidate):
                draft, idle = candidate, 0
                break
        else:
            idle, turn = idle + 1, (turn + 1) % len(moves)
    return draft.instance(criteria)


def _chunks(count: int) -> Iterator[set[int]]:
    """All, halves, quarters and so on down to single items."""
    width = count
    while width:
        yield from (set(range(start, min(start + width, count))) for start in range(0, count, width))
        width //= 2


def _bridged(arcs: Arcs, kept: set[str]) -> Arcs:
    """The arcs among `kept`, with one for each path through the others."""
    heads: dict[str, list[Any]] = {}
    for tail, head in arcs:
        heads.setdefault(str(tail), []).append(head)
    bridged = []
    for tail in dict.fromkeys(tail for tail, _ in arcs if str(tail) in kept):
        pending, seen = list(heads[str(tail)]), set()
        while pending:
            if (head := pending.pop()) not in seen:
                seen.add(head)
                bridged += [(tail, head)] * (str(head) in kept)
                pending += [] if str(head) in kept else heads.get(str(head), [])
    return bridged


def _without_jobs(draft: _Draft) -> Iterator[_Draft]:
    count = len(draft.jobs)
    for gone in [*_chunks(count), *map(set, combinations(range(count if count <= 12 else 0), 2))]:
        if jobs := [job for at, job in enumerate(draft.jobs) if at not in gone]:
            smaller = replace(draft, jobs=jobs, arcs=_bridged(draft.arcs, {str(job["id"]) for job in jobs}))
            yield smaller
            # If those jobs ran first, the others keep their lateness when due dates move up with them.
            freed = sum(draft.jobs[at].get("time") or 0 for at in gone)
            dates = [name for name in jobs[0] if "due" in name and all(_is_number(job[name]) for job in jobs)]
            if freed and dates:
                yield replace(smaller, jobs=[job | {name: job[name] - freed for name in dates} for job in jobs])


def _without_arcs(draft: _Draft) -> Iterator[_Draft]:
    for name in ("arcs", "group_arcs"):
        arcs = getattr(draft, name)
        for gone in _chunks(len(arcs)):
            yield replace(draft, **{name: [arc for at, arc in enumerate(arcs) if at not in gone]})


def _without_groups(draft: _Draft) -> Iterator[_Draft]:
    grouped = [at for at, job in enumerate(draft.jobs) if job.get("group") is not None]
    for gone in _chunks(len(grouped)):
        freed = {grouped[at] for at in gone}
        yield replace(draft, jobs=[job | {"group": None} if at in freed else job for at, job in enumerate(draft.jobs)])


def _smaller_numbers(draft: _Draft) -> Iterator[_Draft]:
    """Whole numbers move towards 1 or -1, so that a positive time stays positive; others become whole."""
    for at, job in enumerate(draft.jobs):
        for name, value in job.items():
            if name not in ("id", "group") and _is_number(value) and value:
                side, size = (1 if value > 0 else -1), abs(value)
                for smaller in dict.fromkeys([1, int(size), size // 2, size - size // 8, size - 1]):
                    if 1 <= smaller < size:
                        yield replace(
                            draft, jobs=[*draft.jobs[:at], job | {name: side * smaller}, *draft.jobs[at + 1 :]]
                        )


def _is_number(value: Any) -> bool:
    return hasattr(value, "denominator") and not isinstance(value, bool)
