"""`subject_to` and `front` in the commands and in suites."""

import json
from fractions import Fraction

import pytest

import harness
import lexseq
from tests.commands import lexseq_command, rows

PLAN = "Task,Part,Duration,Due date,Deadline\ncut,007,4,4,7\nweld,008,1,9,9\npaint,+49,2,9,6\n"
HARD = ["--subject-to", "Lmax(due=deadline) <= 0"]


def test_deadlines_are_kept_certified_and_checked(run, tmp_path):
    """The schedule also keeps the user's other columns, as they were typed."""
    (tmp_path / "plan.csv").write_text(PLAN.replace("4,4,7", "4,4,6"))
    assert run("solve", "plan.csv", "-c", "sum_C", *HARD, "--out", "out.csv", "--certificate", "proof")[0] == 0
    schedule = [line.split(",") for line in (tmp_path / "out.csv").read_text().splitlines()]
    assert [row[schedule[0].index("Part")] for row in schedule[1:]] == ["'+49", "007", "008"]
    assert run("check", "plan.csv", "out.csv", *HARD, "--certificate", "proof")[0] == 0
    status, printed = run("check", "plan.csv", "out.csv", "--certificate", "proof")
    assert status == 1 and "--subject-to" in printed
    (tmp_path / "mine.txt").write_text("weld paint cut")
    status, printed = run("check", "plan.csv", "mine.txt", "-c", "sum_C", *HARD)
    assert status == 1 and "'cut'" in printed


def test_a_conflict_names_its_jobs(run, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN.replace("4,4,7", "4,4,5").replace("9,6", "9,5"))
    status, printed = run("solve", "plan.csv", "-c", "sum_C", *HARD)
    assert status == 2 and "'cut'" in printed and "'paint'" in printed and "weld" not in printed


@pytest.mark.parametrize("front", [[], ["-c", "Tmax", "--front"]])
def test_a_conflict_is_whole_in_json(run, tmp_path, front):
    """Any 24 of the 25 jobs could be on time, so all are in conflict."""
    ids = [f"job {number}" for number in range(25)]
    (tmp_path / "plan.csv").write_text("id,time,due\nidle,1,99\n" + "".join(f"{name},1,24\n" for name in ids))
    status, printed = run("solve", "plan.csv", "-c", "sum_C", *front, "--subject-to", "Lmax <= 0", "--json")
    found = json.loads(printed)
    assert (status, found["status"], sorted(found["jobs"])) == (2, "infeasible", sorted(ids))


@pytest.mark.parametrize(("bound", "printed"), [(Fraction(5, 2), 2.5), (Fraction(7, 3), "7/3"), (None, None)])
def test_json_says_how_much_is_proven(run, monkeypatch, bound, printed):
    command = ["solve", "jobs.csv", "-c", "sum_wC", "-c", "mean_C", "--json"]
    assert json.loads(run(*command)[1]).items() >= {"proven": 2, "lower_bound": None}.items()
    stopped = lexseq.Solution(["weld", "cut", "wet paint"], [12, Fraction(13, 3)], proven=1, lower_bound=bound)
    monkeypatch.setattr(lexseq, "solve", lambda *arguments, **options: stopped)
    assert json.loads(run(*command)[1]).items() >= {"status": "feasible", "proven": 1, "lower_bound": printed}.items()


