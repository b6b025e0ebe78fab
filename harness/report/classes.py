"""What the report says of a user's own problem: the instances that `where` left out, and a criterion's promises."""

from collections.abc import Sequence

import pandas as pd

from harness.analysis.verdicts import PAST_ITS_RATIO, JudgedRun
from harness.records.record import Record
from harness.records.results import Result
from harness.report.blocks import Heading, Section, Table, Text, count
from harness.solvers.registry import TRUSTED
from lexseq.criteria.registry import is_own


def classes(records: Sequence[Record[Result]], runs: Sequence[JudgedRun]) -> Section:
    """For each experiment with a `where`, how many of its instances were outside that class."""
    is_left_out: dict[tuple[str, str], dict[str, bool]] = {}
    for record in records:
        task = record.task
        if task.kind == "solve" and task.settings.where and not task.shown.is_hunted:
            of_experiment = is_left_out.setdefault((task.experiment, task.settings.where), {})
            of_experiment[task.instance] = record.result.status == "left_out"
    section, rows = Section(_doubted_promises(runs), []), []
    for (experiment, where), flags in is_left_out.items():
        left_out = sum(flags.values())
        rows.append({"experiment": experiment, "class": where, "instances": len(flags), "left out": left_out})
        nothing = " So nothing was checked. Use a generator that stays in the class." * (left_out == len(flags))
        section.conclusions.append(
            f"{experiment}: {left_out:,} of {count(len(flags), 'instance')} left out, as outside {where}.{nothing}"
        )
    if rows:
        about = "No solver is run on an instance outside its class. Shrinking and hunting stay inside it."
        section.blocks.extend([Heading("Classes of instances"), Text(about), Table("classes", pd.DataFrame(rows))])
    return section


def _doubted_promises(runs: Sequence[JudgedRun]) -> list[str]:
    """lexseq's solvers rely on what a user's criterion promises, so that is the first suspect if one is wrong."""
    wrong = [run for run in runs if run.verdict == "wrong" and not run.evidence.startswith(PAST_ITS_RATIO)]
    suspects = {name: None for run in wrong if run.task.solver in TRUSTED for name in run.task.criteria if is_own(name)}
    return [
        f"One of lexseq's solvers is wrong under {name}. Check that criterion's promise, such as that a cost never "
        "falls. If it holds, this is a fault of lexseq: please report it, with this folder."
        for name in suspects
    ]
