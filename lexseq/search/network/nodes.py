"""The table, the nodes and the multipliers as the kernels take them, and what a node adds to a path."""

from typing import NamedTuple

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, inline, pause


class Tables(NamedTuple):
    """A `CostTable` as kernels take it."""

    size: int  # the number of jobs. It is also the number of a dummy job, of no time and no cost, at either end
    criteria: int
    limited: int  # how many of the first criteria have limits, and are not minimised
    time: Integers
    costs: Integers  # by end, job and criterion: the least that the job may cost there
    upper_costs: Integers  # the most
    precedes: Integers  # entry size · i + j: 0 if i need not precede j, 1 if it must, 2 if another job must lie between
    infinity: int  # stands for the length of no path; any real length is less than a quarter of it


@inline
def cost_of(tables: Tables, job: int, end: int, criterion: int) -> int:
    """One entry of the table."""
    return tables.costs[(end * tables.size + job) * tables.criteria + criterion]


@inline
def upper_cost_of(tables: Tables, job: int, end: int, criterion: int) -> int:
    """The most that the same entry may stand for."""
    return tables.upper_costs[(end * tables.size + job) * tables.criteria + criterion]


class Nodes(NamedTuple):
    """Ways to place a job: each node is a job and its end. They are sorted by end."""

    job: Integers
    end: Integers
    costs: Integers  # by node and criterion, copied from the table to lie close together


class Multipliers(NamedTuple):
    """The Lagrangian multipliers, as whole numbers. They turn a node's costs into its length on a path."""

    of_criterion: Integers  # each criterion's cost is multiplied by this
    of_job: Integers  # added for each visit to the job
    of_arcs: Integers  # by job and period, or empty: a line in the job's end to add, and one in its start to take off
    period_shift: int  # a period lasts 2 to this power
    periods: int


@inline
def length_of(tables: Tables, nodes: Nodes, multipliers: Multipliers, node: int) -> int:
    """What a node adds to the length of a path."""
    pause()
    job, criteria = nodes.job[node], tables.criteria
    length = multipliers.of_job[job]
    if multipliers.periods:
        end, lines = nodes.end[node], multipliers.of_arcs
        start = free_before(tables.time, job, end)
        at_end = 4 * (job * multipliers.periods + (end >> multipliers.period_shift))
        at_start = 4 * (job * multipliers.periods + (start >> multipliers.period_shift))
        length += lines[at_end] + lines[at_end + 1] * end - lines[at_start + 2] - lines[at_start + 3] * start
    if criteria == 1:
        return length + multipliers.of_criterion[0] * nodes.costs[node]
    for criterion in range(criteria):
        length += multipliers.of_criterion[criterion] * nodes.costs[node * criteria + criterion]
    return length
