"""The table that answers "can it solve my problem?": a row for each problem that an experiment names."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from generators.job_data import JobData
from harness.analysis.verdicts import JudgedRun
from harness.records.results import PROOFS
from harness.report.blocks import Heading, Section, Table, Text, rounded

_METHOD = (
    "A row's size is the greatest that was tried at which, as at every smaller one, auto proved all instances within "
    "the time limit. Where a larger size was tried, the last column says how that went. Where none was, the size is "
    "only a floor. In the three-field notation, the middle field gives the constraints and the last the criteria, most "
    "important first. In the full report, the table under How this was made gives the generators' options."
)
_SYMBOLS = {"sum_": "Σ", "max_": "max "}


def reach(runs: Sequence[JudgedRun]) -> Section:
    """One row for each vector of criteria of each experiment that has the key `problem`."""
    problems: dict[tuple[str, tuple[str, ...]], list[JudgedRun]] = {}
    for run in runs:
        if run.task.shown.problem and run.task.solver == "auto" and _size(run):
            problems.setdefault((run.task.experiment, tuple(run.task.criteria)), []).append(run)
    if not problems:
        return Section([], [])
    limits = " or ".join(dict.fromkeys(f"{own[0].task.settings.time_limit:g}" for own in problems.values()))
    table = pd.DataFrame(map(_row, problems.values()))
    return Section(
        [],
        [
            Heading("Problems and sizes", is_headline=True),
            Text(f"The limit is {limits} s. {_METHOD}"),
            Table("reach", table),
        ],
    )


def _size(run: JudgedRun) -> int:
    return run.result.facts.n if run.result.facts else run.task.recipe.n or 0


def _is_proven(run: JudgedRun) -> bool:
    return run.result.status in PROOFS and run.verdict != "wrong"


def _row(runs: list[JudgedRun]) -> dict[str, object]:
    task = runs[0].task
    first_miss = min((_size(run) for run in runs if not _is_proven(run)), default=None)
    size = max((_size(run) for run in runs if first_miss is None or _size(run) < first_miss), default=None)
    reached, missed = ([run for run in runs if _size(run) == jobs] for jobs in (size, first_miss))
    algorithms = Counter(run.result.algorithm for run in reached or missed if run.result.algorithm)
    conditions = "".join(f" subject to {text}" for text in task.settings.subject_to)
    return {
        "problem": (task.shown.problem or "").replace("{criteria}", _notation(task.criteria)),
        "criteria to type": ", ".join(task.criteria) + conditions + ", as a front" * task.settings.front,
        "complexity": task.shown.complexity or "",
        "algorithm": ", ".join(algorithms),
        "jobs": "" if size is None else f"{size:,}",
        "times": _times(runs),
        "instances": len(reached),
        "slowest (s)": rounded(max(run.result.seconds or 0 for run in reached)) if reached else "",
        "proven at the next size": f"{sum(map(_is_proven, missed))} of {len(missed)} at {first_miss:,}"
        if missed
        else "",
    }


def _times(runs: list[JudgedRun]) -> str:
    """The kind of the jobs' times."""
    if runs[0].task.recipe.family is None:
        return "as in the files"
    options = [run.task.recipe.options or {} for run in runs]
    ranges = [JobData(time=given.get("time"), ties=given.get("ties", False)).time_range for given in options]
    return f"whole, {min(low for low, _ in ranges):,} to {max(high for _, high in ranges):,}"


def _notation(criteria: Sequence[str]) -> str:
    """The third field.

    >>> _notation(["sum_wC", "max_wT(due=due2)"]), _notation(["sum_T"])
    ('(ΣwC, max wT)', 'ΣT')
    """
    names = [re.sub("^(sum|max)_(?=w?[CTU]$)", lambda m: _SYMBOLS[m[0]], name.partition("(")[0]) for name in criteria]
    return names[0] if len(names) == 1 else f"({', '.join(names)})"
