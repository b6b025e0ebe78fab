"""`lexseq compare`."""

from pathlib import Path

import click

from lexseq import InputError

_MOST_LISTED = 5  # runs for each kind of change
_WIDEST = 400  # characters in a line


@click.command()
@click.argument("before", metavar="DIR", type=Path)
@click.argument("after", metavar="DIR", type=Path)
def compare(before: Path, after: Path) -> None:
    """Show what got better, worse, faster or slower from the first run to the second.

    \b
    Example:
      lexseq compare runs/monday runs/tuesday
    """
    from harness.analysis import changes
    from harness.analysis.frame import read_runs
    from lexseq.formats.schedule import printable

    old, new = read_runs(before), read_runs(after)
    pairs = changes.matched(old, new)
    if not pairs:
        raise InputError(f"{before} and {after} share no run: none has the same experiment, instance and solver.")
    lines = changes.summary(pairs).to_string(index=False).splitlines()
    lines.append(
        f"Slower or faster: by over {changes.FACTOR}× and {1000 * changes.LEAST_SECONDS:g} ms. "
        "Time: second / first, as a geometric mean over the runs that ended alike."
    )
    if len(pairs) < max(len(old), len(new)):
        lines.append(f"Not matched: {len(old) - len(pairs):,} of the first, {len(new) - len(pairs):,} of the second.")
    if any(one.provenance.machine.id != other.provenance.machine.id for one, other in pairs):
        lines.append("The machines differ, so the times say little.")
    if any(one.task.settings != other.task.settings for one, other in pairs):
        lines.append("The settings differ, such as the time limit.")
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
    print(*(printable(line, _WIDEST) for line in lines), sep="\n")
