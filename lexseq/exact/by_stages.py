"""The exact search for any criteria, in stages that each end at a maximum.

One order a subset is not enough when a maximum comes before another criterion: the order with the
least maximum so far may waste slack that a later job uses up anyway. So once a maximum is proven it
becomes a window for every job's end, and the next stage solves again within the windows. That also
makes the pieces of a stage independent of each other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from lexseq.algorithms.lawler import furthest_end
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective, TimeCost
from lexseq.exact.finish import Finisher
from lexseq.exact.piece import Piece, order_groups, whole_poset
from lexseq.exact.reductions import dominant_criteria, reductions_for, shrink
from lexseq.graphs.order import Constraints
from lexseq.graphs.poset import Poset


def solve_by_stages(
    objectives: Sequence[Objective], constraints: Constraints, sequence: list[int], proven: int, finisher: Finisher
) -> Iterator[int]:
    """Improve `sequence` in place, yielding the count of proven criteria as it grows.

    The sequence must be optimal for the first `proven` criteria, and those must include the strong
    priority-generating ones at the front, unless a user's criterion is opaque.
    """
    dominant, keep_all = dominant_criteria(objectives)
    group = None if constraints.group is None else constraints.group.tolist()
    poset = _reduced(dominant, keep_all, constraints, sequence)
    sequence[:] = poset.jobs()
    total = objectives[0].jobs.clock.total
    windows: list[tuple[int, int]] | None = None
    for count, objective in enumerate(objectives, 1):
        if count > proven and (objective.maximal or count == len(objectives)):
            stage = [earlier for earlier in objectives[: count - 1] if not earlier.maximal] + [objective]
            place = {job: at for at, job in enumerate(sequence)}
            poset = poset.take(sorted(range(len(poset)), key=lambda element: place[poset.strings[element][0]]))  # noqa: B023
            _solve_stage(Piece(stage, poset, group, windows), dominant, sequence, finisher)
            yield count
        if isinstance(objective, TimeCost) and objective.maximal and count < len(objectives):
            windows = _narrowed(windows or [(time, total) for time in objective.time.integers], objective, sequence)


def _solve_stage(whole: Piece, dominant: Sequence[Objective], sequence: list[int], finisher: Finisher) -> None:
    opaque = any(objective.opaque for objective in whole.objectives)
    parts = [whole.poset] if opaque else whole.poset.series()

    def write(jobs: list[int]) -> None:
        sequence[piece.position : piece.position + len(jobs)] = jobs

    # Easy pieces first, so that a hard one cannot starve them. A state may depend on the pieces before,
    # as in Example 4, so the second pass starts again from the front.
    solved: dict[int, tuple[object, list[int]]] = {}
    for patient in (False, True):
        piece = whole
        for number, part in enumerate(parts):
            piece = replace(piece, poset=part)
            known = solved.get(number)
            jobs = known[1] if known and known[0] == piece.states else finisher.attempt(piece, dominant)
            if jobs is None and patient:
                jobs = finisher.finish(piece, dominant, write)
            if jobs is not None:
                solved[number] = piece.states, jobs
                write(jobs)
            piece = piece.advanced(jobs or part.jobs())
        if len(solved) == len(parts):
            return


def _reduced(dominant: Sequence[Objective], keep_all: bool, constraints: Constraints, sequence: list[int]) -> Poset:
    """All jobs after the reductions that hold inside each group, and those that hold between groups."""
    if not dominant:
        return whole_poset(constraints, sequence)
    members: dict[int, list[int]] = {}
    for job in sequence:
        members.setdefault(0 if constraints.group is None else int(constraints.group[job]), []).append(job)
    strings: list[list[int]] = []
    arcs: list[list[int]] = []
    elements = []
    for jobs in members.values():
        part = _in_series(Poset.part_of(constraints.within, jobs), dominant, keep_all)
        elements.append(list(range(len(strings), len(strings) + len(part))))
        arcs += [[head + len(strings) for head in heads] for heads in part.covers()]
        strings += part.strings
    poset = Poset.of(strings, arcs)
    if constraints.between is not None:
        # A ratio is the same for every order of a group, so it is known before the group is solved.
        ratios = list(takewhile(lambda objective: isinstance(objective, WeightedCompletion), dominant))
        groups = Poset.part_of(constraints.between, list(members), list(members.values()))
        groups = _unjoined(_in_series(groups, ratios if keep_all else [], keep_all=True), groups)
        by_first_job = {jobs[0]: listed for jobs, listed in zip(members.values(), elements, strict=True)}
        groups.strings = [by_first_job[jobs[0]] for jobs in groups.strings]
        order_groups(poset, groups)
        poset = poset.take(groups.jobs())
    return poset


def _in_series(poset: Poset, objectives: Sequence[Objective], keep_all: bool) -> Poset:
    reductions = list(reductions_for(objectives, keep_all).values())
    parts = [part for _, part, is_final in shrink(poset, reductions) if is_final]
    size = sum(map(len, parts))
    result = Poset([], [], [])
    for part in parts:
        ahead, end = len(result), len(result) + len(part)
        result.strings += part.strings
        result.before += [mask << ahead | (1 << ahead) - 1 for mask in part.before]
        result.after += [mask << ahead | (1 << size) - (1 << end) for mask in part.after]
    return result


def _unjoined(reduced: Poset, original: Poset) -> Poset:
    """The reduced order on the original's strings, with each joined string as a chain."""
    starting = {string[0]: string for string in original.strings}
    chains = [[starting[job] for job in string if job in starting] for string in reduced.strings]
    firsts, arcs = [0], []
    for chain in chains:
        firsts.append(firsts[-1] + len(chain))
    for element, direct in enumerate(reduced.covers()):
        arcs += [[link] for link in range(firsts[element] + 1, firsts[element + 1])]
        arcs.append([firsts[head] for head in direct])
    return Poset.of([string for chain in chains for string in chain], arcs)


def _narrowed(windows: list[tuple[int, int]], objective: TimeCost, sequence: list[int]) -> list[tuple[int, int]]:
    """The ends at which no job costs more than the dearest does in `sequence`. Each job's cost is monotone."""
    ends, end = [0] * len(sequence), 0
    for job in sequence:
        ends[job] = end = end + objective.time.integers[job]
    bound = max(objective.cost(job, end) for job, end in enumerate(ends))
    return [
        (furthest_end(objective, job, bound, end, early), furthest_end(objective, job, bound, end, late))
        for job, (end, (early, late)) in enumerate(zip(ends, windows, strict=True))
    ]
