"""Lower bounds from the paper's polynomial algorithms, on a problem that has lost whatever keeps them from it."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lexseq.arithmetic.rational import Exact, quotient
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.criteria.tardiness import Tardiness
from lexseq.graphs.order import Constraints, Order
from lexseq.heuristics.starts import spanning_forest

#: An optimal sequence for one criterion under constraints and any deadlines, if a polynomial algorithm covers that.
Polynomial = Callable[[Objective, Constraints, np.ndarray | None], Sequence[int] | np.ndarray | None]


def relaxed_bounds(
    objective: Objective, constraints: Constraints, deadlines: np.ndarray | None, polynomial: Polynomial
) -> Iterator[Exact]:
    """The optimum of one criterion for each relaxation that is polynomial. `deadlines` are those of earlier maxima."""
    for relaxed in _fewer_constraints(constraints):
        for ends in [None] if deadlines is None else [deadlines, None]:
            if (sequence := polynomial(objective, relaxed, ends)) is not None:
                yield objective.value(np.asarray(sequence))
                if relaxed is constraints and ends is deadlines:
                    return
                break
    if isinstance(objective, Tardiness) and objective.regular and not objective.maximal:  # tardiness ≥ lateness
        completion = WeightedCompletion(objective.jobs, objective.name, objective.weight)
        of_dates = sum(
            weight * due for weight, due in zip(objective.weight.integers, objective.due.integers, strict=True)
        )
        for bound in relaxed_bounds(completion, constraints, deadlines, polynomial):
            yield bound - quotient(of_dates, objective.unit)


def _fewer_constraints(constraints: Constraints) -> Iterator[Constraints]:
    """The constraints themselves; then with only a forest of the arcs; then without groups; and then none."""
    yield constraints
    if not all(order.given_as_tree or order.is_empty for order in constraints.orders):
        for inward in (True, False):
            orders = [order if order.given_as_tree else spanning_forest(order, inward) for order in constraints.orders]
            yield Constraints(orders[0], constraints.group, *orders[1:])
    if constraints.group is not None and not constraints.within.is_empty:
        yield Constraints(constraints.within)
    if constraints.group is not None or not constraints.within.is_empty:
        yield Constraints(Order(constraints.within.size))
