"""The kernels of the search over subsets in `layers.py`. A label's node is that of the first job of its suffix."""

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, kernel, pause
from lexseq.search.network.graph import Graph
from lexseq.search.network.labels import LABEL, SHORTEST, avoiding
from lexseq.search.network.nodes import Multipliers, Tables, length_of
from lexseq.search.subsets.steps import Layer, Steps, holds, meets


@kernel
def suffix_lengths(
    tables: Tables,
    graph: Graph,
    multipliers: Multipliers,
    limit: int,
    by_earliest_start: Integers,
    words: int,
    layer: Layer,
    costs: Integers,
    slack: Integers,
    begin: int,
    stop: int,
) -> None:
    """For the labels from `begin` until before `stop`, work out what the suffix leaves of `limit`.

    That is its `moment` in the layer, and its `slack` is that less the shortest path in front of it. A suffix counts
    for more than the sum of its nodes' lengths. It keeps its own arcs, so those multipliers are left out, and a
    predecessor that is left is charged as if it ended when the suffix starts. The slack is negative too if the jobs
    that are left cannot all start late enough: `by_earliest_start` has pairs of a job and that start, the latest first.
    """
    nodes, forward = graph.nodes, graph.forward
    criteria, lines = tables.criteria, multipliers.of_arcs
    for label in range(begin, stop):
        pause()
        node, length = layer.last[label], 0
        start = free = free_before(tables.time, nodes.job[node], nodes.end[node])
        period, is_feasible = start >> multipliers.period_shift, True
        for criterion in range(criteria):
            length += multipliers.of_criterion[criterion] * costs[label * criteria + criterion]
        for at in range(0, len(by_earliest_start), 2):
            job = by_earliest_start[at]
            is_left = holds(layer.left, label * words, job)
            free -= is_left * tables.time[job]
            is_feasible &= is_left * by_earliest_start[at + 1] <= free
            charge = multipliers.of_job[job]
            if multipliers.periods:
                line = 4 * (job * multipliers.periods + period)
                charge += lines[line] - lines[line + 2] + (lines[line + 1] - lines[line + 3]) * start
            length += (1 - is_left) * charge
        in_front = forward[LABEL * node + SHORTEST] - length_of(tables, nodes, multipliers, node)
        layer.moment[label], slack[label] = limit - length, limit - length - in_front if is_feasible else -1


@kernel
def extend(graph: Graph, successors: Integers, words: int, layer: Layer, steps: Steps, begin: int, stop: int) -> int:
    """`list_steps` backwards along the edges, to jobs that have no `successors` left.

    The shortest path up to there must be within what the label has to spare.
    """
    (nodes, first, tails, forward), count = graph, 0
    for label in range(begin, stop):
        pause()
        node = layer.last[label]
        later = nodes.job[node]
        for edge in range(first[node], first[node + 1]):
            tail = tails[edge]
            job = nodes.job[tail]
            if not holds(layer.left, label * words, job) or avoiding(forward, tail, later) > layer.moment[label]:
                continue
            if not meets(layer, label, successors, job, words):
                steps.parent[count], steps.last[count], count = label, tail, count + 1
    return count
