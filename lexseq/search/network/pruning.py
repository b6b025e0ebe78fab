"""Deleting edges that no wanted sequence takes. Each test clears entries of `alive`, and `compacted` drops them."""

from lexseq.kernels import Integers, helper, indices, integers, kernel
from lexseq.search.network.dominance import is_beaten
from lexseq.search.network.graph import Graph, label_forward
from lexseq.search.network.labels import LABEL, SHORTEST, avoiding, offer, store
from lexseq.search.network.nodes import Multipliers, Nodes, Tables, length_of

_CONTINUES = 2


@kernel
def prune_by_length(tables: Tables, graph: Graph, multipliers: Multipliers, limit: int, alive: Integers) -> Integers:
    """Delete the edges on no path within `limit`. Return labels for the paths from just after each node to the end."""
    label_forward(tables, graph, multipliers)
    nodes, first, tails, forward = graph
    backward = integers(len(forward), tables.infinity)
    store(backward, len(nodes.job) - 1, 0, -1, 0)
    for node in range(len(nodes.job) - 1, 0, -1):
        job, node_length = nodes.job[node], length_of(tables, nodes, multipliers, node)
        is_hopeless = forward[LABEL * node + SHORTEST] + backward[LABEL * node + SHORTEST] > limit
        for edge in range(first[node], first[node + 1]):
            if is_hopeless:
                alive[edge] = 0
                continue
            tail = tails[edge]
            rest = node_length + avoiding(backward, node, nodes.job[tail])
            if alive[edge] and avoiding(forward, tail, job) + rest <= limit:
                offer(backward, tail, rest, job)
            else:
                alive[edge] = 0
    return backward


@kernel
def prune_by_threes(
    tables: Tables,
    graph: Graph,
    multipliers: Multipliers,
    limit: int,
    alive: Integers,
    backward: Integers,
    stop: int,
    work: int,
) -> int:
    """Delete the edges that do not both end and start a run of three jobs that may be part of a solution.

    Such a run has no job twice, is not beaten, and lies on a path within `limit`. The labels must be up to date. The
    nodes before `stop` are taken from the last, until about `work` runs have been tried; the next `stop` is returned.
    Meanwhile an edge's entry in `alive` is _CONTINUES once a run that starts with it is known.
    """
    nodes, first, tails, forward = graph
    last, node = len(nodes.job) - 1, stop
    while node > 1 and work > 0:
        node -= 1
        third, node_length = nodes.job[node], length_of(tables, nodes, multipliers, node)
        for edge in range(first[node], first[node + 1]):
            if alive[edge] != (1 if node == last else _CONTINUES):
                alive[edge] = 0
                continue
            middle = tails[edge]
            second, is_reached = nodes.job[middle], middle == 0
            spare = (
                limit - node_length - avoiding(backward, node, second) - length_of(tables, nodes, multipliers, middle)
            )
            work -= first[middle + 1] - first[middle]
            for earlier in range(first[middle], first[middle + 1]):
                if alive[earlier] == 0 or (is_reached and alive[earlier] == _CONTINUES):
                    continue
                tail = tails[earlier]
                if nodes.job[tail] == third or avoiding(forward, tail, second) > spare:
                    continue
                if tail == 0 or node == last or not is_beaten(tables, nodes.job[tail], second, third, nodes.end[node]):
                    alive[earlier], is_reached = _CONTINUES, True
            alive[edge] = 1 if is_reached else 0
    return node


@helper
def _describe_jobs(tables: Tables, chosen: Integers, bit: Integers, done: Integers, undone: Integers) -> None:
    """Fill in bitsets over the `chosen` jobs, for each job: its own bit, and those done and not done when it ends."""
    size = tables.size
    for place in range(len(chosen)):
        other = chosen[place]
        bit[other] = 1 << place
        done[other] |= 1 << place
        for job in range(size):
            done[job] |= (1 << place) * (tables.precedes[other * size + job] > 0)
            undone[job] |= (1 << place) * (tables.precedes[job * size + other] > 0)


