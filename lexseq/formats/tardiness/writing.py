"""Instances as the text of a tardiness file."""

from collections.abc import Iterable, Sequence

from lexseq.arithmetic.rational import brief
from lexseq.formats.tardiness import CRITERION
from lexseq.formats.tardiness.lines import JobLists
from lexseq.guards.errors import InputError
from lexseq.problem.instance import Instance, jobs_read_by


def encode(instances: Sequence[Instance], format: str) -> str:
    """The file's text, with jobs in the order given. Only `orlib-wt` takes more than one instance."""
    if len({len(instance) for instance in instances}) > 1:
        raise InputError(f"The instances of one {format} file must all have the same number of jobs.")
    return "\n".join(_paragraph(_job_lists(instance, format), format) for instance in instances)


def left_out(instances: Sequence[Instance]) -> list[str]:
    """The columns and criteria that the file will lack, although they do not stop it from being written."""
    lost = []
    for instance in instances:
        lost += [f"the column {name!r}" for name in instance.columns if name not in ("id", *JobLists._fields)]
        if instance.criteria not in ([], [CRITERION]):
            lost.append(f"the criteria {instance.criteria}")
    return list(dict.fromkeys(lost))


def _job_lists(instance: Instance, format: str) -> JobLists:
    refuse_constraints(instance, format)
    timing = jobs_read_by(instance._jobs, instance.criteria).timing
    if timing.delays or timing.has_setups:
        what = "set-ups" if timing.has_setups else "release dates"
        raise InputError(f"The format {format} cannot hold {what}, and the instance has some. Write JSON.")
    return JobLists(*(whole_numbers(instance, name, format) for name in JobLists._fields))


def refuse_constraints(instance: Instance, format: str) -> None:
    """Refuse arcs and groups. One group of all jobs rules out no sequence, and nor does a group of one job."""
    if instance.precedence or instance.group_precedence:
        raise InputError(f"The format {format} cannot hold precedence arcs, and the instance has some. Write JSON.")
    grouped = [group for group in instance.column("group") if group is not None]
    is_one_group = len(grouped) == len(instance) and len(set(grouped)) == 1
    if len(set(grouped)) < len(grouped) and not is_one_group:
        raise InputError(f"The format {format} cannot hold groups, and the instance has some. Write JSON.")


def whole_numbers(instance: Instance, name: str, format: str) -> list[int]:
    """A column. As everywhere, weights that are not given are 1."""
    column = instance._jobs.numbers(name, f"The format {format}")
    for job, value in enumerate(column.values()):
        if value.denominator != 1:
            raise InputError(
                f"The format {format} holds only integers, but {instance._jobs.place(job)} has {brief(value)} in the "
                f"column {name!r}. Scale the data to whole numbers, or write JSON."
            )
    return [int(value) for value in column.values()]


def _paragraph(lists: JobLists, format: str) -> str:
    rows: Iterable[Sequence[int]] = lists
    if format == "tanaka":
        rows = zip(lists.time, lists.due, lists.weight, strict=True)
    count = "" if format == "orlib-wt" else f"{len(lists.time)}\n"
    return count + "".join(" ".join(map(str, row)) + "\n" for row in rows)
