"""Exact single-machine sequencing with ordered criteria, precedence and group technology constraints.

The names in `__all__` are the public interface. Every submodule is private. docs/architecture.md shows the way
through them.
"""

from lexseq.all_optima import Optima, optima
from lexseq.criteria.user_defined import (
    completion_cost,
    lateness_cost,
    max_cost,
    position_cost,
    start_dependent_makespan,
    sum_cost,
)
from lexseq.criteria.user_priority import PriorityCriterion
from lexseq.drawing import draw_front, draw_gantt, draw_precedence
from lexseq.formats import read, read_all, write
from lexseq.fronts import front
from lexseq.guards.errors import InfeasibleError, InputError, NotApplicableError, UndecidedError
from lexseq.inspection.classes import Classes, classify
from lexseq.inspection.interchange import Breach, check_interchange
from lexseq.inspection.reduction import Reduction, reduce
from lexseq.problem.instance import Instance
from lexseq.problem.solution import Solution
from lexseq.solving import solve

__version__ = "0.3.0"
__all__ = [
    "Breach",
    "Classes",
    "InfeasibleError",
    "InputError",
    "Instance",
    "NotApplicableError",
    "Optima",
    "PriorityCriterion",
    "Reduction",
    "Solution",
    "UndecidedError",
    "check_interchange",
    "classify",
    "completion_cost",
    "draw_front",
    "draw_gantt",
    "draw_precedence",
    "front",
    "lateness_cost",
    "max_cost",
    "optima",
    "position_cost",
    "read",
    "read_all",
    "reduce",
    "solve",
    "start_dependent_makespan",
    "sum_cost",
    "write",
]
