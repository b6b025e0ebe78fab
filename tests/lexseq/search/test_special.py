"""The methods for one criterion: total tardiness, and late jobs with and without arcs."""

import pytest

import generators
import lexseq
from lexseq.search.settings import LATE_JOBS
from lexseq.search.special.late_jobs import least_weight_late
from lexseq.search.special.tardiness import least_total_tardiness
from tests.cases import MAXIMAL, assert_optimal, awkward, draw, optimum, seeds, values_of
from tests.forcing import change


def free_jobs(chance):
    """Tie-heavy jobs, with some due dates outside the horizon, and now and then huge numbers."""
    size, big = chance.randint(1, 9), chance.choice([1, 1, 1, 10**20])
    time = [big * chance.randint(0, chance.choice([2, 9])) for _ in range(size)]
    weight = [chance.randint(0, chance.choice([2, 40])) for _ in time]
    return time, weight, [big * chance.randint(-2, sum(time) // big + 1) + chance.randint(0, 1) for _ in time]


@pytest.mark.parametrize("compiled", [False, True])
def test_total_tardiness_agrees_with_enumeration(compiled):
    """The rules that cut down the decomposition keep an optimum, with ties and times of 0."""
    for chance in seeds(400):
        time, _, due = free_jobs(chance)
        instance = lexseq.Instance({"time": time, "due": due})
        with lexseq.kernels.forced(compiled):
            order = least_total_tardiness(time, due)
        assert values_of(instance, ["sum_T"], order) == optimum(instance, ["sum_T"]), (time, due)


def test_late_jobs_agree_with_enumeration():
    """The programme is right whether it runs over weights or over times."""
    for chance in seeds(400):
        time, weight, due = free_jobs(chance)
        weight = (
            weight if max(time) > 100 else [value * chance.choice([1, 10**20]) for value in weight[:1]] + weight[1:]
        )
        instance = lexseq.Instance({"time": time, "weight": weight, "due": due})
        order = least_weight_late(time, weight, due)
        assert values_of(instance, ["sum_wU"], order) == optimum(instance, ["sum_wU"]), (time, weight, due)


@pytest.mark.parametrize("criterion", ["sum_T", "sum_wU"])
def test_special_methods_agree_with_the_network_on_40_jobs(request, log, criterion):
    """Two unrelated methods reach the same optimum at a size that enumeration cannot."""
    instances = [generators.arbitrary(40, seed=seed, arcs_per_job=0, tardiness=0.6, spread=0.4) for seed in range(4)]
    special = [lexseq.solve(instance, [criterion]).values for instance in instances]
    assert log.text.count("solved all 40 jobs") == 4 and "Lagrangian" not in log.text
    request.getfixturevalue("network_only")
    change(LATE_JOBS)
    assert [lexseq.solve(instance, [criterion]).values for instance in instances] == special
    assert log.text.count(f"On 40 jobs under ({criterion}), the Lagrangian search proved") == 4


@pytest.mark.usefixtures("network_only", "no_local_search")
def test_the_model_of_who_is_on_time():
    """Under arcs and the deadlines of an earlier maximum, it proves the optimum that enumeration finds."""
    change(late_jobs_from=0)
    used = 0
    for chance in seeds(120):
        instance = awkward(chance, draw(chance, "arbitrary", grouped=False))
        criteria = [*chance.sample(MAXIMAL, chance.randint(0, 1)), chance.choice(["sum_U", "sum_wU"])]
        used += assert_optimal(instance, criteria + ["sum_C"] * chance.randint(0, 1)).algorithm == "exact+cpsat"
    assert used > 50
