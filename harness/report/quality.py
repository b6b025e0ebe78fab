"""The section on the quality of answers: gaps, hits and paired tests, for experiments with a heuristic."""

from collections.abc import Sequence

import pandas as pd

from harness.analysis.frame import size_classes, tidy
from harness.analysis.paired_tests import LEVEL, PairedTest, paired_tests
from harness.analysis.verdicts import JudgedRun
from harness.records.results import PROOFS
from harness.report import quality_figures, style
from harness.report.blocks import Block, Figure, Heading, Section, Table, Text, count, rounded

_METHOD = (
    "A run's gap is (value − best) / |best| on the first criterion on which it differs from the best values known, "
    "published or reached here. A hit equals them on every criterion. A mean gap is taken over a solver's seeds and "
    "then over the instances. A run that misses a best value of 0, or gives no feasible sequence, has no gap; it is "
    "counted in a column of its own. Time to best is the median time at which a run first had its own best sequence. "
    "For a solver that reports no sequence before it ends, that is the time of the whole run."
)
_TESTS = (
    "Wilcoxon's two-sided signed-rank test on each instance's mean gap over the seeds; tied instances are left out. "
    "Its p-value is exact, with tied ranks too, for up to 800 instances. "
    "From worst to best, the ranks are: giving no answer, missing a best value of 0, a gap on an earlier criterion, "
    "and a gap on a later one. Holm's method corrects for the pairs of the table, "
    f"and the level is {LEVEL}. The effect is the rank-biserial correlation, "
    "from −1 to 1, and is positive if the first solver is better."
)


def heuristics(runs: Sequence[JudgedRun]) -> set[str]:
    """The solvers that need not prove their answers, and somewhere did not."""
    return {
        run.task.solver
        for run in runs
        if run.result.status not in (*PROOFS, "unsupported")
        and (run.task.solver == "heuristic" or (run.task.user_solver is not None and not run.task.user_solver.exact))
    }


def quality(runs: Sequence[JudgedRun]) -> Section:
    """A study for each vector of criteria of each experiment that has a heuristic or published values."""
    inexact = heuristics(runs)
    studied = {run.task.experiment for run in runs if run.task.solver in inexact or run.task.shown.known}
    studies: dict[tuple[str, str], list[JudgedRun]] = {}
    for run in runs:
        has_a_gap = run.result.status not in ("unsupported", "infeasible") and not run.task.settings.front
        if run.task.experiment in studied and has_a_gap and run.result.facts is not None:
            studies.setdefault((run.task.experiment, ", ".join(run.task.criteria)), []).append(run)
    section = Section([], [Heading("Quality of answers"), Text(_METHOD)] if studies else [])
    for (experiment, criteria), its_runs in studies.items():
        has_others = sum(name == experiment for name, _ in studies) > 1
        study = _study(f"{experiment} ({criteria})" if has_others else experiment, its_runs)
        section.conclusions.extend(study.conclusions)
        section.blocks.extend(study.blocks)
    return section


def _study(name: str, runs: list[JudgedRun]) -> Section:
    frame = tidy(runs)
    frame["jobs"] = size_classes(frame["n"])
    blocks: list[Block] = [Heading(name, 3), Text(_references(runs))]
    if runs[0].task.shown.plots:
        blocks += _figures(name, runs)
    blocks.append(Table(f"{name} gaps", _summary(frame.sort_values("n", kind="stable"), ["jobs"])))
    factors = _swept_factors(runs, frame)
    for factor in factors:
        blocks += [Text(f"By {factor}:"), Table(f"{name} gaps by {factor}", _summary(frame, [factor]))]
    if len(factors) > 1:
        blocks += [Text("Mean gap (%) by all the factors:"), Table(f"{name} gaps by all", _crossed(frame, factors))]
    if len(runs[0].task.criteria) > 1:
        blocks += [
            Text("Runs by the first criterion on which they differ from the best. Gaps on different ones are pooled."),
            Table(f"{name} first difference", _first_differences(frame, runs[0].task.criteria)),
        ]
    if tests := paired_tests(runs):
        blocks += [Text(_TESTS), Table(f"{name} tests", pd.DataFrame(map(_test_row, tests)))]
    return Section([_conclusion(name, frame)], blocks)


def _references(runs: list[JudgedRun]) -> str:
    instances = {run.task.instance: run.task.shown for run in runs}
    optimal = {name for name, shown in instances.items() if shown.known and shown.known_is_optimal}
    proven = {run.task.instance for run in runs if run.result.status == "optimal" and run.verdict != "wrong"} - optimal
    return (
        f"{count(len(instances), 'instance')} for ({', '.join(runs[0].task.criteria)}), with a limit of "
        f"{runs[0].task.settings.time_limit:g} s a run. The reference is a published optimum on {len(optimal):,}, "
        f"a solver's proof on {len(proven):,}, and only the best known on {len(instances) - len(optimal | proven):,}."
    )


