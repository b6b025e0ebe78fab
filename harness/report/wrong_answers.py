"""The section that shows where a solver is wrong."""

import shlex
import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure as Drawing

import lexseq
from harness import values
from harness.report.blocks import Command, Counterexample, Figure, FileNames, Heading, Section, Table, Text, count
from harness.tasks import Record
from lexseq.arithmetic.rational import brief
from lexseq.formats import json_file

_MOST_SHOWN, _MOST_JOBS = 12, 60


def wrong_answers(records: Sequence[Record], names: FileNames) -> Section:
    """Each counterexample with its graph, both schedules and the command that replays it."""
    found = [record for record in records if record["kind"] == "counterexample"]
    section = Section([], [Heading("Wrong answers")] if found else [])
    for number, record in enumerate(found):
        name, solver = names(f"{record['experiment']} {record['solver']}"), record["solver"]
        history = (
            f"Shrunk from {record['found_at']}"
            if record["repeats"]
            else f"{record['found_at']}, where a second try passed"
        )
        replay = ["lexseq", "replay", f"counterexamples/{name}.json", "--solver", record["shown"]["solver_from_here"]]
        section.blocks.extend(
            [
                Heading(f"{solver} in {record['experiment']}: {', '.join(record['criteria'])}", 3),
                Text(f"{history}. On {count(record['n'], 'job')} the answer is {record['evidence']}."),
                Counterexample(name, record["counterexample"]),
                Text("To replay it, from the folder of this report:"),
                Command(shlex.join(replay)),
            ]
        )
        if number < _MOST_SHOWN:
            section.conclusions.append(
                f"{solver} fails on {count(record['n'], 'job')}: see counterexamples/{name}.json beside the report."
            )
        if number < _MOST_SHOWN and record["n"] <= _MOST_JOBS:
            instance = json_file.loads(record["counterexample"])
            jobs = instance.jobs.map(lambda cell: brief(cell) if hasattr(cell, "denominator") else cell)
            section.blocks.append(Table(name, jobs))
            section.blocks.append(Figure(name, _drawing(instance, record["sides"]), "The graph and both schedules."))
    return section


def _drawing(instance: lexseq.Instance, sides: list[Record]) -> Drawing:
    figure = Drawing(figsize=(14, 3 + 0.1 * len(instance)), layout="constrained")
    graph, *charts = map(figure.add_subfigure, figure.add_gridspec(1, 3, width_ratios=[2, 3, 3]))  # type: ignore[call-overload]
    graph.suptitle("precedence")
    lexseq.draw_precedence(instance, ax=graph.add_subplot())
    for chart, side in zip(charts, sides, strict=True):
        outcome = ", ".join(map(values.display, side["values"])) if side["values"] else "no feasible sequence"
        chart.suptitle(textwrap.shorten(f"{side['solver']}: {outcome}", 70))
        axes = chart.add_subplot()
        try:
            lexseq.draw_gantt(instance, side["sequence"] or [], ax=axes)
        except lexseq.InputError:
            axes.set_axis_off()
            axes.text(0.5, 0.5, f"not a schedule: {' '.join(side['sequence'] or [])[:40]}", ha="center")
    return figure
