"""A recipe is JSON data that rebuilds an instance: a generator's arguments, a file's name, or the instance itself."""

import hashlib
import json
from functools import lru_cache
from typing import Any

import numpy as np

import generators
import lexseq
from generators.options import job_data
from harness.tasks import Task
from lexseq.arithmetic.column import Column
from lexseq.formats import json_file

FILLABLE = ("time", "weight", "due", "due2", "cost", "pass_prob", "rate")


def instance_of(task: Task) -> tuple[lexseq.Instance, dict[str, Any]]:
    """Return a task's instance, and the facts about it that every record carries."""
    return _cached(json.dumps(task.recipe), task.paths.get("instance", ""))


def build(recipe: dict[str, Any], path: str = "") -> tuple[lexseq.Instance, list[str]]:
    """Return the instance, and the columns that were filled with seeded data."""
    if "family" in recipe:
        family = getattr(generators, recipe["family"])
        return family(recipe["n"], recipe["groups"], recipe["seed"], **recipe["options"]), []
    if "text" in recipe:
        return json_file.loads(recipe["text"]), []
    instance = lexseq.read(path)
    missing = [name for name in recipe.get("fill", ()) if name not in instance.columns]
    if not missing:
        return instance, []
    rng = np.random.default_rng([recipe["seed"], int(content_hash(instance), 16)])
    time = None if "time" in missing else instance._jobs.clock
    drawn = job_data(recipe["options"]).draw(rng, len(instance), time)
    return instance._replace(columns={name: drawn[name] for name in missing}), missing


def content_hash(instance: lexseq.Instance) -> str:
    """A hash of all that a solver can read, which shows whether a recipe still gives the same instance."""
    jobs, digest = instance._jobs, hashlib.sha256()
    constraints = [instance._arcs, instance._group, instance._group_arcs, instance._code]
    item: Any
    for item in [jobs.ids.values, *constraints, *jobs.columns, *jobs.columns.values()]:
        if isinstance(item, Column):
            digest.update(hex(item.scale).encode())
            item = item.units if item.units.dtype != object else list(map(hex, item.integers))
        if isinstance(item, np.ndarray):
            item = item.tolist() if item.dtype == object else item.astype("<i8").tobytes()
        digest.update(item if isinstance(item, bytes) else ascii(item).encode())
        digest.update(b";")
    return digest.hexdigest()[:16]


@lru_cache(maxsize=1)
def _cached(recipe: str, path: str) -> tuple[lexseq.Instance, dict[str, Any]]:
    instance, filled = build(json.loads(recipe), path)
    facts = {
        "n": len(instance),
        "groups": 1 if instance._group is None else int(instance._group.max()) + 1,
        "arcs": instance._arcs.shape[1],
        "instance_hash": content_hash(instance),
    }
    return instance, facts | ({"filled": filled} if filled else {})
