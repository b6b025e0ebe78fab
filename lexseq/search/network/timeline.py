"""The first relaxation: fill the time from 0 to the horizon with jobs, each any number of times but not twice running.

Its shortest path takes one step for each node, O(nT) in all. It is the cheap way to good multipliers, and to discarding
most nodes before the edges between them are listed.
"""

from typing import NamedTuple

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, helper, indices, integers, kernel, pause
from lexseq.search.network.labels import LABEL, SHORTEST, avoiding, offer, store
from lexseq.search.network.nodes import Multipliers, Nodes, Tables, cost_of, length_of


class Timeline(NamedTuple):
    """The nodes that are left, grouped by end."""

    nodes: Nodes
    first: Integers  # the nodes that end at time t are first[t] up to first[t + 1]
    forward: Integers  # by time: a label for the paths from 0 to it


@kernel
def new_timeline(tables: Tables, allowed: Integers) -> Timeline:
    """The timeline of the entries that `allowed`, by end and job, marks."""
    count, times = 0, len(allowed) // tables.size
    for entry in range(len(allowed)):
        count += allowed[entry]
    nodes = Nodes(indices(count, 0), indices(count, 0), integers(count * tables.criteria, 0))
    first, node = indices(times + 1, 0), 0
    for end in range(times):
        pause()
        for job in range(tables.size):
            if allowed[end * tables.size + job]:
                nodes.job[node], nodes.end[node] = job, end
                for criterion in range(tables.criteria):
                    nodes.costs[node * tables.criteria + criterion] = cost_of(tables, job, end, criterion)
                node += 1
        first[end + 1] = node
    return Timeline(nodes, first, integers(LABEL * times, 0))


@helper
def _label_forward(tables: Tables, timeline: Timeline, multipliers: Multipliers) -> None:
    nodes, first, forward = timeline
    store(forward, 0, 0, -1, 0)
    for end in range(1, len(first) - 1):
        shortest, via, second = tables.infinity, -1, tables.infinity
        for node in range(first[end], first[end + 1]):
            job = nodes.job[node]
            start, node_length = free_before(tables.time, job, end), length_of(tables, nodes, multipliers, node)
            if forward[LABEL * start + SHORTEST] + node_length < second:  # seldom, so the rest is mostly skipped
                length = avoiding(forward, start, job) + node_length
                second = min(second, max(length, shortest))
                via = job if length < shortest else via
                shortest = min(shortest, length)
        store(forward, end, shortest, via, second)


@kernel
def shortest_on_timeline(tables: Tables, timeline: Timeline, multipliers: Multipliers) -> tuple[int, Integers]:
    """The length of a shortest path and its jobs, last first. With no path, there are no jobs."""
    _label_forward(tables, timeline, multipliers)
    nodes, first, forward = timeline
    end = len(first) - 2
    total = forward[LABEL * end + SHORTEST]
    path, count, later = indices(end, 0), 0, -1
    while end > 0 and total < tables.infinity // 2:
        wanted = avoiding(forward, end, later)
        for node in range(first[end], first[end + 1]):
            job = nodes.job[node]
            length = avoiding(forward, free_before(tables.time, job, end), job) + length_of(
                tables, nodes, multipliers, node
            )
            if job != later and length == wanted:
                break
        path[count], count, later, end = job, count + 1, job, free_before(tables.time, job, end)
    return total, path[:count]


@kernel
def _label_both_ways(tables: Tables, timeline: Timeline, multipliers: Multipliers) -> Integers:
    """Label the paths from 0 in the timeline itself, and return labels for the paths from each time to the horizon."""
    _label_forward(tables, timeline, multipliers)
    nodes = timeline.nodes
    backward = integers(len(timeline.forward), tables.infinity)
    store(backward, len(timeline.first) - 2, 0, -1, 0)
    for node in range(len(nodes.job) - 1, -1, -1):
        job, end = nodes.job[node], nodes.end[node]
        offer(
            backward,
            free_before(tables.time, job, end),
            avoiding(backward, end, job) + length_of(tables, nodes, multipliers, node),
            job,
        )
    return backward


@kernel
def prune_timeline(tables: Tables, timeline: Timeline, multipliers: Multipliers, limit: int) -> Timeline:
    """Keep the nodes that lie on a path no longer than `limit`. The old timeline's arrays are used up."""
    backward = _label_both_ways(tables, timeline, multipliers)
    nodes, first, forward = timeline
    criteria, kept, start = tables.criteria, 0, 0
    for end in range(len(first) - 1):
        for node in range(start, first[end + 1]):
            job = nodes.job[node]
            before = avoiding(forward, free_before(tables.time, job, end), job)
            if before + length_of(tables, nodes, multipliers, node) + avoiding(backward, end, job) <= limit:
                nodes.job[kept], nodes.end[kept] = job, end
                for criterion in range(criteria):
                    nodes.costs[kept * criteria + criterion] = nodes.costs[node * criteria + criterion]
                kept += 1
        start, first[end + 1] = first[end + 1], kept
    return Timeline(Nodes(nodes.job[:kept], nodes.end[:kept], nodes.costs[: kept * criteria]), first, forward)
