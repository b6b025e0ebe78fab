"""A task is one unit of work, and becomes one record."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

Record = dict[str, Any]
Slot = tuple[str, str, str, tuple[str, ...], str]


@dataclass(frozen=True)
class Task:
    """What to run. docs/records.md describes the fields that a record keeps."""

    kind: str
    experiment: str = ""
    instance: str = ""
    criteria: list[str] = field(default_factory=list)
    solver: str = ""
    recipe: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    shown: dict[str, Any] = field(default_factory=dict)  # affects the report alone, so a change reruns nothing
    key: str = ""  # changes with anything that could change the result
    paths: dict[str, str] = field(default_factory=dict)  # of the "instance" and "solver" files; never recorded

    @property
    def slot(self) -> Slot:
        """The row of the report that the task fills."""
        return slot_of(vars(self))

    def record(self, result: Record) -> Record:
        """The task together with its result."""
        return {**{name: value for name, value in vars(self).items() if name != "paths"}, **result}


def slot_of(record: Record) -> Slot:
    """A later record supersedes an earlier one with the same slot."""
    return record["kind"], record["experiment"], record["instance"], tuple(record["criteria"]), record["solver"]


def digest(*parts: Any) -> str:
    """A short hash of JSON data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
