"""Verdicts on runs. They depend on the other runs of an instance, so they are derived, never stored."""

from collections.abc import Iterable
from typing import Any

from harness import values
from harness.tasks import Record
from lexseq.routes import ROUTES


def judge(records: Iterable[Record]) -> list[Record]:
    """Return the solvers' records, each with a `verdict` and, unless it is unconfirmed, the `evidence`."""
    runs = [record | {"verdict": "unconfirmed", "evidence": ""} for record in records if record["kind"] == "solve"]
    cases: dict[Any, list[tuple[list[Any], Record]]] = {}
    for run in runs:
        if "fault" in run:
            run.update(verdict="wrong", evidence=run["fault"])
        if "values" in run:
            case = run["experiment"], run["instance"], run["instance_hash"], *run["criteria"]
            cases.setdefault(case, []).append((list(map(values.decode, run["values"])), run))
    for rivals in cases.values():
        best, winner = min(rivals, key=lambda rival: rival[0])
        for reached, run in rivals:
            if run["verdict"] != "wrong" and _overclaims(run, reached, best):
                own, better = (", ".join(map(values.display, other["values"])) for other in (run, winner))
                evidence = f"beaten: its values are ({own}), and {winner['solver']} reached ({better})"
                run.update(verdict="wrong", evidence=evidence, beaten_by=winner["solver"])
    discredited = {run["solver"] for run in runs if run["verdict"] == "wrong"}
    for rivals in cases.values():
        proofs = [run for _, run in rivals if run["status"] == "optimal" and run["verdict"] != "wrong"]
        for run in proofs:
            others = [p["solver"] for p in proofs if p["solver"] not in discredited and not _methods(p) & _methods(run)]
            if others:
                run.update(verdict="confirmed", evidence=f"proven by {', '.join(others)} too")
    return runs


def _overclaims(run: Record, reached: list[Any], best: list[Any]) -> bool:
    proven = len(best) if run["status"] == "optimal" else run.get("proven", 0)
    if reached[:proven] != best[:proven]:
        return True
    return proven < len(best) and "lower_bound" in run and best[proven] < values.decode(run["lower_bound"])


def _methods(run: Record) -> set[str]:
    """Two runs are independent if they share no algorithm and no file. All uses of CP-SAT count as one."""
    names = [name for name in run.get("algorithm", "").split("+") if name in ROUTES]
    shared = {"cpsat" if name.startswith("cpsat") else name for name in names}
    return {run["solver"].rsplit(":", 1)[0], *shared, *(["exact"] if "cpsat_reduced" in names else [])}
