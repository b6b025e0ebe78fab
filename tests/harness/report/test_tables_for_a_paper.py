"""Intervals, tables by instance and by parameter, running times, and the statistics of `compare`."""

import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harness.analysis import changes
from harness.analysis.intervals import mean_over_instances
from harness.analysis.paired_tests import paired_tests
from harness.analysis.verdicts import judge
from harness.records.record import Record
from harness.records.results import InstanceFacts, SolveResult
from harness.records.stored_form import from_stored, to_stored
from harness.records.tasks import Settings, Shown, Task, UserSolver
from harness.report import style
from harness.report.blocks import Figure, Table
from harness.report.comparison import times_table, values_table
from harness.report.quality import quality
from harness.report.rendering import render
from tests.commands import lexseq_command

PLAIN = Shown(plots=False)
PROVENANCE = from_stored(json.loads(Path(__file__).with_name("format-1.jsonl").read_text().splitlines()[0])).provenance


def record(instance, value, seconds=1.0, *, solver="mine", seed=1, n=5, shown=PLAIN, **parameters):
    """A run with a limit of 10 s. Without a value it has timed out. The solver `auto` proves its values."""
    reached = value if value is None else [str(number) for number in np.atleast_1d(value)]
    own = None if solver == "auto" else UserSolver("mine.py:solve", parameters=parameters, family=solver)
    name, criteria = f"{solver}{parameters or ''}", ["sum_wT", "Lmax"][: len(reached or "1")]
    task = Task("solve", "e", str(instance), criteria, name, settings=Settings(10), shown=shown, user_solver=own)
    status = "timeout" if value is None else "optimal" if own is None else "feasible"
    result = SolveResult(facts=InstanceFacts(n, 1, 0, ""), status=status, values=reached, seconds=seconds, proven=0)
    return Record(replace(task, solver_seed=seed), result, PROVENANCE)


def tables_of(records):
    return {block.name: block.frame for block in quality(judge(records)).blocks if isinstance(block, Table)}


def ends(interval):
    return [float(end) for end in interval.split(" to ")]


def students_interval(means):
    return stats.t.interval(0.95, len(means) - 1, np.mean(means), stats.sem(means))


def paired(before, after):
    return changes.matched(judge(before), judge(after))


def test_the_interval_of_a_mean_gap_is_over_instances_and_not_runs():
    reached = np.random.default_rng(0).integers(110, 150, (8, 3))
    records = [record(at, value, seed=seed) for (at, seed), value in np.ndenumerate(reached)]
    row = tables_of(records + [record(at, 100, solver="auto") for at in range(8)])["e gaps"].iloc[0]
    assert ends(row["95% interval"]) == pytest.approx(students_interval(reached.mean(axis=1) - 100), abs=1e-3)


@pytest.mark.parametrize(("numbers", "instances"), [(range(40), "abcd" * 10), ([0.1] * 7, "abcdefg"), ([], "")])
def test_few_or_equal_instances_give_no_interval(numbers, instances):
    assert mean_over_instances(pd.Series(numbers), pd.Series(list(instances))).interval is None


def test_the_tables_by_instance_hide_no_failure():
    known = Shown(plots=False, known=["50"], known_is_optimal=True)
    records = [
        *(record("a", 120, 1), record("a", 99, 3, seed=2), record("a", 90, solver="auto")),
        *(record("b", 60, 2, shown=known), record("b", None, None, seed=2, shown=known)),
        record("c", None, None),
    ]
    tables = tables_of(records)
    assert tables["e gaps by instance"].fillna("").to_numpy().tolist() == [
        ["a", 5, "90", "proof", "21.667", "0.000"],
        ["b", 5, "50", "published optimum", "20.000 (no gap in 1 of 2)", ""],
        ["c", 5, "", "", "(no gap in 1 of 1)", ""],
    ]
    assert list(tables["e values by instance"]["mine"]) == ["99", "60", "no answer"]
    assert list(tables["e times by instance"]["mine"]) == ["2", "≥ 6", "≥ 10"]
    times = tables["e times"].iloc[0]
    assert list(times[["mean (s)", "median (s)", "greatest (s)", "at the limit"]]) == ["≥ 6", "3", "≥ 10", 2]


def test_machines_are_not_pooled():
    elsewhere = replace(PROVENANCE, machine=replace(PROVENANCE.machine, id="other"))
    tables = tables_of([record("a", 1, 2), replace(record("b", 1, 4), provenance=elsewhere)])
    assert list(tables["e times"]["mean (s)"]) == ["2", "4"] and "mean time (s)" not in tables["e gaps"]


