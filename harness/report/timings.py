"""The section on running times."""

import numpy as np
import pandas as pd

from harness.analysis.comparisons import BASELINE, shared_times, speed_ups, timed
from harness.analysis.frame import from_files
from harness.report import style, timing_figures
from harness.report.blocks import Block, Figure, Heading, Section, Table, Text, count, rounded


def timings(frame: pd.DataFrame, plotted: set[str]) -> Section:
    """A table of all times, and figures for the experiments in `plotted`. Machines are never pooled."""
    runs = frame[frame["n"].notna() & frame["bound"].isna()]
    if timed(runs).empty:
        return Section([], [])
    several = frame["machine"].nunique() > 1
    rows, conclusions = [], []
    figures: list[Block] = []
    for (experiment, machine), part in runs.groupby(["experiment", "machine"], sort=False):
        name = experiment + f" on machine {machine}" * several
        pairs, finished = speed_ups(part), timed(part)
        for solver, own in finished.groupby("solver"):
            against = pairs[pairs["solver"] == solver]
            mean = np.exp(np.log(against["speed_up"]).mean())
            factor = (
                ""
                if against.empty
                else "≥ " * bool(against["at_least"].any() and against["solved"].all()) + f"{rounded(mean)}×"
            )
            sizes = " to ".join(f"{size:,.0f}" for size in sorted({own["n"].min(), own["n"].max()}))
            seconds = rounded(own["seconds"].median()), rounded(own["seconds"].max())
            rows.append((name, solver, sizes, f"{own['solved'].sum():,} of {len(own):,}", *seconds, factor))
            if solver == "auto" and factor and experiment in plotted:
                conclusions.append(
                    f"{name}: auto runs at {factor} the speed of CP-SAT, over {count(len(against), 'instance')}."
                )
        if experiment in plotted and not finished.empty:
            figures += _figures(name, part, pairs)
    columns = ["experiment", "solver", "jobs", "proven", "median (s)", "greatest (s)", f"speed-up over {BASELINE}"]
    table = pd.DataFrame(rows, columns=columns)
    table = table if table[columns[-1]].any() else table[columns[:-1]]
    method = Text(
        "Times cover recognising the graph and solving, without imports, compilation or building the instance. "
        "A run without a proof counts at its time limit. A speed-up is the geometric mean over the instances that "
        "both solvers were given; ≥ marks one in which the baseline timed out."
    )
    return Section(conclusions, [Heading("Running times"), method, Table("times", table), *figures])


def _figures(name: str, runs: pd.DataFrame, pairs: pd.DataFrame) -> list[Block]:
    looks = style.looks(sorted(runs["solver"].unique()))
    bands = "median, and a band from the 10th to the 90th percentile"
    bands = "a point for each instance" if from_files(runs) else bands
    blocks: list[Block] = [
        Heading(name, 3),
        Figure(f"{name} scaling", timing_figures.scaling(timed(runs), looks), f"Time by size: {bands}."),
    ]
    if not pairs.empty:
        blocks.append(Figure(f"{name} speed-up", timing_figures.speed_up(pairs, looks), f"Speed-up by size: {bands}."))
    times = shared_times(runs)
    if times.shape[1] > 1 and len(times) > 1:
        shared = f"on the {count(len(times), 'instance')} that every solver was given"
        cactus = timing_figures.cactus(times, runs["time_limit"].max(), looks)
        blocks.append(Figure(f"{name} profile", timing_figures.profile(times, looks), f"Performance profile {shared}."))
        blocks.append(Figure(f"{name} cactus", cactus, f"Cactus plot {shared}."))
    return blocks
