"""What 078640f added to the first release: names, commands, flags, suite keys, columns and stored files."""

import inspect
import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import generators
import harness
import lexseq
from harness.commands import main

SAVED = Path(__file__).parent / "saved_078640f"
DEADLINES = "Lmax(due=deadline) <= 0"
SOLVING = "time_limit algorithm workers compiled subject_to"
SIGNATURES = {
    lexseq.solve: ("instance criteria", SOLVING),
    lexseq.front: ("instance criteria", SOLVING),
    lexseq.draw_front: ("points criteria ax", ""),
    lexseq.read: ("path", "format"),
    lexseq.read_all: ("path", "format"),
    lexseq.write: ("instance path", "format"),
    generators.arbitrary: ("n groups seed", "agreeable"),
    harness.run: ("suite out", ""),
}
FLAGS = {
    "solve": "--criterion --subject-to --front --time-limit --algorithm --json --gantt --plot --out --certificate "
    "--format",
    "check": "--criterion --subject-to --front --certificate --time-limit --json --format",
    "generate": "--groups --seed --set --out --format",
    "bench": "--out --workers --scheduler --files --format --rerun --strict",
    "replay": "--solver --time-limit --format --suite --seed --subject-to --front",
    "report": "",
    "compare": "",
}
SAME_IN_EVERY_RUN = ["experiment", "instance", "criteria", "solver", "values", "verdict"]


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a copy of the saved files, check its exit status, and return what it printed."""
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.disable", lambda: None)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["lexseq", *words])
        with pytest.raises(SystemExit) as stop:
            sys.exit(main())
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return printed.out

    return run


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__name__)
def test_arguments(function):
    by_position, by_name = (names.split() for names in SIGNATURES[function])
    parameters = inspect.signature(function).parameters
    assert list(parameters)[: len(by_position)] == by_position and set(by_name) <= set(parameters)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(run, command):
    assert {"--help", *FLAGS[command].split()} <= set(run(command, "--help").split())


def test_conditions_and_fronts():
    instance = lexseq.read("instance.json")
    for condition in (DEADLINES, ("Lmax(due=deadline)", 0)):
        assert lexseq.solve(instance, subject_to=[condition]).values == [Fraction(151, 2), Fraction(9, 2)]
    points = lexseq.front(instance, ["Tmax", "sum_wC"])
    assert [(point.values, point.status) for point in points] == [([4.5, 75.5], "optimal"), ([6.5, 62.5], "optimal")]
    assert lexseq.draw_front(points, ["Tmax", "sum_wC"], Figure().add_subplot()).get_ylabel() == "sum_wC"
    with pytest.raises(lexseq.InfeasibleError) as caught:
        lexseq.solve(instance, subject_to="Lmax <= -4")
    assert isinstance(caught.value, lexseq.InputError) and caught.value.jobs


def test_instances_open_whole():
    whole, table = lexseq.read("instance.json"), lexseq.read("instance.csv")
    assert whole.criteria == ["sum_wC", "Lmax"] and whole.precedence == table.precedence == [("a", "b"), ("c", "d")]
    assert whole.jobs.equals(table.jobs) and whole.column("deadline") == [12, 16, None, None, 8]
    first, second = lexseq.read_all("set.txt")
    assert first == lexseq.read("set.txt#1") == lexseq.read("tanaka.dat") == lexseq.read("geiger.txt", format="geiger")
    assert (second.column("time"), second.column("weight"), second.criteria) == ([6, 4, 7, 4], [2, 5, 1, 4], ["sum_wT"])


def test_certificates_are_accepted_and_schedules_keep_their_columns(run):
    one, front = ["--subject-to", DEADLINES], ["-c", "Tmax", "-c", "sum_wC", "--front"]
    for options, answer, proof in ((one, "plan.csv", "proof.json"), (front, "front.csv", "front-proof.json")):
        found = json.loads(run("check", "instance.json", answer, *options, "--certificate", proof, "--json"))
        assert found["feasible"] and found["certified"] and found["values"] == found["optimum"]
        assert {"criteria", "gap", "fault"} <= set(found)
        run("solve", "instance.json", *options, "--out", "again.csv")
        saved = pd.read_csv(answer)
        assert pd.read_csv("again.csv")[saved.columns].equals(saved)
    Path("wrong.txt").write_text("b a c d e")
    run("check", "instance.json", "wrong.txt", status=1)
    run("solve", "instance.json", "--subject-to", "Lmax <= -4", status=2)


def test_records_open_whole(run):
    saved = pd.read_csv("records/runs.csv")
    assert len(harness.load("records")) == len(saved)
    run("report", "records")
    assert pd.read_csv("records/runs.csv")[saved.columns].equals(saved)
    assert "auto" in run("compare", "records", "records")


def test_the_suite_runs_as_it_did():
    saved, again = (frame[SAME_IN_EVERY_RUN] for frame in (harness.load("records"), harness.run("suite.toml", "again")))
    assert sorted(map(str, again.to_numpy())) == sorted(map(str, saved.to_numpy()))
