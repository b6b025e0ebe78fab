"""A user's generator, criteria and class, in suites and in commands."""

import json
import shlex
from fractions import Fraction
from itertools import permutations

import pytest

import generators
import lexseq
from harness.analysis.frame import read_runs
from harness.bench.suite import run_suite
from harness.instances.own_code import OwnCodeError, load, own_criteria
from harness.judge.definitions import evaluate
from harness.judge.enumeration import enumerate_optimum
from harness.report.writing import write_report
from harness.suites.planning import plan
from harness.suites.reading import read_suite
from tests.commands import lexseq_command, lines, write_suite

MINE = """
import random
from fractions import Fraction
from pathlib import Path

import lexseq

Path(__file__).with_name("loaded").touch()


def make(size, seed, longest=9):
    if seed == 13:
        raise KeyError("unlucky")
    if seed == 14:
        __import__("os")._exit(3)
    draw = random.Random(seed)
    time = [draw.randint(1, longest) for _ in range(size)]
    due = [sum(time) // 2 + (seed % 4 == 3 and job == 0) for job in range(size)]
    return lexseq.Instance({"time": time, "due": due, "weight": [draw.randint(1, 9) for _ in time]})


def common(instance):
    return len(set(instance.column("due"))) == 1


def as_listed(instance, criteria):
    return list(instance.ids)


def by_lexseq(instance, criteria):
    return lexseq.solve(instance, criteria).sequence


class Waiting(lexseq.PriorityCriterion):
    def summary(self, job):
        return job["weight"], job["time"], 0

    def join(self, first, second):
        return first[0] + second[0], first[1] + second[1], first[2] + second[2] + first[1] * second[0]

    def priority(self, summary):
        return Fraction(summary[0], summary[1])

    def value(self, summary):
        return summary[2]


late_work = lexseq.sum_cost(lambda job, end: job["weight"] * min(job["time"], max(end - job["due"], 0)))
greatest = lexseq.max_cost(lambda job, end: job["weight"] * Fraction(end, 3))
cubed = lexseq.lateness_cost(lambda lateness: lateness**3, due="due2")
slowing = lexseq.start_dependent_makespan(lambda start: Fraction(start, 2))
placed = lexseq.position_cost(lambda position: position % 3, weight="cost")
squared = lexseq.completion_cost(lambda end: end**2)
waiting = Waiting()
spelt = "sum_wT + 2*sum_C"
fragile = lexseq.sum_cost(lambda job, end: end // (len(job["note"]) if "note" in job else 0))
one_argument = lexseq.sum_cost(lambda end: end)
"""
OWN = {"family": "mine.py:make", "ties": None, "criteria": [["mine.py:late_work"]]}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path


def bench(folder, **keys):
    return read_runs(run_suite(write_suite(folder, **OWN | keys), folder / "out", 1, None, None))


@pytest.mark.parametrize("release", [None, 0.5])
@pytest.mark.parametrize("name", ["late_work", "greatest", "cubed", "slowing", "placed", "squared", "waiting", "spelt"])
def test_the_judge_and_the_library_agree_on_every_kind_of_criterion(folder, name, release):
    instance = generators.arbitrary(4, seed=1, arcs_per_job=0, decimals=1, **({"release": release} if release else {}))
    names = [f"mine.py:{name}"]
    directly = lexseq.solve(instance, [load("criterion", names[0], str(folder))], compiled=False).values
    with own_criteria(names, str(folder)):
        enumerated = [instance.ids.index(job) for job in enumerate_optimum(instance, names)]
        assert evaluate(instance, names, enumerated) == directly
        assert min(evaluate(instance, names, order) for order in permutations(range(4))) == directly
        assert lexseq.solve(instance, names, compiled=False).values == directly


def test_a_name_in_a_file_loads_nothing(folder):
    lexseq.write(lexseq.Instance({"time": [3, 1], "due": [1, 1]}, criteria=["mine.py:late_work"]), folder / "jobs.json")
    assert lexseq.read(folder / "jobs.json").criteria == ["mine.py:late_work"]
    suite = write_suite(folder, files="jobs.json", **dict.fromkeys(["family", "ties", "sizes", "seeds", "criteria"]))
    for words in (["solve", "jobs.json"], ["replay", "jobs.json", "--solver", "auto"], ["bench", suite]):
        assert "is not loaded" in lexseq_command(*words, cwd=folder, status=2).stderr
    assert not (folder / "loaded").exists()

    named = ["-c", "mine.py:late_work"]
    (folder / "answer.json").write_text(lexseq_command("solve", "jobs.json", *named, "--json", cwd=folder).stdout)
    assert json.loads((folder / "answer.json").read_text())["values"] == [3]
    assert "mine.py:late_work" in lexseq_command("check", "jobs.json", "answer.json", *named, cwd=folder).stdout
    refused = lexseq_command("solve", "jobs.json", *named, "--certificate", "proof.json", cwd=folder, status=2)
    assert "is your own" in refused.stderr


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mine.py:fragile", r"mine.py:fragile raised ZeroDivisionError in mine.py, line \d+"),
        ("mine.py:one_argument", "mine.py:one_argument raised TypeError"),
        ("mine.py:common", "no criterion. Wrap a function"),
        ("mine.py:late_wrok", "late_work"),
        ("gone.py:late_work", "there is no file"),
    ],
)
def test_a_faulty_criterion_is_named(folder, name, message):
    with pytest.raises(OwnCodeError, match=message), own_criteria([name], str(folder)):
        lexseq.solve(lexseq.Instance({"time": [1, 2]}), [name])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ratio": 0.9}, "at least 1"),
        ({"ratio": True}, "at least 1"),
        ({"where": "common"}, "FILE.py:FUNCTION"),
        ({"hunt": 1}, "all the solvers are exact"),
        ({"ratio": 2, "front": True}, "a front has many"),
        ({"criteria": [["sum_C + mine.py:late_work"]]}, "cannot be a term"),
        ({"family": "gone.py:make"}, "there is no file"),
    ],
)
def test_a_mistake_in_the_suite_is_named(folder, keys, message):
    with pytest.raises(lexseq.InputError, match=message):
        plan(read_suite(write_suite(folder, **OWN | keys)), None)


