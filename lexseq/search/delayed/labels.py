"""A dynamic program over initial sets, for any criteria and any delays, in exact Python numbers.

Orders of one set are compared only if they end in jobs of one kind. One is dropped if another ends no later and is no
worse. A sum that is less settles that for all later criteria. A maximum that is less does not, since a job to come may
exceed both. If some cost may fall with time, only orders that end at the same time are compared.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Optional

from lexseq.criteria.objective import State
from lexseq.graphs.poset import TooLargeError, bits
from lexseq.guards import budget
from lexseq.jobs.timing import NO_JOB
from lexseq.problem.piece import Piece

MOST_LABELS = 1_500_000  # in a layer, which with the one before takes about 1 GB

_Path = Optional[tuple[int, "_Path"]]  # noqa: UP045 (the last job and the path before it, shared among labels)


class _Label(NamedTuple):
    end: int
    states: list[State]
    done: int  # the set, by element
    last: int  # the last element
    path: _Path


def solve_by_labels(piece: Piece, most_steps: float) -> list[int]:
    """Return an optimal order of a piece that is the whole problem. Raises `TooLargeError` past so many steps."""
    jobs, before, timing = piece.poset.jobs(), piece.poset.before, piece.timing
    groups, everyone = piece.element_groups(), (1 << len(jobs)) - 1
    members = {group: sum(1 << at for at, own in enumerate(groups) if own == group) for group in set(groups)}
    types = [0] * len(jobs) if timing.setup_type is None else timing.setup_type[jobs].tolist()
    are_rising, are_maximal = (
        all(objective.rising for objective in piece.objectives),
        [objective.maximal for objective in piece.objectives],
    )
    unranked = [at for at, objective in enumerate(piece.objectives) if objective.unranked_states]

    layer = [_Label(0, list(piece.initial()), 0, 0, None)]
    for position in range(1, len(jobs) + 1):
        rivals: dict[Hashable, list[_Label]] = {}
        for label in layer:
            budget.check()
            previous, left = NO_JOB if label.path is None else label.path[0], everyone & ~label.done
            rest_of_group = 0 if label.path is None else members[groups[label.last]] & left
            most_steps -= (rest_of_group or left).bit_count()
            if most_steps < 0 or len(rivals) > MOST_LABELS:
                raise TooLargeError("there are too many sets")
            for element in bits(rest_of_group or left):
                job = jobs[element]
                end = timing.end_after(previous, job, label.end)
                if before[element] & left or (
                    piece.windows and not piece.windows[job][0] <= end <= piece.windows[job][1]
                ):
                    continue
                states = [
                    objective.step(state, job, end, position, previous)
                    for objective, state in zip(piece.objectives, label.states, strict=True)
                ]
                done = label.done | 1 << element
                key = done, types[element], are_rising or end, *(states[at].summary for at in unranked)
                _add(rivals.setdefault(key, []), _Label(end, states, done, element, (job, label.path)), are_maximal)
        layer = [label for labels in rivals.values() for label in labels]

    path, backwards = min(layer, key=lambda label: label.states).path, []
    while path:
        job, path = path
        backwards.append(job)
    return backwards[::-1]


def _add(labels: list[_Label], new: _Label, are_maximal: Sequence[bool]) -> None:
    if not any(_dominates(label, new, are_maximal) for label in labels):
        labels[:] = [*(label for label in labels if not _dominates(new, label, are_maximal)), new]


def _dominates(one: _Label, other: _Label, are_maximal: Sequence[bool]) -> bool:
    if one.end > other.end:
        return False
    for state, rival, is_maximal in zip(one.states, other.states, are_maximal, strict=True):
        if rival < state:
            return False
        if not is_maximal and state < rival:
            return True
    return True
