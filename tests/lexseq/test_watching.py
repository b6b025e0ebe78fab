"""A solve can be seeded, started, watched and stopped, from any thread."""

import gc
import os
import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import pytest

import generators
import lexseq
from lexseq import kernels
from lexseq.guards import budget, interrupts
from lexseq.reporting import tracing
from lexseq.routes import ROUTES
from lexseq.search import compiling
from lexseq.search.settings import FIRST_SUBSETS, LOCAL_SEARCH
from tests.cases import ALL, assert_true_claims, draw, network_case, optimum, seeds, values_of
from tests.forcing import ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM, change, changed
from tests.lexseq.fake_clock import tick_at_every_look

HARD = generators.arbitrary(40, arcs_per_job=0.5, tardiness=0.6)


def test_starts_and_ends():
    instance = lexseq.Instance({"id": ["a", "b"], "time": [2.5, 1], "due": [2.5, 9]})
    solution = lexseq.solve(instance, ["sum_C"])
    assert (solution.starts, solution.ends) == ([0, 1], [1, Fraction(7, 2)]) and solution.seconds > 0
    assert solution == lexseq.solve(instance, ["sum_C"])
    assert [point.ends for point in lexseq.front(instance, ["Tmax", "sum_C"])] == [[2.5, 3.5], [1, 3.5]]
    assert lexseq.solve(lexseq.Instance({"weight": [1, 2]}), ["positional"]).ends == []


def test_every_report_is_true_and_better_than_the_last(monkeypatch):
    change(FIRST_SUBSETS)
    tick_at_every_look(monkeypatch, 0)  # so that reports take no time, and each is due
    count = 0
    for chance in seeds(80):
        instance, criteria = network_case(chance) if chance.random() < 0.7 else (draw(chance), chance.sample(ALL, 2))
        seen, best = [], optimum(instance, criteria)
        with tracing():
            solution = lexseq.solve(instance, criteria, progress=seen.append)
        assert seen[-1].values == solution.values and seen[-1].status == "optimal"
        for report in seen:
            assert_true_claims(instance, criteria, report, best)
        for one, other in pairwise(seen):
            assert other.values <= one.values and other.proven >= one.proven
        count += len(seen) - 1
    assert count > 100


def test_reports_come_ten_times_a_second_at_most(monkeypatch):
    tick_at_every_look(monkeypatch, 0.001)
    seen = []
    lexseq.solve(HARD, ["sum_wT"], progress=seen.append)
    assert len(seen) > 3 and all(other.seconds - one.seconds >= 0.1 for one, other in pairwise(seen[:-1]))


@pytest.mark.parametrize("algorithm", ["auto", "heuristic", "cpsat"])
def test_progress_stops_the_search(algorithm):
    solution = lexseq.solve(HARD, ["sum_wT"], algorithm=algorithm, progress=lambda _: True)
    assert solution.status == "feasible" and values_of(HARD, ["sum_wT"], solution.sequence) == solution.values


@pytest.mark.parametrize("algorithm", ["auto", *ROUTES])
def test_the_answer_is_never_worse_than_the_initial_sequence(algorithm):
    arcs, free = generators.arbitrary(30, seed=1), generators.arbitrary(30, seed=1, arcs_per_job=0, ties=True)
    cases = [(arcs, criteria) for criteria in (["sum_wC"], ["sum_wT"], ["max_wT", "Lmax"])]
    cases += [
        (free, criteria) for criteria in (["sum_wC"], ["sum_wC", "sum_U"], ["sum_wC", "max_wT"], ["Tmax", "sum_C"])
    ]
    cases += [(generators.arbitrary(30, release=0.5), ["Cmax"])]
    applied = 0
    for instance, criteria in cases:
        best = lexseq.solve(instance, criteria)
        try:
            solution = lexseq.solve(instance, criteria, algorithm=algorithm, time_limit=0, initial=best.sequence)
        except lexseq.NotApplicableError:
            continue
        assert solution.values == best.values
        applied += 1
    assert applied


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"initial": ["b", "a", "c"]}, "must precede"),
        ({"initial": ["a", "b"]}, "missing"),
        ({"initial": ["a", "b", "c"], "subject_to": "Lmax <= 0"}, "job 'c' breaks subject_to"),
        ({"seed": -1}, "seed must be"),
        ({"progress": True}, "must be a function"),
    ],
)
def test_bad_options(options, words):
    instance = lexseq.Instance({"id": ["a", "b", "c"], "time": [1, 1, 1], "due": [3, 3, 1]}, [("a", "b")])
    with pytest.raises(lexseq.InputError, match=words):
        lexseq.solve(instance, ["sum_C"], **options)