def test_a_class_leaves_out_instances_and_a_failure_costs_one(folder):
    runs = bench(folder, seeds=[0, 3, 13], longest=[5, 9], where="mine.py:common")
    assert (
        sorted((run.task.recipe.seed, run.result.status) for run in runs) == [(0, "optimal")] * 2 + [(13, "error")] * 2
    )
    assert {run.verdict for run in runs} == {"unconfirmed"}
    assert "The generator mine.py:make raised KeyError in mine.py, line 13" in runs[-1].result.message
    assert "trial: 2 of 6 instances left out, as outside mine.py:common." in write_report(folder / "out").conclusions


def test_an_edit_changes_the_keys(folder):
    def keys():
        return {task.key for batch in plan(read_suite(write_suite(folder, **OWN)), None)[0] for task in batch}

    (folder / "mine.py").write_text(f"{MINE}import beside\n")
    (folder / "beside.py").write_text("")
    before = keys()
    assert keys() == before
    (folder / "beside.py").write_text("FACTOR = 2")
    assert keys().isdisjoint(before)
    assert not (folder / "loaded").exists()


@pytest.mark.slow
def test_shrinking_stays_in_the_class_and_the_counterexample_replays(folder):
    keys = {"seeds": 4, "where": "mine.py:common", "solvers": ["mine.py:as_listed", "mine.py:by_lexseq", "auto"]}
    runs = bench(folder, **keys)
    assert {run.task.solver for run in runs if run.verdict == "wrong"} == {"mine.py:as_listed"}
    assert {run.verdict for run in runs if run.task.solver == "mine.py:by_lexseq"} == {"confirmed"}
    assert write_report(folder / "out").any_wrong
    small = lexseq.read(folder / "out/counterexamples/trial-mine-py-as_listed.json")
    assert len(small) == 2 and small.column("due") == [1, 1] and small.criteria == ["mine.py:late_work"]
    (command,) = (line for line in (folder / "out/report.md").read_text().splitlines() if "lexseq replay" in line)
    assert "is wrong" in lexseq_command(*shlex.split(command)[1:], cwd=folder / "out", status=1).stdout
    stored = lines(folder / "out")
    bench(folder, **keys)
    assert lines(folder / "out") == stored


@pytest.mark.slow
def test_a_criterion_that_raises_is_no_fault_of_lexseq_and_a_misspelt_option_stops_the_suite(folder):
    runs = bench(folder, criteria=[["mine.py:fragile"], ["mine.py:squared"]], solvers=["auto", "mine.py:by_lexseq"])
    for run in runs:
        is_fragile = run.task.criteria == ["mine.py:fragile"]
        assert (run.result.status, run.verdict) == (
            ("error", "unconfirmed") if is_fragile else ("optimal", "confirmed")
        )
        assert not is_fragile or "mine.py:fragile raised ZeroDivisionError" in run.result.message
    with pytest.raises(lexseq.InputError, match="unexpected keyword argument 'longset'"):
        bench(folder, longset=3)


@pytest.mark.slow
def test_a_generator_that_crashes_is_named(folder):
    crashed, after = bench(folder, seeds=[14, 16])
    assert crashed.result.message == "The worker died: exit status 3. That was in mine.py:make."
    assert after.result.status == "optimal"


@pytest.mark.slow
def test_a_report_says_that_every_instance_was_left_out(folder):
    assert bench(folder, seeds=[3], where="mine.py:common", ratio=2, hunt=1, solvers=["mine.py:as_listed"]) == []
    assert any("nothing was checked" in text for text in write_report(folder / "out").conclusions)


def test_a_ratio_is_the_number_that_is_written(folder):
    for written, meant in ((1.1, Fraction(11, 10)), ("4/3", Fraction(4, 3))):
        (experiment,) = read_suite(write_suite(folder, ratio=written, solvers=["heuristic"])).experiments
        assert Fraction(experiment.ratio) == meant and experiment.solvers == ["heuristic", "auto"]
