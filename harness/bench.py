"""Running a suite: plan, run what is new, shrink what is wrong, report."""

import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from harness import counterexamples, provenance
from harness.analysis.verdicts import judge
from harness.records import Store, current, open_store
from harness.running.cluster import ClusterRunner
from harness.running.local import LocalRunner
from harness.running.sandbox import Sandbox
from harness.suites.planning import Batch, plan
from harness.suites.reading import read_suite
from harness.tasks import Slot, Task
from lexseq import InputError


def run_suite(argument: str, out: Path | None, workers: int | None, scheduler: str | None, files: str | None) -> Path:
    """Bring a folder's records up to date with a suite, and return the folder."""
    suite = read_suite(argument)
    experiments = plan(suite, files)
    tasks = {task.slot: task for batches in experiments for batch in batches for task in batch}
    for experiment, batches in zip(suite.experiments, experiments, strict=True):
        if not batches:
            _say(f"Skipping {experiment.name!r}, which runs on the instances that --files names.")
        if scheduler is None and experiment.cpsat_workers > len(provenance.cores()):
            raise InputError(
                f"cpsat_workers is {experiment.cpsat_workers}, and there are {len(provenance.cores())} cores."
            )
    if scheduler is None and (workers or 0) > len(provenance.cores()):
        _say(f"Using {len(provenance.cores())} workers, one for each core, so that timings stay true.")
    check_own_solvers(list(tasks.values()))
    folder = out or Path("results", suite.path.stem)
    with (
        closing(ClusterRunner(scheduler) if scheduler else LocalRunner(workers)) as runner,
        open_store(folder, True) as store,
    ):
        pending = [[new for batch in batches if (new := _new(store, batch))] for batches in experiments]
        count = sum(len(batch) for batches in pending for batch in batches)
        _say(f"{count:,} to run, {len(tasks) - count:,} reused.")
        with tqdm(
            total=count, unit="run", disable=not count, mininterval=0.1 if sys.stderr.isatty() else 10
        ) as progress:
            for batches in filter(None, pending):
                progress.set_description(batches[0][0].experiment)
                with closing(runner.run(batches)) as records:  # type: ignore[type-var]
                    for record in records:
                        store.append(record)
                        progress.update()
        kept = set(tasks)
        for task, failures in counterexamples.wanted(judge(store.latest[slot] for slot in tasks), tasks, folder):
            kept.add(task.slot)
            if _new(store, [task]):
                _say(f"Shrinking an instance on which {task.solver} is wrong.")
                store.append(counterexamples.find(task, failures, tasks))
        _retire_all_but(store, kept)
    return folder


def check_own_solvers(tasks: Sequence[Task]) -> None:
    """Raise `InputError` if a user's solver cannot be loaded."""
    with Sandbox() as sandbox:
        for solver, path in {task.solver: task.paths["solver"] for task in tasks if "solver" in task.paths}.items():
            record = sandbox.run(Task("probe", solver=solver, paths={"solver": path}))
            if record["status"] != "done":
                raise InputError(f"Cannot load the solver {solver}: {record['message']}")


def _new(store: Store, batch: Batch) -> Batch:
    """The tasks without a valid record. One that is valid is brought up to date if it is shown otherwise."""
    new = []
    for task in batch:
        record = store.latest.get(task.slot)
        if record is None or record.get("key") != task.key:
            new.append(task)
        elif record.get("retired") or record["shown"] != task.shown:
            store.append(record | {"shown": task.shown, "retired": False})
    return new


def _retire_all_but(store: Store, kept: set[Slot]) -> None:
    stale = current({slot: record for slot, record in store.latest.items() if slot not in kept})
    for record in stale:
        store.append(record | {"retired": True})
    if stale:
        _say(f"{len(stale):,} earlier records are not part of this suite. They stay in runs.jsonl, out of the report.")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
