"""Figures of a study. Those of gaps alone show one criterion, since different criteria have no common scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from harness.analysis.intervals import Mean, mean_gap, mean_time
from harness.analysis.parameters import ParameterSweep
from harness.analysis.references import gap
from harness.analysis.verdicts import JudgedRun
from harness.records import values
from harness.report import style
from harness.report.timing_figures import Looks

_MOMENTS = 200
_LINEAR_BELOW = 0.01  # per cent: the scale of gaps is logarithmic above this, and reaches 0
_WIDEST = 1e12  # per cent
_LOGARITHMIC_FROM = 20  # the ratio of a parameter's greatest value to its least
_MOST_TICKS = 4  # up to so many sizes, the axis is marked at just those
_LONGEST_TICK = 20  # characters
_SLANTED: dict[str, Any] = {"rotation": 30, "horizontalalignment": "right", "rotation_mode": "anchor"}


def differing_criterion(runs: Sequence[JudgedRun]) -> int:
    """The first criterion on which some answer misses the best, or 0 if none does."""
    return min((run.gap.criterion for run in runs if run.gap and run.gap.criterion is not None), default=0)


def gap_by_time(runs: Sequence[JudgedRun], looks: Looks) -> Figure | None:
    """Each solver's mean gap as time passes, in a band over its seeds. None if there is nothing to draw."""
    criterion = differing_criterion(runs)
    with_gap = {run.task.instance for run in runs if run.best and run.best[criterion]}
    runs = [run for run in runs if run.task.instance in with_gap]
    stamps = [max(seconds, 1e-6) for run in runs for seconds, _ in _steps(run)]
    if not stamps:
        return None
    moments = np.geomspace(min(stamps), 1.5 * max(stamps), _MOMENTS)
    figure, (axes,) = style.panels(1)
    drawn: Looks = {}
    for solver, look in looks.items():
        by_seed: dict[int | None, list[np.ndarray]] = {}
        for run in runs:
            if run.task.solver == solver:
                by_seed.setdefault(run.task.solver_seed, []).append(_gaps_at(run, moments, criterion))
        means = np.array([np.mean(curves, axis=0) for curves in by_seed.values()])
        if by_seed and np.isfinite(means.mean(axis=0)).any():
            drawn[solver] = look | {"marker": ""}
            axes.step(moments, means.mean(axis=0), where="post", **drawn[solver])
            low, high = means.min(axis=0), means.max(axis=0)
            axes.fill_between(moments, low, high, step="post", color=look["color"], alpha=0.2, linewidth=0)
    if not drawn:
        return None
    axes.set(xlabel="time (s)", ylabel=f"mean gap on {runs[0].task.criteria[criterion]} (%)")
    style.logarithmic(axes, "x")
    _scale_of_gaps(axes, "y")
    style.legend(figure, drawn)
    return figure


def gap_profile(runs: Sequence[JudgedRun], looks: Looks) -> Figure:
    """For each solver, the share of its runs that end within each gap."""
    figure, (axes,) = style.panels(1)
    criterion = differing_criterion(runs)
    gaps = np.array([_percent(run, run.result.values, criterion) for run in runs])
    solvers, widest = np.array([run.task.solver for run in runs]), 2 * np.nanmax([*gaps, 0.5])
    lines: Looks = {solver: look | {"marker": ""} for solver, look in looks.items()}
    for solver, line in lines.items():
        own = gaps[solvers == solver]
        steps = np.unique([0, *own[~np.isnan(own)], widest])
        shares = 100 * np.searchsorted(np.sort(own), steps, side="right") / len(own)
        axes.step(steps, shares, where="post", **line)
    axes.set(xlabel=f"gap on {runs[0].task.criteria[criterion]} (%)", ylabel="runs within the gap (%)", ylim=(-2, 102))
    _scale_of_gaps(axes, "x")
    style.legend(figure, lines)
    return figure