def _figures(name: str, runs: list[JudgedRun]) -> list[Block]:
    looks = style.looks(list(dict.fromkeys(run.task.solver for run in runs)))
    blocks: list[Block] = []
    if (drawing := quality_figures.gap_by_time(runs, looks)) is not None:
        caption = (
            "Mean gap against time, on the first criterion on which the answers differ, over the instances whose best "
            "value is not 0. A line starts once all those have an answer that is best on any earlier criteria. Its "
            "band spans the solver's seeds."
        )
        blocks.append(Figure(f"{name} gap by time", drawing, caption))
    caption = "Performance profile: the share of runs that end within a gap, on the first criterion that differs."
    return [*blocks, Figure(f"{name} gap profile", quality_figures.gap_profile(runs, looks), caption)]


def _swept_factors(runs: list[JudgedRun], frame: pd.DataFrame) -> list[str]:
    """The generator's options that vary, which become columns of the frame; and groups, if those were swept."""
    factors = ["groups"] if len({run.task.recipe.groups for run in runs}) > 1 else []
    for option in dict.fromkeys(option for run in runs for option in run.task.recipe.options or {}):
        settings = [str((run.task.recipe.options or {}).get(option, "")) for run in runs]
        if len(set(settings)) > 1:
            frame[option] = settings
            factors.append(option)
    return factors


def _hits(runs: pd.DataFrame) -> int:
    return int((runs["gap"] == 0).sum())


def _missing_answers(runs: pd.DataFrame) -> int:
    return int(runs["values"].isna().sum())


def _missed_zeros(runs: pd.DataFrame) -> int:
    """An answer has no gap only if it misses a best value of 0."""
    return int((runs["values"].notna() & runs["gap"].isna()).sum())


def _mean_gap(runs: pd.DataFrame) -> float:
    return runs.groupby("instance")["gap"].mean().mean()


def _percent(gap: float) -> str:
    return "" if pd.isna(gap) else f"{100 * gap:.3f}" if gap == 0 or 5e-6 <= gap < 1e4 else f"{100 * gap:.1e}"


def _summary(frame: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    rows = [
        {
            **dict(zip([*by, "solver"], key, strict=True)),
            "instances": runs["instance"].nunique(),
            "runs": len(runs),
            "mean gap (%)": _percent(_mean_gap(runs)),
            "worst gap (%)": _percent(runs["gap"].max()),
            "hits": _hits(runs),
            "proofs": int(((runs["status"] == "optimal") & (runs["verdict"] != "wrong")).sum()),
            "time to best (s)": rounded(runs["seconds_to_best"].median()),
            "missed a 0": _missed_zeros(runs),
            "no answer": _missing_answers(runs),
            "wrong": int((runs["verdict"] == "wrong").sum()),
        }
        for key, runs in frame.groupby([*by, "solver"], sort=False)
    ]
    table = pd.DataFrame(rows)
    return table.drop(columns=[name for name in ("missed a 0", "no answer", "wrong") if not table[name].any()])


def _crossed(frame: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """A row for each combination of the factors, and a column for each solver."""
    rows = [
        [*key, *(_percent(_mean_gap(cell[cell["solver"] == solver])) for solver in frame["solver"].unique())]
        for key, cell in frame.groupby(factors, sort=False)
    ]
    solvers = [f"{solver} (solver)" if solver in factors else solver for solver in frame["solver"].unique()]
    return pd.DataFrame(rows, columns=[*factors, *solvers])


def _first_differences(frame: pd.DataFrame, criteria: list[str]) -> pd.DataFrame:
    flags = {f"{at}: {name}": (frame["differs_at"] == at).fillna(False) for at, name in enumerate(criteria, 1)}
    counts = frame[["solver"]].assign(**flags, none=frame["gap"] == 0).groupby("solver", sort=False).sum()
    return counts.astype(int).reset_index()


def _test_row(test: PairedTest) -> dict[str, object]:
    if not test.wins + test.losses:
        finding = "equal on every instance"
    elif test.adjusted <= LEVEL:
        finding = f"{'first' if test.effect > 0 else 'second'} is better"
    else:
        finding = "no difference shown" if test.could_tell else "too few instances differ to tell"
    return {
        "first": test.first,
        "second": test.second,
        "wins": test.wins,
        "ties": test.instances - test.wins - test.losses,
        "losses": test.losses,
        "effect": f"{test.effect:.2f}",
        "p": f"{test.p:.3g}",
        "p (Holm)": f"{test.adjusted:.3g}",
        "finding": finding,
    }


def _conclusion(name: str, frame: pd.DataFrame) -> str:
    parts = [f"{solver} {_hits_and_misses(runs)}" for solver, runs in frame.groupby("solver", sort=False)]
    return f"{name}, runs that hit the best on {count(frame['instance'].nunique(), 'instance')}: {'; '.join(parts)}."


def _hits_and_misses(runs: pd.DataFrame) -> str:
    text = f"{_hits(runs):,} of {len(runs):,}"
    if (gap := _mean_gap(runs)) > 0:
        text += f", mean gap {_percent(gap)}%"
    if no_answer := _missing_answers(runs):
        text += f", no answer in {no_answer:,}"
    if missed_zero := _missed_zeros(runs):
        text += f", an optimum of 0 missed in {missed_zero:,}"
    return text
