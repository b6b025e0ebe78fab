"""A small instance for each solver that was found wrong."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from harness import provenance
from harness.analysis.verdicts import judge
from harness.recipes import build
from harness.running.sandbox import Sandbox
from harness.shrinking import shrink
from harness.tasks import Record, Slot, Task, digest, slot_of
from lexseq import Instance
from lexseq.formats import json_file

ENUMERATED_UP_TO = 10
_ATTEMPTS, _SMALL_ENOUGH, _SECONDS = 6, 4, 30
_LARGEST = 20_000  # past this, the recipe in the run's record serves better than a file


def duel(sandbox: Sandbox, instance: Instance, task: Task, rival: Task | None = None) -> list[Record]:
    """Run a task's solver on an instance beside a reference, and return both judged records.

    The reference is enumeration if the instance is small, else `rival`, else another of the library's solvers.
    """
    if rival is None or len(instance) <= ENUMERATED_UP_TO:
        other = "cpsat" if task.solver in ("auto", "exact") else "auto"
        small = len(instance) <= ENUMERATED_UP_TO and task.solver != "enumeration"
        rival = replace(task, solver="enumeration" if small else other, paths={})
    recipe = {"text": json_file.dumps(instance)}
    settings = task.settings | {"keep_sequence": True, "repeats": 1, "effort": False}
    return judge([sandbox.run(replace(side, recipe=recipe, settings=settings)) for side in (task, rival)])


def wanted(runs: Sequence[Record], tasks: dict[Slot, Task], folder: Path) -> Iterator[tuple[Task, list[Record]]]:
    """A task for each solver, experiment and criteria with a wrong run, and the smallest of those runs."""
    wrong: dict[Slot, list[Record]] = {}
    for run in sorted((run for run in runs if run["verdict"] == "wrong"), key=lambda run: (run["n"], run["instance"])):
        wrong.setdefault(slot_of(run | {"instance": ""}), []).append(run)
    for failures in wrong.values():
        first = tasks[slot_of(failures[0])]
        solver = first.solver
        if "solver" in first.paths:
            solver = f"{os.path.relpath(first.paths['solver'], folder)}:{solver.rpartition(':')[2]}"
        shown = first.shown | {"solver_from_here": solver}
        if failures[0]["n"] <= _LARGEST:
            key = digest([run["key"] for run in failures[:_ATTEMPTS]])
            yield replace(first, kind="counterexample", instance="", shown=shown, key=key), failures[:_ATTEMPTS]


def find(task: Task, failures: list[Record], tasks: dict[Slot, Task]) -> Record:
    """Shrink the failures in turn until one is very small, and return the record of the smallest."""
    with Sandbox() as sandbox:
        found = []
        for run in failures:
            found.append(_shrunk(sandbox, run, tasks))
            if found[-1]["n"] <= _SMALL_ENOUGH:
                break
    return task.record(min(found, key=lambda result: (not result["repeats"], result["n"])) | provenance.context())


def _shrunk(sandbox: Sandbox, run: Record, tasks: dict[Slot, Task]) -> Record:
    task = tasks[slot_of(run)]
    rival = tasks[slot_of(run | {"solver": run["beaten_by"]})] if "beaten_by" in run else None
    instance, _ = build(task.recipe, task.paths.get("instance", ""))
    sides = duel(sandbox, instance, task, rival)

    def fails(candidate: Instance) -> bool:
        nonlocal sides
        judged = duel(sandbox, candidate, task, rival)
        sides = judged if judged[0]["verdict"] == "wrong" else sides
        return sides is judged

    repeats = sides[0]["verdict"] == "wrong"
    small = shrink(instance, task.criteria, fails, _SECONDS) if repeats else instance._replace(criteria=task.criteria)
    evidence = (sides[0] if repeats else run)["evidence"]
    return {
        "status": "done",
        "recipe": task.recipe,
        "n": len(small),
        "found_at": run["instance"],
        "repeats": repeats,
        "evidence": evidence,
        "counterexample": json_file.dumps(small, note=f"{task.solver} is wrong here; {evidence}"),
        "sides": [{name: side.get(name) for name in ("solver", "sequence", "values")} for side in sides],
    }
