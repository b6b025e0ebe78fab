"""What changed between two runs of a suite."""

from collections import Counter
from collections.abc import Sequence
from statistics import geometric_mean

import pandas as pd

from harness.analysis.comparisons import NEAR_LIMIT
from harness.analysis.verdicts import JudgedRun
from harness.records import values
from harness.records.results import PROOFS

#: A time has changed if it did so by this factor, and by this many seconds.
FACTOR, LEAST_SECONDS = 1.25, 0.02
KINDS = (
    *("now wrong", "no longer wrong", "worse", "better", "proof lost", "proof gained", "slower", "faster"),
    "still no answer",
)

Pair = tuple[JudgedRun, JudgedRun]  # before and after


def matched(before: Sequence[JudgedRun], after: Sequence[JudgedRun]) -> list[Pair]:
    """The runs of one solver and seed on one instance. An instance whose content has changed is another."""
    earlier = {run.task.slot: run for run in before}
    pairs = [(earlier[run.task.slot], run) for run in after if run.task.slot in earlier]
    return [pair for pair in pairs if len({run.result.facts.instance_hash for run in pair if run.result.facts}) < 2]


def change(before: JudgedRun, after: JudgedRun) -> str | None:
    """The first of `KINDS` that applies, if any does."""
    if (before.verdict == "wrong") != (after.verdict == "wrong"):
        return "now wrong" if after.verdict == "wrong" else "no longer wrong"
    old, new = ((not run.reached, run.reached) for run in (before, after))  # no answer is the worst
    if old != new:
        return "worse" if new > old else "better"
    if (before.result.status in PROOFS) != (after.result.status in PROOFS):
        return "proof gained" if after.result.status in PROOFS else "proof lost"
    statuses = {before.result.status, after.result.status}
    if not after.reached and statuses not in ({"infeasible"}, {"unsupported"}):
        return "still no answer"  # two failures do not agree
    times = _times(before, after)
    if times and max(times) > max(FACTOR * min(times), min(times) + LEAST_SECONDS):
        return "slower" if times[1] > times[0] else "faster"
    return None


def summary(pairs: Sequence[Pair]) -> pd.DataFrame:
    """For each experiment and solver, a count of each kind of change, and the geometric mean of after / before."""
    groups: dict[tuple[str, str], list[Pair]] = {}
    for pair in pairs:
        groups.setdefault((pair[1].task.experiment, pair[1].task.solver), []).append(pair)
    rows = []
    for (experiment, solver), own in groups.items():
        kinds = Counter(change(*pair) for pair in own)
        ratios = [times[1] / times[0] for pair in own if (times := _times(*pair))]
        ratio = f"{geometric_mean(ratios):.3g}× over {len(ratios):,}" if ratios else ""
        row = {"experiment": experiment, "solver": solver, "runs": len(own), "same": kinds[None]}
        rows.append(row | {kind: kinds[kind] for kind in KINDS} | {"time": ratio})
    table = pd.DataFrame(rows)
    return table.drop(columns=[kind for kind in KINDS if not table[kind].any()])


def outcome(run: JudgedRun) -> str:
    """Such as "optimal (674, 17) in 0.2 s"."""
    result = run.result
    reached = f" ({values.display_all(result.values)})" if result.values else ""
    return result.status + reached + ("" if result.seconds is None else f" in {result.seconds:.3g} s")


def was_stopped(run: JudgedRun) -> bool:
    """Whether a run timed out, or used nearly all its time without a proof."""
    is_near_limit = (run.result.seconds or 0) > NEAR_LIMIT * run.task.settings.time_limit
    return run.result.status == "timeout" or (is_near_limit and run.result.status not in PROOFS)


def _times(before: JudgedRun, after: JudgedRun) -> tuple[float, float] | None:
    """The two times, if both runs reached the same values in the same way, and no limit stopped them."""
    old, new = before.result, after.result
    if not old.values or (old.status, old.values) != (new.status, new.values) or not (old.seconds and new.seconds):
        return None
    return None if was_stopped(before) or was_stopped(after) else (old.seconds, new.seconds)
