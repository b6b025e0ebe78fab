"""The problem instance: checked at construction, immutable after."""

import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lexseq.criteria.objective import Objective, bind
from lexseq.criteria.registry import CRITERIA, Criteria, as_criteria
from lexseq.graphs.decomposition import expand
from lexseq.graphs.order import NO_ARCS, normalise
from lexseq.guards.errors import InputError, shorten, unknown
from lexseq.jobs.labels import Labels, number_groups
from lexseq.jobs.spelling import dependency_kind, is_release_name, is_setup_name, meaning
from lexseq.jobs.table import Jobs, Origin
from lexseq.problem.precedence import index_arcs, index_tree

if TYPE_CHECKING:
    import pandas as pd

Id = int | str


class Instance:
    """Jobs, their groups, and the precedence among both.

    `jobs` is a DataFrame, a dict of columns or a list of one dict a job; ids default to 0..n-1.
    `precedence` and `group_precedence` are pairs (earlier, later), an array of shape (k, 2) or a
    networkx DiGraph. `decomposition` gives series-parallel precedence as a tree, such as
    `{"series": ["a", {"parallel": ["b", "c"]}]}`; docs/file-formats.md has its flat forms.
    `criteria` are those that `solve` uses when it is given none.

    >>> instance = Instance({"id": ["a", "b"], "time": [5, 0.1]}, precedence=[("a", "b")])
    >>> instance.ids, instance.column("time")
    (('a', 'b'), [5, Fraction(1, 10)])
    """

    def __init__(
        self,
        jobs: Any,
        precedence: Any = None,
        group_precedence: Any = None,
        *,
        decomposition: Any = None,
        criteria: Criteria | None = None,
        _origin: Origin | None = None,
    ) -> None:
        self._jobs = jobs if isinstance(jobs, Jobs) else Jobs(jobs, _origin or Origin())
        if not isinstance(jobs, Jobs) and _origin is None:
            _warn_of_unread_arcs(
                self._jobs, precedence is not None or decomposition is not None, group_precedence is not None
            )
            warn_of_unread_times(self._jobs)
        self._criteria = tuple(as_criteria(() if criteria is None else criteria))
        ids, labels = self._jobs.ids, self._jobs.group_labels
        self._group: np.ndarray | None
        self._group_names, self._group = (Labels(np.zeros(0, int)), None) if labels is None else number_groups(labels)
        self._arcs = index_arcs(precedence, ids, "job")
        self._group_arcs = index_arcs(group_precedence, self._group_names, "group")
        self._code = index_tree(decomposition, ids)
        if (loops := self._group_arcs[0] == self._group_arcs[1]).any():
            name = self._group_names.name(self._group_arcs[0, loops.argmax()])
            raise InputError(f"The precedence among groups has a cycle: {name} -> {name}. Remove that arc.")
        self._constraints = normalise(len(ids), self._arcs, self._code, self._group, self._group_arcs)
        self._constraints.within.refuse_cycles("jobs", self._name_job)
        if self._constraints.between is not None:
            what = "groups (an arc between jobs of two groups orders those groups)"
            self._constraints.between.refuse_cycles(what, self._name_group)

    @cached_property
    def _ids(self) -> tuple[Id, ...]:
        return tuple(self._jobs.ids.values.tolist())

    @property
    def ids(self) -> tuple[Id, ...]:
        """The jobs' ids, in the order given."""
        return self._ids

    @property
    def criteria(self) -> list[str]:
        """The names of the instance's own criteria, most important first."""
        return [str(criterion) for criterion in self._criteria]

    @property
    def columns(self) -> list[str]:
        """The names of the columns, `id` included."""
        return self._jobs.names()

    def column(self, name: str) -> list[Any]:
        """One value a job, in the order of `ids`. Numbers are `int` or `Fraction`; an empty cell is None."""
        if name not in (*self.columns, "weight", "group") and self._jobs.resolve(name) is None:
            raise unknown("column", name, self.columns)
        return list(self._jobs.values(name))

    @property
    def jobs(self) -> "pd.DataFrame":
        """A copy of all columns as a DataFrame."""
        import pandas as pd

        frame = pd.DataFrame({name: pd.Series(self.column(name), dtype=object) for name in self.columns})
        whole = [name for name in frame if all(type(value) is int for value in frame[name])]
        return frame.assign(**{name: frame[name].infer_objects() for name in whole})

    @property
    def precedence(self) -> list[tuple[Id, Id]]:
        """The arcs (earlier, later) among jobs, with those that a decomposition tree stands for."""
        implied = NO_ARCS if self._code is None else expand(self._code).T
        return _pairs(np.hstack([self._arcs, implied]), self._jobs.ids)

    @property
    def group_precedence(self) -> list[tuple[Id, Id]]:
        """The arcs given among groups. An arc between jobs of two groups orders those groups too."""
        return _pairs(self._group_arcs, self._group_names)

    @property
    def decomposition(self) -> np.ndarray | None:
        """The tree given, in postfix: a job's position, or -1 (series) or -2 (parallel) to join two trees."""
        return self._code

    def __len__(self) -> int:
        return self._jobs.size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self.ids)

    def __repr__(self) -> str:
        return f"<Instance of {len(self):,} jobs with columns {', '.join(self.columns)}>"

    def _replace(self, **changes: Any) -> "Instance":
        """A copy with other arguments; `columns` adds to the jobs' columns."""
        jobs, ids = self._jobs, self._jobs.ids.values
        table: Any = jobs
        if columns := changes.pop("columns", None):
            group = {} if jobs.group_labels is None else {"group": jobs.group_labels}
            table = {"id": ids, **jobs.columns, **group, **columns}
        arguments = {
            "precedence": ids[self._arcs.T],
            "group_precedence": self.group_precedence,
            "decomposition": self._code,
            "criteria": self._criteria,
        }
        faults = {name: fault for name, fault in jobs.origin.faults.items() if name not in (columns or ())}
        return Instance(table, **{**arguments, **changes}, _origin=replace(jobs.origin, faults=faults))

    def _content(self) -> tuple[Any, ...]:
        columns = {name: self._jobs.values(name) for name in self.columns}
        code = None if self._code is None else self._code.tolist()
        return columns, self._arcs.tolist(), self.group_precedence, code, self.criteria

    def _name_job(self, job: int) -> str:
        return self._jobs.ids.name(job)

    def _name_group(self, group: int) -> str:
        if group < len(self._group_names):
            return self._group_names.name(group)
        return f"job {self._name_job(int(np.argmax(self._group == group)))}"


