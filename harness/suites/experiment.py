"""One experiment of a suite, checked key by key."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import generators
from generators.job_data import JobData
from generators.options import DELAY_OPTIONS, check_choice, check_flag, check_number
from harness.instances.building import FILLABLE
from harness.suites.bounds import Bound
from lexseq import InputError
from lexseq.criteria.conditions import parse_condition
from lexseq.criteria.registry import parse as parse_criterion
from lexseq.formats.options import read_options
from lexseq.formats.readers import FORMATS
from lexseq.guards.errors import shorten, unknown
from lexseq.guards.limits import JOBS as MOST_JOBS

STUDIES = ("claims", "reductions", "speed")
MOST_RUNS = 1_000_000  # of a suite, all of whose tasks and records are held in memory
_RANGES = ("time", "weight", "cost", "pass_prob", "rate", "group_setup", "setups")


@dataclass
class Experiment:
    """docs/suites.md explains each key."""

    name: str
    family: str | None = None
    files: list[str] = field(default_factory=list)
    format: str | None = None
    columns: list[str] | None = None
    start: str | None = None
    unit: str | None = None
    setups: str | None = None  # a file. For a family it is one of the options instead
    known: str | None = None
    study: str | None = None
    sizes: list[int] = field(default_factory=list)
    groups: list[int] = field(default_factory=lambda: [1])
    seeds: list[int] = field(default_factory=lambda: [0])
    fill: list[str] = field(default_factory=list)
    criteria: list[list[str]] = field(default_factory=list)
    subject_to: list[str] = field(default_factory=list)
    front: bool = False
    solvers: list[str] = field(default_factory=lambda: ["auto", "cpsat"])
    max_jobs: dict[str, int] = field(default_factory=dict)
    time_limit: float = 60
    memory_limit: float | None = None
    cpsat_workers: int = 1
    compiled: bool | None = None
    repeats: int = 1
    alone: bool = False
    certify: bool = True
    bound: dict[str, str] = field(default_factory=dict)
    trials: int = 1000
    scale: float = 1
    plots: bool = True
    note: str = ""
    problem: str | None = None
    complexity: str | None = None
    options: dict[str, list[Any]] = field(default_factory=dict)  # of the generator: the values to sweep

    @property
    def reading(self) -> dict[str, Any]:
        """How to read its files, as the keywords of `lexseq.read`."""
        return {"format": self.format, "columns": self.columns, "start": self.start, "unit": self.unit}


def checked_experiment(table: dict[str, Any], default_name: str) -> Experiment:
    """Return the experiment that a TOML table describes, or raise `InputError`."""
    table = {"name": default_name, **table}
    if "family" in table:
        check_choice("family", table["family"], generators.__all__)
    options = [item.name for item in fields(JobData)]
    if "family" in table:
        options += [*getattr(generators, table["family"]).__kwdefaults__, "group_sizes", "group_graph", *DELAY_OPTIONS]
    given: dict[str, Any] = {"options": {}}
    for key, value in table.items():
        if key in _READERS and key not in options:
            given[key] = _READERS[key](key, value)
        elif key in options:
            is_sweep = isinstance(value, list) and value and (key not in _RANGES or isinstance(value[0], list))
            given["options"][key] = value if is_sweep else [value]
        else:
            raise unknown("key", key, dict.fromkeys([*_READERS, *options]))
    experiment = Experiment(**given)
    if "" in experiment.bound:  # one bound for all solvers
        experiment.bound = dict.fromkeys(experiment.solvers, experiment.bound[""])
    for solver in [*experiment.bound, *experiment.max_jobs]:
        check_choice("solver of this experiment", solver, experiment.solvers)
    _check_source(experiment, set(table))
    return experiment


def _check_source(experiment: Experiment, keys: set[str]) -> None:
    """Refuse keys that are missing or useless for where the instances come from."""
    needed: set[str] = set()
    if experiment.study in ("claims", "speed"):
        source = f"the study {experiment.study}"
        allowed = {"name", "study", "note"} | ({"trials", "seeds"} if experiment.study == "claims" else {"scale"})
    elif ("family" in keys) == ("files" in keys):
        raise InputError(f"Give either family ({', '.join(generators.__all__)}) or files.")
    elif "family" in keys:
        source, needed, allowed = (
            "a family",
            {"sizes", "criteria"},
            keys - {"fill", *experiment.reading, "known", "trials", "scale"},
        )
    else:
        source, allowed = "files", keys - {"sizes", "groups", "trials", "scale"}
        if not experiment.fill:
            source, allowed = "files without fill", allowed - {"seeds", *experiment.options}
    if needed - keys:
        raise InputError(f"With {source}, give {' and '.join(sorted(needed - keys))} too.")
    if keys - allowed:
        raise InputError(f"{', '.join(sorted(keys - allowed))} would have no effect with {source}. Remove it.")
    if experiment.front and experiment.known:
        raise InputError("known gives one vector of values for an instance, and so no front. Remove one of the two.")
    if experiment.study and (experiment.front or experiment.subject_to):
        raise InputError(f"The study {experiment.study} takes neither front nor subject_to.")
    if "complexity" in keys and "problem" not in keys:
        raise InputError("complexity would have no effect without problem. Remove it.")
    if experiment.study == "claims" and len(experiment.seeds) > 1:
        raise InputError("The audit takes one seed, such as seeds = [7]. Raise trials to search more.")


def _checked(check: Callable[..., None], *bounds: Any, **options: Any) -> Callable[[str, Any], Any]:
    def read(key: str, value: Any) -> Any:
        check(key, value, *bounds, **options)
        return value

    return read


def _text(key: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{key} must be text in quotes, not {shorten(value)}.")
    return value


def _listed(read: Callable[[str, Any], Any], key: str, value: Any) -> list[Any]:
    items = [read(key, item) for item in (value if isinstance(value, list) else [value])]
    if not items:
        raise InputError(f"{key} is empty. List at least one.")
    return list({repr(item): item for item in items}.values())


def _seeds(key: str, value: Any) -> list[int]:
    if isinstance(value, list):
        return _listed(_checked(check_number, 0, whole=True), key, value)
    check_number(key, value, 1, MOST_RUNS, whole=True)
    return list(range(value))


def _criteria(key: str, value: Any) -> list[list[str]]:
    def vector(key: str, names: Any) -> list[str]:
        if not isinstance(names, list) or not names:
            raise InputError(f'criteria must be a list of lists, such as [["sum_wC", "Lmax"]], not {shorten(value)}.')
        for name in names:
            parse_criterion(_text("A criterion", name))
        return names

    return _listed(vector, key, value)


def _condition(key: str, value: Any) -> str:
    criterion, _, _ = parse_condition(_text("A condition", value))
    parse_criterion(criterion)
    return value


def checked_key(key: str, value: Any) -> Any:
    """Return the field of `Experiment` for the value of one key, or raise `InputError`."""
    return _READERS[key](key, value)


def _format(key: str, value: Any) -> str:
    name = _text(key, value).lower()
    check_choice(key, name, FORMATS)
    return name


def _fill(key: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return list(FILLABLE) if value else []
    return _listed(_checked(check_choice, FILLABLE), "column to fill", value)


def _by_solver(read: Callable[[str, Any], Any], key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{key} must be a table by solver, such as {{ cpsat = 50 }}, not {shorten(value)}.")
    return {solver: read(key, item) for solver, item in value.items()}


def _bounds(key: str, value: Any) -> dict[str, str]:
    table = value if isinstance(value, dict) else {"": value}
    return _by_solver(lambda key, text: Bound.parse(_text(key, text)).text, key, table)


_count = _checked(check_number, 1, MOST_JOBS, whole=True)
# For each key, what checks its value in the TOML file and returns the field of `Experiment`.
_READERS: dict[str, Callable[[str, Any], Any]] = {
    "name": _text,
    "family": _text,
    "files": partial(_listed, _text),
    "format": _format,
    "columns": lambda _, names: list(read_options(columns=names).columns or ()),
    "start": lambda _, start: str(read_options(start=start, unit="hours").start),
    "unit": lambda _, unit: read_options(unit=unit).unit,
    "setups": _text,
    "known": _text,
    "study": _checked(check_choice, STUDIES),
    "sizes": partial(_listed, _count),
    "groups": partial(_listed, _count),
    "seeds": _seeds,
    "fill": _fill,
    "criteria": _criteria,
    "subject_to": partial(_listed, _condition),
    "front": _checked(check_flag),
    "solvers": partial(_listed, lambda _, name: _text("A solver", name)),
    "max_jobs": partial(_by_solver, _count),
    "time_limit": _checked(check_number, 0.001, 10**7),
    "memory_limit": _checked(check_number, 1),
    "cpsat_workers": _count,
    "compiled": _checked(check_flag),
    "repeats": _count,
    "alone": _checked(check_flag),
    "certify": _checked(check_flag),
    "bound": _bounds,
    "trials": _count,
    "scale": _checked(check_number, 0, 5),
    "plots": _checked(check_flag),
    "note": _text,
    "problem": _text,
    "complexity": _text,
}
