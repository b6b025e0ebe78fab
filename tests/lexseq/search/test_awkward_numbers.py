"""The engine alone and the compiled program alone, on numbers that tables have to round or cap.

The reference is an independent dynamic program. Local search is off, since a good first answer hides a bad bound.
"""

import random
from fractions import Fraction

import pytest

import generators
import lexseq
from lexseq.search.settings import CARLIER, LOCAL_SEARCH
from tests.cases import optimum, seeds
from tests.forcing import ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM, assert_true_throughout, changed
from tests.lexseq.search.plain_program import plain_program_with_delays

SUMS = ["sum_wT", "sum_T", "sum_wC", "sum_C", "sum_U", "sum_wU"]
UNIX_TIME = 1_700_000_000
QUICK_CASES = 30
FAR_ABOVE_THE_TABLE = (71, 78)  # seeds on which true costs exceed all that a path can cost in the table


def awkward_times(chance, size):
    """Ordinary times, nearly equal long ones, or some across six orders of magnitude."""
    long = chance.choice([10**3, 10**4, 10**6])
    draw_one = chance.choice(
        [
            lambda: chance.randint(1, 100),
            lambda: long + chance.randint(0, 9),
            lambda: chance.choice([long + chance.randint(0, 99), chance.randint(1, 9)]),
            lambda: round(10 ** chance.uniform(0, 6)),
        ]
    )
    return [draw_one() for _ in range(size)]


def awkward_case(chance, sizes=(9, 14)):
    """An instance, its criteria, and a limit on its lateness or None."""
    size = chance.randint(*sizes)
    time, delays = awkward_times(chance, size), chance.choice(["", "release", "release", "setups", "release setups"])
    total, setups = sum(time), None
    weights = [range(1, 11), [1, 2], [round(10 ** chance.uniform(0, 6)) for _ in time]]
    weights += [] if delays else [range(-4, 9)] * 2  # the engine for delays takes no cost that falls
    jobs = {"time": time, "weight": chance.choices(chance.choice(weights), k=size)}
    # A due date near the end of some set of jobs makes a small cost hang on a long time.
    near_ends = [sum(chance.sample(time, chance.randint(1, size))) + chance.randint(-30, 30) for _ in time]
    jobs["due"] = chance.choice([near_ends, [chance.randint(0, total) for _ in time]])
    if "release" in delays:
        reach, offset = chance.choice([30, total // 4, total // 2]), chance.choice([0, 10**6, UNIX_TIME, UNIX_TIME])
        jobs["release"] = [offset + chance.randint(0, reach) for _ in time]
        jobs["due"] = [offset + date for date in jobs["due"]]
        if chance.random() < 0.3:  # one job is ready long before the others, so that no shift of time helps
            jobs["release"][0] = 0
    if "setups" in delays:
        types, most = chance.randint(2, 4), chance.choice([9, 50, total // size])
        jobs["setup_type"] = [job % types for job in range(size)]
        setups = {(a, b): chance.randint(1, most) for a in range(types) for b in range(types) if a != b}
    arcs = {tuple(sorted(chance.sample(range(size), 2))) for _ in range(chance.choice([0, 0, 3, size]))}
    others = [*SUMS, "Lmax", "Tmax", *["sum_setup", "Cmax"] * bool(delays)]
    criteria = [chance.choice(SUMS), *chance.sample(others, chance.choice([0, 1, 1, 2]))]
    chance.shuffle(criteria)
    instance = lexseq.Instance(jobs, sorted(arcs), setups=setups)
    if chance.random() < 0.8:
        return instance, criteria, None
    return instance, criteria, plain_program_with_delays(instance, ["Lmax"])[0] + chance.choice([0, 20, total // 10])


def assert_engines_are_right(chances):
    for chance in chances:
        instance, criteria, most_lateness = awkward_case(chance)
        best = plain_program_with_delays(instance, criteria, most_lateness)
        subject_to = [] if most_lateness is None else [f"Lmax <= {most_lateness}"]
        for others in (ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM):
            with changed(*others, LOCAL_SEARCH, CARLIER):
                assert_true_throughout(instance, criteria, best, subject_to=subject_to, compiled=True)


def test_the_reference_agrees_with_enumeration():
    for chance in seeds(40):
        instance, criteria, _ = awkward_case(chance, sizes=(4, 6))
        assert plain_program_with_delays(instance, criteria) == optimum(instance, criteria)


def test_awkward_numbers():
    assert_engines_are_right([*seeds(QUICK_CASES), *map(random.Random, FAR_ABOVE_THE_TABLE)])


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("first", range(0, 3_000, 100))
def test_awkward_numbers_at_length(first):
    assert_engines_are_right(map(random.Random, range(first, first + 100)))


@pytest.mark.parametrize("others", [ALL_BUT_THE_ENGINE, ()])
def test_far_dates_change_nothing_and_cost_nothing(log, others):
    """The search takes the very same course, so its log is the same."""
    near, logs = generators.arbitrary(24, arcs_per_job=0, release=0.5, tardiness=0.5), []
    log.set_level("DEBUG", "lexseq")
    for offset in (0, UNIX_TIME):
        dates = {name: [offset + 1 + date for date in near.column(name)] for name in ("release", "due")}
        log.clear()
        with changed(*others):
            solution = lexseq.solve(near._replace(columns=dates), ["sum_wT", "Tmax"], compiled=True)
        logs.append(
            (
                solution.status,
                solution.values,
                solution.sequence,
                [line for line in log.messages if "ompil" not in line],
            )
        )
    assert logs[0] == logs[1] and logs[0][0] == "optimal"


def test_costs_that_are_whole_only_on_the_grid():
    """The table samples them at multiples of its step, and must not take the true ones for whole too."""
    for chance in seeds(10):
        time = [1000 * chance.randint(1, 9) + chance.randint(1, 999) for _ in range(6)]
        instance = lexseq.Instance({"time": [*time[:-1], 240 * 200 - sum(time[:-1])], "due": [30_000] * 6})
        criterion = lexseq.sum_cost(lambda job, end: Fraction(max(end - job["due"], 0), 200) * (1 + job["time"] % 3))
        with changed(*ALL_BUT_THE_ENGINE, LOCAL_SEARCH):
            by_engine = lexseq.solve(instance, [criterion])
        assert (by_engine.status, by_engine.values) == ("optimal", lexseq.solve(instance, [criterion]).values)
