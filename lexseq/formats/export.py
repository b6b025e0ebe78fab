"""Instances and other columns as CSV, TSV or xlsx."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.formats import delimited_writing, group_names, outline
from lexseq.formats.cells import Cells
from lexseq.formats.delimited_writing import Writable, as_cells, plain_cells
from lexseq.formats.dependencies import names_jobs
from lexseq.formats.header import name_columns
from lexseq.formats.notation import DASHES
from lexseq.formats.references import list_predecessors
from lexseq.graphs.decomposition import expand
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.changeovers import Changeovers
from lexseq.jobs.labels import Labels
from lexseq.jobs.spelling import dependency_kind
from lexseq.problem.instance import Instance

_NOT_IN_LISTS = " \t,;|[]'"  # what an id must lack, for a plain list of ids to be read back in only one way


def encode_columns(columns: Mapping[str, Writable], suffix: str, setups: Changeovers | None = None) -> bytes:
    """The content of a file with this suffix. Text stays text, and numbers stay exact. `setups` need a workbook."""
    if suffix == ".xlsx":
        from lexseq.formats import workbook_writing

        return workbook_writing.encode({name: _as_list(values) for name, values in columns.items()}, setups)
    if setups:
        raise InputError("One table cannot hold both the jobs and the set-ups between their types. Write JSON or xlsx.")
    return delimited_writing.encode(columns, "\t" if suffix == ".tsv" else ",")


def encode_instance(instance: Instance, suffix: str) -> bytes:
    """A row a job. Raises if reading the table would give other jobs, ids, groups or columns."""
    jobs = instance._jobs
    for name in jobs.columns:
        if name in ("after", "group_after") or (dependency_kind(name) and names_jobs(jobs.values(name), jobs.ids)):
            raise InputError(f"In a table, the column {name!r} would be read as precedence. Rename it, or write JSON.")
    _require_trimmed(list(jobs.columns))
    plain_ids = None if suffix == ".xlsx" else _plain_ids(jobs.ids)
    if plain_ids is None:
        _require_trimmed(jobs.values("id"))
    columns: dict[str, Writable] = {"id": plain_ids or jobs.values("id")}
    for name, values in jobs.columns.items():
        columns[jobs.origin.true_header(name, name)] = values if isinstance(values, Column) else values.tolist()
    if instance._group is not None:
        _require_readable_groups(instance._group_names, instance._group)
        columns["group"] = _group_cells(instance, suffix)
    columns |= arc_columns(instance, np.arange(len(instance)), plain_ids)
    _require_same_reading(columns)
    return encode_columns(columns, suffix, jobs.changeovers)


def arc_columns(instance: Instance, order: np.ndarray, plain_ids: Cells | None = None) -> dict[str, Any]:
    """The columns `after` and `group_after`, where there are such arcs. `plain_ids` are for jobs in their own order."""
    columns: dict[str, Writable] = {}
    arcs = instance._arcs if instance._code is None else np.hstack([instance._arcs, expand(instance._code).T])
    if arcs.size:
        ids = instance._jobs.ids
        columns["after"] = _lists(arcs, plain_ids) if plain_ids else list_predecessors(arcs, ids, order, "job")
    if instance._group is not None and instance._group_arcs.size:
        groups = instance._group[order]
        columns["group_after"] = list_predecessors(instance._group_arcs, instance._group_names, groups, "group")
    return columns


def _as_list(values: Writable) -> list[Any]:
    return values.values() if isinstance(values, Column) else values.texts if isinstance(values, Cells) else values


def _plain_ids(ids: Labels) -> Cells | None:
    """The ids as cells, if all can be listed with spaces between and no quotes."""
    if (integers := ids.integers) is not None:
        return as_cells(Column(integers), ",") if integers.min() >= 0 else None
    texts = ids.values.tolist()
    is_plain = set(map(type, texts)) == {str} and "".join(texts).isprintable()
    return plain_cells(texts, _NOT_IN_LISTS) if is_plain else None


def _group_cells(instance: Instance, suffix: str) -> Writable:
    if suffix == ".xlsx" or instance._group is None:
        return instance._jobs.values("group")
    names = as_cells([*instance._group_names.values.tolist(), None], "\t" if suffix == ".tsv" else ",")
    return names.take(np.minimum(instance._group, len(names) - 1))


def _lists(arcs: np.ndarray, ids: Cells) -> Cells:
    """For each job, the ids of its predecessors with spaces between."""
    tails, heads = arcs
    if (heads[1:] < heads[:-1]).any():
        keys = np.sort(heads.astype(np.int64) << 32 | np.arange(len(heads)))  # far quicker than a stable argsort
        tails = tails[keys & (2**32 - 1)]
    listed = ids.take(tails)
    arc_offsets = np.concatenate([[0], np.cumsum(listed.lengths + 1)])
    first_arcs = np.concatenate([[0], np.cumsum(np.bincount(heads, minlength=len(ids)))])
    starts, stops = arc_offsets[first_arcs[:-1]], arc_offsets[first_arcs[1:]]
    return Cells(np.append(listed.packed(ord(" ")), np.uint8(0)), starts, np.maximum(stops - 1, starts))


def _require_trimmed(labels: list[Any]) -> None:
    for label in labels:
        if isinstance(label, str) and (label != label.strip() or "\r" in label or "\0" in label or not label):
            raise InputError(f"A table would not keep the white space in {shorten(label)}. Write JSON instead.")


def _require_readable_groups(names: Labels, group: np.ndarray) -> None:
    texts = [name for name in names.values.tolist() if isinstance(name, str)]
    _require_trimmed(texts)
    for dash in DASHES.intersection(texts):
        if np.count_nonzero(group == names.positions[dash]) > 1:
            raise InputError(f"In a table, the group {dash!r} could mean none. Rename it, or write JSON.")
    confusable = [pair for pair in group_names.twins(texts) if not group_names.is_code(pair[0])]
    for one, other in (*group_names.common_forms(texts).items(), *confusable):
        raise InputError(
            f"In a table, the groups {shorten(one)} and {shorten(other)} could be one. Rename one, or write JSON."
        )


def _require_same_reading(columns: Mapping[str, Writable]) -> None:
    header = list(columns)
    for name, at in name_columns(header).places.items():
        if name != header[at]:
            raise InputError(f"In a table, the column {header[at]!r} would be {name!r}. Rename it, or write JSON.")
    for name in filter(outline.is_outline, header):
        if outline.summary_ends({name: as_cells(columns[name], "\t")}):
            raise InputError(f"In a table, the column {name!r} would mark jobs as summaries. Rename it, or write JSON.")
