"""Published values, gaps, paired tests and comparisons of runs."""

import gzip
import json
import random
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import wilcoxon

import generators
import harness
import lexseq
from harness.analysis.comparisons import mean_speed_up, speed_ups
from harness.analysis.paired_tests import LEVEL, paired_tests
from harness.analysis.references import published_values
from harness.analysis.verdicts import JudgedRun, judge
from harness.records.record import Record
from harness.records.results import InstanceFacts, SolveResult
from harness.records.tasks import Shown, Task
from harness.report import tables
from harness.suites.planning import plan
from harness.suites.reading import read_suite
from tests.cases import values_of
from tests.commands import lexseq_command, lines, write_suite

SOLVERS = """
import random

def shuffled(instance, criteria, tries, seed, report):
    chance = random.Random(seed)
    for _ in range(tries):
        report(chance.sample(list(instance.ids), len(instance)))

def as_given(instance, criteria):
    return list(instance.ids)
"""
STUDY = """
[solver.random]
function = "mine.py:shuffled"
parameters = { tries = [1, 30] }
seeds = 2

[[experiment]]
name = "study"
family = "arbitrary"
arcs_per_job = 0
sizes = [7]
tardiness = [0.6, 0.8]
spread = [0.2, 0.4]
seeds = 3
criteria = [["sum_wT"]]
solvers = ["random", "auto"]
"""


@pytest.mark.slow
def test_gaps_hits_and_p_values_follow_from_runs_csv(tmp_path):
    """They are worked out again from the values alone. A trace falls as time passes."""
    (tmp_path / "mine.py").write_text(SOLVERS)
    (tmp_path / "suite.toml").write_text(STUDY)
    frame = harness.run(tmp_path / "suite.toml", out := tmp_path / "out")
    runs = pd.read_csv(out / "runs.csv")
    value = runs["values"].map(lambda text: json.loads(text)[0])
    best = value.groupby(runs["instance"]).transform("min")
    runs["own"] = (value - best) / best
    assert list(runs["gap"]) == pytest.approx(list(runs["own"])) == list(frame["gap"])
    means = runs.groupby(["solver", "instance"])["own"].mean()
    for row in pd.read_csv(out / "tables/study-gaps.csv").to_dict("records"):
        own = runs.loc[runs["solver"] == row["solver"], "own"]
        assert row["hits"] == (own == 0).sum()
        assert row["mean gap (%)"] == pytest.approx(100 * means[row["solver"]].mean(), abs=1e-3)
        assert row["worst gap (%)"] == pytest.approx(100 * own.max(), abs=1e-3)
    tests = pd.read_csv(out / "tables/study-tests.csv")
    differences = [means[first] - means[second] for first, second in zip(tests["first"], tests["second"], strict=True)]
    p_values = [wilcoxon(difference[difference != 0]).pvalue for difference in differences]
    assert list(tests["p"]) == pytest.approx(p_values, rel=0.01)
    assert tests["p (Holm)"].min() == pytest.approx(3 * min(p_values), rel=0.01)
    assert list(tests["finding"]) == ["first is better", "first is better", "second is better"]
    assert len(pd.read_csv(out / "tables/study-gaps-by-all.csv")) == 4
    assert (out / "figures/study-gap-by-time.pdf").exists()
    traces = [record["trace"] for record in map(json.loads, lines(out)) if record["solver"] == "random(tries=30)"]
    assert max(map(len, traces)) > 2
    for trace in traces:
        assert trace == sorted(trace, key=lambda step: step[0]) == sorted(trace, key=lambda step: -int(step[1][0]))


def files_with_known(folder, rows, **changes):
    """Three copies of an instance whose optimum is 10, and whose given order has the value 14."""
    for name in "abc":
        (folder / f"{name}.csv").write_text("id,time\nx,3\ny,2\nz,1\n")
    (folder / "known.txt").write_text(rows, encoding="utf-8")
    (folder / "mine.py").write_text(SOLVERS)
    keys = {"family": None, "ties": None, "sizes": None, "seeds": None, "files": "*.csv", "known": "known.txt"}
    return write_suite(folder, **keys | {"criteria": [["sum_C"]], "solvers": ["auto"]} | changes)


