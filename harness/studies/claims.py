"""One claim of the paper as a task."""

from harness.audit.claims import CLAIMS, examine
from harness.running.worker import Announce
from harness.tasks import Record, Task
from lexseq.formats import json_file


def examine_claim(task: Task, announce: Announce) -> Record:
    """Search for a counterexample to the claim that the task names."""
    claim = CLAIMS[task.instance]
    finding = examine(task.instance, task.settings["trials"], task.recipe["seed"])
    result: Record = {"status": "done", "place": claim.place, "statement": claim.statement}
    result |= {"held": finding.held, "trials": finding.trials, "detail": finding.detail}
    if finding.counterexample is not None:
        result["counterexample"] = json_file.dumps(finding.counterexample, note=f"{claim.place}: {finding.detail}")
    return result
