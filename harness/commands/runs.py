"""`lexseq bench`, `lexseq report` and `lexseq replay`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import lexseq
from harness.solvers.registry import HARNESS
from harness.suites import BUILT_IN

CHOICES = (
    f"Suites: {', '.join(BUILT_IN)}.\n\nSolvers: any algorithm of solve, {', '.join(HARNESS)}, or FILE.py:FUNCTION."
)


def bench(
    suite: Annotated[str, Argument(metavar="[SUITE]", help="A built-in name or a TOML file.")] = "quick",
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: results/SUITE.")] = None,
    workers: Annotated[int | None, Option(metavar="N", min=1, help="Runs at a time. Default: one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    files: Annotated[str | None, Option(metavar="FOLDER", help="Instances for the suites full and reductions.")] = None,
) -> None:
    """Run a suite and write its report. Run it again to resume.

    \b
    Examples:
      lexseq bench
      lexseq bench claims
      lexseq bench mine.toml --out runs/mine --workers 4
    """
    from harness.bench import run_suite

    try:
        folder = run_suite(suite, out, workers, scheduler, files)
    except KeyboardInterrupt:
        print("\nInterrupted. Finished runs are kept, and the same command resumes.", file=sys.stderr)
        raise Exit(130) from None
    report(folder)


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A folder that lexseq bench wrote.")]) -> None:
    """Redraw a report from the records alone.

    \b
    Example:
      lexseq report results/quick
    """
    from harness.report.writing import write_report

    conclusions, any_wrong = write_report(folder)
    print(*conclusions, f"Report: {folder / 'report.html'}", sep="\n")
    raise Exit(int(any_wrong))


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="An instance that names its criteria.")],
    solver: Annotated[str, Option(help="A solver as a suite names it, relative to this folder.")],
    time_limit: Annotated[float, Option(metavar="S", min=0.001, max=10**7, help="For each solver.")] = 60,
) -> None:
    """Check one solver on one instance, such as a counterexample.

    \b
    Example:
      lexseq replay counterexamples/trees.json --solver mine.py:solve
    """
    from harness import values
    from harness.bench import check_own_solvers
    from harness.counterexamples import duel
    from harness.running.sandbox import Sandbox
    from harness.suites.experiment import checked_solver
    from harness.suites.planning import locate_solver
    from harness.tasks import Task
    from lexseq.solving import objectives_of

    instance = lexseq.read(file)
    objectives_of(instance, None)
    paths = locate_solver(checked_solver("solver", solver), Path())
    settings = {"time_limit": time_limit, "cpsat_workers": 1, "compiled": False}
    task = Task("solve", criteria=instance.criteria, solver=solver, settings=settings, paths=paths)
    check_own_solvers([task])
    with Sandbox() as sandbox:
        sides = duel(sandbox, instance, task)
    for side in sides:
        found = [" ".join(side.get("sequence", ())[:50]), ", ".join(map(values.display, side.get("values", ())))]
        print(f"{side['solver']}: {'; '.join(filter(None, [side['status'], *found, side.get('message')]))}")
    print(f"{solver} is {'; '.join(filter(None, [sides[0]['verdict'], sides[0]['evidence']]))}")
    raise Exit(int(sides[0]["verdict"] == "wrong"))