def test_each_parameter_gets_a_table_and_a_plot():
    """One is named like a column, and has values that look like a formula and like markup."""
    plotted, words = Shown(), {"=1+1": 0, "<b>$x$": 2}
    records = [
        record(at, 100 + at + 1000 // tries + extra, tries / 1000, shown=plotted, tries=tries, runs=word, fixed=1)
        for at in range(5)
        for tries in (1000, 20, 100)
        for word, extra in words.items()
    ]
    records += [record(at, 100, solver="auto", shown=plotted) for at in range(6)]
    records.append(record(5, 900, shown=plotted, tries=20, runs="=1+1", fixed=1))  # no other variant has this instance
    with style.themed():
        blocks = [block for block in quality(judge(records)).blocks if " mine by " in getattr(block, "name", "")]
        by_tries, plot, by_word, other_plot = blocks
        files = render([], [by_word, other_plot, by_tries._replace(is_shown=False)])
    assert by_tries.frame[["tries", "instances", "mean gap (%)"]].to_numpy().tolist() == [
        ["20", 5, "53.000"],
        ["100", 5, "13.000"],
        ["1000", 5, "4.000"],
    ]
    assert isinstance(plot, Figure)
    gaps, times = (axes.lines[0].get_xydata().astype(float) for axes in plot.drawing.axes)
    assert gaps == pytest.approx(np.array([[20, 53], [100, 13], [1000, 4]]))
    assert times[:, 1] == pytest.approx([0.02, 0.1, 1])
    assert files["tables/e-mine-by-runs.csv"].startswith("runs (setting),instances,runs,")
    assert "\n=1+1" not in files["tables/e-mine-by-runs.csv"] and "<b>" not in files["report.html"]
    assert 'href="tables/e-mine-by-tries.tex"' in files["report.html"] and "53.000" not in files["report.html"]


@pytest.mark.parametrize("digits", [200, 400])
def test_gaps_beyond_floats_do_not_break_the_report(digits):
    records = [record(at, at * 10**digits + 1, shown=Shown(), tries=tries) for at in range(6) for tries in (1, 2)]
    records += [record(at, 1, solver="auto", shown=Shown()) for at in range(6)]
    with style.themed():
        blocks = [block for block in quality(judge(records)).blocks if " mine by " in getattr(block, "name", "")]
        files = render([], blocks)
    assert "figures/e-mine-by-tries.png" in files and "nan" not in files["tables/e-mine-by-tries.md"]


def test_two_time_outs_are_no_tie():
    records = [record(at, value, solver=solver) for solver in "ab" for at, value in enumerate([7, None])]
    assert paired_tests(judge(records))[0].instances == 1
    pairs = paired(records, records)
    assert list(values_table(pairs)["instances"]) == list(times_table(pairs)["instances"]) == [1, 1]
    assert changes.summary(pairs).loc[0, ["same", "still no answer"]].tolist() == [1, 1]


def test_compare_agrees_with_scipy():
    chance = np.random.default_rng(1)
    old, new = chance.integers(1100, 9000, (9, 2)), chance.integers(1000, 3000, (9, 2))
    factors, optima = chance.uniform(0.8, 4, (9, 2)), [record(at, 1000, solver="auto") for at in range(9)]
    before = [record(at, value, seed=seed) for (at, seed), value in np.ndenumerate(old)]
    after = [record(at, value, factors[at, seed], seed=seed) for (at, seed), value in np.ndenumerate(new)]
    pairs = paired(before + optima, after)  # so only the first folder knows the best values
    values, times = values_table(pairs).iloc[0], times_table(pairs).iloc[0]
    change, logs = (new - old).mean(axis=1) / 10, np.log(factors).mean(axis=1)
    assert float(values["mean change (%)"]) == pytest.approx(change.mean(), abs=1e-3)
    assert list(values[["95% from", "95% to"]].astype(float)) == pytest.approx(students_interval(change), abs=1e-3)
    assert float(values["p"]) == pytest.approx(stats.wilcoxon(change).pvalue, rel=0.01)
    assert float(times["mean ratio"]) == pytest.approx(np.exp(logs.mean()), rel=0.01)
    assert list(times[["95% from", "95% to"]].astype(float)) == pytest.approx(np.exp(students_interval(logs)), rel=0.01)
    assert float(times["p"]) == pytest.approx(stats.wilcoxon(logs).pvalue, rel=0.01)
    assert (values["finding"], times["finding"]) == ("better", "slower")


def test_many_seeds_on_few_instances_give_no_test():
    chance = random.Random(0)
    before, after = (
        [record(at, least + chance.randrange(9), seed=seed) for at in range(4) for seed in range(10)]
        for least in (200, 100)
    )
    row = values_table(paired(before, after)).iloc[0]
    assert list(row[["better", "95% from", "p", "finding"]]) == [4, "", "", "too few differ to tell"]


def test_the_mean_change_is_on_one_criterion():
    """The gain on the first criterion is what counts, however much the second loses by it."""
    row = values_table(paired([record("a", [110, 1])], [record("a", [100, 50])])).iloc[0]
    assert list(row[["better", "on", "mean change (%)"]]) == [1, "sum_wT", "-10.000"]
    row = values_table(paired([record("a", [0, -10])], [record("a", [0, -5])])).iloc[0]
    assert list(row[["worse", "on", "mean change (%)"]]) == [1, "Lmax", "50.000"]


def test_a_lost_answer_is_worse_and_slower_but_has_no_mean_change():
    pairs = paired([record("a", 5, 2), record("b", 0, 2)], [record("a", None, None), record("b", 3, 10)])
    assert list(values_table(pairs).loc[0, ["worse", "mean change (%)", "over"]]) == [2, "", 0]
    assert list(times_table(pairs).loc[0, ["slower", "mean ratio"]]) == [2, "≥ 5"]


@pytest.mark.slow
def test_compare_saves_its_tables(tmp_path):
    for name, value in (("old", 120), ("new", 100)):
        (tmp_path / name).mkdir()
        stored = [to_stored(record(f"=i{at}", value + at, solver="=mine")) for at in range(6)]
        (tmp_path / name / "runs.jsonl").write_text("".join(json.dumps(line) + "\n" for line in stored))
    printed = lexseq_command("compare", "old", "new", "--out", "a/b", cwd=tmp_path).stdout
    assert "mean change (%)" in printed and "0.0312" in printed
    assert len(list(tmp_path.glob("a/b/compare-*"))) == 12
    runs = pd.read_csv(tmp_path / "a/b/compare-runs.csv")
    assert list(runs["values before"] - runs["values after"]) == [20] * 6
    assert not runs["solver"].str.startswith("=").any()
    refused = lexseq_command("compare", "old", "new", "--out", "changes.csv", cwd=tmp_path, status=2)
    assert "takes a folder" in refused.stderr
