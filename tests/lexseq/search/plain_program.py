"""A reference for sizes that enumeration cannot reach. It shares no code with the solver."""

from fractions import Fraction

import numpy as np


def plain_dynamic_program(instance, criteria):
    """The optimal values of sums of costs: the best order of every subset, by the definitions and nothing else."""
    size, place = len(instance), {job: at for at, job in enumerate(instance.ids)}
    time, weight, due = ([int(2 * value) for value in instance.column(name)] for name in ("time", "weight", "due"))
    kind = np.int64 if max(weight) < 100 else object
    base = 4 * size * (max(weight) + 2) * (sum(time) + max(map(abs, due)) + 1)
    kind = kind if base ** len(criteria) < 2**62 else object
    needs, mates = [0] * size, [0] * size
    for earlier, later in instance.precedence:
        needs[place[later]] |= 1 << place[earlier]
    for job, group in enumerate(instance.column("group")):
        mates[job] = sum(1 << other for other, its in enumerate(instance.column("group")) if its == group)

    def cost(job, end):
        """Four times each criterion, as the digits of one number."""
        total, late = 0, np.maximum(end - due[job], 0).astype(kind)
        for name in criteria:
            amount = {"C": end.astype(kind), "T": late, "U": 2 * (late > 0).astype(np.int64).astype(kind)}[name[-1]]
            total = total * base + amount * (weight[job] if "w" in name else 2)
        return total

    sets, ends, best = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, kind)
    for _ in range(size):
        in_progress = sum(np.where((sets & mask != 0) & (sets & mask != mask), mask, 0) for mask in set(mates))
        grown = []
        for job in range(size):
            fits = (sets >> job & 1 == 0) & (sets & needs[job] == needs[job]) & (in_progress & ~mates[job] == 0)
            grown.append(
                (sets[fits] | 1 << job, ends[fits] + time[job], best[fits] + cost(job, ends[fits] + time[job]))
            )
        sets, ends, best = map(np.concatenate, zip(*grown, strict=True))
        order = np.argsort(sets, kind="stable")
        sets, firsts = np.unique(sets[order], return_index=True)
        ends, best = ends[order][firsts], np.minimum.reduceat(best[order], firsts)
    return [Fraction(int(best[0]) // base**power % base, 4) for power in reversed(range(len(criteria)))]


def plain_program_with_delays(instance, criteria):
    """The same for whole numbers with release dates and changeovers. A set keeps its best cost at each end."""
    size, place, names = len(instance), {job: at for at, job in enumerate(instance.ids)}, instance.columns
    time, weight, due = map(instance.column, ("time", "weight", "due"))
    release = instance.column("release") if "release" in names else [0] * size
    kind = instance.column("setup_type") if "setup_type" in names else [0] * size
    change = np.zeros((max(kind) + 2, max(kind) + 1), dtype=np.int64)
    for before, after, setup in instance.setups:
        change[-1 if before is None else before, after] = setup
    needs, base = [0] * size, 2**20
    for earlier, later in instance.precedence:
        needs[place[later]] |= 1 << place[earlier]

    def cost(job, end, setup):
        total, late = 0, np.maximum(end - due[job], 0)
        for name in criteria:
            total = total * base + {"C": end, "T": late, "U": late > 0, "p": setup}[name[-1]] * (
                weight[job] if "w" in name else 1
            )
        return total

    sets, last, ends, costs = np.array([[0], [-1], [0], [0]])
    for _ in range(size):
        grown = []
        for job in range(size):
            fits = (sets >> job & 1 == 0) & (sets & needs[job] == needs[job])
            setup = change[last[fits], kind[job]]
            end = np.maximum(ends[fits] + setup, release[job]) + time[job]
            grown.append((sets[fits] | 1 << job, 0 * end + kind[job], end, costs[fits] + cost(job, end, setup)))
        sets, last, ends, costs = map(np.concatenate, zip(*grown, strict=True))
        keys = (sets * len(change) + last) * base + ends
        order = np.argsort(keys)
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        costs, (sets, last, ends) = (
            np.minimum.reduceat(costs[order], firsts),
            (a[order[firsts]] for a in (sets, last, ends)),
        )
    return [int(costs.min()) // base**power % base for power in reversed(range(len(criteria)))]
