"""The exact search for a priority-generating vector: every group, piece and module is solved alone."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from lexseq.algorithms.transformations import rank, tabulate
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.exact.finish import Finisher
from lexseq.exact.modules import has_module_property, solve_modules
from lexseq.exact.pair_fixing import relax
from lexseq.exact.piece import Piece
from lexseq.exact.reductions import reductions_for, shrink
from lexseq.graphs.order import Constraints
from lexseq.graphs.poset import Poset

_DEEPEST_MODULE = 40
_WORTH_IMPROVING = 60  # elements; smaller pieces are solved about as fast as improved


class PieceSearch:
    """Improves `sequence` in place, so that it is feasible whenever the search is cut short.

    A sum over a stretch of the sequence is an increasing function of that stretch's value alone, and
    a maximum a non-decreasing one. Only the last criterion of such a vector can be a maximum, so the
    best order of a stretch alone is best wherever it stands.
    """

    def __init__(self, objectives: Sequence[Objective], sequence: list[int], finisher: Finisher) -> None:
        self.sequence = sequence
        self._objectives = [objective.context_free for objective in objectives]
        self._finisher = finisher
        self._floor: Any = None

    def run(self, constraints: Constraints) -> None:
        """Make the sequence optimal."""
        sequence = self.sequence
        if constraints.group is None or constraints.between is None:
            self._solve(Poset.part_of(constraints.within, sequence), sequence, 0)
            return
        members: dict[int, list[int]] = {}
        for job, group in zip(sequence, constraints.group[sequence].tolist(), strict=True):
            members.setdefault(group, []).append(job)
        offset = 0
        for jobs in members.values():
            if len(jobs) > 1:
                self._solve(Poset.part_of(constraints.within, jobs), sequence, offset, whole=False)
                jobs[:] = sequence[offset : offset + len(jobs)]
            offset += len(jobs)
        self._solve(Poset.part_of(constraints.between, list(members), list(members.values())), sequence, 0)

    def floor(self) -> Any:
        """A lower bound on the first criterion from the pieces left open, or None before there are any."""
        if self._floor is None or self._finisher.branching is None:
            return self._floor
        return self._floor + self._objectives[0].finish(self._finisher.branching.above_relaxation())

    def _solve(self, poset: Poset, into: list[int], start: int, whole: bool = True, depth: int = 0) -> None:
        def write(offset: int, jobs: list[int]) -> None:
            into[start + offset : start + offset + len(jobs)] = jobs

        reductions = list(reductions_for(self._objectives, keep_all=False).values())
        if has_module_property(self._objectives) and depth < _DEEPEST_MODULE:
            reductions.append(partial(solve_modules, solve=partial(self._solve_module, depth=depth + 1)))
        hard: list[tuple[int, Poset]] = []
        for offset, part, is_final in shrink(poset, reductions):
            jobs = self._finisher.attempt(Piece(self._objectives, part), self._objectives) if is_final else None
            write(offset, jobs or part.jobs())
            if is_final and jobs is None:
                hard.append((offset, part))
        hard.sort(key=lambda item: -len(item[1]))
        for at, (offset, part) in enumerate(hard):
            if len(part) > _WORTH_IMPROVING:
                hard[at] = offset, self._finisher.improved(Piece(self._objectives, part), partial(write, offset)).poset
        gaps = [self._gap(part) for _, part in hard] if whole else []
        while hard:
            if whole:
                self._finisher.branching = None
                self._floor = self._relaxed_value(hard, gaps[: len(hard)])
            offset, part = hard.pop()
            piece = Piece(self._objectives, part)
            write(offset, self._finisher.finish(piece, self._objectives, partial(write, offset)))

    def _solve_module(self, module: Poset, depth: int) -> list[int]:
        jobs = module.jobs()
        self._solve(module, jobs, 0, whole=False, depth=depth)
        return jobs

    def _gap(self, part: Poset) -> int | None:
        first = self._objectives[0]
        relaxation = relax(first, part) if isinstance(first, WeightedCompletion) else None
        return relaxation and relaxation.gap

    def _relaxed_value(self, hard: list[tuple[int, Poset]], gaps: list[int | None]) -> Any:
        """The first criterion with each open piece at its minimum-cut bound, or else sorted regardless of arcs."""
        first, relaxed = self._objectives[0], list(self.sequence)
        for (offset, part), gap in zip(hard, gaps, strict=True):
            if gap is None:
                jobs = [job for element in rank(*tabulate([first], part))[0] for job in part.strings[element]]
                relaxed[offset : offset + len(jobs)] = jobs
        value = first.value(np.array(relaxed))
        return value - first.finish(sum(filter(None, gaps))) if any(gaps) else value
