"""A user's own criteria, as docs/own-criterion.md defines them. Only the user's functions are shared with solvers."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from gmpy2 import mpq

from harness.judge.machine import numbers
from harness.records.values import Exact
from lexseq.problem.instance import Instance


class _Job(Mapping[str, Any]):
    """One row, as a user's function receives it."""

    def __init__(self, names: list[str], column: Callable[[str], list[Any]], job: int) -> None:
        self._names, self._column, self._job = names, column, job

    def __getitem__(self, name: str) -> Any:
        return self._column(name)[self._job]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self._names else default

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def rows_of(instance: Instance) -> list[Mapping[str, Any]]:
    """Each job's values by column."""
    names, column = instance.columns, cache(instance.column)
    return [_Job(names, column, job) for job in range(len(instance))]


def called(function: Callable[..., Any], *arguments: Any) -> Exact:
    """A user's function gets and returns `int` and `Fraction`."""
    value = function(*(_as_python(item) if isinstance(item, mpq) else item for item in arguments))
    return value if type(value) is int else mpq(value.numerator, value.denominator)


def _as_python(number: Exact) -> int | Fraction:
    numerator, denominator = int(number.numerator), int(number.denominator)
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def own_cost(instance: Instance, criterion: Any) -> Callable[[int, Exact, int], Exact]:
    """The cost of a job at an end and a position, under a criterion that is the sum or the greatest of those."""
    function = criterion.function
    if criterion.kind == "lateness_cost":
        due = numbers(instance, criterion.options["due"])
        return lambda job, end, position: called(function, end - due[job])
    if criterion.kind == "position_cost":
        weight = numbers(instance, criterion.options["weight"])
        return lambda job, end, position: weight[job] * called(function, position)
    if criterion.kind == "completion_cost":
        return lambda job, end, position: called(function, end)
    rows = rows_of(instance)
    return lambda job, end, position: called(function, rows[job], end)


class Summarised:
    """The summary of the jobs so far under a `PriorityCriterion`. Only a `separable` one promises an order of these."""

    def __init__(self, criterion: Any, summary: Any) -> None:
        self._is_ranked, self.summary, self.value = criterion.separable, summary, called(criterion.value, summary)

    def __le__(self, other: "Summarised") -> bool:
        return bool(self.value <= other.value if self._is_ranked else self.summary == other.summary)