def test_a_front_is_drawn_certified_and_checked(run, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    pair = ["-c", "Tmax", "-c", "sum_C", "--front"]
    files = ["--out", "front.csv", "--plot", "front.svg", "--certificate", "proof"]
    points = json.loads(run("solve", "plan.csv", *pair, *files, "--json")[1])
    assert [point["values"] for point in points] == [[0, 16], [1, 13], [3, 11]]
    assert "Tmax" in (tmp_path / "front.svg").read_text()
    assert run("check", "plan.csv", "front.csv", *pair, "--certificate", "proof")[0] == 0
    (tmp_path / "mine.txt").write_text("cut weld paint\nweld paint cut\n")
    status, printed = run("check", "plan.csv", "mine.txt", *pair, "--certificate", "proof")
    assert status == 1 and "(1, 13)" in printed


SOLVERS = """
import lexseq

def deaf(instance, criteria):
    return lexseq.solve(instance, criteria)

def careless(instance, criteria, subject_to):
    return lexseq.solve(instance, criteria)

def careful(instance, criteria, subject_to):
    return lexseq.solve(instance, criteria, subject_to=subject_to)

def both_ends(instance, criteria, front):
    points = lexseq.front(instance, criteria)
    return [points[0], points[-1]]
"""
SUITE = """
[solver.program]
command = "cat {instance}"

[[experiment]]
name = "bounded"
files = "plan.csv"
criteria = [["sum_C"]]
subject_to = ["Tmax <= 1"]
solvers = ["auto", "cpsat", "enumeration", "mine.py:deaf", "mine.py:careless", "mine.py:careful", "program"]
plots = false

[[experiment]]
name = "impossible"
files = "plan.csv"
criteria = [["sum_C"]]
subject_to = ["Lmax < 0"]
solvers = ["auto", "enumeration", "mine.py:careful"]
plots = false

[[experiment]]
name = "front"
files = "plan.csv"
criteria = [["Tmax", "sum_C"]]
front = true
solvers = ["auto", "enumeration", "mine.py:deaf", "mine.py:both_ends"]
"""


@pytest.mark.slow
def test_a_suite_judges_conditions_and_fronts(tmp_path):
    """A solver that cannot be told is unsupported. One that is told, and ignores it, is wrong."""
    (tmp_path / "plan.csv").write_text(PLAN)
    (tmp_path / "mine.py").write_text(SOLVERS)
    (tmp_path / "suite.toml").write_text(SUITE)
    lexseq_command("bench", "suite.toml", "--out", "out", cwd=tmp_path, status=1)
    found = {}
    for row in rows(tmp_path / "out"):
        verdict = row["verdict"] if row["verdict"] in ("wrong", "confirmed") else row["status"]
        found.setdefault((row["experiment"], verdict), []).append(row["solver"].removeprefix("mine.py:"))
    assert {key: sorted(solvers) for key, solvers in found.items()} == {
        ("bounded", "confirmed"): ["auto", "careful", "cpsat", "enumeration"],
        ("bounded", "unsupported"): ["deaf", "program"],
        ("bounded", "wrong"): ["careless"],
        ("impossible", "confirmed"): ["auto", "careful", "enumeration"],
        ("front", "confirmed"): ["auto", "enumeration"],
        ("front", "unsupported"): ["deaf"],
        ("front", "wrong"): ["both_ends"],
    }


def test_an_empty_cell_is_no_deadline_and_due_dates_stay_due_dates(run, tmp_path):
    (tmp_path / "plan.csv").write_text("id,time,due,Hard deadline\ncut,4,3,4\nweld,1,9,\npaint,2,9,\n")
    assert (
        '--subject-to "Lmax(due=Hard deadline) <= 0"'
        in run("solve", "plan.csv", "-c", "sum_C", "--json", errors=True)[1]
    )
    hard = ["-c", "sum_C", "--subject-to", "Lmax(due=Hard deadline) <= 0"]
    assert run("solve", "plan.csv", *hard, "--out", "out.csv", "--gantt", "out.svg", "--certificate", "proof")[0] == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1:3] == ["1,cut,0,4,3,1,4,4", "2,weld,4,5,9,-4,1,"]
    assert run("check", "plan.csv", "out.csv", *hard, "--certificate", "proof")[0] == 0


def test_all_optima_are_counted_and_listed(tmp_path):
    (tmp_path / "jobs.csv").write_text("id,time,due\na,1,9\nb,1,9\nc,2,2\n")
    listed = json.loads(lexseq_command("solve", "jobs.csv", "-c", "sum_C", "--all", "--json", cwd=tmp_path).stdout)
    assert sorted(listed.pop("sequences")) == [["a", "b", "c"], ["b", "a", "c"]]
    assert listed == {"values": [7], "count": 2, "complete": True}
    words = "solve", "jobs.csv", "-c", "sum_C", "--subject-to", "sum_U < 1", "--all", "--most", "1"
    first, _, value, count, listed = lexseq_command(*words, cwd=tmp_path).stdout.splitlines()
    assert first in ("c, a, b", "c, b, a") and value == "sum_C = 9"
    assert (count, listed) == ("Optimal sequences: 2", "Listed: 1. For more, raise --most")
    assert "--front" in lexseq_command(*words, "--front", cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize("condition", ["sum_U < 1", "Lmax <= 0"])
def test_a_conflict_gets_its_certificate(tmp_path, condition):
    (tmp_path / "jobs.csv").write_text("id,time,due\na,2,2\nb,2,3\n")
    words = "solve", "jobs.csv", "-c", "sum_C", "--subject-to", condition, "--certificate", "proof.json"
    lexseq_command(*words, cwd=tmp_path, status=2)
    proof = json.loads((tmp_path / "proof.json").read_text())
    assert harness.check(lexseq.read(tmp_path / "jobs.csv"), ["sum_C"], proof, subject_to=[condition]) == []
