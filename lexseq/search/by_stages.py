"""The exact search for any criteria, in stages that each end at a maximum.

A search that keeps one best order for each set of jobs goes wrong when a maximum comes before another criterion.
Take (Lmax, sum_C): the order of the first jobs with the least Lmax so far may pay for it in sum_C, and in vain,
if a later job is later still. So a stage ends at each maximum. Once that is proven, it becomes a window for every
job's end, and the next stage solves again within the windows, for all the sums so far and the criteria up to the next
maximum. With the earlier maxima out of the way, each piece of a stage can be solved alone.

Every maximum is a `TimeCost` whose costs are monotone, so the ends that keep it at its optimum form one window.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from lexseq.criteria.objective import Objective, TimeCost
from lexseq.guards import budget
from lexseq.guards.listening import hand_over
from lexseq.problem.piece import Piece, Window, is_separable, narrowed
from lexseq.reductions.shrinking import dominant_criteria
from lexseq.reductions.with_groups import reduced_poset
from lexseq.search.piece_solver import PieceSolver
from lexseq.search.progress import Knowledge, Progress
from lexseq.search.standing import Standing


def solve_by_stages(progress: Progress, solver: PieceSolver) -> None:
    """Prove the criteria that `progress` has not.

    Those that it has proven must include the strong priority-generating ones at the front, unless one of these has
    `unranked_states`. The reductions keep every optimum of those, so its sequence comes through them unchanged.
    """
    objectives, constraints = progress.objectives, progress.constraints
    dominant, keep_all = dominant_criteria(objectives)
    group = None if constraints.group is None else constraints.group.tolist()
    proven = progress.proven
    poset = reduced_poset(dominant, keep_all, constraints, progress.sequence)
    progress.draft = poset.jobs()
    windows: list[Window] | None = None
    for count, objective in enumerate(objectives, 1):
        is_last = count == len(objectives)
        if count > proven and (objective.maximal or is_last):
            numbers = [at for at in range(count - 1) if not objectives[at].maximal] + [count - 1]
            whole = Piece([objectives[at] for at in numbers], poset, group, windows).ordered_as(progress.draft)
            stage = _Stage(whole, progress.draft, numbers, proven)
            progress.step_knows = stage.knowledge
            stage.solve(dominant, solver)
            progress.offer(progress.draft, proven := count)
            progress.step_knows = None
        if isinstance(objective, TimeCost) and objective.maximal and not is_last:
            windows = narrowed(windows, objective, progress.draft)


class _Stage:
    """Solves the pieces of one stage, and writes their orders into `sequence`.

    `numbers` are the places of the stage's criteria among all, of which the first `proven` are at their optimum.
    """

    def __init__(self, whole: Piece, sequence: list[int], numbers: list[int], proven: int) -> None:
        self._whole, self._sequence, self._numbers, self._proven = whole, sequence, numbers, proven
        can_split = not any(objective.unranked_states for objective in whole.objectives)
        self._parts = whole.poset.series() if can_split else [whole.poset]
        self._standings: list[Standing] = []

    def solve(self, dominant: Sequence[Objective], solver: PieceSolver) -> None:
        """First the easy pieces, then a good order for each hard one, and only then the proofs that may take long."""
        self._visit(lambda standing: solver.attempt(standing, dominant))
        self._visit(solver.improve)
        self._visit(lambda standing: solver.solve(standing, dominant))

    def _visit(self, action: Callable[[Standing], None]) -> None:
        # The best order of a piece may depend on the states that the pieces before it leave, as where a job takes
        # longer the later it starts. So unless each piece has costs of its own, it starts afresh if they change.
        piece, is_independent = self._whole, all(map(is_separable, self._whole.objectives))
        for number, part in enumerate(self._parts):
            budget.check()
            piece = replace(piece, poset=part)
            write = partial(self._write, piece.position)
            if number == len(self._standings):
                already = sum(at < self._proven for at in self._numbers) if is_independent else 0
                self._standings.append(Standing(piece, write, already))
            elif not is_independent and self._standings[number].piece.states != piece.states:
                self._standings[number] = Standing(piece.ordered_as(self._standings[number].jobs), write)
            standing = self._standings[number]
            if not standing.is_solved:
                action(standing)
            piece = piece.advanced(standing.jobs)
            if is_independent:
                piece = replace(piece, states=None)

    def _write(self, position: int, jobs: list[int]) -> None:
        self._sequence[position : position + len(jobs)] = jobs
        hand_over(self._sequence)

    def knowledge(self) -> Knowledge:
        """A criterion is proven once it is in every piece. The pieces' bounds on the next one make up its bound."""
        standings = self._standings
        if len(standings) < len(self._parts) or not all(map(is_separable, self._whole.objectives)):
            return self._proven, None
        level = min(standing.claim.proven for standing in standings)
        if level == len(self._numbers):
            return self._numbers[-1] + 1, None
        objective, bounds = self._whole.objectives[level], []
        for standing in standings:
            proven, bound = standing.claim
            if proven > level:
                bound = standing.states[level]
            elif bound is None and (bound := standing.piece.least_costs(objective)) is None:
                return self._numbers[level], None
            bounds.append(bound)
        return self._numbers[level], objective.value_of_state(max(bounds) if objective.maximal else sum(bounds))
