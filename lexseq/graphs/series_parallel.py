"""Recognition of series-parallel orders, after Valdes, Tarjan and Lawler (1982)."""

import numpy as np

from lexseq.graphs.decomposition import PARALLEL, SERIES
from lexseq.graphs.topological import adjacency
from lexseq.kernels import Integers, indices, inline, kernel, run


def recognise_series_parallel(size: int, tails: np.ndarray, heads: np.ndarray, order: np.ndarray) -> np.ndarray | None:
    """Return postfix code with the same order as the arcs, or None. Expected O(n + k).

    `order` is a topological order. In a series-parallel order the direct successors of a node share
    one depth, which tells covering arcs from transitive ones. The covering arcs form complete
    bipartite junctions; nodes are edges between junctions, and reduce to one edge by series and
    parallel steps. Last, the tree must imply the arcs that were set aside.
    """
    found, code = run(_recognise, size + len(tails), size, tails, heads, order)
    return code if found else None


@kernel
def _recognise(size: int, tails: Integers, heads: Integers, order: Integers) -> tuple[bool, Integers]:
    found, source, target = _junctions(size, tails, heads, order)
    if not found:
        return False, source
    count, left, right, operator = _reduce(size, source, target)
    if count < 2 * size - 1:
        return False, source

    # Tree nodes are numbered children first. `first` and `mirrored` are the positions of a subtree's
    # leaves as drawn, and with parallel branches swapped: one node precedes another if it does in both.
    leaves = indices(count, 1)
    for node in range(size, count):
        leaves[node] = leaves[left[node]] + leaves[right[node]]
    first, mirrored, code = indices(count, 0), indices(count, 0), indices(count, 0)
    for node in range(count - 1, size - 1, -1):
        one, other = left[node], right[node]
        code[first[node] + 2 * leaves[node] - 2] = operator[node]
        first[one], first[other] = first[node], first[node] + 2 * leaves[one] - 1
        if operator[node] == PARALLEL:
            one, other = other, one
        mirrored[one], mirrored[other] = mirrored[node], mirrored[node] + leaves[one]
    for node in range(size):
        code[first[node]] = node
    for arc in range(len(tails)):
        if first[tails[arc]] > first[heads[arc]] or mirrored[tails[arc]] > mirrored[heads[arc]]:
            return False, code
    return True, code


@kernel
def _junctions(size: int, tails: Integers, heads: Integers, order: Integers) -> tuple[bool, Integers, Integers]:
    """The junction before and after each node. One is named by its least head; `size` and up are the ends."""
    start, successors = adjacency(size, tails, heads)
    depth = indices(size, 0)
    for node in order:
        for arc in range(start[node], start[node + 1]):
            depth[successors[arc]] = max(depth[successors[arc]], depth[node] + 1)
    source, target = indices(size, size), indices(size, size + 1)
    reached, seen_from = indices(size, 0), indices(size, -1)
    for node in range(size):
        nearest = size + 1
        for arc in range(start[node], start[node + 1]):
            head = successors[arc]
            if nearest > size or (depth[head], head) < (depth[nearest], nearest):
                nearest = head
        target[node] = nearest
        for arc in range(start[node], start[node + 1]):
            head = successors[arc]
            if depth[head] == depth[nearest] and seen_from[head] != node:
                if source[head] != size and source[head] != nearest:
                    return False, source, target
                seen_from[head], source[head] = node, nearest
                reached[node] += 1
    width = indices(size + 2, 0)
    for node in range(size):
        width[source[node]] += 1
    complete = True
    for node in range(size):
        complete = complete and reached[node] == width[target[node]]
    return complete, source, target


@kernel
def _reduce(size: int, source: Integers, target: Integers) -> tuple[int, Integers, Integers, Integers]:
    """Join edges in series and in parallel while any can be; return the number of tree nodes and their parts."""
    left, right, operator = indices(2 * size, 0), indices(2 * size, 0), indices(2 * size, 0)
    tree = indices(size, 0)  # by edge: the tree node that it stands for
    # By junction: the number of edges in, the xor of their names, and the same for edges out.
    ends = indices(4 * (size + 2), 0)
    slots = 16
    while slots < 4 * size:
        slots *= 2
    table = indices(slots, -1)  # open addressing: the edge between two junctions
    work = indices(3 * size, 0)  # junctions that may have one edge in and one out
    for node in range(size):
        tree[node] = work[node] = node
    count, pending, entered = size, size, 0
    while entered < size or pending > 0:
        if entered < size:
            edge = entered
            entered += 1
        else:
            pending -= 1
            junction = work[pending]
            if junction >= size or ends[4 * junction] != 1 or ends[4 * junction + 2] != 1:
                continue
            edge, later = ends[4 * junction + 1], ends[4 * junction + 3]
            _count_edge(ends, source, target, edge, -1)
            _count_edge(ends, source, target, later, -1)
            left[count], right[count], operator[count] = tree[edge], tree[later], SERIES
            tree[edge], target[edge] = count, target[later]
            count += 1
        slot = ((source[edge] * 1_500_450_271 + target[edge] * 1_190_494_759) >> 11) & (slots - 1)
        twin = table[slot]
        while twin >= 0 and (twin == edge or source[twin] != source[edge] or target[twin] != target[edge]):
            slot = (slot + 1) & (slots - 1)
            twin = table[slot]
        if twin < 0:
            table[slot] = edge
            _count_edge(ends, source, target, edge, 1)
            continue
        left[count], right[count], operator[count] = tree[twin], tree[edge], PARALLEL
        tree[twin] = count
        count += 1
        work[pending], work[pending + 1] = source[edge], target[edge]
        pending += 2
        source[edge] = -1  # stale slots that hold this edge must match nothing
    return count, left, right, operator


@inline
def _count_edge(ends: Integers, source: Integers, target: Integers, edge: int, change: int) -> None:
    ends[4 * target[edge]] += change
    ends[4 * target[edge] + 1] ^= edge
    ends[4 * source[edge] + 2] += change
    ends[4 * source[edge] + 3] ^= edge
