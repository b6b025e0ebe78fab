"""What a worker does with a user's generator and class. The harness's own process never runs that code."""

import inspect

import lexseq
from harness.instances.building import instance_of, is_in_class
from harness.instances.own_code import OwnCodeError, load_function
from harness.records.results import Announce, BuildResult, InstanceFacts
from harness.records.tasks import Task
from lexseq.criteria.registry import is_own
from lexseq.formats.json_file import dumps as instance_to_json

_LEAST_SECONDS = 60  # for making an instance and testing its class; or the time limit, if that is longer


def instance_in_class(task: Task, announce: Announce) -> tuple[lexseq.Instance | None, InstanceFacts]:
    """A task's instance, or None if that is outside its `where`, and what its record says of it."""
    if is_own(task.recipe.family) or task.settings.where:
        announce(max(task.settings.time_limit, _LEAST_SECONDS))
    instance, facts = instance_of(task)
    return instance if is_in_class(task, instance) else None, facts


def fetch_instance(task: Task, announce: Announce) -> BuildResult:
    """Build a task's instance, for the harness to shrink it or to hunt from it."""
    announce(max(task.settings.time_limit, _LEAST_SECONDS))
    return BuildResult(status="done", text=instance_to_json(instance_of(task)[0]))


def check_own_problem(task: Task) -> None:
    """Raise `OwnCodeError` unless the generator and the class can be loaded, and take the arguments that they get."""
    assert task.own_problem is not None
    if task.recipe.family is not None and is_own(task.recipe.family):
        options = list(task.recipe.options or ())
        _check_call("generator", task.recipe.family, task.own_problem.folder, ["size", "seed"], options)
    if task.settings.where is not None:
        _check_call("class", task.settings.where, task.own_problem.folder, ["instance"], [])


def _check_call(role: str, name: str, folder: str, arguments: list[str], options: list[str]) -> None:
    signature = inspect.signature(load_function(role, name, folder))
    try:
        signature.bind(*arguments, **dict.fromkeys(options))
    except TypeError as error:
        call = ", ".join([*arguments, *(f"{option}=..." for option in options)])
        hint = " Each key of the experiment that lexseq does not know is an option." * bool(options)
        raise OwnCodeError(f"The {role} {name} cannot be called with ({call}): {error}.{hint}") from None
