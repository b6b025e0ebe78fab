"""Solvers by name: the library's algorithms, the harness's own, and users' files."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

import lexseq
from lexseq.routes import ROUTES

Solver = Callable[[lexseq.Instance, Sequence[str]], Any]
LIBRARY = ("auto", *ROUTES)
HARNESS = {
    "enumeration": "harness.solvers.registry:_enumeration",
    "list_merging": "harness.solvers.list_merging:merge_lists",
    "faulty_float_ratios": "harness.solvers.faulty:float_ratios",
    "faulty_first_criterion": "harness.solvers.faulty:first_criterion_only",
    "faulty_split_groups": "harness.solvers.faulty:split_groups",
    "faulty_dropped_arc": "harness.solvers.faulty:drop_an_arc",
    "faulty_algorithm_1": "harness.audit.printed:algorithm_1",
}
NAMES = (*LIBRARY, *HARNESS)


def resolve(name: str, path: str | None, settings: dict[str, Any]) -> Solver:
    """Return the solver, with its imports and compilation done, so that a timing leaves them out."""
    if settings["compiled"]:
        compile_kernels()
    if path is not None:
        from harness.solvers.own import load_function

        return load_function(path, name.rpartition(":")[2])
    if name in HARNESS:
        return resolve_name(HARNESS[name])
    if name in ("auto", "exact") or name.startswith("cpsat"):
        _load_search()
    return partial(lexseq.solve, algorithm=name, time_limit=settings["time_limit"], workers=settings["cpsat_workers"])


@cache
def compile_kernels() -> None:
    """Run every kernel once, compiled."""
    import generators

    with lexseq.kernels.forced(True):
        for instance in (
            generators.tree_like(500, 2),
            generators.series_parallel(500, 2),
            generators.series_parallel(500, 2, as_tree=True),
            generators.arbitrary(500, arcs_per_job=0),
        ):
            lexseq.solve(instance, ["sum_wC", "Lmax"])
        lexseq.solve(instance, ["sum_wC", "sum_U"])


@cache
def _load_search() -> None:
    fence = lexseq.Instance({"time": [4, 3, 2, 1]}, precedence=[(0, 2), (1, 2), (1, 3)])
    for algorithm in ("exact", "cpsat"):
        lexseq.solve(fence, ["sum_C"], algorithm=algorithm, compiled=False)


def _enumeration(instance: lexseq.Instance, criteria: Sequence[str]) -> list[Any]:
    from harness.judge.enumeration import MOST_JOBS, enumerate_optimum

    if len(instance) > MOST_JOBS:
        raise lexseq.NotApplicableError(f"Enumeration takes at most {MOST_JOBS} jobs.")
    return enumerate_optimum(instance, criteria)
