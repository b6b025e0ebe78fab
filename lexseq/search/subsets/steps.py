"""The kernels of the program over subsets: listing the steps from a layer, and dropping the dominated labels."""

from typing import NamedTuple

import numpy as np

from lexseq.kernels import Integers, helper, indices, inline, kernel, pause, prefetch

WORD = 62  # jobs in one word of a bitset
_PRIME = 67
#: By the remainder of a word's one bit, its place. The powers of 2 leave different remainders.
PLACE_OF_BIT = np.zeros(_PRIME, dtype=np.int64)
PLACE_OF_BIT[[2**place % _PRIME for place in range(WORD)]] = range(WORD)


def bitsets(matrix: np.ndarray) -> np.ndarray:
    """Each row of booleans as words. They have room for one more job, the dummy, which is in no set."""
    rows, size = matrix.shape
    words = size // WORD + 1
    padded = np.zeros((rows, words * WORD), dtype=np.int64)
    padded[:, :size] = matrix
    return (padded.reshape(rows, words, WORD) << np.arange(WORD)).sum(axis=2)


class Rules(NamedTuple):
    """What limits the next job. Sets of jobs are bitsets of so many `words`, and the start counts as a last job."""

    width: int  # the number of jobs, and one for the start
    words: int
    predecessors: Integers  # by job
    group: Integers  # by job: the jobs of its group
    by_deadline: Integers  # by latest end, five numbers a job: its word and bit, least time, kind's bit and that end
    tours: Integers  # by the kind before and a set of kinds: the least that changes to all those add to the least times
    tours_of: Integers  # by job before: where its kind's tours begin
    queue: Integers  # by job: those that it may overtake only to serve as a bridge between two other kinds
    may_bridge: Integers  # by job before and job. Bit 0: the second may be such a bridge. Bit 1: the first may


class Followers(NamedTuple):
    """The jobs that may come straight after each, and when they then end."""

    jobs: Integers  # by job before: a bitset
    duration: Integers  # by job before and job: from the one end to the other
    released: Integers  # by job: the end to which its release date holds it back
    opens: Integers  # by job: its earliest and its latest end
    closes: Integers
    first_urgent: Integers  # by job: its pairs are first_urgent[job] up to first_urgent[job + 1]
    urgent: Integers  # pairs of another job and the latest end from which that is reached in time, the earliest first
    place_of_bit: Integers  # see `PLACE_OF_BIT`


class Layer(NamedTuple):
    """Labels as these kernels take them."""

    left: Integers  # the jobs that are not done
    last: Integers  # the last job or, along a relaxation, the last node
    moment: Integers  # the end or, along a relaxation, the most that the rest of the path may add to the length


class Steps(NamedTuple):
    """Room for the ways to extend labels, each with its new `last` and `moment`."""

    parent: Integers
    last: Integers
    moment: Integers


@inline
def holds(sets: Integers, first_word: int, job: int) -> int:
    """1 if the bitset that begins at that word has the job, and else 0."""
    return sets[first_word + job // WORD] >> job % WORD & 1


@inline
def meets(layer: Layer, label: int, sets: Integers, job: int, words: int) -> bool:
    """Whether any job of a job's set is left."""
    common = 0
    for word in range(words):
        common |= layer.left[label * words + word] & sets[job * words + word]
    return common != 0


@inline
def has_time(rules: Rules, layer: Layer, label: int, job: int, end: int) -> bool:
    """Whether the jobs that are left may all end in time. By each deadline, all that are due by then must be done."""
    kinds, tours, by_deadline = 0, rules.tours_of[job], rules.by_deadline
    for at in range(0, len(by_deadline), 5):
        is_left = layer.left[label * rules.words + by_deadline[at]] >> by_deadline[at + 1] & 1
        end, kinds = end + is_left * by_deadline[at + 2], kinds | is_left * by_deadline[at + 3]
        if is_left * (end + rules.tours[tours + kinds] - by_deadline[at + 4]) > 0:
            return False
    return True


@inline
def may_step(rules: Rules, layer: Layer, label: int, job: int, following: int, is_bridge: bool, is_held: bool) -> bool:
    """Whether the arcs, the groups and the queues let a job follow the last, which `is_held` if its group goes on.

    A job that overtakes its queue must be a bridge: both the step to it and the step on from it must allow for that.
    """
    words, may_bridge = rules.words, rules.may_bridge[job * rules.width + following]
    if meets(layer, label, rules.predecessors, following, words):
        return False
    if (is_held and not holds(rules.group, job * words, following)) or (is_bridge and may_bridge < 2):
        return False
    return may_bridge & 1 == 1 or not meets(layer, label, rules.queue, following, words)


@inline
def _latest_end(followers: Followers, layer: Layer, first_word: int, job: int) -> int:
    """The latest end of a job from which every job that is left can still be reached in time."""
    for at in range(followers.first_urgent[job], followers.first_urgent[job + 1]):
        if holds(layer.left, first_word, followers.urgent[2 * at]):
            return followers.urgent[2 * at + 1]
    return followers.closes[job]


@helper
def list_steps(rules: Rules, followers: Followers, layer: Layer, steps: Steps, begin: int, stop: int) -> int:
    """List the steps that some labels may take, and return their number. `steps` must have room for all jobs."""
    words, count = rules.words, 0
    for label in range(begin, stop):
        pause()
        job, free_at = layer.last[label], layer.moment[label]
        if not has_time(rules, layer, label, job, free_at):
            continue
        is_bridge, is_held = meets(layer, label, rules.queue, job, words), meets(layer, label, rules.group, job, words)
        for word in range(words):
            choices = layer.left[label * words + word] & followers.jobs[job * words + word]
            while choices:
                lowest = choices & -choices
                following, choices = word * WORD + followers.place_of_bit[lowest % _PRIME], choices ^ lowest
                if may_step(rules, layer, label, job, following, is_bridge, is_held):
                    end = max(
                        free_at + followers.duration[job * rules.width + following], followers.released[following]
                    )
                    if followers.opens[following] <= end <= _latest_end(followers, layer, label * words, following):
                        steps.parent[count], steps.last[count], steps.moment[count] = label, following, end
                        count += 1
    return count


class Rivals(NamedTuple):
    """Orders that may dominate each other. Those of one set that end in one kind have equal `code` and `left`."""

    words: int
    limits: int
    left: Integers
    code: Integers  # a hash of the set, and then the kind in the lowest bits
    end: Integers  # these two keep the order of the true numbers
    cost: Integers
    rank: Integers  # of the last job
    limited: Integers  # by order and limit: its costs under the criteria that have limits, which `cost` leaves out


@inline
def _dominates(rivals: Rivals, one: int, other: int) -> bool:
    is_no_worse = rivals.end[one] <= rivals.end[other] and rivals.cost[one] <= rivals.cost[other]
    is_equal = rivals.end[one] == rivals.end[other] and rivals.cost[one] == rivals.cost[other]
    for limit in range(rivals.limits):
        own, others = rivals.limited[one * rivals.limits + limit], rivals.limited[other * rivals.limits + limit]
        is_no_worse, is_equal = is_no_worse and own <= others, is_equal and own == others
    return rivals.rank[one] >= rivals.rank[other] if is_equal else is_no_worse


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
