"""Runs of two or three adjacent jobs that another order of the same jobs beats.

One order beats another if its costs are lexicographically less or, where all are equal, if it starts with the job of
lower number. Among the optimal sequences take the first in that dictionary order of job numbers. No run in it is
beaten, since the exchange would give a better or an earlier one. So all beaten runs may be forbidden together.

Under limits on sums, the other order must besides cost no more under each limited criterion. Those come last in the
comparison, just before the numbers.

Where the table is rounded, the least that a run may cost is compared with the most that the other order may.
"""

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, helper, inline
from lexseq.search.network.nodes import Tables, cost_of, upper_cost_of


@inline
def may_follow(tables: Tables, first: int, second: int, end: int) -> bool:
    """Whether `second`, ending at `end`, may come straight after `first`."""
    size = tables.size
    if first == second or tables.precedes[second * size + first]:
        return False
    if tables.precedes[first * size + second]:
        return tables.precedes[first * size + second] == 1
    middle, other_middle = free_before(tables.time, second, end), free_before(tables.time, first, end)
    saves = False
    for criterion in range(tables.criteria):
        kept = cost_of(tables, first, middle, criterion) + cost_of(tables, second, end, criterion)
        other = upper_cost_of(tables, second, other_middle, criterion) + upper_cost_of(tables, first, end, criterion)
        if kept < other or (kept > other and criterion >= tables.limited):
            return kept < other
        saves |= kept > other
    return first < second and not saves


@inline
def _cost_of_three(
    tables: Tables, costs: Integers, first: int, second: int, third: int, end: int, criterion: int
) -> int:
    middle = free_before(tables.time, third, end)
    early, size, criteria = free_before(tables.time, second, middle), tables.size, tables.criteria
    total = (
        costs[(early * size + first) * criteria + criterion] + costs[(middle * size + second) * criteria + criterion]
    )
    return total + costs[(end * size + third) * criteria + criterion]


@helper
def is_beaten(tables: Tables, first: int, second: int, third: int, end: int) -> bool:
    """Whether three jobs, the last ending at `end`, are beaten by an order in which the third precedes the first."""
    size, precedes = tables.size, tables.precedes
    if precedes[first * size + third] or precedes[third * size + first]:
        return precedes[third * size + first] > 0
    first_is_free, third_is_free = not precedes[first * size + second], not precedes[second * size + third]
    for is_feasible, one, two, three in (
        (first_is_free, second, third, first),
        (third_is_free, third, first, second),
        (first_is_free and third_is_free, third, second, first),
    ):
        if is_feasible:
            gain, saves = 0, False
            for criterion in range(tables.criteria):
                gain = _cost_of_three(tables, tables.costs, first, second, third, end, criterion)
                gain -= _cost_of_three(tables, tables.upper_costs, one, two, three, end, criterion)
                if gain < 0 or (gain > 0 and criterion >= tables.limited):
                    break
                saves |= gain > 0
            if gain > 0 or (gain == 0 and (saves or one < first)):
                return True
    return False
