"""Topological order, and the cycle that prevents one."""

import numpy as np

from lexseq.kernels import Integers, indices, kernel, prefetch


@kernel
def adjacency(size: int, tails: Integers, heads: Integers) -> tuple[Integers, Integers]:
    """Return `start` and `targets`: the heads of a node's arcs are `targets[start[node]:start[node + 1]]`."""
    start = indices(size + 1, 0)
    for tail in tails:
        start[tail] += 1
    for node in range(size):
        start[node + 1] += start[node]
    targets = indices(len(tails), 0)
    for arc in range(len(tails)):
        if arc + 32 < len(tails):
            prefetch(start, tails[arc + 32])
            prefetch(targets, start[tails[arc + 16]] - 1)
        start[tails[arc]] -= 1
        targets[start[tails[arc]]] = heads[arc]
    return start, targets


@kernel
def topological_order(size: int, tails: Integers, heads: Integers) -> Integers:
    """Return the nodes with every tail before its head, leaving out those on or behind a cycle. O(n + k)."""
    start, targets = adjacency(size, tails, heads)
    waiting = indices(size, 0)
    for head in heads:
        waiting[head] += 1
    order = indices(size + 1, 0)
    count = 0
    for node in range(size):
        order[count] = node
        count += waiting[node] == 0
    done = 0
    while done < count:
        if done + 48 < count and len(targets):
            prefetch(start, order[done + 48])
            prefetch(targets, start[order[done + 32]])
            prefetch(waiting, targets[min(start[order[done + 16]], len(targets) - 1)])
        node = order[done]
        done += 1
        for arc in range(start[node], start[node + 1]):
            head = targets[arc]
            waiting[head] -= 1
            order[count] = head
            count += waiting[head] == 0
    return order[:count]


def find_cycle(size: int, tails: np.ndarray, heads: np.ndarray, ordered: np.ndarray) -> list[int]:
    """Return the nodes of one cycle, given the incomplete result of `topological_order`."""
    stuck = np.ones(size, dtype=bool)
    stuck[ordered] = False
    predecessor = np.zeros(size, dtype=np.int32)
    predecessor[heads[stuck[tails]]] = tails[stuck[tails]]
    node, seen = int(stuck.argmax()), dict[int, int]()
    while node not in seen:
        seen[node] = len(seen)
        node = int(predecessor[node])
    return [node, *list(seen)[: seen[node] : -1]]
