"""Format 1: a record as one flat JSON object, and back.

A field is stored under its own name, and left out while it has its default. So a new field needs no code
here, and the keys of tasks that do not use it stay as they are.
"""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from harness.records.provenance import Machine, Provenance
from harness.records.record import Record
from harness.records.results import (
    ClaimResult,
    CounterexampleResult,
    HuntResult,
    InstanceFacts,
    ReductionResult,
    Result,
    Side,
    SolveResult,
    SpeedResult,
)
from harness.records.tasks import Recipe, Settings, Shown, Task, Trail, UserSolver, digest

FORMAT = 1

JsonObject = dict[str, Any]
Part = TypeVar("Part")

# By kind of task, the settings that are stored even if they have their defaults.
_SOLVER_SETTINGS = ("time_limit", "memory_limit", "cpsat_workers", "repeats", "compiled")
_STUDY_SETTINGS = {"claim": ("trials",), "speed": ("scale",)}
_LOCAL = ("folder", "parts", "not_inputs")  # of an `UserSolver`
_RESULT_ALWAYS: dict[str, type[Result]] = {"solve": SolveResult, "hunt": HuntResult}
_RESULT_WHEN_DONE: dict[str, type[Result]] = {
    "claim": ClaimResult,
    "reduction": ReductionResult,
    "speed": SpeedResult,
    "counterexample": CounterexampleResult,
}


def to_stored(record: Record[Result]) -> JsonObject:
    """The JSON object for a record."""
    task, provenance = record.task, record.provenance
    stored = {
        "format": FORMAT,
        **{name: value for name, value in task.slot._asdict().items() if value is not None},
        "recipe": _stored_fields(task.recipe),
        "settings": _stored_settings(task),
        "shown": _stored_fields(task.shown),
        "key": task.key,
        **_stored_result(record.result),
        "machine": _stored_fields(provenance.machine),
        "versions": provenance.versions,
        "commit": provenance.commit,
    }
    if task.user_solver is not None:
        stored["own"] = {
            name: value for name, value in _stored_fields(task.user_solver).items() if value and name not in _LOCAL
        }
    if record.at is not None:
        stored["at"] = record.at
    if record.retired:
        stored["retired"] = True
    return stored


def from_stored(stored: JsonObject) -> Record[Result]:
    """The record in a JSON object. Raises `KeyError` or `TypeError` if the object is not one."""
    task = Task(
        kind=stored["kind"],
        experiment=stored["experiment"],
        instance=stored["instance"],
        criteria=stored["criteria"],
        solver=stored["solver"],
        recipe=_built(Recipe, stored["recipe"]),
        settings=_built(Settings, stored["settings"]),
        shown=_built(Shown, stored["shown"]),
        key=stored.get("key", ""),
        user_solver=_built(UserSolver, stored["own"]) if "own" in stored else None,
        solver_seed=stored.get("solver_seed"),
    )
    provenance = Provenance(_built(Machine, stored["machine"]), stored["versions"], stored["commit"])
    return Record(task, _read_result(stored), provenance, stored.get("at"), stored.get("retired", False))


def with_key(task: Task, fingerprint: str, solver_hash: str = "") -> Task:
    """Give a task its key, which also covers the code that runs it: this package's and the user's."""
    if task.own_problem is not None:
        fingerprint = digest(fingerprint, task.own_problem.files, task.own_problem.libraries)
    key = digest(solver_hash, task.slot, _stored_fields(task.recipe), _stored_settings(task), fingerprint)
    return replace(task, key=key)


def _stored_fields(part: Any, always: Collection[str] = ()) -> JsonObject:
    """The fields of a dataclass that differ from their defaults or have none, and those named in `always`."""
    return {
        field.name: getattr(part, field.name)
        for field in fields(part)
        if field.name in always or getattr(part, field.name) != field.default
    }


def _stored_settings(task: Task) -> JsonObject:
    return _stored_fields(task.settings, always=_STUDY_SETTINGS.get(task.kind, _SOLVER_SETTINGS))


def _stored_result(result: Result) -> JsonObject:
    stored = _stored_fields(result)
    if isinstance(result, CounterexampleResult):
        stored["sides"] = [_stored_fields(side) for side in result.sides]
    if isinstance(result, HuntResult):
        stored["trail"] = _stored_fields(result.trail)
    facts = stored.pop("facts", None)
    return stored if facts is None else _stored_fields(facts) | stored


def _read_result(stored: JsonObject) -> Result:
    parts: JsonObject = {}
    if "instance_hash" in stored:
        parts["facts"] = _built(InstanceFacts, stored)
    if "sides" in stored:
        parts["sides"] = [_built(Side, side) for side in stored["sides"]]
    if "trail" in stored:
        parts["trail"] = _built(Trail, stored["trail"])
    if "trace" in stored:
        parts["trace"] = list(map(tuple, stored["trace"]))
    result_class = _RESULT_ALWAYS.get(stored["kind"], Result)
    if stored["status"] == "done":
        result_class = _RESULT_WHEN_DONE.get(stored["kind"], result_class)
    return _built(result_class, stored | parts)


def _built(part_class: type[Part], stored: Mapping[str, Any]) -> Part:
    """A dataclass from those entries of `stored` that are its fields."""
    names = [field.name for field in fields(part_class)]  # type: ignore[arg-type]
    return part_class(**{name: stored[name] for name in names if name in stored})
