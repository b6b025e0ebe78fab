"""Whether the numbers of a file look like the format that its shape suggests. Bare numbers come in every order."""

from collections.abc import Sequence
from itertools import permutations
from statistics import median

from lexseq.formats.tardiness.lines import JobLists
from lexseq.guards.errors import InputError

_FEWEST_JOBS = 3  # among fewer, nothing is plain


class DoubtError(InputError):
    """A file can be read in more than one way."""


def require_plausible(held: Sequence[JobLists], format: str, order: Sequence[str]) -> None:
    """Refuse a guess if most of its instances fit another `order` of the columns plainly better."""
    better = [(lists, rival) for lists in held if (rival := _better_names(lists))]
    if 2 * len(better) <= len(held):
        return
    lists, rival = better[0]
    rival_order = [rival[name] for name in order]

    def reading(names: Sequence[str]) -> str:
        columns = (getattr(lists, name) for name in order)
        return ", ".join(f"{name} {min(cells):,} to {max(cells):,}" for name, cells in zip(names, columns, strict=True))

    raise DoubtError(
        f"The order of the columns is in doubt. As {format}, it is {reading(order)}. But {reading(rival_order)} fits "
        f"better. Give --columns {','.join(rival_order)} or --columns {','.join(order)}, or columns= in Python."
    )


def _better_names(lists: JobLists) -> dict[str, str] | None:
    """For each column, what it plainly had better be. Due dates are the greatest numbers, but within the total time.

    >>> _better_names(JobLists(time=[6, 4, 7], weight=[30, 9, 12], due=[2, 5, 1]))
    {'time': 'time', 'due': 'weight', 'weight': 'due'}
    """
    time, weight, due = lists
    if len(time) < _FEWEST_JOBS or min(due) <= 0:  # only a due date is often 0
        return None
    are_too_small = 2 * max(due) <= max(*time, *weight) or min(*time, *weight) < 0
    are_too_great = sum(time) < median(due) and 2 * max(time) <= max(weight)
    if not are_too_small and not are_too_great:
        return None
    for sources in list(permutations(JobLists._fields))[1:]:
        time, weight, due = (getattr(lists, name) for name in sources)
        if min(*time, *weight) >= 0 and max(*time, *weight) < max(due) <= 2 * sum(time):
            return dict(zip(sources, JobLists._fields, strict=True))
    return None
