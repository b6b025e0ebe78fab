"""Section 5: the leading criteria sort the jobs into blocks, and each block is then solved alone."""

from collections.abc import Callable, Sequence

from harness.audit.case import Case
from harness.audit.printed.priorities import priority


def blocks(case: Case, leading: Sequence[str], jobs: Sequence[int]) -> list[list[int]]:
    """The sets of jobs with equal 1-priorities, the greatest first: the chain of Theorem 7."""
    keys = {job: tuple(priority(case, criterion, [job]) for criterion in leading) for job in jobs}
    return [[job for job in jobs if keys[job] == key] for key in sorted(set(keys.values()), reverse=True)]


def block_by_block(
    case: Case, chain: list[list[int]], solver: Callable[[Case, list[int], int], Sequence[int]]
) -> list[int]:
    """Solve each block from the time at which it starts, and join the results."""
    sequence: list[int] = []
    for block in chain:
        sequence += solver(case, block, case.length(sequence))
    return sequence


def by_last_priority(case: Case, jobs: list[int], start: int) -> list[int]:
    """Section 5.1: by falling 1-priority of the last criterion."""
    return sorted(jobs, key=lambda job: priority(case, case.criteria[-1], [job]), reverse=True)


def moore(case: Case, jobs: list[int], start: int) -> list[int]:
    """Section 5.3: Moore's algorithm, with due dates counted from `start`."""
    due = [date - start for date in case.columns["due"]]
    on_time, late = [], []
    for job in sorted(jobs, key=due.__getitem__):
        on_time.append(job)
        if case.length(on_time) > due[job]:
            late.append(max(on_time, key=case.time.__getitem__))
            on_time.remove(late[-1])
    return on_time + late
