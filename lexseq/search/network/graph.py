"""The second relaxation: a network whose edges say which node may come straight after which.

A sequence is a path from the first node to the last, both of which stand for the dummy job. Other paths repeat or
omit jobs, but none goes i, j, i. The nodes before one node all have different jobs, and so have those after it.
"""

from typing import NamedTuple

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, helper, indices, inline, kernel
from lexseq.search.network.dominance import is_beaten, may_follow
from lexseq.search.network.labels import LABEL, SECOND, SHORTEST, avoiding, offer, store
from lexseq.search.network.nodes import Multipliers, Nodes, Tables, length_of


class Graph(NamedTuple):
    """Nodes in order of their ends, and the edges into each."""

    nodes: Nodes
    first: Integers  # the edges into node v are first[v] up to first[v + 1]
    tails: Integers  # by edge
    forward: Integers  # by node: a label for the paths from the first node through this one


@kernel
def label_backward(
    tables: Tables,
    nodes: Nodes,
    by_end: Integers,
    before: Integers,
    backward: Integers,
    multipliers: Multipliers,
    limit: int,
    begin: int,
    stop: int,
) -> None:
    """Before any edge is listed: pass on the `backward` labels of the nodes from `stop` − 1 down to `begin`.

    Those are for the paths from just after a node to the end, with no run of two jobs that an exchange beats. The
    nodes that end at time t are by_end[t] up to by_end[t + 1]. `before` labels the timeline's paths up to each time.
    """
    for node in range(stop - 1, begin - 1, -1):
        job, end, node_length = nodes.job[node], nodes.end[node], length_of(tables, nodes, multipliers, node)
        start, least = free_before(tables.time, job, end), node_length + backward[LABEL * node + SHORTEST]
        if avoiding(before, start, job) + least > limit:
            continue
        for tail in range(by_end[start], min(by_end[start + 1], node)):
            if least >= backward[LABEL * tail + SECOND]:
                continue
            if tail == 0 or job == tables.size or may_follow(tables, nodes.job[tail], job, end):
                offer(backward, tail, node_length + avoiding(backward, node, nodes.job[tail]), job)


@kernel
def add_edges(
    tables: Tables,
    graph: Graph,
    by_end: Integers,
    before: Integers,
    backward: Integers,
    multipliers: Multipliers,
    limit: int,
    begin: int,
    stop: int,
) -> bool:
    """List the edges into the nodes from `begin` until before `stop`, and label those. False if there is no room.

    An edge is listed if it may lie on a path within `limit`, and ends a run of two jobs, and one of three,
    that no exchange beats. The labels count only the edges listed, so each edge that is left out helps to drop others.
    """
    nodes, first, tails, forward = graph
    count = first[begin]
    for node in range(begin, stop):
        job, end, node_length = nodes.job[node], nodes.end[node], length_of(tables, nodes, multipliers, node)
        start, most = free_before(tables.time, job, end), limit - node_length - backward[LABEL * node + SHORTEST]
        if count + by_end[start + 1] - by_end[start] > len(tails):
            return False
        store(forward, node, tables.infinity, -1, tables.infinity)
        is_hopeless = avoiding(before, start, job) > most
        for tail in range(by_end[start], 0 if is_hopeless else min(by_end[start + 1], node)):
            if forward[LABEL * tail + SHORTEST] > most:
                continue
            spare = limit - node_length - avoiding(backward, node, nodes.job[tail])
            if tail == 0 or job == tables.size:
                length = avoiding(forward, tail, job)
            elif may_follow(tables, nodes.job[tail], job, end):
                length = _supported_length(tables, graph, multipliers, tail, node, spare)
            else:
                continue
            if length <= spare:
                tails[count] = tail
                count += 1
                offer(forward, node, length + node_length, nodes.job[tail])
        first[node + 1] = count
    return True


@inline
def _supported_length(
    tables: Tables, graph: Graph, multipliers: Multipliers, middle: int, node: int, spare: int
) -> int:
    """A bound on the paths through `middle` that may go on to `node`; infinite if all within `spare` are beaten."""
    nodes, first, tails, forward = graph
    second, third = nodes.job[middle], nodes.job[node]
    spare -= length_of(tables, nodes, multipliers, middle)
    for edge in range(first[middle], first[middle + 1]):
        tail = tails[edge]
        if nodes.job[tail] == third or avoiding(forward, tail, second) > spare:
            continue
        if tail == 0 or not is_beaten(tables, nodes.job[tail], second, third, nodes.end[node]):
            return avoiding(forward, middle, third)
    return tables.infinity


@helper
def label_forward(tables: Tables, graph: Graph, multipliers: Multipliers) -> None:
    """Work out `graph.forward`."""
    nodes, first, tails, forward = graph
    store(forward, 0, 0, -1, 0)
    for node in range(1, len(nodes.job)):
        job, shortest, via, second = nodes.job[node], tables.infinity, -1, tables.infinity
        for edge in range(first[node], first[node + 1]):
            tail = tails[edge]
            length = avoiding(forward, tail, job)
            second = min(second, max(length, shortest))
            via = nodes.job[tail] if length < shortest else via
            shortest = min(shortest, length)
        node_length = length_of(tables, nodes, multipliers, node)
        store(forward, node, shortest + node_length, via, second + node_length)


@kernel
def shortest_in_graph(tables: Tables, graph: Graph, multipliers: Multipliers) -> tuple[int, Integers]:
    """The length of a shortest path and its jobs, last first. With no path, there are no jobs."""
    label_forward(tables, graph, multipliers)
    nodes, first, tails, forward = graph
    node = len(nodes.job) - 1
    total = forward[LABEL * node + SHORTEST]
    path, count, later = indices(nodes.end[node] + 1, 0), 0, -1
    while node > 0 and total < tables.infinity // 2:
        wanted, job = avoiding(forward, node, later) - length_of(tables, nodes, multipliers, node), nodes.job[node]
        for edge in range(first[node], first[node + 1]):
            tail = tails[edge]
            if nodes.job[tail] != later and avoiding(forward, tail, job) == wanted:
                break
        path[count], count, later, node = nodes.job[tail], count + 1, job, tail
    return total, path[: max(count - 1, 0)]


@kernel
def has_path(graph: Graph, jobs: Integers) -> bool:
    """Whether some jobs, in that order, are a path of the graph."""
    nodes, first, tails, _ = graph
    node = len(nodes.job) - 1
    for at in range(len(jobs) - 1, -2, -1):
        wanted, found = jobs[at] if at >= 0 else nodes.job[0], -1
        for edge in range(first[node], first[node + 1]):
            if nodes.job[tails[edge]] == wanted:
                found = tails[edge]
        if found < 0:
            return False
        node = found
    return True
