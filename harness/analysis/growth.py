"""Whether measured growth stays within a claimed bound. docs/complexity.md explains the method."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.frame import from_files
from harness.suites.bounds import Bound

WITHIN, EXCEEDS, UNKNOWN = "within the bound", "exceeds the bound", "too little data"
AXES = {"n": "n", "m": "m", "q": "groups", "T": "usual_total_time"}
# Counts are exact, so a surplus logarithm must show. Times also grow as data leave the caches.
TOLERANCE = {"operations": 0.06, "time": 0.3}
BEND = {"operations": 0.12, "time": 1.0}
LEAST_RISE, LONG_SECONDS = 4, 0.1  # the time must rise by that factor over the sizes, or reach that much
_WAITING_FACTOR, _WAITING_SECONDS = 1.25, 0.002  # wall time parts from CPU time once it is past both
_TIME_OPTION = r"\btime=\[[^\]]*\]"
LEAST_SIZES, LEAST_SPAN, LEAST_INSTANCES = 4, 8, 3
_RESAMPLES = 2000


class Fit(NamedTuple):
    """The exponent by which a measure outgrows the bound, with a 95% interval."""

    excess: float
    low: float
    high: float


class Sweep(NamedTuple):
    """One solver's runs in which one of n, m, q and T varies, and what they show."""

    runs: pd.DataFrame  # with the column `time`, which is the one that is judged
    axis: str
    label: str
    fits: dict[str, Fit]
    verdict: str

    @property
    def waiting(self) -> float | None:
        """The greatest ratio of wall time to CPU time at any size, or None if the two keep together."""
        done = self.runs[finished(self.runs)]
        usual = done.groupby(AXES[self.axis])[["seconds", "time"]].mean()
        apart = usual[usual["seconds"] > _WAITING_FACTOR * usual["time"] + _WAITING_SECONDS]
        return None if apart.empty else float((apart["seconds"] / apart["time"]).max())


def sweeps(frame: pd.DataFrame) -> Iterator[Sweep]:
    """Judge every sweep of the runs that have a bound. Machines are never pooled."""
    bounded = frame[frame["bound"].notna() & frame["n"].notna()]
    for _, runs in bounded.groupby(["experiment", "solver", "variant", "machine"], sort=False):
        counts = {axis: runs[AXES[axis]].nunique() for axis in ("n", "m", "q")}
        for axis in [axis for axis, count in counts.items() if count >= LEAST_SIZES] or ["n"]:
            if axis != "n" or counts["n"] > 1 or not _sweeps_time(bounded, runs):
                yield from _along(runs, axis)
    # Ranges of times are variants of an experiment, and all the instances of one count as one size.
    for _, runs in bounded.groupby(["experiment", "solver", "machine"], sort=False):
        if _sweeps_time(bounded, runs):
            others = runs["variant"].str.replace(_TIME_OPTION, "", regex=True).str.strip()
            usual = runs.groupby(["variant", "n"])["total_time"].transform("mean")
            for _, part in runs.assign(variant=others, usual_total_time=usual).groupby("variant", sort=False):
                yield from _along(part, "T")


def _sweeps_time(bounded: pd.DataFrame, runs: pd.DataFrame) -> bool:
    """Whether the bound of some runs names T, and their experiment tries enough ranges of times."""
    variants = bounded.loc[bounded["experiment"] == runs["experiment"].iloc[0], "variant"]
    ranges = variants.str.extract(f"({_TIME_OPTION})")[0].nunique()
    return ranges >= LEAST_SIZES and "T" in Bound.parse(runs["bound"].iloc[0]).variables


def _along(runs: pd.DataFrame, axis: str) -> Iterator[Sweep]:
    """A sweep for each setting of all that is not the axis."""
    fixed = [name for name in ("n", "groups", "criteria") if name != {"m": "criteria"}.get(axis, AXES[axis])]
    if from_files(runs):
        fixed = [name for name in fixed if name != "groups"]
    for held, part in runs.groupby(fixed, sort=False):
        varied = [f"{name}={value}" for name, value in zip(fixed, held, strict=True) if runs[name].nunique() > 1]
        yield _judged(part, axis, " ".join(filter(None, [part["variant"].iloc[0], *varied])))


def claimed(runs: pd.DataFrame, axis: str) -> np.ndarray:
    """The bound's value for each run. Of a sum, it is that of the term which grows most along the axis.

    Each term hides a constant of its own. So a solver within the bound may grow as fast as any one of them, even one
    that is small beside the others at these sizes.
    """
    bound = Bound.parse(runs["bound"].iloc[0])
    columns = AXES | {"T": "total_time"}
    terms = bound.terms_at(**{name: runs[columns[name]].to_numpy(float) for name in bound.variables | {"n"}})

    def growth(term: np.ndarray) -> float:
        by_size = pd.Series(term).groupby(runs[AXES[axis]].to_numpy(float)).median().dropna()
        return by_size.iloc[-1] / by_size.iloc[0] if len(by_size) and by_size.iloc[0] else 0.0

    return terms[0] if len(terms) == 1 else max(terms, key=growth)


