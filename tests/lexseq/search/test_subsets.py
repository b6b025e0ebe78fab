"""The compiled program over subsets, with no relaxation and no local search, against enumeration."""

import random

import pytest

import generators
import lexseq
from harness.judge.enumeration import enumerate_optimum
from harness.judge.maxima import on_time_under
from lexseq.search.settings import LOCAL_SEARCH
from lexseq.search.subsets import completions
from tests.cases import HARD, MAXIMAL, awkward, draw, network_case, optimum, seeds, values_of
from tests.delays import KINDS, SUMS, some_kinds, with_delays
from tests.forcing import ALL_BUT_THE_PROGRAM, assert_true_throughout, change
from tests.lexseq.search.plain_program import plain_program_with_delays
from tests.lexseq.search.test_delayed import with_long_times

COVERED = [*HARD, *MAXIMAL[:6], *SUMS[:2], "sum_wC", "sum_C", "sum_power", "positional", "max_linear(slope=-1)"]


@pytest.fixture(autouse=True)
def program_alone():
    change(*ALL_BUT_THE_PROGRAM, LOCAL_SEARCH, most_moves=0)


def case_with_delays(chance, most):
    """Weights of both signs, positions, and maxima of falling costs, none of which the engine takes with delays."""
    instance = awkward(chance, draw(chance, "arbitrary", most=most, arcs_per_job=chance.choice([0, 0, 0.5])))
    instance = with_delays(chance, instance, {chance.choice(["release", "setups"]), *some_kinds(chance, KINDS)})
    criteria = chance.sample([*COVERED, "Cmax", "sum_setup", "sum_wF", "sum_U + Cmax"], chance.randint(1, 3))
    return with_long_times(chance, instance) if chance.random() < 0.15 else instance, criteria


@pytest.mark.parametrize("compiled", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_without_delays(compiled):
    for chance in seeds(150 if compiled else 50):
        instance, criteria = network_case(chance, most=8)
        criteria = criteria + ["positional"] * (chance.random() < 0.2)
        assert_true_throughout(instance, criteria, optimum(instance, criteria), compiled=compiled)


@pytest.mark.parametrize("compiled", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_with_delays(compiled, monkeypatch):
    bounded, bound = [], completions.least_completions
    monkeypatch.setattr(completions, "least_completions", lambda arrays: bounded.append(1) or bound(arrays))
    for chance in seeds(200 if compiled else 50):
        instance, criteria = case_with_delays(chance, most=7)
        if instance._jobs.timing.varies:
            assert_true_throughout(instance, criteria, optimum(instance, criteria), compiled=compiled)
    assert len(bounded) > 10


def test_time_windows_are_met_or_refuted():
    outcomes = set()
    for chance in seeds(100):
        size = chance.randint(4, 7)
        release = [chance.randint(0, 4 * size) for _ in range(size)]
        jobs = {"time": chance.choices([0, 0, 1], k=size), "release": release}
        jobs["due"] = [date + chance.randint(2, 12) for date in release]
        changes = {(a, b): chance.randint(0, 7) for a in [None, *range(size)] for b in range(size) if a != b}
        instance, criteria = lexseq.Instance(jobs, setups=changes), chance.sample(["Cmax", "sum_setup", "sum_C"], 2)
        best = enumerate_optimum(instance, criteria, on_time_under(instance, ["Lmax <= 0"]))
        outcomes.add(bool(best))
        if best:
            assert_true_throughout(instance, criteria, values_of(instance, criteria, best), subject_to="Lmax <= 0")
        else:
            with pytest.raises(lexseq.InfeasibleError):
                lexseq.solve(instance, criteria, subject_to="Lmax <= 0")
    assert outcomes == {True, False}


def test_negative_weights_with_delays_on_more_jobs():
    for chance in seeds(15):
        options = {"release": chance.choice([0, 0.5]), "setups": [0, 6], "setup_types": 3, "time": [1, 9]}
        instance = generators.arbitrary(11, seed=chance.getrandbits(32), arcs_per_job=0.2, weight=[-4, 6], **options)
        criteria = chance.sample(["sum_wC", "sum_wT", "sum_wU", "sum_T", "Lmax"], 2)
        assert_true_throughout(instance, criteria, plain_program_with_delays(instance, criteria))


def test_sets_of_more_than_one_word():
    """Ten clusters of seven jobs, far apart in time: the optimum is the sum of the clusters' own."""
    chance, clusters = random.Random(0), []
    for opening in range(0, 1_000, 100):
        release = [opening + chance.randint(0, 12) for _ in range(7)]
        jobs = {"time": chance.choices(range(1, 9), k=7), "weight": chance.choices(range(-2, 6), k=7)}
        clusters.append(jobs | {"release": release, "due": [opening + 90] * 7})
    whole = lexseq.Instance({name: sum((jobs[name] for jobs in clusters), []) for name in clusters[0]})
    best = sum(optimum(lexseq.Instance(jobs), ["sum_wC"])[0] for jobs in clusters)
    assert_true_throughout(whole, ["sum_wC"], [best], subject_to="Lmax <= 0")


def test_published_time_windows(data):
    for name, values in {"n100w20.002.txt": (801, 715), "rbg041a.tw": (3793, 2598)}.items():
        instance = lexseq.read(data / "windows" / name)
        for criterion, value in zip(("Cmax", "sum_setup"), values, strict=True):
            solution = lexseq.solve(instance, [criterion], subject_to="Lmax(due=deadline) <= 0")
            assert (solution.status, solution.values) == ("optimal", [value])
