"""CP-SAT is held to the limits from outside, where its own would not hold."""

import psutil
import pytest

import generators
import lexseq
from lexseq.cpsat import running, stages
from tests.cases import HARD, assert_optimal, draw, seeds, values_of


@pytest.fixture
def no_thread(monkeypatch):
    monkeypatch.setattr(running, "_InThread", lambda *_: pytest.fail("CP-SAT ran in a thread, which cannot be killed"))


@pytest.mark.usefixtures("no_thread")
def test_long_times_go_to_a_child_process():
    assert_optimal(generators.arbitrary(6, time=[10**6, 10**7], tardiness=0.8), ["sum_wT"], algorithm="cpsat")


@pytest.fixture
def in_a_process(monkeypatch, no_thread):
    monkeypatch.setattr(running, "_SAFE_HORIZON", -1)
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


@pytest.mark.usefixtures("in_a_process")
def test_a_child_process_finds_the_optimum():
    for chance in seeds(10):
        assert_optimal(draw(chance), chance.sample([*HARD, "sum_wC", "Lmax"], 2), algorithm="cpsat")


@pytest.mark.usefixtures("in_a_process")
def test_a_search_that_never_returns_is_killed_and_its_solution_kept(monkeypatch):
    search = running._search

    def never_ending(solver, model, send, is_heard):
        def send_without_proof(message):
            if not getattr(message, "is_optimal", True):
                send(message._replace(bound=-100))

        search(solver, model, send_without_proof, is_heard)
        while True:
            pass

    monkeypatch.setattr(running, "_search", never_ending)
    instance = lexseq.Instance({"time": [3, 2, 1]})
    solution = lexseq.solve(instance, ["sum_C"], algorithm="cpsat", progress=lambda step: step.values == [10])
    assert (solution.status, solution.values) == ("feasible", [10])


@pytest.mark.usefixtures("in_a_process")
def test_the_caps_on_memory(monkeypatch):
    instance = generators.arbitrary(40, arcs_per_job=0.2)
    monkeypatch.setattr(running, "MEMORY_CAP", -(2**40))
    solution = lexseq.solve(instance, ["sum_wT"], algorithm="cpsat")
    assert (
        "CP-SAT took over" in solution.reason and values_of(instance, ["sum_wT"], solution.sequence) == solution.values
    )
    monkeypatch.setattr(stages, "_TRIPLES_IN_MEMORY", 0)
    assert "too large" in lexseq.solve(instance, ["sum_wT"], algorithm="cpsat_ordering").reason
