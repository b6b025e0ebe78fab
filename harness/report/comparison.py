"""The tables of `lexseq compare`, and their files."""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from harness.analysis import changes
from harness.analysis.changes import Pair
from harness.analysis.paired_changes import time_change, value_change
from harness.analysis.paired_tests import LEAST_DIFFERENCES, LEVEL, PairedTest, holm
from harness.records import values
from harness.report import tables
from harness.report.blocks import percent, rounded
from lexseq import InputError
from lexseq.formats.atomic import write_atomically

_KEYS = ["experiment", "criteria", "solver"]
_INTERVAL = ["95% from", "95% to"]  # two cells, since a spreadsheet takes "-2 to 1" for a formula
_TEST = ["p", "p (Holm)", "finding"]


def values_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    """For each solver, the instances that got better and worse, the mean change of the gap, and a paired test."""
    found = {key: change for key, own in _by_solver(pairs).items() if (change := value_change(own))}
    findings = _findings([change.test for change in found.values()], "better", "worse")
    rows = []
    for (key, (test, criterion, mean)), finding in zip(found.items(), findings, strict=True):
        interval = map(percent, mean.interval or (math.nan, math.nan))
        counts = test.instances, test.wins, test.losses
        rows.append([*key, *counts, criterion, percent(mean.value), mean.instances, *interval, *finding])
    columns = ["instances", "better", "worse", "on", "mean change (%)", "over", *_INTERVAL]
    return pd.DataFrame(rows, columns=[*_KEYS, *columns, *_TEST])


def times_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    """For each solver, the instances that got faster and slower, the mean ratio of the times, and a paired test."""
    found = {key: change for key, own in _by_solver(pairs).items() if (change := time_change(own))}
    findings = _findings([change.test for change in found.values()], "faster", "slower")
    rows = []
    for (key, (test, mean, sign)), finding in zip(found.items(), findings, strict=True):
        ratio = f"{sign} {rounded(mean.value)}".lstrip()
        interval = map(rounded, mean.interval or (math.nan, math.nan))
        rows.append([*key, test.instances, test.wins, test.losses, ratio, *interval, *finding])
    return pd.DataFrame(rows, columns=[*_KEYS, "instances", "faster", "slower", "mean ratio", *_INTERVAL, *_TEST])


def runs_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    """A row for each pair of runs."""
    rows = []
    for pair in pairs:
        task = pair[1].task
        row: dict[str, object] = dict(zip(_KEYS, _key(pair), strict=True))
        row |= {"instance": task.instance, "solver_seed": "" if task.solver_seed is None else str(task.solver_seed)}
        row["change"] = changes.change(*pair) or "same"
        for when, run in zip(("before", "after"), pair, strict=True):
            row[f"status {when}"] = run.result.status
            row[f"values {when}"] = values.display_all(run.result.values)
            row[f"seconds {when}"] = run.result.seconds and round(run.result.seconds, 7)
        rows.append(row)
    return pd.DataFrame(rows)


def save(named_tables: dict[str, pd.DataFrame], folder: Path) -> None:
    """Write compare-NAME.csv, .md and .tex. No report has such files, so the folder may be a run's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    for name, table in named_tables.items():
        for suffix, text in tables.in_all_forms(table).items():
            write_atomically(folder / f"compare-{name}.{suffix}", text)


def _key(pair: Pair) -> tuple[str, str, str]:
    task = pair[1].task
    return task.experiment, ", ".join(task.criteria), task.solver


def _by_solver(pairs: Sequence[Pair]) -> dict[tuple[str, str, str], list[Pair]]:
    groups: dict[tuple[str, str, str], list[Pair]] = {}
    for pair in pairs:
        groups.setdefault(_key(pair), []).append(pair)
    return groups


def _findings(tests: list[PairedTest], if_won: str, if_lost: str) -> list[tuple[str, str, str]]:
    """The cells of `_TEST`. Holm's method corrects for the rows in which enough instances differ for a test."""
    made = {at: test.p for at, test in enumerate(tests) if test.wins + test.losses >= LEAST_DIFFERENCES}
    adjusted = dict(zip(made, holm(list(made.values())), strict=True))
    cells = []
    for at, test in enumerate(tests):
        if at not in made:
            cells.append(("", "", "too few differ to tell" if test.wins + test.losses else "equal"))
            continue
        direction = if_won if test.effect > 0 else if_lost
        finding = direction if adjusted[at] <= LEVEL else "no difference shown"
        cells.append((f"{test.p:.3g}", f"{adjusted[at]:.3g}", finding))
    return cells