@kernel
def prune_by_settled_jobs(tables: Tables, graph: Graph, chosen: Integers, alive: Integers) -> None:
    """Work out which of the `chosen` jobs every sequence through a node has done by then, and which none has.

    Edges whose two ends disagree are deleted.
    """
    nodes, first, tails, _ = graph
    count, everything = len(nodes.job), (1 << len(chosen)) - 1
    bit, done_with, undone_with = (
        integers(tables.size + 1, 0),
        integers(tables.size + 1, 0),
        integers(tables.size + 1, 0),
    )
    _describe_jobs(tables, chosen, bit, done_with, undone_with)

    # From the start: what holds at all the nodes before this one holds here, but for its own job.
    done, undone = integers(count, 0), integers(count, everything)
    for node in range(1, count):
        job, all_done, all_undone = nodes.job[node], everything, everything
        for edge in range(first[node], first[node + 1]):
            tail = tails[edge]
            if done[tail] & (bit[job] | undone_with[job]) or undone[tail] & done_with[job] & ~bit[job]:
                alive[edge] = 0
            if alive[edge]:
                all_done, all_undone = all_done & done[tail], all_undone & undone[tail]
        done[node], undone[node] = all_done | done_with[job], all_undone & ~bit[job] | undone_with[job]

    # From the end, likewise.
    done[count - 1] = everything
    later_done, later_undone = integers(count, everything), integers(count, everything)
    later_undone[count - 1] = 0
    for node in range(count - 1, 0, -1):
        done[node] |= later_done[node]
        undone[node] |= later_undone[node]
        job_bit, is_possible = bit[nodes.job[node]], done[node] & undone[node] == 0
        done_before, undone_before = done[node] & ~job_bit, undone[node] | job_bit
        for edge in range(first[node], first[node + 1]):
            tail = tails[edge]
            if not is_possible or done[tail] & undone_before or undone[tail] & done_before:
                alive[edge] = 0
            if alive[edge]:
                later_done[tail] &= done_before
                later_undone[tail] &= undone_before


@kernel
def prune_by_windows(graph: Graph, windows: Integers, alive: Integers) -> None:
    """Delete the edges into the nodes outside `windows`, which holds each job's earliest and latest end."""
    nodes, first, _, _ = graph
    for node in range(1, len(nodes.job) - 1):
        if not windows[2 * nodes.job[node]] <= nodes.end[node] <= windows[2 * nodes.job[node] + 1]:
            for edge in range(first[node], first[node + 1]):
                alive[edge] = 0


@kernel
def compacted(tables: Tables, graph: Graph, alive: Integers) -> Graph:
    """A new graph of the living edges that lie on a path from the first node to the last. Those two always stay."""
    nodes, first, tails, _ = graph
    count, criteria = len(nodes.job), tables.criteria
    is_reached, is_kept = indices(count, 0), indices(count, 0)
    is_reached[0] = is_kept[0] = is_kept[count - 1] = 1
    for node in range(1, count):
        reached = 0
        for edge in range(first[node], first[node + 1]):
            alive[edge] &= is_reached[tails[edge]]
            reached |= alive[edge]
        is_reached[node] = reached
    node_count, edge_count = 1, 0
    for node in range(count - 1, 0, -1):
        if is_kept[node]:
            node_count += 1
            for edge in range(first[node], first[node + 1]):
                is_kept[tails[edge]] |= alive[edge]
                edge_count += alive[edge]

    kept = Nodes(indices(node_count, 0), indices(node_count, 0), integers(node_count * criteria, 0))
    new_first, new_tails = indices(node_count + 1, 0), indices(edge_count + 1, 0)
    number, node_count, edge_count = is_reached, 0, 0
    for node in range(count):
        if is_kept[node]:
            number[node], kept.job[node_count], kept.end[node_count] = node_count, nodes.job[node], nodes.end[node]
            for criterion in range(criteria):
                kept.costs[node_count * criteria + criterion] = nodes.costs[node * criteria + criterion]
            for edge in range(first[node], first[node + 1]):
                new_tails[edge_count] = number[tails[edge]]
                edge_count += alive[edge]
            node_count += 1
            new_first[node_count] = edge_count
    return Graph(kept, new_first, new_tails[:edge_count], integers(LABEL * node_count, 0))
