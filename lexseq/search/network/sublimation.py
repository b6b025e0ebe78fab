"""Sublimation recovers "exactly once" for a few jobs: each node is split by which of them are done when it ends.

Every path of the new graph visits each of those jobs once, and keeps all their arcs. Ibaraki and Nakamura (1994) call
this successive sublimation.
"""

from lexseq.kernels import Integers, indices, integers, kernel
from lexseq.search.network.graph import Graph
from lexseq.search.network.labels import LABEL, avoiding, offer, store
from lexseq.search.network.table import Multipliers, Nodes, Tables, length_of

MOST_CHOSEN = 10


@kernel
def sublimate(
    tables: Tables,
    graph: Graph,
    multipliers: Multipliers,
    limit: int,
    alive: Integers,
    backward: Integers,
    settled: tuple[Integers, Integers, Integers],
    chosen: int,
    most_nodes: int,
    most_arcs: int,
) -> tuple[bool, Graph]:
    """Whether the graph that recovers so many `chosen` jobs fits the two caps and, if so, that graph.

    `settled` is what `settled_jobs` found for those jobs, and `backward` what `prune_by_length` returned. A copy of a
    node is made only if a path within `limit` may pass through it.
    """
    bit, done, undone = settled
    nodes, first, tails, _ = graph
    count = len(nodes.job)

    first_copy = indices(count + 1, 1)  # the copies of node v are first_copy[v] up to first_copy[v + 1]
    first_copy[0] = 0
    done_in = indices(most_nodes, 0)  # by copy: which of the chosen jobs are done
    forward = integers(LABEL * most_nodes, 0)
    new_first, new_tails = indices(most_nodes + 1, 0), indices(most_arcs, 0)
    store(forward, 0, 0, -1, 0)
    copy_with = indices(1 << chosen, 0)  # by set of jobs done: the latest copy that has it
    found = indices(2 * (tables.size + 1) << chosen, 0)  # tails and heads of the arcs into one node's copies
    copies, arcs = 1, 0
    for node in range(1, count):
        job, node_length, listed = nodes.job[node], length_of(tables, nodes, multipliers, node), 0
        for arc in range(first[node], first[node + 1]):
            if not alive[arc]:
                continue
            tail = tails[arc]
            spare = limit - node_length - avoiding(backward, node, nodes.job[tail])
            for tail_copy in range(first_copy[tail], first_copy[tail + 1]):
                jobs_done, length = done_in[tail_copy] ^ bit[job], avoiding(forward, tail_copy, job)
                if length > spare or jobs_done & undone[node] or done[node] & ~jobs_done:
                    continue
                if copy_with[jobs_done] < first_copy[node]:
                    if copies == most_nodes:
                        return False, graph
                    copy_with[jobs_done], done_in[copies], new_first[copies + 1] = copies, jobs_done, 0
                    store(forward, copies, tables.infinity, -1, tables.infinity)
                    copies += 1
                copy = copy_with[jobs_done]
                offer(forward, copy, length + node_length, nodes.job[tail])
                new_first[copy + 1] += 1
                found[listed], found[listed + 1], listed = tail_copy, copy, listed + 2
        if arcs + listed // 2 > most_arcs:
            return False, graph
        # Sort the arcs by head. Each entry of `new_first` goes from a count to a start, and then on to the next start.
        for copy in range(first_copy[node], copies):
            new_first[copy + 1], arcs = arcs, arcs + new_first[copy + 1]
        for at in range(0, listed, 2):
            new_tails[new_first[found[at + 1] + 1]] = found[at]
            new_first[found[at + 1] + 1] += 1
        first_copy[node + 1] = copies
    if first_copy[count - 1] == copies:  # no path is left, but the last node must stay
        if copies == most_nodes:
            return False, graph
        first_copy[count], new_first[copies + 1], copies = copies + 1, arcs, copies + 1

    criteria = tables.criteria
    made = Nodes(indices(copies, 0), indices(copies, 0), integers(copies * criteria, 0))
    for node in range(count):
        for copy in range(first_copy[node], first_copy[node + 1]):
            made.job[copy], made.end[copy] = nodes.job[node], nodes.end[node]
            for criterion in range(criteria):
                made.costs[copy * criteria + criterion] = nodes.costs[node * criteria + criterion]
    return True, Graph(made, new_first[: copies + 1], new_tails[:arcs], forward[: LABEL * copies])
