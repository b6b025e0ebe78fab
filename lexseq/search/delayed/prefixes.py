"""The kernels of the search over subsets: extending the orders of one layer, and dropping those that are dominated."""

from typing import NamedTuple

from lexseq.kernels import Integers, helper, indices, inline, integers, kernel, pause, prefetch
from lexseq.search.delayed.graph import Graph
from lexseq.search.delayed.grid import Tables
from lexseq.search.delayed.timeline import Labels, Multipliers, avoiding, price_of
from lexseq.search.network.suffixes import WORD


class Rules(NamedTuple):
    """What limits the next job. Sets of jobs are bitsets of so many `words`."""

    words: int
    predecessors: Integers  # by job
    group: Integers  # by job: the jobs of its group
    reachable: Integers  # by node: the jobs on the paths from it, its own included
    by_deadline: (
        Integers  # for each job in order of its last row: itself, its fewest rows, that row, and its kind's bit
    )
    tours: Integers  # by the kind before and a set of kinds: the least that changes to all those add to the fewest rows
    tours_of: Integers  # by job before: where its kind's tours begin
    queue: Integers  # by job: those that it may overtake only to serve as a bridge between two other kinds
    may_bridge: Integers  # by job before and job. Bit 0: the second may be such a bridge. Bit 1: the first may


class Layer(NamedTuple):
    """The labels of one length."""

    left: Integers  # the jobs that are not done
    node: Integers
    spare: Integers  # the most that the rest of the path may add to the length


class Steps(NamedTuple):
    """Ways to extend labels. `listed` has one entry, their number."""

    parent: Integers
    node: Integers
    listed: Integers


@inline
def _holds(sets: Integers, first_word: int, job: int) -> int:
    return sets[first_word + job // WORD] >> job % WORD & 1


@kernel
def reachable_jobs(graph: Graph, words: int) -> Integers:
    """See `Rules.reachable`."""
    found = integers(len(graph.job) * words, 0)
    for node in range(len(graph.job) - 1, -1, -1):
        pause()
        for word in range(words):
            jobs = (word == graph.job[node] // WORD) << graph.job[node] % WORD
            for arc in range(graph.first[node], graph.first[node + 1]):
                jobs |= found[graph.heads[arc] * words + word]
            found[node * words + word] = jobs
    return found


@helper
def price_nodes(tables: Tables, graph: Graph, multipliers: Multipliers, prices: Integers) -> None:
    """Fill in `price_of` for each node after the start."""
    for node in range(1, len(prices)):
        prices[node] = price_of(tables, multipliers, graph.cell[node], graph.job[node])


@inline
def _has_time(rules: Rules, layer: Layer, label: int, row: int, tours: int) -> bool:
    """Whether the jobs that are left may all end by their last rows. Those that are due by then must all be done."""
    kinds = 0
    for at in range(0, len(rules.by_deadline), 4):
        is_left = _holds(layer.left, label * rules.words, rules.by_deadline[at])
        row, kinds = row + is_left * rules.by_deadline[at + 1], kinds | is_left * rules.by_deadline[at + 3]
        if is_left and row + rules.tours[tours + kinds] > rules.by_deadline[at + 2]:
            return False
    return True


@inline
def _jumps_queue(rules: Rules, layer: Layer, label: int, job: int) -> bool:
    waiting = 0
    for word in range(rules.words):
        waiting |= layer.left[label * rules.words + word] & rules.queue[job * rules.words + word]
    return waiting != 0


@helper
def extend(
    tables: Tables,
    graph: Graph,
    multipliers: Multipliers,
    onward: Labels,
    rules: Rules,
    layer: Layer,
    steps: Steps,
    begin: int,
    stop: int,
) -> None:
    """List the arcs that some labels may take. `steps` must have room for all the arcs out of their nodes."""
    words, count = rules.words, 0
    for label in range(begin, stop):
        pause()
        node, left = layer.node[label], label * words
        job, rest_of_group = graph.job[node], 0
        is_bridge = _jumps_queue(rules, layer, label, job)
        if not _has_time(rules, layer, label, graph.cell[node] // tables.width, rules.tours_of[job]):
            continue
        for word in range(words):
            rest_of_group |= layer.left[left + word] & rules.group[job * words + word]
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = graph.heads[arc]
            following = graph.job[head]
            if not _holds(layer.left, left, following):
                continue
            if avoiding(onward, head, job) + multipliers.of_step[job * tables.width + following] > layer.spare[label]:
                continue
            may_bridge = rules.may_bridge[job * tables.width + following]
            if (is_bridge and may_bridge < 2) or (not may_bridge & 1 and _jumps_queue(rules, layer, label, following)):
                continue
            faults = 1 if rest_of_group and not _holds(rules.group, job * words, following) else 0
            for word in range(words):
                out_of_reach = ~rules.reachable[head * words + word]
                faults |= layer.left[left + word] & (rules.predecessors[following * words + word] | out_of_reach)
            if faults == 0:
                steps.parent[count], steps.node[count], count = label, head, count + 1
    steps.listed[0] = count


class Rivals(NamedTuple):
    """Orders that may dominate each other. Those of one set that end in one kind have equal `code` and `left`."""

    words: int
    left: Integers
    code: Integers  # a hash of the set, and then the kind in the lowest bits
    end: Integers  # these two keep the order of the true numbers
    cost: Integers
    rank: Integers  # of the last job


@inline
def _dominates(rivals: Rivals, one: int, other: int) -> bool:
    if rivals.end[one] == rivals.end[other] and rivals.cost[one] == rivals.cost[other]:
        return rivals.rank[one] >= rivals.rank[other]
    return rivals.end[one] <= rivals.end[other] and rivals.cost[one] <= rivals.cost[other]


@inline
def _are_rivals(rivals: Rivals, one: int, other: int) -> bool:
    are_alike = rivals.code[one] == rivals.code[other]
    for word in range(rivals.words if are_alike else 0):
        are_alike &= rivals.left[one * rivals.words + word] == rivals.left[other * rivals.words + word]
    return are_alike


@inline
def _slot(code: int, slots: Integers) -> int:
    return (code ^ code >> 20) & len(slots) - 1


@kernel
def undominated(rivals: Rivals, slot_count: int) -> Integers:
    """1 for each order that no other dominates. Rivals form a list, whose first stands in a hash table."""
    count = len(rivals.code)
    slots, following, is_kept = indices(slot_count, -1), indices(count, -1), indices(count, 1)
    for new in range(count):
        pause()
        prefetch(slots, _slot(rivals.code[min(new + 16, count - 1)], slots))
        slot = _slot(rivals.code[new], slots)
        while slots[slot] >= 0 and not _are_rivals(rivals, slots[slot], new):
            slot = slot + 1 & slot_count - 1
        following[new], kept = slots[slot], new
        while following[kept] >= 0 and is_kept[new]:
            old = following[kept]
            if _dominates(rivals, old, new):  # then the new one has dominated none of the list
                is_kept[new] = 0
            elif _dominates(rivals, new, old):
                is_kept[old], following[kept] = 0, following[old]
            else:
                kept = old
        if is_kept[new]:
            slots[slot] = new
    return is_kept