def finished(runs: pd.DataFrame) -> pd.Series:
    """Which runs were measured in full. A program has no operations, so where no run has any, time is enough."""
    if runs["operations"].notna().any() or "status" not in runs:
        return runs["operations"].notna()
    ended_early = (runs["status"] == "feasible") & (runs["seconds"] <= 0.9 * runs["time_limit"])
    return ((runs["status"] == "optimal") | ended_early) & (runs["verdict"] != "wrong")


def _time_to_judge(runs: pd.DataFrame) -> pd.Series:
    """CPU time, which other work on the machine hardly changes. Wall time, if any finished run lacks that."""
    is_known = "cpu_seconds" in runs and (runs.loc[finished(runs), "cpu_seconds"] > 0).all()
    return runs["cpu_seconds" if is_known else "seconds"]


def _judged(runs: pd.DataFrame, axis: str, label: str) -> Sweep:
    runs = runs.assign(time=_time_to_judge(runs))
    size, is_done = runs[AXES[axis]], finished(runs)
    complete = is_done.groupby(size).agg(lambda done: done.all() and len(done) >= LEAST_INSTANCES)
    sizes = _largest_sizes(sorted(complete.index[complete.astype(bool)]), Bound.parse(runs["bound"].iloc[0]), axis)
    if not sizes:
        return Sweep(runs, axis, label, {}, UNKNOWN)
    used = runs[size.isin(sizes)]
    last_step = used[used[AXES[axis]] >= sizes[-2]]

    def fit(part: pd.DataFrame, measure: str) -> Fit:
        return _fit(part[AXES[axis]].to_numpy(float), part[measure].to_numpy(float) / claimed(part, axis))

    fits = {measure: fit(used, measure) for measure in TOLERANCE if used[measure].notna().all()}
    if any(found.low > TOLERANCE[measure] for measure, found in fits.items()):
        return Sweep(runs, axis, label, fits, EXCEEDS)
    # A term that only begins to show at the largest size hardly moves a straight line.
    is_bending = any(fit(last_step, measure).excess > BEND[measure] for measure in fits)
    counted, timed = fits.get("operations"), fits["time"]
    is_within = timed.excess <= TOLERANCE["time"] and (counted is None or counted.high <= TOLERANCE["operations"])
    # Work inside compiled code shows only in the time, and only once it stands out from the fixed cost of a call.
    times = used.groupby(AXES[axis])["time"].median()
    is_visible = axis in ("m", "q") or times.iloc[-1] >= LEAST_RISE * times.iloc[0] or times.iloc[-1] >= LONG_SECONDS
    verdict = WITHIN if is_done.all() and is_within and is_visible and not is_bending else UNKNOWN
    return Sweep(runs, axis, label, fits, verdict)


def _largest_sizes(sizes: list[float], bound: Bound, axis: str) -> list[float]:
    """The upper half of the sizes, or as many more as it takes to span enough; none if they are too few.

    A bound speaks of large sizes, and lower-order terms would dilute the fit. Under an exponential bound the sizes
    cannot lie far apart, so there it is the bound that must grow.
    """

    def spans_enough(kept: list[float]) -> bool:
        if not bound.is_exponential:
            return kept[-1] >= LEAST_SPAN * kept[0]
        first, last = (bound.at(**dict.fromkeys(AXES, 2) | {axis: size}) for size in (kept[0], kept[-1]))
        return kept[-1] >= LEAST_SPAN * kept[0] or last >= LEAST_SPAN**2 * first

    counts = range(max(LEAST_SIZES, (len(sizes) + 1) // 2), len(sizes) + 1)
    return next((sizes[-count:] for count in counts if spans_enough(sizes[-count:])), [])


def _fit(sizes: np.ndarray, ratios: np.ndarray) -> Fit:
    """Least squares on logarithms, so errors are relative. Instances are resampled within each size."""
    rng, levels = np.random.default_rng(0), np.unique(sizes)
    samples = [np.log(np.maximum(ratios[sizes == level], 1e-300)) for level in levels]
    means = [[sample.mean(), *rng.choice(sample, (_RESAMPLES, len(sample))).mean(axis=1)] for sample in samples]
    slope, *resampled = np.polyfit(np.log(levels), np.array(means), 1)[0]
    return Fit(slope, *np.percentile(resampled, [2.5, 97.5]))
