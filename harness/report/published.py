"""The section on runs that beat a published value."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from harness.analysis.verdicts import JudgedRun
from harness.records import values
from harness.records.sequences import sequence_of
from harness.report.blocks import Block, FileNames, Heading, Saved, Section, Table, Text, count


def beaten_published(runs: Sequence[JudgedRun], folder: Path) -> Section:
    """List the best such run of each instance, and save its sequence."""
    winners: dict[tuple[str, str], JudgedRun] = {}
    for run in runs:
        if run.beats_published and run.reached == run.best:
            winners.setdefault((run.task.experiment, run.task.instance), run)
    if not winners:
        return Section([], [])
    names, rows = FileNames(), []
    saved: list[Block] = []
    for run in winners.values():
        task, path = run.task, f"new-best/{names(run.task.instance)}.json"
        answer = {"instance": task.instance, "solver": task.solver, "criteria": task.criteria}
        content = answer | {"values": run.result.values, "sequence": sequence_of(run.result, folder)}
        saved.append(Saved(path, json.dumps(content) + "\n"))
        rows.append(
            {
                "instance": task.instance,
                "finding": "contradiction" if task.shown.known_is_optimal else "new record",
                "published": ", ".join(task.shown.known or ()),
                "reached": values.display_all(run.result.values),
                "solver": task.solver,
                "sequence": path,
            }
        )
    contradictions = sum(run.task.shown.known_is_optimal for run in winners.values())
    conclusions = []
    if contradictions:
        conclusions.append(
            f"Contradiction: a checked sequence beats the published optimum on {count(contradictions, 'instance')}."
        )
    if records := len(winners) - contradictions:
        conclusions.append(f"{count(records, 'new record')}: a checked sequence beats the published best value.")
    method = Text(
        "Each sequence here was checked, and its values were worked out from the definitions. If it beats a published "
        "optimum, then that is wrong, or it belongs to another instance or other criteria."
    )
    table = Table("beaten-published", pd.DataFrame(rows))
    return Section(conclusions, [Heading("Published values that were beaten", is_headline=True), method, table, *saved])
