"""What each reduction leaves of an instance's graphs."""

from harness.instances.building import instance_of
from harness.records.results import Announce, ReductionResult, Result
from harness.records.tasks import Task
from lexseq.inspection.reduction_sizes import reduction_sizes


def measure_reductions(task: Task, announce: Announce) -> ReductionResult:
    """Whether transformations I and II reach a chain, and the largest piece in series after each reduction."""
    instance, facts = instance_of(task)
    announce(10 * task.settings.time_limit + 10, Result(facts=facts))
    sizes = reduction_sizes(instance, task.criteria)
    return ReductionResult(facts=facts, status="done", chain=sizes.is_chain, largest_piece=sizes.largest_piece)
