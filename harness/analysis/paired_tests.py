"""Whether one solver's answers are better than another's: Wilcoxon's signed-rank test over the instances."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from gmpy2 import mpq

from harness.analysis.verdicts import JudgedRun

LEVEL = 0.05
LEAST_DIFFERENCES = 6  # fewer instances that differ cannot reach the level
_MOST_STEPS = 3 * 10**8  # in counting the patterns of signs: about a second


class PairedTest(NamedTuple):
    """Two solvers on the instances that both were given, and at least one answered."""

    first: str
    second: str
    instances: int
    wins: int  # of the first
    losses: int
    effect: float  # the rank-biserial correlation: 1 if the first wins wherever they differ, and −1 if the second does
    p: float  # two-sided
    adjusted: float = 1.0  # by Holm's method, for all the pairs of the experiment
    could_tell: bool = True  # whether so many differences could reach the level at all


def paired_tests(runs: Sequence[JudgedRun]) -> list[PairedTest]:
    """A test for each two solvers among runs that have the same criteria."""
    seeds: dict[str, dict[str, list[np.ndarray]]] = {}
    for run in runs:
        seeds.setdefault(run.task.solver, {}).setdefault(run.task.instance, []).append(shortfall(run))
    scores = {
        solver: {instance: np.sum(own, axis=0) / len(own) for instance, own in by.items()}
        for solver, by in seeds.items()
    }
    tests = []
    for first, second in combinations(scores, 2):
        shared = [instance for instance in scores[first] if instance in scores[second]]
        shared = [at for at in shared if min(scores[first][at][0], scores[second][at][0]) < 1]  # two failures: no tie
        if shared:
            tests.append(paired_test(first, second, [scores[second][at] - scores[first][at] for at in shared]))
    return [
        test._replace(adjusted=adjusted, could_tell=adjusted <= LEVEL or len(tests) * _least_p(test) <= LEVEL)
        for test, adjusted in zip(tests, holm([test.p for test in tests]), strict=True)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the given order.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    adjusted, so_far = [1.0] * len(p_values), 0.0
    for rank, at in enumerate(np.argsort(p_values).tolist()):
        adjusted[at] = so_far = min(max(so_far, (len(p_values) - rank) * p_values[at]), 1.0)
    return adjusted


def _least_p(test: PairedTest) -> float:
    return 2.0 ** (1 - test.wins - test.losses)


def shortfall(run: JudgedRun) -> np.ndarray:
    """Ways to fall short, the gravest first, in exact numbers.

    The first is to give no answer. Then each criterion has three: to miss a best value of 0, by how much, and a gap.
    """
    ways = np.full(1 + 3 * len(run.task.criteria), mpq(0), dtype=object)
    if run.best is None:
        ways[0] = mpq(1)
        return ways
    for criterion, (value, best) in enumerate(zip(run.reached, run.best, strict=True)):
        if best:
            ways[3 * criterion + 3] = mpq(value - best) / abs(best)
        else:
            ways[3 * criterion + 1 : 3 * criterion + 3] = mpq(int(value > 0)), mpq(value)
    return ways


def paired_test(first: str, second: str, advantages: list[np.ndarray]) -> PairedTest:
    """The test on the first's advantage on each instance, which is given for each way to fall short.

    Each instance counts by the gravest way in which the two differ. A graver way outranks any size of a lesser.
    """
    differences = [(int(way), parts[way]) for parts in advantages for way in np.flatnonzero(parts)[:1]]
    if not differences:
        return PairedTest(first, second, len(advantages), 0, 0, 0.0, 1.0)
    sizes = [(-way, abs(amount)) for way, amount in differences]
    place = {size: at for at, size in enumerate(sorted(set(sizes)))}
    ranks = pd.Series([place[size] for size in sizes]).rank().to_numpy()
    signed = ranks * [1 if amount > 0 else -1 for _, amount in differences]
    wins, effect = int((signed > 0).sum()), float(signed.sum() / np.abs(signed).sum())
    return PairedTest(first, second, len(advantages), wins, len(signed) - wins, effect, signed_rank_p(signed))


def signed_rank_p(signed_ranks: np.ndarray) -> float:
    """The share of all the ways to give these ranks signs whose sum is as far from 0. Tied ranks share their mean.

    scipy would take the normal approximation at any tie, which finds significance where there is none. Here that is
    left to samples too large to count, which have over 800 pairs.

    >>> round(signed_rank_p(np.array([7.5] * 11 + [-7.5] * 3)), 3)
    0.057
    """
    ranks = np.rint(2 * np.abs(signed_ranks)).astype(np.int64)
    ranks //= np.gcd.reduce(ranks)
    lesser_side = int(min(ranks[signed_ranks > 0].sum(), ranks[signed_ranks < 0].sum()))
    if len(ranks) * lesser_side > _MOST_STEPS:
        deviations = (ranks.sum() - 2 * lesser_side) / math.sqrt((ranks.astype(float) ** 2).sum())
        return math.erfc(deviations / math.sqrt(2))
    chance = np.zeros(lesser_side + 1)  # of each sum of the positive ranks so far
    chance[0] = 1.0
    for rank in ranks.tolist():
        chance[rank:] += chance[: max(len(chance) - rank, 0)].copy()
        chance /= 2
    return min(2 * float(chance.sum()), 1.0)