def test_published_values_confirm_and_can_be_beaten(tmp_path):
    """A match confirms; a better sequence is a record or a contradiction, and is saved. A new table reruns nothing."""
    suite = files_with_known(
        tmp_path, "\ufeffInstance;Values;Status\na.csv;10;optimal\nb.csv;11;best\nc.csv;12,5;optimal\n", certify=False
    )
    frame = harness.run(suite, out := tmp_path / "out")
    assert list(frame["verdict"]) == ["confirmed", "unconfirmed", "unconfirmed"]
    assert list(frame["evidence"]) == [
        "matches the published optimum (10)",
        "a new record: beats the published best (11)",
        "contradicts the published optimum (12.5)",
    ]
    assert json.loads((out / "new-best/b-csv.json").read_text())["sequence"] == ["z", "y", "x"]
    assert "Contradiction" in (out / "README.md").read_text()

    (tmp_path / "known.txt").write_text("instance,values,status\na.csv,10,best\nb.csv,8,best\n")
    again = harness.run(suite, out)
    assert list(again["verdict"]) == ["unconfirmed", "wrong", "unconfirmed"]
    assert (list(again["gap"]), list(again["seconds"])) == ([0, 0.25, 0], list(frame["seconds"]))
    assert not list(out.glob("new-best/*"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "lacks the column instance"),
        ("instance,values,status\na.csv,ten,best", "line 2: the values are"),
        ("instance,values,status\na.csv,1/0,best", "line 2: the values are"),
        ("instance,values,status\na.csv,10,proven", "must be optimal or best"),
        ("instance,values,status\na.csv,10,3,best", "4 cells"),
        ("instance,values,status\na.csv,10 3,best", "one value for each"),
        ("instance,values,status\na.csv,10,best\na.csv#1,9,best", "line 3: an earlier line"),
        ("instance,values,status\nd.csv,10,best", "names none"),
    ],
)
def test_a_bad_table_of_published_values_is_refused(tmp_path, rows, message):
    """Before anything runs."""
    with pytest.raises(lexseq.InputError, match=message):
        plan(read_suite(files_with_known(tmp_path, rows)), None)


def test_only_a_long_decimal_is_taken_as_rounded():
    """Whole numbers and short decimals are exact, however large."""
    texts, reached = ["1000000000000", "1000000000000.0", "2.5", "1000000000.01"], [10**12 + 1] * 2 + [3, 10**9]
    assert published_values(texts, reached) == [10**12, 10**12, 2.5, 10**9]


def judged(solver, instance, reached, best):
    """A run that has only what the paired tests read."""
    task = Task("solve", instance=str(instance), criteria=["any"] * len(best), solver=solver)
    return JudgedRun(task, SolveResult(values=list(map(str, reached))), None, best=best)


def test_two_copies_of_a_solver_differ_no_more_often_than_the_level():
    """Instances differ in how hard they are, and gaps are skewed, with many hits."""
    chance, trials, false_findings = random.Random(0), 400, 0
    for _ in range(trials):
        runs = [
            judged(solver, instance, [1000 + int(chance.expovariate(1 / instance**2))], [1000])
            for solver in "ab"
            for instance in range(1, 19)
            for _ in range(2)
        ]
        false_findings += paired_tests(runs)[0].adjusted <= LEVEL
    assert 0 < false_findings <= LEVEL * trials + 2 * (LEVEL * trials) ** 0.5  # two standard errors


@pytest.mark.parametrize(("instances", "could_tell"), [(5, False), (6, True)])
def test_an_earlier_criterion_outranks_a_later_one(instances, could_tell):
    """However large the later gap. Five instances cannot reach the level."""
    runs = [judged("a", at, [100, 900 + at], [100, 1]) for at in range(instances)]
    (test,) = paired_tests(runs + [judged("b", at, [101 + at, 1], [100, 1]) for at in range(instances)])
    assert (test.wins, test.effect, test.could_tell, test.adjusted <= LEVEL) == (instances, 1, could_tell, could_tell)


def test_a_long_sequence_is_kept_beside_the_records(tmp_path):
    """The library's heuristic reports its improvements, and the stored sequence has the recorded values."""
    keys = {"family": "arbitrary", "ties": None, "sizes": [210], "seeds": 1, "criteria": [["sum_wT"]]}
    harness.run(write_suite(tmp_path, **keys, solvers=["heuristic"], time_limit=0.3), tmp_path / "out")
    (record,) = map(json.loads, lines(tmp_path / "out"))
    sequence = json.loads(gzip.decompress((tmp_path / "out" / record["sequence_file"]).read_bytes()))
    instance = generators.arbitrary(210, seed=0)
    assert values_of(instance, ["sum_wT"], list(map(int, sequence))) == list(map(int, record["values"]))
    assert "sequence" not in record
    assert int(record["trace"][0][1][0]) > int(record["values"][0])


