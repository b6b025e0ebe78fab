"""When lexseq itself is wrong, the commands say so and ask for a report. Each test plants the fault."""

import json
from dataclasses import replace
from itertools import count

import pytest

import lexseq
from harness.records import provenance
from harness.records.record import Record
from harness.records.tasks import Task
from harness.running import worker
from harness.running.resources import Allowance
from harness.running.sandbox import Sandbox
from tests.commands import rows, write_suite

# Under (Lmax, sum_C) the Pareto points are (0, 16), (1, 13) and (3, 11).
JOBS = {"id": ["a", "b", "c"], "time": [4, 1, 2], "due": [4, 9, 9]}
CRITERIA = ["Lmax", "sum_C"]
CHECK = ["check", "three.json", "mine.txt"]
REQUEST = "a fault of lexseq"


@pytest.fixture(autouse=True)
def three_jobs(tmp_path):
    lexseq.write(lexseq.Instance(JOBS, criteria=CRITERIA), tmp_path / "three.json")
    (tmp_path / "mine.txt").write_text("a b c")


@pytest.fixture
def in_this_process(monkeypatch):
    """Do a sandbox's tasks here, where the planted fault is."""

    class Channel:
        def send(self, message):
            pass

    def run(sandbox, task: Task):
        return Record(task, worker._execute(task, Allowance((), 2**32), Channel()), provenance.here())

    monkeypatch.setattr(Sandbox, "run", run)


def claim(order, status="optimal", **claims):
    return lexseq.Solution(list(order), status=status, **claims)


def plant(monkeypatch, name, outcome):
    def planted(*arguments, **options):
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(lexseq, name, planted)


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (claim("acb"), "beats (0, 17), which it calls optimal"),
        (claim("bac", "feasible", proven=1), "beats (1), which it calls optimal"),
        (claim("bca", "feasible", lower_bound=1), "lower bound of 1 on Lmax"),
        (claim("acb", "feasible", proven=1, lower_bound=17), "lower bound of 17 on sum_C"),
        (claim("ab"), "its own answer is infeasible"),
        (claim("abc", values=[0, 15]), "its own answer is misreported"),
        (lexseq.InfeasibleError("No sequence meets them."), "claims that no sequence can"),
    ],
)
def test_an_answer_that_beats_a_proof_or_a_bound(run, monkeypatch, outcome, words):
    plant(monkeypatch, "solve", outcome)
    status, printed = run(*CHECK)
    assert status == 1 and "The sequence is feasible" in printed and REQUEST in printed and words in printed
    status, printed = run(*CHECK, "--json")
    found = json.loads(printed)
    assert (status, found["values"], found["optimum"], found["gap"]) == (1, [0, 16], None, None)
    assert REQUEST in found["fault"]


def test_to_beat_what_is_not_proven_is_no_fault(run, monkeypatch):
    plant(monkeypatch, "solve", claim("acb", "feasible", proven=1, lower_bound=16))
    status, printed = run(*CHECK)
    assert status == 0 and "nothing better, and no proof" in printed


@pytest.mark.parametrize(
    ("front", "words"),
    [
        ([claim("bac"), claim("bca")], "reaches (0, 16), which a front that it calls complete lacks"),
        ([claim("acb"), claim("bca", "feasible")], "beats (0, 17), which it calls a Pareto point"),
        ([claim("acb", "feasible"), claim("bca")], None),
        ([claim("abc"), claim("bca", "feasible")], None),
    ],
)
def test_a_front_that_beats_lexseqs(run, monkeypatch, tmp_path, front, words):
    (tmp_path / "mine.txt").write_text("a b c\nb a c\nb c a\n")
    plant(monkeypatch, "front", front)
    status, printed = run(*CHECK, "--front")
    assert status == (REQUEST in printed) == (words is not None) and (words or "no proof") in printed


@pytest.mark.parametrize(("front", "optimum"), [([], [0, 17]), (["--front"], [[0, 17], [3, 11]])])
def test_an_answer_that_beats_an_accepted_certificate(run, monkeypatch, tmp_path, front, optimum):
    (tmp_path / "proof").write_text('{"points": []}' if front else "{}")
    monkeypatch.setattr("harness.judge.checking.check_certificate", lambda *arguments: optimum)
    status, printed = run(*CHECK, *front, "--certificate", "proof")
    assert status == 1 and REQUEST in printed and "certificate that it accepted" in printed


@pytest.mark.usefixtures("in_this_process")
def test_replay_says_when_the_reference_is_beaten(run, monkeypatch):
    monkeypatch.setattr("harness.solvers.enumeration.solve_by_enumeration", lambda instance, criteria: list("acb"))
    status, printed = run("replay", "three.json", "--solver", "auto")
    assert status == 1 and "enumeration is wrong; beaten" in printed and REQUEST in printed


@pytest.mark.usefixtures("in_this_process")
def test_two_proofs_of_one_criterion_must_agree(run, monkeypatch):
    solve = lexseq.solve

    def wrong_for_one_criterion(instance, criteria, **options):
        solution = solve(instance, criteria, **options)
        return replace(solution, sequence=list("bca"), values=[]) if criteria == ["Lmax"] else solution

    monkeypatch.setattr(lexseq, "solve", wrong_for_one_criterion)
    status, printed = run("replay", "three.json", "--solver", "auto")
    assert status == 1 and "auto is wrong; inconsistent" in printed and REQUEST in printed


@pytest.mark.parametrize("command", [["solve", "three.json", "--json"], CHECK])
def test_an_unexpected_exception_fails_the_command(run, monkeypatch, command):
    plant(monkeypatch, "solve", RuntimeError("A sequence beats a proof."))
    status, printed = run(*command)
    assert status == 1 and printed.startswith("Traceback") and "beats a proof" in printed and REQUEST in printed


@pytest.mark.usefixtures("in_this_process")
@pytest.mark.parametrize("sound_calls", [0, 1])
def test_an_unexpected_exception_fails_the_suite(run, monkeypatch, tmp_path, sound_calls):
    """Even if it comes only in a repeat, after an answer that the published optimum would confirm."""
    solve, calls = lexseq.solve, count()

    def failing(instance, criteria, **options):
        if options.get("algorithm") == "auto" and next(calls) >= sound_calls:
            raise RuntimeError("A sequence beats a proof.")
        return solve(instance, criteria, **options)

    monkeypatch.setattr(lexseq, "solve", failing)
    monkeypatch.setattr("harness.bench.counterexamples.wanted", lambda *arguments: [])
    (tmp_path / "known.csv").write_text("instance,values,status\nthree.json,0 16,optimal\n")
    drawn = dict.fromkeys(["family", "ties", "sizes", "seeds", "criteria"])
    suite = write_suite(tmp_path, **drawn, files="three.json", known="known.csv", solvers=["auto"], repeats=2)
    status, printed = run("bench", suite, "--out", "out", "--workers", "1")
    (row,) = rows(tmp_path / "out")
    assert (status, row["status"], row["verdict"]) == (1, "error", "wrong") and "beats a proof" in row["evidence"]
    assert printed.startswith("auto is wrong on 1 of its 1 run") and REQUEST in printed


@pytest.mark.usefixtures("in_this_process")
def test_replay_does_not_pass_if_its_reference_raises(run, monkeypatch):
    monkeypatch.setattr("harness.solvers.enumeration.solve_by_enumeration", lambda instance, criteria: 1 / 0)
    status, printed = run("replay", "three.json", "--solver", "auto")
    assert status == 1 and "ZeroDivisionError" in printed and REQUEST in printed
