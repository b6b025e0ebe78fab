"""The kernels of the dynamic programming in `layers.py`, which builds sequences from the end.

A *label* is the best known order of a set of jobs that runs last, a *suffix*. It is held as the bitset of the jobs that
are *left* to run before it, and the node of its first job.
"""

from typing import NamedTuple

from lexseq.jobs.timing import free_before
from lexseq.kernels import Integers, inline, kernel, pause
from lexseq.search.network.dominance import may_follow
from lexseq.search.network.labels import LABEL, SHORTEST, avoiding
from lexseq.search.network.nodes import Multipliers, Nodes, Tables, length_of
from lexseq.search.subsets.steps import WORD, holds


class Network(NamedTuple):
    """Either relaxation, as these kernels take it. The first and the last node stand for the dummy job."""

    nodes: Nodes
    first_edge: Integers  # by node: the edges into it are first_edge[v] up to end_of_edges[v]. Nodes may share theirs
    end_of_edges: Integers
    tails: Integers  # by edge
    forward: Integers  # by node: a label for the paths from the first node through this one


class Layer(NamedTuple):
    """The labels of all the suffixes of one length."""

    words: int  # in a bitset
    left: Integers  # by label and word
    node: Integers
    costs: Integers  # by label and criterion: at most what the suffix adds to a path's cost in the table


class Steps(NamedTuple):
    """The ways to put one more job in front of a layer's suffixes. Those that leave the same jobs share a *set*."""

    label: Integers
    node: Integers
    set: Integers
    left: Integers  # by set and word
    slots: Integers  # a hash table of the sets: each entry is a set's number plus 1, or 0


@kernel
def suffix_lengths(
    tables: Tables,
    network: Network,
    multipliers: Multipliers,
    limit: int,
    layer: Layer,
    by_earliest_start: Integers,
    spare: Integers,
    slack: Integers,
    begin: int,
    stop: int,
) -> None:
    """For the labels from `begin` until before `stop`, work out what the suffix leaves of `limit`.

    That is what it has to `spare`, and its `slack` is that less the shortest path in front of it. A suffix counts for
    more than the sum of its nodes' lengths. It keeps its own precedence, so those multipliers are left out, and a
    predecessor that is left is charged as if it ended when the suffix starts. The slack is negative too if the jobs
    that are left cannot all start late enough: `by_earliest_start` has pairs of a job and that start, the latest first.
    """
    nodes, forward = network.nodes, network.forward
    criteria, lines = tables.criteria, multipliers.of_arcs
    for label in range(begin, stop):
        pause()
        node, length = layer.node[label], 0
        start = free = free_before(tables.time, nodes.job[node], nodes.end[node])
        period, is_feasible = start >> multipliers.period_shift, True
        for criterion in range(criteria):
            length += multipliers.of_criterion[criterion] * layer.costs[label * criteria + criterion]
        for at in range(0, len(by_earliest_start), 2):
            job = by_earliest_start[at]
            is_left = holds(layer.left, label * layer.words, job)
            free -= is_left * tables.time[job]
            is_feasible &= is_left * by_earliest_start[at + 1] <= free
            charge = multipliers.of_job[job]
            if multipliers.periods:
                line = 4 * (job * multipliers.periods + period)
                charge += lines[line] - lines[line + 2] + (lines[line + 1] - lines[line + 3]) * start
            length += (1 - is_left) * charge
        in_front = forward[LABEL * node + SHORTEST] - length_of(tables, nodes, multipliers, node)
        spare[label], slack[label] = limit - length, limit - length - in_front if is_feasible else -1


@kernel
def extend(
    tables: Tables,
    network: Network,
    layer: Layer,
    successors: Integers,
    spare: Integers,
    steps: Steps,
    counts: Integers,
    begin: int,
    stop: int,
) -> bool:
    """Add the steps from the labels `begin` until before `stop`, or return False if there is no room for them.

    A step follows an edge of the network to a job that is left and has no `successors` left. The shortest path up to
    there must be within what the label has to `spare`. `counts` holds the numbers of steps and sets so far.
    """
    nodes, first_edge, end_of_edges, tails, forward = network
    words, mask = layer.words, len(steps.slots) - 1
    count, sets = counts[0], counts[1]
    for label in range(begin, stop):
        pause()
        node, first_word = layer.node[label], label * words
        later = nodes.job[node]
        if count + end_of_edges[node] - first_edge[node] > len(steps.label):
            return False
        for edge in range(first_edge[node], end_of_edges[node]):
            tail = tails[edge]
            job = nodes.job[tail]
            if not holds(layer.left, first_word, job) or avoiding(forward, tail, later) > spare[label]:
                continue
            held, mixed = 0, 0
            for word in range(words):
                left = layer.left[first_word + word] ^ (word == job // WORD) << job % WORD
                held |= left & successors[job * words + word]
                steps.left[sets * words + word] = left
                mixed = (mixed ^ left & 0x7FFFFFFF) * 1500450271 + (left >> 31) * 1190494759
                mixed = (mixed ^ mixed >> 31) & 0x7FFFFFFF
            if held or (later < tables.size and not may_follow(tables, job, later, nodes.end[node])):
                continue
            slot = mixed * 1664543 >> 20 & mask
            while steps.slots[slot] and not _is_same(steps.left, steps.slots[slot] - 1, sets, words):
                slot = slot + 1 & mask
            if not steps.slots[slot]:
                sets += 1
                steps.slots[slot] = sets
            steps.label[count], steps.node[count], steps.set[count] = label, tail, steps.slots[slot] - 1
            count += 1
    counts[0], counts[1] = count, sets
    return True


@inline
def _is_same(sets: Integers, one: int, other: int, words: int) -> bool:
    difference = 0
    for word in range(words):
        difference |= sets[one * words + word] ^ sets[other * words + word]
    return difference == 0