def test_compare_names_each_kind_of_change(tmp_path):
    """Stored records are edited: one run gets worse, one slower, and one is left out."""
    stored = [json.loads(line) for line in Path(__file__).with_name("format-1.jsonl").read_text().splitlines()]
    base = next(record for record in stored if record["kind"] == "solve" and "fault" not in record)
    changes = [{"values": ["9999", "0"], "status": "feasible"}, {"seconds": 9.0}, {}, None]
    for name, edits in (("old", [{}] * 4), ("new", changes)):
        (tmp_path / name).mkdir()
        records = [base | {"instance": f"i{at}"} | edit for at, edit in enumerate(edits) if edit is not None]
        (tmp_path / name / "runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    forward, backward = (
        lexseq_command("compare", *names, cwd=tmp_path).stdout for names in (["old", "new"], ["new", "old"])
    )
    assert all(text in forward for text in ("Worse, 1 of 1", "Slower, 1 of 1", "Not matched: 1 of the first"))
    assert all(text in backward for text in ("Better, 1 of 1", "Faster, 1 of 1"))


@pytest.mark.parametrize(
    ("statuses", "sign", "instances"),
    [("oo oo", "", 2), ("oo ot tt", "≥", 2), ("oo to", "≤", 2), ("ot to", "≈", 2)],
)
def test_a_ratio_says_how_time_outs_enter(statuses, sign, instances):
    """Each word is an instance, on which auto and then the baseline are optimal or time out."""
    rows = [
        {"instance": at, "solver": solver, "status": "optimal" if letter == "o" else "timeout"}
        for at, word in enumerate(statuses.split())
        for solver, letter in zip(["auto", "cpsat"], word, strict=True)
    ]
    frame = pd.DataFrame(rows).assign(criteria="", verdict="", n=1, seconds=1.0, time_limit=4.0)
    ratio = mean_speed_up(speed_ups(frame))
    assert (ratio.sign, ratio.instances) == (sign, instances)
    assert ratio.interval[0] <= ratio.mean <= ratio.interval[1]


def test_latex_tables_compile(tmp_path):
    """With any character, and with figures aligned right."""
    signs = "".join(map(chr, [*range(1, 0x180), *range(0x391, 0x3CA), 0x4E2D, 0x1F600, *map(ord, tables._LATEX)]))
    frame = pd.DataFrame({"text": list(signs), "time": "≥ 1.5×"})
    latex = tables.to_latex(frame)
    assert latex.startswith(r"\begin{tabular}{lr}")
    assert all(command in latex for command in (r"$\omega$", r"$\Psi$", r"$\Pi$", r"$\lambda$"))
    if not shutil.which("pdflatex"):
        pytest.skip("this needs pdflatex")
    (tmp_path / "page.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{latex}\end{{document}}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.slow
def test_a_users_matplotlibrc_does_not_break_the_report(tmp_path):
    """Figures never go through TeX."""
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\nosuchcommand\n")
    shutil.copy(Path(__file__).with_name("format-1.jsonl"), tmp_path / "runs.jsonl")
    lexseq_command("report", ".", cwd=tmp_path, status=1, from_scratch=True)
    assert list(tmp_path.glob("figures/*.png"))


def test_paired_runs_are_compared_exactly():
    """Equal means tie. Misses of a 0 differ by their size, and equal first criteria by the second."""
    equal = [judged(solver, 0, [value], [10]) for solver, value in zip("aabb", [11, 12, 10, 13], strict=True)]
    misses = [judged("a", 1, [1], [0]), judged("b", 1, [1000], [0])]
    assert paired_tests(equal + misses)[0][2:5] == (2, 1, 0)
    assert paired_tests([judged("a", 0, [6, 99], [5, 10]), judged("b", 0, [6, 10], [5, 10])])[0][2:5] == (1, 0, 1)


@pytest.mark.parametrize(("bound", "verdict"), [("10/3", "unconfirmed"), ("7/2", "wrong")])
def test_a_rounded_optimum_refutes_only_a_bound_beyond_its_rounding(bound, verdict):
    """The optimum is 10/3."""
    task = Task("solve", criteria=["any"], shown=Shown(known=["3.333333333"], known_is_optimal=True))
    result = SolveResult(facts=InstanceFacts(1, 1, 0, ""), status="feasible", values=["4"], proven=0, lower_bound=bound)
    assert judge([Record(task, result, None)])[0].verdict == verdict