def test_the_seed_decides_the_random_choices():
    change(most_moves=200_000)
    instance = generators.arbitrary(150, arcs_per_job=0.3)
    one, again, other = (lexseq.solve(instance, ["sum_wT"], algorithm="heuristic", seed=seed) for seed in (1, 1, 2))
    assert one.sequence == again.sequence != other.sequence


def test_the_log_tells_what_ran_and_what_gave_way(log):
    lexseq.solve(HARD, ["sum_wT"])
    assert "tree_like does not apply: sum_wT is not priority-generating" in log.text
    assert "On 40 jobs under (sum_wT), the special method does not apply: it is for a first" in log.text
    assert "On 40 jobs under (sum_wT), the Lagrangian search proved sum_wT" in log.text


def test_ctrl_c_is_a_request_to_stop_and_a_second_one_interrupts():
    def press(times):
        presses = iter(range(times))
        return lambda _: [signal.raise_signal(signal.SIGINT) for _ in presses]

    assert lexseq.solve(HARD, ["sum_wT"], progress=press(1)).status == "feasible"
    with pytest.raises(KeyboardInterrupt):
        lexseq.solve(HARD, ["sum_wT"], progress=press(2))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_waits_for_compiled_code():
    steps = []
    with pytest.raises(KeyboardInterrupt), interrupts.held():
        signal.raise_signal(signal.SIGINT)
        steps.append("finished")
    assert steps == ["finished"]


def test_a_stop_in_one_thread_leaves_the_other_alone():
    def solve(progress):
        return lexseq.solve(HARD, ["sum_wT"], progress=progress)

    with ThreadPoolExecutor(3) as pool:
        one, stopped, other = pool.map(solve, [None, lambda _: True, None])
    assert (one.status, stopped.status, other.status) == ("optimal", "feasible", "optimal")
    assert one.values == other.values == solve(None).values and not budget.clock().is_stopped


def test_the_engine_is_compiled_ahead_for_the_types_that_it_is_called_with():
    lexseq.solve(HARD, ["sum_wT", "sum_wC"], compiled=True)
    for delays in ({}, {"release": 0.5}, {"setups": [1, 9], "setup_types": 3}):
        instance = generators.arbitrary(18, tardiness=0.6, **delays)
        for others in (ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM):
            with changed(*others, LOCAL_SEARCH):
                lexseq.solve(instance, ["Tmax", "sum_wT", "sum_wC"], compiled=True)
    for family in (compiling.SUBSETS, compiling.NETWORK, compiling.DELAYS):
        assert {len(kernels.loaded[function].signatures) for function in family.examples()} == {1}


STOPPED_WHILE_COMPILING = """
import logging, signal, lexseq

class Interrupter(logging.Handler):
    def emit(self, record):
        if record.getMessage().startswith("Compiling"):
            logging.getLogger("lexseq").removeHandler(self)
            signal.raise_signal(signal.SIGINT)

logging.getLogger("lexseq").addHandler(Interrupter())
logging.getLogger("lexseq").setLevel(logging.INFO)
jobs = lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]})
print(*(lexseq.solve(jobs, ["sum_T"], compiled=True).status for _ in range(2)))
"""
WITHOUT_INTERNALS = """
import sys, numba, lexseq
jobs = lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]})
numba.config.DISABLE_JIT = True
print(lexseq.solve(jobs, ["sum_T"], compiled=True).values, len(lexseq.kernels.loaded))
numba.config.DISABLE_JIT = False
sys.modules["lexseq.kernels.pipeline"] = None
print(lexseq.solve(jobs, ["sum_T"], compiled=True).values, len(lexseq.kernels.loaded))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "printed"), [(STOPPED_WHILE_COMPILING, "feasible optimal\n"), (WITHOUT_INTERNALS, "[4] 0\n[4] 2\n")]
)
def test_with_an_empty_cache(tmp_path, script, printed):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == printed


def test_a_polynomial_solve_lets_go_of_its_instance():
    """Without the garbage collector, which may come many large instances later."""
    instance = generators.tree_like(20)
    jobs = weakref.ref(instance._jobs)
    gc.disable()
    try:
        lexseq.solve(instance, ["sum_wC", "Lmax"])
        del instance
        assert jobs() is None
    finally:
        gc.enable()
