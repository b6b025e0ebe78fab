"""The runs of a user's solver, by the value of a parameter that the suite sweeps."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.verdicts import JudgedRun
from harness.solvers.user_defined import as_text


class ParameterSweep(NamedTuple):
    """One parameter of one solver, on the instances that every variant of the solver was given."""

    solver: str  # the name of its table in the suite
    parameter: str
    others: list[str]  # the solver's other swept parameters, over which the runs are pooled
    runs: pd.DataFrame  # with the parameter's value as text in the column `setting`, and in the order of those
    numbers: list[float]  # the values in that order, or none if any is not a number


def parameter_sweeps(runs: Sequence[JudgedRun], frame: pd.DataFrame) -> Iterator[ParameterSweep]:
    """A sweep for each parameter that varies among the runs of one study. The `frame` has a row for each run."""
    families: dict[str, dict[str, dict[str, Any]]] = {}  # the parameters of each variant
    for run in runs:
        if (own := run.task.user_solver) is not None and own.family is not None:
            families.setdefault(own.family, {})[run.task.solver] = own.parameters
    for family, variants in families.items():
        own_runs = frame[frame["solver"].isin(list(variants))]
        shared = own_runs[own_runs.groupby("instance")["solver"].transform("nunique") == len(variants)]
        swept = _swept(list(variants.values())) if len(shared) else []
        for parameter in swept:
            values = {solver: parameters[parameter] for solver, parameters in variants.items()}
            settings, numbers = _in_order(list(values.values()))
            setting = shared["solver"].map({solver: as_text(value) for solver, value in values.items()})
            ordered = pd.concat([shared[setting == text].assign(setting=text) for text in settings])
            yield ParameterSweep(family, parameter, [name for name in swept if name != parameter], ordered, numbers)


def _swept(variants: list[dict[str, Any]]) -> list[str]:
    shared = [name for name in variants[0] if all(name in parameters for parameters in variants)]
    return [name for name in shared if len({as_text(parameters[name]) for parameters in variants}) > 1]


def _in_order(values: list[Any]) -> tuple[list[str], list[float]]:
    """The distinct values as text. If all are finite numbers they are sorted, and are given as numbers too."""
    distinct = {as_text(value): value for value in values}
    if not all(type(value) in (int, float) and abs(value) <= sys.float_info.max for value in values):
        return list(distinct), []
    settings = sorted(distinct, key=distinct.__getitem__)
    return settings, [float(distinct[text]) for text in settings]
