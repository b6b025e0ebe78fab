"""The criteria, as the manual defines them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from gmpy2 import mpq

from harness.judge.powers import exponential, power
from lexseq import Instance
from lexseq.criteria.registry import parse

Cost = Callable[[int, Any, int], Any]  # of a job, given its end and its position from 1


class Definition(NamedTuple):
    """A value built job by job. Among orders of one set of jobs, a lesser state never ends worse."""

    start: Any
    step: Callable[[Any, int, Any, int], Any]
    finish: Callable[[Any], Any] = lambda state: state
    whole: Callable[[Sequence[int]], Any] | None = None  # the same value, faster where numbers grow


def numbers(instance: Instance, name: str) -> list[Any]:
    """A column as `int` and `mpq`. Raises `InputError` if a job has no number there."""
    column = instance._jobs.numbers(name, "A criterion")
    units = column.units.tolist()
    return units if column.scale == 1 else [mpq(unit, column.scale) for unit in units]


def times(instance: Instance) -> list[Any]:
    """The times, or zeros where no criterion can have read them."""
    given = "time" in instance.columns and instance._jobs.clock.most > 0
    return numbers(instance, "time") if given else [0] * len(instance)


def is_irrational(criterion: str, instance: Instance) -> bool:
    """Whether values may be irrational, and so are stand-ins; see powers.py."""
    _, given = parse(criterion)
    if given.get("base") is not None:
        return any(time.denominator > 1 for time in times(instance))
    return given.get("gamma") is not None or given.get("exponent", 1).denominator > 1


def define(instance: Instance, criterion: str) -> Definition:
    """Bind a criterion's definition to an instance."""
    name, given = parse(criterion)
    columns = {key: numbers(instance, value) for key, value in given.items() if isinstance(value, str)}
    weight, due = columns.get("weight") or [1] * len(instance), columns.get("due", [])
    base, gamma, slope, exponent = (
        None if given.get(key) is None else mpq(given[key]) for key in ("base", "gamma", "slope", "exponent")
    )
    growth = lru_cache(maxsize=1024)(lambda end: exponential(gamma * end) if base is None else power(base, end))
    if name == "test_cost":
        return _testing(columns["cost"], columns["pass_prob"])
    if name == "deteriorating_makespan":
        return _deteriorating(columns["time"], columns["rate"])
    costs: dict[tuple[str, ...], Cost] = {
        ("sum_wC", "sum_C", "mean_C"): lambda job, end, k: weight[job] * end,
        ("sum_exp", "max_exp"): lambda job, end, k: weight[job] * growth(end),
        ("Lmax",): lambda job, end, k: end - due[job],
        ("Tmax", "max_wT", "sum_T", "sum_wT"): lambda job, end, k: weight[job] * max(0, end - due[job]),
        ("max_linear",): lambda job, end, k: slope * end + weight[job],
        ("sum_U", "sum_wU"): lambda job, end, k: weight[job] * (end > due[job]),
        ("positional",): lambda job, end, k: weight[job] * power(k, exponent),
        ("sum_power",): lambda job, end, k: power(end, exponent),
    }
    (cost,) = (cost for names, cost in costs.items() if name in names)
    if "max" in name:
        return Definition(None, lambda most, *job: cost(*job) if most is None else max(most, cost(*job)))
    total = Definition(0, lambda total, *job: total + cost(*job))
    if name == "sum_exp" and not is_irrational(criterion, instance):
        maps = [(factor * growth(time), growth(time)) for factor, time in zip(weight, times(instance), strict=True)]
        return total._replace(whole=lambda jobs: _compose([maps[job] for job in jobs]))
    return total._replace(finish=lambda total: mpq(total) / len(instance)) if name == "mean_C" else total


def evaluate(instance: Instance, criteria: Sequence[str], jobs: Sequence[int]) -> list[Any]:
    """The values of a sequence of job positions."""
    ends = list(accumulate(map(times(instance).__getitem__, jobs)))
    values = []
    for criterion in criteria:
        state, step, finish, whole = define(instance, criterion)
        for position, (job, end) in enumerate(() if whole else zip(jobs, ends, strict=True), 1):
            state = step(state, job, end, position)
        values.append(mpq(whole(jobs) if whole else finish(state)))
    return values


def _testing(cost: list[Any], passes: list[Any]) -> Definition:
    return Definition(
        (0, 1),
        lambda state, job, end, k: (state[0] + state[1] * cost[job], state[1] * passes[job]),
        lambda state: state[0],
        lambda jobs: _compose([(cost[job], passes[job]) for job in jobs]),
    )


def _deteriorating(time: list[Any], rate: list[Any]) -> Definition:
    return Definition(
        0,
        lambda start, job, end, k: start + rate[job] * start + time[job],
        whole=lambda jobs: _compose([(time[job], 1 + rate[job]) for job in reversed(jobs)]),
    )


def _compose(maps: list[tuple[Any, Any]]) -> Any:
    """a1 + b1·(a2 + b2·(...)) for pairs (a, b), by halves, since one at a time is quadratic in the digits."""
    while len(maps) > 1:
        odd = maps[-1:] * (len(maps) % 2)
        maps = [(a + b * c, b * d) for (a, b), (c, d) in zip(maps[::2], maps[1::2], strict=False)] + odd
    return maps[0][0]
