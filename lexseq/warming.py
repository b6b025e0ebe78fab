"""Compiling the kernels ahead of a solve, or loading them from the cache, by running each on a small instance."""

from functools import cache

import numpy as np

from lexseq import kernels
from lexseq.problem.instance import Instance
from lexseq.search import compiling
from lexseq.search.delayed.carlier import Carlier, least_preemptive_lateness
from lexseq.search.special.tardiness import least_total_tardiness
from lexseq.solving import solve

_JOBS = 500  # enough for the presort of algorithms/ranking.py


def warm_everything() -> None:
    """Every kernel. The search goes first, since it loses most by being interpreted."""
    warm_search()
    warm_polynomial()
    warm_delays()


@cache
def warm_search() -> None:
    """The local search, the method for sum_T, the engine and the program over subsets."""
    with kernels.forced(True):
        solve(Instance({"time": [3, 2, 2], "due": [3, 4, 4]}), ["sum_T"], algorithm="heuristic")
        least_total_tardiness(time=[4, 2, 2], due=[3, 4, 4])
    compiling.NETWORK.load(backwards=True)
    compiling.SUBSETS.load()


def warm_engine() -> None:
    """The program over subsets and the engine alone."""
    compiling.SUBSETS.load()
    compiling.NETWORK.load()


def warm_engine_with_delays() -> None:
    """The same for release dates and changeovers."""
    compiling.SUBSETS.load()
    compiling.DELAYS.load()


@cache
def warm_delays() -> None:
    """The local search, the engine and Carlier's method, for release dates and changeovers."""
    jobs = Instance({"time": [4, 1, 2], "due": [6, 2, 9], "release": [0, 1, 0]})
    with kernels.forced(True):
        solve(jobs, ["sum_power"], algorithm="heuristic")
        Carlier(jobs._jobs.timing, jobs._constraints.within).meet(np.array([6, 2, 9]))
        least_preemptive_lateness(release=[0], length=[1], due=[1])
    compiling.DELAYS.load(backwards=True)
    compiling.SUBSETS.load()


@cache
def warm_polynomial() -> None:
    """The paper's algorithms, and recognising the graphs that they take."""
    jobs = np.arange(_JOBS)
    free = {"time": 1 + jobs % 7, "weight": 1 + jobs % 11, "due": jobs}
    grouped = {**free, "group": jobs // 2}
    with kernels.forced(True):
        for algorithm in ("tree_like", "series_parallel"):
            solve(Instance(grouped, precedence=[(1, 0)]), ["sum_wC", "Lmax"], algorithm=algorithm)
        solve(Instance(grouped, decomposition=np.array([0, 1, -1])), ["sum_wC", "Lmax"])
        solve(Instance(free), ["sum_wC", "sum_U"])
        solve(Instance(free, precedence=[(1, 0)]), ["max_wT", "Lmax"])