def by_parameter(sweep: ParameterSweep) -> Figure | None:
    """The mean gap and the mean time against a solver's parameter. None if no run has either."""
    settings = sweep.runs.groupby("setting", sort=False)
    panels = {"mean gap (%)": ([mean_gap(runs) for _, runs in settings], 100)}
    if sweep.runs["machine"].nunique() == 1:
        panels["mean time (s)"] = ([mean_time(runs) for _, runs in settings], 1)
    panels = {label: panel for label, panel in panels.items() if any(mean.instances for mean in panel[0])}
    if not panels:
        return None
    labels = list(sweep.runs["setting"].unique())
    places = sweep.numbers or list(range(len(labels)))
    look = style.looks([sweep.solver])[sweep.solver] | ({} if sweep.numbers else {"linestyle": ""})
    figure, grid = style.panels(len(panels))
    for axes, (label, (means, factor)) in zip(grid, panels.items(), strict=True):
        _with_intervals(axes, places, means, look, factor)
        axes.set(xlabel=f"{sweep.parameter} of {sweep.solver}", ylabel=label)
        axes.set_ylim(bottom=0)
        if not sweep.numbers:
            short = [text if len(text) <= _LONGEST_TICK else f"…{text[1 - _LONGEST_TICK :]}" for text in labels]
            axes.set_xticks(places, short, **(_SLANTED if len("".join(short)) > 30 else {}))
            axes.set_xlim(-0.5, len(places) - 0.5)
        elif 0 < _LOGARITHMIC_FROM * places[0] <= places[-1]:
            style.logarithmic(axes, "x")
        elif all(place.is_integer() for place in places):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def time_by_size(runs: pd.DataFrame, looks: Looks) -> Figure:
    """Each solver's mean time against the number of jobs."""
    figure, (axes,) = style.panels(1)
    for solver, own in runs.groupby("solver", sort=False):
        sizes = [part for _, part in own.groupby("jobs", sort=False)]
        _with_intervals(axes, [part["n"].mean() for part in sizes], list(map(mean_time, sizes)), looks[str(solver)])
    axes.set(xlabel="jobs", ylabel="mean time (s)")
    style.logarithmic(axes, "xy")
    if runs["n"].nunique() <= _MOST_TICKS:
        axes.set_xticks(runs["n"].unique().astype(float))
    style.legend(figure, {solver: looks[solver] for solver in runs["solver"].unique()})
    return figure


def _with_intervals(
    axes: Axes, places: Sequence[float], means: Sequence[Mean], look: dict[str, Any], factor: float = 1
) -> None:
    centres = factor * np.array([mean.value for mean in means])
    centres[~np.isfinite(centres)] = np.nan
    low, high = factor * np.array([mean.interval or (np.nan, np.nan) for mean in means]).T
    axes.errorbar(places, centres, yerr=[centres - low, high - centres], capsize=3, **look)


def _steps(run: JudgedRun) -> list[tuple[float, list[str]]]:
    """When a run had which values."""
    result = run.result
    if result.values is None:
        return []
    return [*(result.trace or ()), (result.seconds_to_best or result.seconds or 0.0, result.values)]


def _percent(run: JudgedRun, reached: list[str] | None, criterion: int) -> float:
    """The gap on one criterion. There is none while an earlier criterion misses its best."""
    if not reached or not run.best:
        return np.nan
    differs_at, share = gap(list(map(values.decode, reached[: criterion + 1])), run.best[: criterion + 1])
    return np.nan if share is None or differs_at not in (None, criterion) else min(100 * share, _WIDEST)


def _gaps_at(run: JudgedRun, moments: np.ndarray, criterion: int) -> np.ndarray:
    gaps = np.full(len(moments), np.nan)
    for seconds, reached in _steps(run):
        gaps[moments >= seconds] = _percent(run, reached, criterion)
    return gaps


def _scale_of_gaps(axes: Axes, letter: str) -> None:
    getattr(axes, f"set_{letter}scale")("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
    getattr(axes, f"{letter}axis").set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    highest = getattr(axes.dataLim, f"{letter}1")
    getattr(axes, f"set_{letter}lim")(-0.2 * _LINEAR_BELOW, max(highest * (1.5 if letter == "y" else 1), 1))
