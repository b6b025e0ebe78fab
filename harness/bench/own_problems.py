"""The harness's side of a user's problem. It has workers run that code, where a crash or a hang can be survived."""

from collections.abc import Iterable
from dataclasses import replace

from harness.instances.building import build
from harness.instances.own_code import OwnCodeError
from harness.records.results import BuildResult
from harness.records.tasks import Settings, Task
from harness.running.sandbox import Sandbox
from lexseq import InputError, Instance
from lexseq.criteria.registry import is_own
from lexseq.formats.json_file import loads as instance_from_json


def check_own_problems(tasks: Iterable[Task]) -> None:
    """Raise `InputError` if a user's generator, criterion or class cannot be loaded."""
    samples = {(task.experiment, *task.criteria): task for task in tasks if task.own_problem is not None}
    with Sandbox() as sandbox:
        for task in samples.values():
            probe = replace(task, kind="probe", user_solver=None, settings=Settings(where=task.settings.where))
            if (result := sandbox.run(probe).result).status != "done":
                place = f"experiment {task.experiment!r}: " if task.experiment else ""
                raise InputError(f"{place}{result.message}")


def instance_for(sandbox: Sandbox, task: Task) -> Instance:
    """A task's instance. Raises `OwnCodeError` if a user's generator fails to make it."""
    if not is_own(task.recipe.family):
        return build(task.recipe, task.instance_path)[0]
    result = sandbox.run(replace(task, kind="build")).result
    if not isinstance(result, BuildResult):
        raise OwnCodeError(f"{task.instance} could not be made again: {result.message}")
    return instance_from_json(result.text)
