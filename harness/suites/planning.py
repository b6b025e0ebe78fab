"""From a suite to its tasks."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness import provenance
from harness.solvers.own import code_hash
from harness.solvers.registry import NAMES
from harness.suites import sources
from harness.suites.experiment import Experiment
from harness.suites.reading import Suite
from harness.tasks import Task, digest
from lexseq import InputError

Batch = list[Task]  # tasks on one instance


def plan(suite: Suite, files: str | None) -> list[list[Batch]]:
    """Return each experiment's batches. `files` is what the command line names for `files = "--files"`."""
    takes_files = any(sources.NAMED_ON_COMMAND_LINE in experiment.files for experiment in suite.experiments)
    if files is not None and not takes_files:
        raise InputError(f'{suite.argument} has no experiment with files = "--files", so --files would do nothing.')
    command = f"lexseq bench {suite.argument}" + " --files FOLDER" * (files is not None)
    experiments = []
    for order, experiment in enumerate(suite.experiments):
        shown: dict[str, Any] = {"command": command, "order": order}
        shown |= ({"note": experiment.note} if experiment.note else {}) | ({} if experiment.plots else {"plots": False})
        try:
            whole = experiment.study in ("claims", "speed")
            batches = _study(experiment, shown) if whole else _runs(experiment, shown, suite.path.parent, files)
            experiments.append([[_keyed(task) for task in batch] for batch in batches if batch])
        except InputError as error:
            raise InputError(f"{suite.argument}: experiment {experiment.name!r}: {error}") from None
    if not any(experiments):
        raise InputError(f"{suite.argument} has nothing to run." + " Name a folder with --files." * takes_files)
    return experiments


def locate_solver(name: str, folder: Path) -> dict[str, str]:
    """The `paths` of a task that runs this solver."""
    return {} if name in NAMES else {"solver": os.path.abspath(folder / name.rpartition(":")[0].replace("\\", "/"))}


def _keyed(task: Task) -> Task:
    """A task comes with the hash of a user's solver as its key."""
    return replace(task, key=digest(task.key, task.slot, task.recipe, task.settings, provenance.fingerprint()))


def _study(experiment: Experiment, shown: dict[str, Any]) -> Iterator[Batch]:
    if experiment.study == "claims":
        from harness.audit.claims import CLAIMS

        task = Task(
            "claim", experiment.name, recipe={"seed": experiment.seeds[0]}, settings={"trials": experiment.trials}
        )
        names = list(CLAIMS)
    else:
        from harness.studies.speed import COMPARISONS

        task = Task("speed", experiment.name, settings={"scale": experiment.scale, "alone": True})
        names = list(COMPARISONS)
    for row, name in enumerate(names):
        yield [replace(task, instance=name, shown=shown | {"row": row})]


def _runs(experiment: Experiment, shown: dict[str, Any], folder: Path, files: str | None) -> Iterator[Batch]:
    found = list(sources.generated(experiment) if experiment.family else sources.from_files(experiment, folder, files))
    paths = {solver: locate_solver(solver, folder) for solver in experiment.solvers}
    code = {solver: code_hash(Path(path["solver"])) if path else "" for solver, path in paths.items()}
    compiled = experiment.compiled
    if compiled is None:  # one code path through a sweep
        compiled = any(source.size >= sources.COMPILED_FROM for source in found)
    settings = {name: getattr(experiment, name) for name in ("time_limit", "memory_limit", "cpsat_workers", "repeats")}
    settings |= {"compiled": compiled} | ({"alone": True} if experiment.alone else {})
    for source in found:
        task = Task("solve", experiment.name, source.label, recipe=source.recipe, settings=settings)
        labels = shown | ({"variant": source.variant} if source.variant else {})
        file = {"instance": source.path} if source.path else {}
        batch = []
        for criteria in source.criteria:
            if experiment.study == "reductions":
                batch.append(replace(task, kind="reduction", criteria=criteria, shown=labels, paths=file))
            for solver in experiment.solvers:
                if source.size <= experiment.max_jobs.get(solver, source.size):
                    run = replace(task, criteria=criteria, solver=solver, shown=labels, key=code[solver])
                    if solver in experiment.bound:
                        run = replace(
                            run,
                            settings=settings | {"effort": True},
                            shown=labels | {"bound": experiment.bound[solver]},
                        )
                    batch.append(replace(run, paths=file | paths[solver]))
        yield batch
