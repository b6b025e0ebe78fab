"""`lexseq compare`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from lexseq import InputError

if TYPE_CHECKING:
    import pandas as pd

    from harness.analysis.changes import Pair

_MOST_LISTED = 5  # runs for each kind of change
_WIDEST = 400  # characters in a line
_FILE_SUFFIXES = (".csv", ".tsv", ".md", ".tex", ".txt", ".json", ".html", ".xlsx")
_VALUES = "Values that changed, by instance. The mean change is (second − first) / |best|, and the test is Wilcoxon's:"
_TIMES = "Times, by instance and whatever the values. The mean ratio is second / first. The machine's load enters too:"


@click.command()
@click.argument("before", metavar="DIR", type=Path)
@click.argument("after", metavar="DIR", type=Path)
@click.option("--out", type=Path, metavar="DIR", help="Save the tables there, as CSV, Markdown and LaTeX.")
def compare(before: Path, after: Path, out: Path | None) -> None:
    """Show what got better, worse, faster or slower from the first run to the second, with paired tests.

    \b
    Examples:
      lexseq compare runs/monday runs/tuesday
      lexseq compare runs/monday runs/tuesday --out changes
    """
    from harness.analysis import changes
    from harness.analysis.frame import read_runs
    from harness.report import comparison
    from lexseq.formats.schedule import printable

    if out is not None and not out.is_dir() and (out.exists() or out.suffix.lower() in _FILE_SUFFIXES):
        raise InputError(f"--out takes a folder, since there are several tables, and {out} names a file.")
    old, new = read_runs(before), read_runs(after)
    pairs = changes.matched(old, new)
    if not pairs:
        raise InputError(f"{before} and {after} share no run: none has the same experiment, instance and solver.")
    summary, values, times = changes.summary(pairs), comparison.values_table(pairs), comparison.times_table(pairs)
    lines = summary.to_string(index=False).splitlines()
    lines.append(
        f"Slower or faster: by over {changes.FACTOR}× and {1000 * changes.LEAST_SECONDS:g} ms. "
        "Time: second / first, as a geometric mean over the runs that ended alike."
    )
    lines += _caveats(pairs, len(old), len(new))
    lines += _tested(_VALUES, values[values["better"] + values["worse"] > 0])
    lines += _tested(_TIMES, times[times["p"] != ""])
    lines += _examples(pairs)
    if out is not None:
        runs = comparison.runs_table(pairs)
        comparison.save({"summary": summary, "values": values, "times": times, "runs": runs}, out)
        lines += ["", f"Tables: {out / 'compare-*'}"]
    print(*(printable(line, _WIDEST) for line in lines), sep="\n")


def _caveats(pairs: "list[Pair]", in_first: int, in_second: int) -> list[str]:
    lines = []
    if len(pairs) < max(in_first, in_second):
        lines.append(f"Not matched: {in_first - len(pairs):,} of the first, {in_second - len(pairs):,} of the second.")
    if any(one.provenance.machine.id != other.provenance.machine.id for one, other in pairs):
        lines.append("The machines differ, so the times say little.")
    if any(one.task.settings != other.task.settings for one, other in pairs):
        lines.append("The settings differ, such as the time limit.")
    return lines


def _tested(title: str, table: "pd.DataFrame") -> list[str]:
    return [] if table.empty else ["", title, *table.to_string(index=False).splitlines()]


def _examples(pairs: "list[Pair]") -> list[str]:
    """The first few runs of each kind of change."""
    from harness.analysis import changes

    lines = []
    kinds = [changes.change(*pair) for pair in pairs]
    for kind in changes.KINDS:
        changed = [pair for pair, its in zip(pairs, kinds, strict=True) if its == kind]
        if changed:
            lines += ["", f"{kind.capitalize()}, {min(len(changed), _MOST_LISTED)} of {len(changed):,}:"]
        for one, other in changed[:_MOST_LISTED]:
            task = other.task
            seed = "" if task.solver_seed is None else f", seed {task.solver_seed}"
            run = f"{task.solver}{seed} on {task.instance} for ({', '.join(task.criteria)})"
            lines.append(f"  {run}: {changes.outcome(one)}, now {changes.outcome(other)}")
    return lines
