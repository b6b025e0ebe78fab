"""What c51dd10, which is 0.2.0, added: release dates and set-ups, dates and units, and ways to watch a solve."""

import inspect
import json
import logging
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

SAVED = Path(__file__).parent / "saved_c51dd10"
JOBS = {
    "id": ["a", "b", "c", "d", "e"],
    "time": [3, 2.5, 2, 4, 1],
    "weight": [2, 1, 3, 1, 2],
    "due": [9, 8, 12, 14, 20],
    "release": [0, 0, 7, 0, 3],
    "setup": [0, 1, 0, 0.5, 0],
    "group": ["G", "G", "H", "H", "H"],
    "group_setup": [1, 1, 2, 2, 2],
    "setup_type": ["white", "black", "white", "black", "white"],
}
SETUPS = [(None, "white", 0.5), ("white", "black", 1), ("black", "white", 2.5)]
CRITERIA, OPTIMUM = ["sum_wT + 0.5*sum_setup", "Cmax"], [18.5, 20.5]
READING = {"start": "2027-03-01 06:00", "unit": "hours", "setups": "changes.csv"}
READING_FLAGS = [word for name, value in READING.items() for word in (f"--{name}", value)]
DATED = ["-c", "sum_wT", "-c", "sum_setup", *READING_FLAGS]
KEYWORDS = {
    lexseq.Instance: "setups",
    lexseq.solve: "seed initial progress",
    lexseq.front: "seed",
    lexseq.read: "columns start unit setups",
    lexseq.read_all: "columns start unit setups",
    lexseq.sum_cost: "function name",
}
NAMES = "Cmax sum_setup sum_wF release_order carlier cpsat_circuit wtsds sop faulty_no_delays"
SAME_IN_EVERY_RUN = ["experiment", "instance", "criteria", "solver", "status", "verdict"]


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


@pytest.fixture
def instance():
    return lexseq.Instance(JOBS, [("c", "d")], criteria=CRITERIA, setups=SETUPS)


def changeovers(instance):
    """Those that take time, in no order."""
    return {(before, after, time) for before, after, time in instance.setups if time}


@pytest.mark.parametrize("function", KEYWORDS, ids=lambda function: function.__name__)
def test_arguments(function):
    assert set(KEYWORDS[function].split()) <= set(inspect.signature(function).parameters)


def test_flags_and_names(run):
    for command in ("solve", "check", "bench", "replay"):
        assert {"--columns", "--start", "--unit", "--setups"} <= set(run(command, "--help").split())
    assert {"--seed", "--verbose"} <= set(run("solve", "--help").split())
    assert set(NAMES.split()) <= {word.strip(",.") for word in run("--help").split()}


@pytest.mark.parametrize(
    ("criteria", "values"),
    [
        (None, OPTIMUM),
        (["Cmax", "sum_setup"], [20.5, 8]),
        (["sum_wF"], [89]),
        ([lexseq.sum_cost(lambda job, end: max(end - job["due"], 0) ** 2, name="squares")], [44.25]),
    ],
)
def test_criteria_count_release_dates_and_setups(instance, criteria, values):
    solution = lexseq.solve(instance, criteria)
    assert (solution.values, solution.status, solution.proven) == (values, "optimal", len(values))


def test_every_form_of_setups_gives_the_same_times():
    jobs = {"id": ["door", "hood"], "time": [3, 2], "release": [0, 4], "setup_type": ["white", "black"]}
    triples = [("white", "black", 2), ("black", "white", 5)]
    matrix = pd.DataFrame([[0, 2], [5, 0]], index=["white", "black"], columns=["white", "black"])
    for setups in (triples, {(before, after): time for before, after, time in triples}, matrix):
        solution = lexseq.solve(lexseq.Instance(jobs, setups=setups), ["Cmax"])
        assert (solution.sequence, solution.starts, solution.ends) == (["door", "hood"], [0, 5], [3, 7])
        assert solution.seconds >= 0


def test_forced_algorithms_solve_or_refuse(instance):
    released = lexseq.Instance({"time": [4, 2, 3], "release": [0, 1, 8], "due": [9, 3, 11]})
    assert lexseq.solve(released, ["Cmax"], algorithm="release_order").values == [11]
    assert lexseq.solve(released, ["Lmax"], algorithm="carlier").values == [0]
    assert lexseq.solve(instance, ["sum_setup"], algorithm="cpsat_circuit").values == [8]
    with pytest.raises(lexseq.NotApplicableError):
        lexseq.solve(released, ["sum_C"], algorithm="tree_like")


def test_progress_initial_and_seed(instance, caplog):
    caplog.set_level(logging.INFO, "lexseq")
    heard = []
    best = lexseq.solve(instance, seed=3, progress=heard.append)
    assert heard[-1].values == best.values == OPTIMUM and caplog.records
    for initial in (best, best.sequence):
        assert lexseq.solve(instance, initial=initial, time_limit=0).values == OPTIMUM
    stopped = lexseq.solve(generators.arbitrary(150), ["sum_wT"], progress=lambda solution: True, compiled=False)
    assert stopped.status == "feasible" and len(stopped.sequence) == 150
    assert [point.values for point in lexseq.front(instance, ["Lmax", "sum_C"], seed=3)] == [[5.5, 71], [6.5, 63]]


def test_an_undecided_search_exits_with_3(run, monkeypatch):
    def undecided(*arguments, **options):
        raise lexseq.UndecidedError("The time ran out.")

    assert issubclass(lexseq.UndecidedError, RuntimeError)
    run("solve", "instance.json", "--subject-to", "Lmax <= 5", status=2)
    monkeypatch.setattr(lexseq, "solve", undecided)
    run("solve", "instance.json", "--subject-to", "Lmax <= 6", status=3)


