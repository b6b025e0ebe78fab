"""One claim of the paper as a task."""

from harness.audit.claims import CLAIMS, examine
from harness.records.results import Announce, ClaimResult
from harness.records.tasks import Task
from lexseq.formats.json_file import dumps as instance_to_json


def examine_claim(task: Task, announce: Announce) -> ClaimResult:
    """Search for a counterexample to the claim that the task names."""
    claim = CLAIMS[task.instance]
    finding = examine(task.instance, task.settings.trials, task.recipe.seed or 0)
    counterexample = None
    if finding.counterexample is not None:
        counterexample = instance_to_json(finding.counterexample, note=f"{claim.place}: {finding.detail}")
    return ClaimResult(
        status="done",
        place=claim.place,
        statement=claim.statement,
        held=finding.held,
        trials=finding.trials,
        detail=finding.detail,
        counterexample=counterexample,
    )
