"""The hunts of an experiment: where each starts, its legs one after another, and the runs on the worst that it finds.

A hunt is stored after every leg, so it goes on from there after an interruption, or when it is given more seconds.
Its own findings decide no verdict. That is left to ordinary runs on its worst instance.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from harness.analysis.verdicts import JudgedRun
from harness.bench.own_problems import instance_for
from harness.instances.neighbours import ranges_of
from harness.instances.own_code import OwnCodeError
from harness.records import provenance
from harness.records.results import HuntResult, Result
from harness.records.store import Store
from harness.records.stored_form import with_key
from harness.records.tasks import Batch, Leg, Recipe, Slot, Task, Trail, digest, worst_label
from harness.running.cluster import ClusterRunner
from harness.running.local import LocalRunner
from harness.running.sandbox import Sandbox
from harness.solvers.registry import PROVERS
from harness.solvers.user_defined import solver_hash
from lexseq import Instance
from lexseq.formats.json_file import dumps as instance_to_json

_MOST_STARTS = 10
_LEG_SECONDS = 5  # the most that an interruption can lose


class Hunt(NamedTuple):
    """One solver's hunt under one vector of criteria."""

    task: Task
    starts: list[Task]  # its runs with the greatest ratios, the worst first


def wanted(runs: Sequence[JudgedRun], tasks: Mapping[Slot, Task]) -> Iterator[Hunt]:
    """A hunt for each solver of an experiment that is not exact and has given a sequence, and each vector."""
    by_solver: dict[Slot, list[JudgedRun]] = {}
    for run in runs:
        if run.task.solver not in PROVERS and run.result.values is not None:
            by_solver.setdefault(run.task.slot._replace(instance="", solver_seed=None), []).append(run)
    sample = sorted({run.result.facts.instance_hash for run in runs if run.result.facts})  # which sets the ranges
    for its_runs in by_solver.values():
        worst_first = sorted(its_runs, key=lambda run: run.ratio or 0, reverse=True)
        starts = [tasks[run.task.slot] for run in worst_first[:_MOST_STARTS]]
        key = digest([(run.task.key, run.result.inputs) for run in worst_first[:_MOST_STARTS]], sample)
        yield Hunt(replace(starts[0], kind="hunt", instance="", recipe=Recipe(), instance_path="", key=key), starts)


def first_legs(
    hunts: Sequence[Hunt],
    runs: Sequence[JudgedRun],
    tasks: Mapping[Slot, Task],
    stored: Mapping[Slot, Result],
    seconds: float,
) -> list[Task]:
    """The next leg of each hunt that has not had its `seconds`. `stored` has the results of those that resume."""
    results = [stored.get(hunt.task.slot, HuntResult(status="done")) for hunt in hunts]
    open_hunts = [
        (hunt, trail) for hunt, result in zip(hunts, results, strict=True) if (trail := _open(result, seconds))
    ]
    if not open_hunts:
        return []
    sample = _instances({run.task.instance: tasks[run.task.slot] for run in runs if run.result.facts})
    legs = []
    for hunt, trail in open_hunts:
        labels = [label for label in dict.fromkeys(start.instance for start in hunt.starts) if label in sample]
        starts = [instance_to_json(sample[label]) for label in labels]
        ranges = ranges_of(sample.values(), hunt.task.criteria, hunt.task.settings.subject_to)
        leg = Leg(starts, ranges, seed=digest(labels), trail=trail)
        legs += [_from(replace(hunt.task, leg=leg), trail, seconds)] if starts else []
    return legs


def run_legs(runner: LocalRunner | ClusterRunner, store: Store, legs: list[Task], seconds: float) -> None:
    """Run these legs side by side, and then the ones that follow them, until every hunt is over."""
    while legs:
        running, legs = {leg.slot: leg for leg in legs}, []
        with closing(runner.run([[leg] for leg in running.values()])) as records:
            for record in records:
                store.append(record)
                if trail := _open(record.result, seconds):
                    legs.append(_from(running[record.task.slot], trail, seconds))


def runs_on_worst(hunt: Task, store: Store, tasks: Mapping[Slot, Task]) -> Batch:
    """The ordinary runs on a hunt's worst instance: of its solver, and of the experiment's exact ones."""
    record = store.latest.get(hunt.slot)
    if record is None or record.task.key != hunt.key or not isinstance(record.result, HuntResult):
        return []
    if (worst := record.result.trail.worst) is None:
        return []
    planned = Counter(slot.solver for slot in tasks if slot.experiment == hunt.experiment and slot.solver in PROVERS)
    provers = [name for name, runs in planned.items() if runs == max(planned.values())]  # `max_jobs` limits the others
    run = replace(
        hunt,
        kind="solve",
        instance=worst_label(hunt.solver),
        recipe=Recipe(text=worst),
        settings=replace(hunt.settings, repeats=1, effort=False),
        shown=replace(hunt.shown, variant="worst", is_hunted=True, known=None, known_is_optimal=False, bound=None),
    )
    batch = [run, *(replace(run, solver=name, user_solver=None, solver_seed=None) for name in sorted(provers))]
    return [
        with_key(task, provenance.fingerprint(), solver_hash(task.user_solver) if task.user_solver else "")
        for task in batch
    ]


def _open(result: Result, seconds: float) -> Trail | None:
    """The trail of a hunt that goes on. One is over when it has failed, had its time, or found the worst possible."""
    if not isinstance(result, HuntResult) or result.status != "done":
        return None
    return result.trail if result.trail.seconds < seconds and result.trail.ratio != "inf" else None


def _from(task: Task, trail: Trail, seconds: float) -> Task:
    """The leg that takes a trail on. No single call may take longer than the whole hunt."""
    assert task.leg is not None
    leg = replace(task.leg, trail=trail, until=min(trail.seconds + _LEG_SECONDS, seconds), longest_call=seconds)
    return replace(task, leg=leg)


def _instances(tasks: Mapping[str, Task]) -> dict[str, Instance]:
    """The instance of each task, by its label. One that its generator fails to make again is passed over."""
    instances = {}
    with Sandbox() as sandbox:
        for label, task in tasks.items():
            with suppress(OwnCodeError):
                instances[label] = instance_for(sandbox, task)
    return instances
