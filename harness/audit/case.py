"""A small instance in plain tuples, which is cheap to draw, vary and enumerate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import Any

from harness.audit.finding import show
from harness.judge.definitions import Definition, define
from harness.judge.enumeration import enumerate_optimum
from lexseq import Instance

String = tuple[int, ...]
Arcs = tuple[tuple[int, int], ...]
Vector = tuple[Any, ...]


@dataclass(frozen=True)
class Case:
    """Jobs are positions from 0. Arcs between jobs stay inside a group.

    `steps` define `curve`, for the claims that are about any monotone function.
    """

    columns: dict[str, Vector]
    criteria: tuple[str, ...] = ()
    arcs: Arcs = ()
    group: tuple[int, ...] = ()
    group_arcs: Arcs = ()
    steps: tuple[int, ...] = ()

    @property
    def time(self) -> Vector:
        """The jobs' times."""
        return self.columns["time"]

    @property
    def jobs(self) -> String:
        """All positions."""
        return tuple(range(len(self.time)))

    @cached_property
    def instance(self) -> Instance:
        """The same problem for the judge and for lexseq, with ids from 1."""
        table: dict[str, Any] = {"id": [job + 1 for job in self.jobs], **self.columns}
        if self.group:
            table["group"] = [f"N{group + 1}" for group in self.group]
        arcs = [(tail + 1, head + 1) for tail, head in self.arcs]
        group_arcs = [(f"N{tail + 1}", f"N{head + 1}") for tail, head in self.group_arcs]
        return Instance(table, arcs or None, group_arcs or None, criteria=self.criteria)

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        """The judge's definition of each criterion."""
        return {criterion: define(self.instance, criterion) for criterion in self.criteria}

    @cached_property
    def members(self) -> dict[int, String]:
        """The jobs of each group. Without groups, all jobs form one."""
        group = self.group or (0,) * len(self.time)
        return {name: tuple(job for job in self.jobs if group[job] == name) for name in sorted(set(group))}

    def value(self, criterion: str, jobs: Sequence[int], start: int = 0) -> Any:
        """One criterion's value on a string of jobs that begins at `start`."""
        state, step, finish, *_ = self.definitions[criterion]
        time, end = self.time, start
        for position, job in enumerate(jobs, 1):
            end += time[job]
            state = step(state, job, end, position, None)
        return finish(state)

    def values(self, jobs: Sequence[int], start: int = 0) -> Vector:
        """The values of all criteria."""
        return tuple([self.value(criterion, jobs, start) for criterion in self.criteria])

    def length(self, jobs: Sequence[int]) -> int:
        """The total time of some jobs."""
        return sum(self.time[job] for job in jobs)

    def curve(self, point: int) -> int:
        """A function that is 0 at 0 and then changes by `steps`, repeated without end in both directions."""
        rounds, rest = divmod(point, len(self.steps))
        return rounds * sum(self.steps) + sum(self.steps[:rest])

    def sequences(self) -> list[String]:
        """Every feasible sequence, by conditions (a) to (c) of Section 2."""
        inside = {name: list(_orders(jobs, self.arcs)) for name, jobs in self.members.items()}
        return [
            tuple(chain.from_iterable(parts))
            for names in _orders(tuple(inside), self.group_arcs)
            for parts in product(*(inside[name] for name in names))
        ]

    def optimum(self) -> String:
        """An optimal sequence, by the judge's enumeration."""
        return tuple(int(name) - 1 for name in enumerate_optimum(self.instance, self.criteria))

    def __str__(self) -> str:
        parts = [f"{name} {show(values)}" for name, values in self.columns.items()]
        parts += [f"groups {show(tuple(group + 1 for group in self.group))}"] if self.group else []
        for name, arcs in (("arcs", self.arcs), ("group arcs", self.group_arcs)):
            parts += [f"{name} {' '.join(f'{tail + 1}→{head + 1}' for tail, head in arcs)}"] if arcs else []
        parts += [f"a function with the repeating steps {show(self.steps)}"] if self.steps else []
        return "; ".join(parts + [", ".join(self.criteria)] * bool(self.criteria))


def _orders(elements: String, arcs: Arcs) -> Iterator[String]:
    if not elements:
        yield ()
    blocked = {head for tail, head in arcs if tail in elements}
    for at, first in enumerate(elements):
        if first not in blocked:
            for rest in _orders(elements[:at] + elements[at + 1 :], arcs):
                yield (first, *rest)
