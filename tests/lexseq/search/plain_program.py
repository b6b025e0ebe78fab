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


def plain_program_with_delays(instance, criteria, most_lateness=None):
    """The same for whole numbers with release dates and changeovers, and for maxima. None if nothing is feasible.

    A maximum is solved as the last criterion, and then becomes a limit on every job's cost.
    """
    limits, sums, values = {} if most_lateness is None else {"Lmax": most_lateness}, [], []
    for name in criteria:
        if "max" not in name:
            sums.append(name)
        elif (least := _least_values(instance, [*sums, name], limits)) is None:
            return None
        else:
            limits[name] = least[-1]
    if sums and (values := _least_values(instance, sums, limits)) is None:
        return None
    return [limits[name] if "max" in name else values[sums.index(name)] for name in criteria]


def _least_values(instance, criteria, limits):
    size, place, names = len(instance), {job: at for at, job in enumerate(instance.ids)}, instance.columns
    time, weight, due = map(instance.column, ("time", "weight", "due"))
    release = instance.column("release") if "release" in names else [0] * size
    kind = instance.column("setup_type") if "setup_type" in names else [0] * size
    change = np.zeros((max(kind) + 2, max(kind) + 1), dtype=np.int64)
    for before, after, setup in instance.setups:
        change[-1 if before is None else before, after] = setup
    needs = [0] * size
    for earlier, later in instance.precedence:
        needs[place[later]] |= 1 << place[earlier]

    def cost(name, job, end, setup):
        late = np.maximum(end - due[job], 0)
        amounts = {"C": end, "T": late, "U": 1 * (late > 0), "L": end - due[job], "setup": setup}
        return amounts[name.replace("sum", "").replace("max", "").strip("_w")] * (weight[job] if "w" in name else 1)

    # A label is a column: its set, its last type, its end, and its value under each criterion.
    labels = np.array([[0], [-1], [0], *([-(2**62) if "max" in name else 0] for name in criteria)])
    for _ in range(size):
        grown = []
        for job in range(size):
            done, last, free_at, *values = labels[:, labels[0] & (needs[job] | 1 << job) == needs[job]]
            setup = change[last, kind[job]]
            end = np.maximum(free_at + setup, release[job]) + time[job]
            for at, name in enumerate(criteria):
                values[at] = (np.maximum if "max" in name else np.add)(values[at], cost(name, job, end, setup))
            fits = np.all([end >= 0, *(cost(name, job, end, setup) <= most for name, most in limits.items())], axis=0)
            grown.append(np.array([done | 1 << job, 0 * end + kind[job], end, *values])[:, fits])
        if not (labels := np.hstack(grown)).size:
            return None
        labels = _undominated(labels, earlier_is_better=min(weight) >= 0)
    return min(labels[3:].T.tolist())


def _undominated(labels, earlier_is_better):
    """Rivals have one set and last type. A label stays if it is better than all that end earlier, or equally early."""
    labels = labels[:, np.lexsort(labels[:2:-1])]
    rank = np.lexsort(labels[2::-1])  # which is stable, so it lists places in the order of values
    labels = labels[:, rank]
    rivals = np.cumsum(np.diff(labels[: 2 if earlier_is_better else 3], prepend=-2).any(axis=0))
    score = rank - rivals * len(rank)
    return labels[:, score == np.minimum.accumulate(score)]