def objectives_of(instance: Instance, criteria: Criteria | None) -> list[Objective]:
    """Bind the criteria given, or else the instance's own."""
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an Instance, not {shorten(instance)}. Use lexseq.read or lexseq.Instance.")
    chosen = instance._criteria if criteria is None else as_criteria(criteria)
    if not chosen:
        raise InputError(f"No criteria are given. Name one or more, most important first: {', '.join(CRITERIA)}.")
    return [bind(criterion, instance._jobs) for criterion in chosen]


def _pairs(arcs: np.ndarray, labels: Labels) -> list[tuple[Id, Id]]:
    return list(zip(*labels.values[arcs].tolist(), strict=True))


def _warn_of_unread_arcs(jobs: Jobs, has_arcs: bool, has_group_arcs: bool) -> None:
    """Only a file's columns list predecessors. In a DataFrame such a column is mere data."""
    arguments = {"after": "precedence", "group_after": "group_precedence"}
    is_given = {"after": has_arcs, "group_after": has_group_arcs}
    for name in jobs.columns:
        meant = "after" if dependency_kind(name) else meaning(name)
        if meant in arguments and not is_given[meant] and any(value is not None for value in jobs.values(name)):
            warnings.warn(
                f"The column {name!r} is kept as data, and gives no arcs. Pass pairs (earlier, later) as "
                f"{arguments[meant]}=, or save the table as CSV and use lexseq.read.",
                stacklevel=3,
            )


def warn_of_unread_times(jobs: Jobs) -> None:
    """Name the columns of release dates and set-up times, which would change the answer if they were modelled."""
    for name in jobs.columns:
        if (is_release_name(name) or is_setup_name(name)) and any(jobs.values(name)):
            warnings.warn(
                f"{jobs._file}The column {name!r} is kept as data, and delays no job. "
                "lexseq has no release dates or set-up times.",
                stacklevel=3,
            )
