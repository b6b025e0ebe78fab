"""The names that textbooks have for the polynomial algorithms, in the cases that they know.

Each function says which rule an algorithm comes to on a problem, as "NAME: what it does", or "" if it has none there.
The name is that of the rule for the first criterion.
"""

from collections.abc import Sequence

import numpy as np

from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.lateness import LinearMax
from lexseq.criteria.objective import Objective, TimeCost
from lexseq.graphs.order import Constraints

_SMITH = "Smith's rule: by weight over time"
_SHORTEST_FIRST = "the SPT rule: shortest processing time first"
_JACKSON = "Jackson's rule: earliest due date first"
_HORN = "Horn's algorithm: Smith's rule, on jobs that are joined along the trees' arcs"
_SERIES_PARALLEL = (
    "Lawler's series-parallel algorithm: Smith's rule, on jobs that are joined as in Sidney's decomposition"
)
_MOORE = "Moore's rule: by due date, and whenever a job is late, put off the longest so far"
_LAWLER = "Lawler's rule: from the end, place the job that costs least there"
_LAWLER_BY_BISECTION = (
    "Lawler's rule for deadlines: earliest inherited deadline first, in a bisection on the greatest cost"
)
_SMITH_BACKWARD = "Smith's backward rule: from the end, place the longest job that meets its deadline there"
_EARLIEST_RELEASE = "the ERD rule: earliest release date first"
_AMONG_GROUPS = ", within each group and then among the groups"


def opens_with_rule(reason: str) -> bool:
    """Whether a solution's `reason` begins with one of these names."""
    return ": " in reason.partition(";")[0]


def for_priorities(objectives: Sequence[Objective], constraints: Constraints, trees: bool) -> str:
    """Joining jobs by their priorities. With arcs or groups, the names are those for Σ weight·C."""
    has_arcs, has_groups = not all(order.is_empty for order in constraints.orders), constraints.group is not None
    if not has_arcs and not has_groups:
        return for_sorting(objectives)
    if not isinstance(objectives[0], WeightedCompletion):
        return ""
    rule = (_HORN if trees else _SERIES_PARALLEL) if has_arcs else _SMITH
    return rule + _AMONG_GROUPS * has_groups + _set_ups(objectives[0]) + _ties(objectives)


def for_sorting(objectives: Sequence[Objective]) -> str:
    """One sort of free jobs."""
    first = objectives[0]
    if _is_lateness(first):
        return _JACKSON + _ties(objectives)
    if _wants_shortest_first(first):
        return _SHORTEST_FIRST + _set_ups(first) + _ties(objectives)
    return _SMITH + _set_ups(first) + _ties(objectives) if isinstance(first, WeightedCompletion) else ""


def for_late_jobs(leading: Sequence[Objective]) -> str:
    """Moore's rule, in the blocks of any `leading` criteria."""
    return _in_blocks(leading, _MOORE)


def for_maxima(
    maxima: Sequence[TimeCost], constraints: Constraints, scanning: bool = False, leading: Sequence[Objective] = ()
) -> str:
    """Lawler's passes, in the blocks of any `leading` criteria. The cases are those of `lawler_passes`."""
    first, has_groups = maxima[0], constraints.group is not None
    is_direct = scanning or not first.has_whole_costs or (isinstance(first, LinearMax) and not has_groups)
    rule = _LAWLER if is_direct else _LAWLER_BY_BISECTION
    if not leading and constraints.between is not None and constraints.between.size > 1:
        rule += ", with each group kept together"
    return _in_blocks(leading, rule + ", and a further pass for each later maximum" * (len(maxima) > 1))


def for_deadlines(
    maxima: Sequence[TimeCost], rest: Sequence[Objective], constraints: Constraints, scanning: bool
) -> str:
    """Section 6, where the deadlines come from `maxima` or from `subject_to`."""
    rules = [for_maxima(maxima, constraints, scanning)] if maxima else []
    if _wants_shortest_first(rest[0]):
        rules.append(_SMITH_BACKWARD + _set_ups(rest[0]) + _ties(rest))
    return "; then ".join(rules)


def for_release_dates(constraints: Constraints) -> str:
    """The least makespan. A group has no release date of its own, so there the textbook's rule is not enough."""
    if constraints.group is not None:
        return ""
    return _EARLIEST_RELEASE + ", where a job inherits the dates of its predecessors" * (
        not constraints.within.is_empty
    )


def _in_blocks(leading: Sequence[Objective], rule: str) -> str:
    if not leading:
        return rule
    sort = for_sorting(leading)
    return (
        f"{sort}; then, among jobs that tie, {rule}" if sort else f"{rule}, among jobs that tie on the earlier criteria"
    )


def _is_lateness(objective: Objective) -> bool:
    """Lmax or Tmax. `max_linear` has the same class, but no due dates."""
    return isinstance(objective, LinearMax) and objective.name.startswith(("Lmax", "Tmax"))


def _wants_shortest_first(objective: Objective) -> bool:
    """Whether all jobs share one rising cost of their end, as in Example 6, and their times differ."""
    if not isinstance(objective, TimeCost) or not objective.regular or objective.time.least == objective.time.most:
        return False
    if isinstance(objective, WeightedCompletion):
        return 0 < objective.weight.least == objective.weight.most
    priorities = objective.job_priorities
    return priorities is not None and np.array_equal(priorities.values, -objective.time.units)


def _set_ups(objective: Objective) -> str:
    timing = objective.jobs.timing
    return ", with set-ups counted as time" * (timing.own_setup is not None or timing.group_setup is not None)


def _ties(objectives: Sequence[Objective]) -> str:
    return ", with ties broken by the later criteria" * (len(objectives) > 1)