@pytest.mark.parametrize("family", [generators.tree_like, generators.series_parallel, generators.arbitrary])
def test_generators_draw_decimals_release_dates_and_setups(family):
    drawn = family(30, 3, decimals=1, release=0.5, group_setup=(1, 3), setups=(4, 9), setup_types=2)
    assert max(Fraction(time).denominator for time in drawn.column("time")) == 10
    assert 0 < max(drawn.column("release")) <= sum(drawn.column("time")) / 2
    assert all(1 <= time <= 3 for time in drawn.column("group_setup"))
    assert len(set(drawn.column("setup_type"))) == 2 and len(changeovers(drawn)) == 4
    assert all(4 <= time <= 9 for _, _, time in changeovers(drawn))


@pytest.mark.parametrize(("name", "options"), [("json", {}), ("xlsx", {}), ("csv", {"setups": "setups.csv"})])
def test_instances_open_whole(name, options):
    Path("setups.csv").write_text("from,to,time\nstart,white,0.5\nwhite,black,1\nblack,white,2.5\n")
    saved = lexseq.read(f"instance.{name}", **options)
    lexseq.write(saved, "again.json")
    for found in (saved, lexseq.read("again.json")):
        assert {column: found.column(column) for column in JOBS} == JOBS
        assert (found.precedence, changeovers(found)) == ([("c", "d")], set(SETUPS))
        assert lexseq.solve(found, CRITERIA).values == OPTIMUM


def test_json_keeps_its_criteria_and_its_format(instance):
    assert lexseq.read("instance.json") == instance
    lexseq.write(instance, "again.json")
    assert json.loads(Path("again.json").read_text())["format"] == 2


@pytest.mark.parametrize(
    ("file", "format", "ids", "criteria", "values"),
    [
        ("cicirello.instance", "wtsds", (0, 1, 2), ["sum_wT"], [14]),
        ("ordering.sop", "sop", (1, 2, 3, 4), ["sum_setup"], [4]),
    ],
)
def test_benchmarks_with_changeovers(file, format, ids, criteria, values):
    saved = lexseq.read(file)
    assert (saved.ids, saved.criteria, lexseq.solve(saved).values) == (ids, criteria, values)
    lexseq.write(saved, "again.txt", format=format)
    assert lexseq.read("again.txt", format=format) == saved


def test_dates_units_and_columns(run):
    for orders in (lexseq.read("orders.csv", **READING), lexseq.read("orders.json")):
        assert (orders.column("time"), orders.column("due")) == ([3, 2.5, 2, 4], [9, 8, 12, 18])
        solution = lexseq.solve(orders, ["sum_wT", "sum_setup"])
        assert (solution.values, solution.starts) == ([0, 4], [0.5, 5.5, 8.5, 11.5])
        assert lexseq.draw_gantt(orders, solution, Figure().add_subplot()).get_title("left") == "4 jobs, 0 late"
    (bare,) = lexseq.read_all("bare.txt", columns=["time", "weight", "due"])
    assert (bare.column("due"), bare.criteria) == ([5, 4, 6, 9, 7], ["sum_wT"])
    answer = json.loads(run("solve", "bare.txt", "--columns", "time,weight,due", "--seed", "1", "--json"))
    assert (answer["values"], answer["status"]) == ([12], "optimal")


@pytest.mark.parametrize(
    ("problem", "answer", "proof"),
    [
        (["instance.json"], "plan.csv", "proof.json"),
        (["instance.json"], "plan.json", "proof.json"),
        (["instance.json"], "plan.xlsx", "proof.json"),
        (["instance.json", "-c", "Lmax", "-c", "sum_C", "--front"], "front.csv", "front-proof.json"),
        (["orders.csv", *DATED], "dated-plan.csv", "dated-proof.json"),
    ],
)
def test_certificates_are_accepted_and_plans_keep_their_columns(run, problem, answer, proof):
    """Each of these optima has only one sequence."""
    found = json.loads(run("check", *problem, answer, "--certificate", proof, "--json"))
    assert found["feasible"] and found["certified"] and found["values"] == found["optimum"]
    run("solve", *problem, "--out", f"again-{answer}", "--certificate", "again-proof")
    saved, again = map(table_of, (answer, f"again-{answer}"))
    assert again[saved.columns].equals(saved)
    run("check", *problem, answer, "--certificate", "again-proof")


def table_of(plan):
    if plan.endswith(".json"):
        return pd.DataFrame(json.loads(Path(plan).read_text())["schedule"])
    return pd.read_csv(plan) if plan.endswith(".csv") else pd.read_excel(plan, engine="openpyxl")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_records_open_whole(run):
    """One solver in them is wrong, so the status is 1. The columns of runs.csv keep their places."""
    saved = pd.read_csv("records/runs.csv")
    assert len(harness.load("records")) == len(saved)
    run("report", "records", status=1)
    assert pd.read_csv("records/runs.csv").iloc[:, : len(saved.columns)].equals(saved)
    (written,) = Path("records/counterexamples").iterdir()
    assert lexseq.read(written) == lexseq.read("counterexample.json")
    assert "auto" in run("compare", "records", "records")


@pytest.mark.slow
def test_the_suite_runs_as_it_did(run):
    """A seed fixes an instance only within a version, so values are compared on the files alone."""
    saved, again = harness.load("records"), harness.run("suite.toml", "again")
    assert again[SAME_IN_EVERY_RUN].equals(saved[SAME_IN_EVERY_RUN])
    from_files = saved["experiment"] != "drawn"
    assert again["values"][from_files].tolist() == saved["values"][from_files].tolist()
    run("replay", "counterexample.json", "--solver", "mine.py:as_listed", status=1)
    run("replay", "counterexample.json", "--solver", "auto")
