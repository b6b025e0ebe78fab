"""How far each reduction shrinks an instance's graphs."""

from collections.abc import Sequence
from typing import NamedTuple

from lexseq.algorithms.deadlock import reach_deadlock
from lexseq.graphs.poset import Poset
from lexseq.problem.instance import Instance, objectives_of
from lexseq.reductions.shrinking import reductions_for, shrink
from lexseq.routes.rules import require_priority


class ReductionSizes(NamedTuple):
    """What the reductions leave of an instance's graphs."""

    #: Whether transformations I and II alone reach a chain, which is then an optimum.
    is_chain: bool
    #: The elements in the largest piece in series, after no reduction ("series"), each by its name, and "all".
    largest_piece: dict[str, int]


def reduction_sizes(instance: Instance, criteria: Sequence[str]) -> ReductionSizes:
    """Repeat each reduction on its own, and then all together, until nothing shrinks.

    With groups, the pieces are those inside groups. Raises `NotApplicableError` unless the criteria are
    priority-generating.
    """
    objectives, constraints = objectives_of(instance, criteria), instance._constraints
    require_priority(objectives)
    reductions = reductions_for(objectives, keep_all=False)
    choices = {"series": [], **{name: [step] for name, step in reductions.items()}, "all": list(reductions.values())}
    posets = [Poset.part_of(constraints.within, jobs) for jobs in constraints.members()]
    largest_piece = {
        name: max(len(piece) for poset in posets for _, piece, is_final in shrink(poset, steps) if is_final)
        for name, steps in choices.items()
    }
    return ReductionSizes(reach_deadlock(objectives, constraints).is_chain, largest_piece)
