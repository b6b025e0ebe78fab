"""The section that sets `auto` beside a user's exact solvers, and shows its losses as well as its wins."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Drawing

from harness.analysis.comparisons import BASELINE, mean_speed_up, speed_ups
from harness.analysis.frame import size_classes, wrong_solvers
from harness.analysis.verdicts import JudgedRun
from harness.report import style
from harness.report.blocks import Block, Figure, Heading, Section, Table, Text, count
from harness.report.timings import factor, interval

_CLEAR_RATIO, _CLEAR_SECONDS = 2, 0.1
_METHOD = (
    "Each row compares auto with one other exact solver, on the instances that both were given. A solver that "
    "is wrong on any run is left out. A solver wins an "
    f"instance if it alone proves it, or if the other takes {_CLEAR_RATIO} times as long and {_CLEAR_SECONDS} s more. "
    "The speed-up is the other's time over that of auto, so below 1 auto is the slower. It is a geometric mean over "
    "the instances that either proved, in which a run without a proof counts at the limit. It is marked ≥ if the other "
    "solver ran out of time on any of them, ≤ if auto did, and ≈ if both did."
)


def rivals(runs: Sequence[JudgedRun], frame: pd.DataFrame) -> Section:
    """A row for each size, vector of criteria and rival, in the experiments that have a user's exact solver.

    A solver that is wrong anywhere is left out. To count only the runs on which it was not caught would flatter it.
    """
    exact = {run.task.solver for run in runs if run.task.user_solver is not None and run.task.user_solver.exact}
    compared = frame[frame["n"].notna() & frame["bound"].isna() & ~frame["solver"].isin(wrong_solvers(frame))]
    if (pairs := _pairs(compared, exact)).empty:
        return Section([], [])
    keys = ["experiment", "criteria", "jobs", "rival"]
    rows = [dict(zip(keys, key, strict=True)) | _score(rows) for key, rows in pairs.groupby(keys, sort=False)]
    table = pd.DataFrame(rows)
    pairs = pairs.drop_duplicates(["instance_hash", "criteria", "rival", "machine"])  # experiments may share instances
    conclusions = [
        f"Beside {rival}, on {count(len(runs), 'instance')}: auto proves {runs['solved'].sum():,} and {rival} "
        f"{runs['solved_baseline'].sum():,}; auto wins {runs['wins'].sum():,} and loses {runs['loses'].sum():,}."
        for rival, runs in pairs.groupby("rival", sort=False)
    ]
    caption = "A point for each instance. Above the diagonal auto is faster. A run without a proof is at its limit."
    blocks: list[Block] = [
        Heading("Beside other exact solvers", is_headline=True),
        Text(_METHOD),
        Figure("rivals", _scatter(pairs), caption),
    ]
    losses = table[table["auto loses"] > table["auto wins"]]
    if not losses.empty:
        blocks += [Heading("Where auto loses more than it wins", 3, is_headline=True), Table("rivals losses", losses)]
    return Section(conclusions, [*blocks, Heading("All comparisons", 3), Table("rivals", table)])


def _pairs(frame: pd.DataFrame, exact: set[str]) -> pd.DataFrame:
    """Each run of auto beside a rival's, whose columns end in `_baseline`."""
    parts = []
    for _, part in frame.groupby(["experiment", "machine"], sort=False):
        solvers = list(part["solver"].unique())
        by_size = part.assign(jobs=size_classes(part["n"])).sort_values("n", kind="stable")
        for rival in (solver for solver in solvers if solver in (*exact, BASELINE) and exact.intersection(solvers)):
            pairs = speed_ups(by_size, against=rival)
            parts.append(pairs[pairs["solver"] == "auto"].assign(rival=rival))
    if not (parts := [part for part in parts if not part.empty]):
        return pd.DataFrame()
    pairs = pd.concat(parts, ignore_index=True)
    return pairs.assign(wins=_beats(pairs, "", "_baseline"), loses=_beats(pairs, "_baseline", ""))


def _beats(pairs: pd.DataFrame, one: str, other: str) -> pd.Series:
    quick, slow = pairs[f"seconds{one}"], pairs[f"seconds{other}"]
    is_clear = (slow >= _CLEAR_RATIO * quick) & (slow >= quick + _CLEAR_SECONDS)
    return pairs[f"solved{one}"] & (is_clear | ~pairs[f"solved{other}"])


def _score(pairs: pd.DataFrame) -> dict[str, object]:
    ratio = mean_speed_up(pairs)
    return {
        "instances": len(pairs),
        "limit (s)": f"{pairs['time_limit'].max():g}",
        "auto proves": int(pairs["solved"].sum()),
        "rival proves": int(pairs["solved_baseline"].sum()),
        "auto wins": int(pairs["wins"].sum()),
        "auto loses": int(pairs["loses"].sum()),
        "speed-up": factor(ratio) if ratio else "",
        "95% interval": interval(ratio) if ratio else "",
    }


def _scatter(pairs: pd.DataFrame) -> Drawing:
    """A panel for each rival, with its time against that of auto."""
    parts = list(pairs.groupby("rival", sort=False))[:9]
    figure, grid = style.panels(len(parts), width=3.6, height=3.6)
    looks = style.looks(list(pairs["experiment"].unique()))
    for look in looks.values():
        look["linestyle"] = ""
    seconds = pairs[["seconds", "seconds_baseline"]].to_numpy()
    span = np.array([seconds.min() / 1.5, seconds.max() * 1.5])
    for axes, (rival, part) in zip(grid, parts, strict=True):
        axes.plot(span, span, color="grey", linewidth=0.8)
        for experiment, runs in part.groupby("experiment", sort=False):
            axes.plot(runs["seconds"], runs["seconds_baseline"], markersize=3, alpha=0.6, **looks[experiment])
        axes.set(xlabel="time of auto (s)", ylabel="time of the rival (s)", xlim=span, ylim=span)
        style.title(axes, rival)
        style.logarithmic(axes, "xy")
    style.legend(figure, looks)
    return figure
