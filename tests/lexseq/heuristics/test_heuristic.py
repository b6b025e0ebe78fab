"""`algorithm="heuristic"`: its sequences, its bounds and its claims."""

import pytest

import generators
import lexseq
from lexseq.problem.instance import objectives_of
from lexseq.search.bounds import bucket_bounds
from tests.cases import ALL, assert_true_claims, awkward, draw, optimum, seeds, values_of
from tests.forcing import change


@pytest.mark.parametrize("compiled", [False, True])
def test_claims_are_true_and_small_optima_are_mostly_found(compiled):
    """For any criteria, arcs and groups the sequence is feasible, the bound valid, and a proof a proof."""
    hits, trials = 0, seeds(100)
    for chance in trials:
        instance, criteria = awkward(chance, draw(chance)), chance.sample(ALL, chance.randint(1, 3))
        solution, best = (
            lexseq.solve(instance, criteria, algorithm="heuristic", compiled=compiled),
            optimum(instance, criteria),
        )
        assert_true_claims(instance, criteria, solution, best)
        hits += values_of(instance, criteria, solution.sequence) == best
    assert hits >= 0.95 * len(trials)


@pytest.mark.parametrize(
    ("criteria", "groups"),
    [
        (["sum_wT"], 1),
        (["sum_wT"], 4),
        (["Tmax", "sum_wC"], 1),
        (["sum_wC", "Lmax"], 1),
        (["sum_T", "Lmax"], 1),
        (["positional"], 1),
        (["sum_power"], 3),
        (["test_cost"], 1),
        (["sum_exp(base=0.99)"], 1),
        (["deteriorating_makespan"], 1),
    ],
)
def test_it_reaches_the_optimum_of_30_jobs_with_arcs(criteria, groups):
    """Each kind of float cost steers the search to the value that the exact search proves."""
    instance = generators.arbitrary(30, groups, seed=5, arcs_per_job=1.5)
    found = lexseq.solve(instance, criteria, algorithm="heuristic", compiled=True)
    assert found.values == lexseq.solve(instance, criteria).values


def test_more_work_gives_a_better_sequence_and_a_useful_bound():
    """On 2,000 jobs the value falls as the work grows, and the bound ends within a few per cent of it."""
    instance, solutions = generators.arbitrary(2000, arcs_per_job=0, tardiness=0.8), []
    for work in (10**6, 10**7, 10**8):
        change(most_moves=work)
        solutions.append(lexseq.solve(instance, ["sum_wT"], algorithm="heuristic"))
    assert solutions[0].values > solutions[1].values > solutions[2].values
    assert 0.95 * solutions[2].values[0] < solutions[2].lower_bound < solutions[2].values[0]


@pytest.mark.parametrize("algorithm", ["auto", "heuristic"])
def test_a_bound_that_meets_the_value_is_a_proof(algorithm):
    """With no job late, there is nothing left to search for, however many jobs there are."""
    instance = lexseq.Instance({"time": [2] * 3000, "weight": [1, 2] * 1500, "due": list(range(6000, 0, -2))})
    solution = lexseq.solve(instance, ["sum_wT"], algorithm=algorithm)
    assert (solution.values, solution.status) == ([0], "optimal")


@pytest.mark.parametrize(("compiled", "trials"), [(False, 3), (True, 150)])
@pytest.mark.slow
def test_the_bucket_bound_never_passes_the_optimum(compiled, trials):
    """Every bound on the way is valid, for rising and falling costs and times of 0, and most are positive."""
    positive = 0
    for chance in seeds(trials):
        instance = awkward(
            chance, draw(chance, "arbitrary", grouped=False, arcs_per_job=0, time=(0, 30), tardiness=0.7)
        )
        criterion = chance.choice(["sum_wT", "sum_wU", "sum_wC", "sum_T", "sum_power"])
        (objective,), time = objectives_of(instance, [criterion]), instance._jobs.clock
        windows = [(length, time.total) for length in time.integers]
        with lexseq.kernels.forced(compiled):
            states = list(bucket_bounds(objective, list(range(len(instance))), 0, windows))
        bounds = list(map(objective.value_of_state, states))
        (best,) = optimum(instance, [criterion])
        assert all(bound <= best for bound in bounds)
        positive += max(bounds, default=0) > 0
    assert positive > 0.4 * trials


def test_the_count_of_late_jobs_is_found_under_arcs():
    """A count gives most moves no gain, so the search needs its guide here, whatever criterion follows."""
    change(most_moves=10_000_000)
    for seed, criteria in enumerate([["sum_U"], ["sum_U", "sum_C"]] * 2):
        instance = generators.tree_like(50, seed=seed, tardiness=0.6)
        found = lexseq.solve(instance, criteria, algorithm="heuristic", compiled=True)
        assert found.values[:1] == lexseq.solve(instance, ["sum_U"]).values
