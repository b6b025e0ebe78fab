"""The criteria, as the manual defines them."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from gmpy2 import mpq

from harness.judge.powers import exponential, power
from harness.records.values import Exact
from lexseq.criteria.registry import parse as parse_criterion
from lexseq.problem.access import number_column, time_column
from lexseq.problem.instance import Instance

#: A job's cost, from the job, its end, and its position in the sequence, which counts from 1.
Cost = Callable[[int, Exact, int], Exact]
#: What a criterion remembers of the jobs so far: mostly their value, but None before any maximum, or a pair.
State = Any


class Definition(NamedTuple):
    """A value built job by job. Among orders of one set of jobs, a lesser state never ends worse."""

    start: State
    step: Callable[[State, int, Exact, int], State]  # the next state, from a state and the arguments of a `Cost`
    finish: Callable[[State], Exact] = lambda state: state
    whole: Callable[[Sequence[int]], Exact] | None = None  # the value of a sequence at once, faster where numbers grow
    cost: Cost | None = None  # if the value is the sum, or the greatest, of the jobs' own costs


def numbers(instance: Instance, name: str) -> list[Exact]:
    """A column as `int` and `mpq`. Raises `InputError` if a job has no number there."""
    column = number_column(instance, name)
    units = column.units.tolist()
    return units if column.scale == 1 else [mpq(unit, column.scale) for unit in units]


def times(instance: Instance) -> list[Exact]:
    """The times, or zeros where no criterion can have read them."""
    given = "time" in instance.columns and time_column(instance).most > 0
    return numbers(instance, "time") if given else [0] * len(instance)


def is_irrational(criterion: str, instance: Instance) -> bool:
    """Whether values may be irrational, and so are stand-ins; see powers.py."""
    _, given = parse_criterion(criterion)
    if given.get("base") is not None:
        return any(time.denominator > 1 for time in times(instance))
    return given.get("gamma") is not None or given.get("exponent", 1).denominator > 1


def growth_of(parameters: Mapping[str, Any]) -> Callable[[Exact], Exact]:
    """The function b^time of an exponential criterion. It has either a base or a gamma, and neither can be 0."""
    base, gamma = (mpq(parameters.get(key) or 0) for key in ("base", "gamma"))
    return lru_cache(maxsize=1024)(lambda time: power(base, time) if base else exponential(gamma * time))


def define(instance: Instance, criterion: str) -> Definition:
    """Bind a criterion's definition to an instance."""
    name, given = parse_criterion(criterion)
    columns = {key: numbers(instance, value) for key, value in given.items() if isinstance(value, str)}
    weight, due = columns.get("weight") or [1] * len(instance), columns.get("due", [])
    slope, exponent = (mpq(given.get(key) or 0) for key in ("slope", "exponent"))

    growth = growth_of(given)
    if name == "test_cost":
        return _testing(columns["cost"], columns["pass_prob"])
    if name == "deteriorating_makespan":
        return _deteriorating(columns["time"], columns["rate"])
    costs: dict[tuple[str, ...], Cost] = {
        ("sum_wC", "sum_C", "mean_C"): lambda job, end, position: weight[job] * end,
        ("sum_exp", "max_exp"): lambda job, end, position: weight[job] * growth(end),
        ("Lmax",): lambda job, end, position: end - due[job],
        ("Tmax", "max_wT", "sum_T", "sum_wT"): lambda job, end, position: weight[job] * max(0, end - due[job]),
        ("max_linear",): lambda job, end, position: slope * end + weight[job],
        ("sum_U", "sum_wU"): lambda job, end, position: weight[job] * (end > due[job]),
        ("positional",): lambda job, end, position: weight[job] * power(position, exponent),
        ("sum_power",): lambda job, end, position: power(end, exponent),
    }
    (cost,) = (cost for names, cost in costs.items() if name in names)
    if "max" in name:  # Lmax, Tmax and each name that starts with max_
        return Definition(None, lambda most, *job: cost(*job) if most is None else max(most, cost(*job)), cost=cost)
    total = Definition(0, lambda total, *job: total + cost(*job), cost=cost)
    if name == "sum_exp" and not is_irrational(criterion, instance):
        maps = [(factor * growth(time), growth(time)) for factor, time in zip(weight, times(instance), strict=True)]
        return total._replace(whole=lambda jobs: _compose([maps[job] for job in jobs]))
    if name == "mean_C":
        return total._replace(finish=lambda total: mpq(total) / len(instance))
    return total


def evaluate(instance: Instance, criteria: Sequence[str], jobs: Sequence[int]) -> list[Exact]:
    """The values of a sequence of job positions."""
    ends = list(accumulate(map(times(instance).__getitem__, jobs)))
    values = []
    for criterion in criteria:
        state, step, finish, whole, _ = define(instance, criterion)
        if whole is not None:
            values.append(mpq(whole(jobs)))
            continue
        for position, (job, end) in enumerate(zip(jobs, ends, strict=True), 1):
            state = step(state, job, end, position)
        values.append(mpq(finish(state)))
    return values


def _testing(cost: list[Exact], passes: list[Exact]) -> Definition:
    """The state is the expected cost so far, and the probability that every test so far is passed."""
    return Definition(
        (0, 1),
        lambda state, job, end, position: (state[0] + state[1] * cost[job], state[1] * passes[job]),
        lambda state: state[0],
        lambda jobs: _compose([(cost[job], passes[job]) for job in jobs]),
    )


def _deteriorating(time: list[Exact], rate: list[Exact]) -> Definition:
    """The state is the time at which the next job starts."""
    return Definition(
        0,
        lambda start, job, end, position: start + rate[job] * start + time[job],
        whole=lambda jobs: _compose([(time[job], 1 + rate[job]) for job in reversed(jobs)]),
    )


def _compose(maps: list[tuple[Exact, Exact]]) -> Exact:
    """a1 + b1·(a2 + b2·(...)) for pairs (a, b), by halves, since one at a time is quadratic in the digits."""
    while len(maps) > 1:
        unpaired = maps[-1:] if len(maps) % 2 else []
        maps = [(a + b * c, b * d) for (a, b), (c, d) in zip(maps[::2], maps[1::2], strict=False)] + unpaired
    return maps[0][0]
