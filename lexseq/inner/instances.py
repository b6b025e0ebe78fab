"""Building, copying and hashing instances."""

from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.graphs.decomposition import PARALLEL, SERIES
from lexseq.graphs.decomposition import expand as arcs_of_tree
from lexseq.guards.limits import ARCS as MOST_ARCS
from lexseq.guards.limits import JOBS as MOST_JOBS
from lexseq.jobs.table import NUMERIC
from lexseq.problem.instance import Instance

__all__ = ["MOST_ARCS", "MOST_JOBS", "PARALLEL", "SERIES", "arcs_of_tree", "content_hash", "copy_of", "sound_columns"]


def copy_of(instance: Instance, **changes: Any) -> Instance:
    """A new instance, in which `changes` replace arguments of `Instance`, and `columns` adds to the jobs' columns.

    The copy has forgotten what earlier solves recognised in the graph, so timing a solve of it is fair.

    >>> copy_of(Instance({"time": [2, 1]}), columns={"due": [3, 3]}).columns
    ['id', 'time', 'due']
    """
    return instance._replace(**changes)


def sound_columns(instance: Instance) -> list[str]:
    """The columns that a new instance can take: all but those that should hold numbers and do not."""
    return [name for name in instance.columns if name not in NUMERIC or name not in instance._jobs.origin.faults]


def content_hash(instance: Instance) -> str:
    """A hash of all that a solver can read: the ids, the constraints and the columns. Records store it."""
    import hashlib

    jobs, digest = instance._jobs, hashlib.sha256()
    constraints = [instance._arcs, instance._group, instance._group_arcs, instance._code]
    for part in [jobs.ids.values, *constraints, *jobs.columns, *jobs.columns.values()]:
        digest.update(_as_bytes(part))
        digest.update(b";")
    return digest.hexdigest()[:16]


def _as_bytes(part: object) -> bytes:
    """Bytes that are the same on every machine."""
    if isinstance(part, Column):
        is_huge = part.units.dtype == object
        return hex(part.scale).encode() + _as_bytes(list(map(hex, part.integers)) if is_huge else part.units)
    if isinstance(part, np.ndarray):
        return _as_bytes(part.tolist()) if part.dtype == object else part.astype("<i8").tobytes()
    return ascii(part).encode()
