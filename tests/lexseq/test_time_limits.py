"""What each phase does at a time limit. Work is counted, never timed."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from gmpy2 import mpq, mpz

import generators
import lexseq
from lexseq.algorithms import ranking
from lexseq.arithmetic import real
from lexseq.criteria import affine
from lexseq.criteria.non_adjacent import PowerSum
from lexseq.criteria.objective import Objective
from lexseq.graphs import decomposition
from lexseq.graphs.poset import Poset
from lexseq.guards import budget, limits
from lexseq.problem.instance import objectives_of
from lexseq.routes import rules
from tests.cases import seeds, values_of
from tests.lexseq.fake_clock import tick_at_every_look

SLOW_TO_VALUE = [
    "sum_exp(base=1.01)",
    "sum_exp(base=0.5)",
    "sum_exp(gamma=-0.01)",
    "sum_power(exponent=1.5)",
    "positional(exponent=-1/3)",
    "test_cost",
    "deteriorating_makespan",
]


def counted(monkeypatch, owner, name, then=lambda: None):
    """The list that gets an entry for each call of a function."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: (calls.append(None), then(), function(*arguments))[-1])
    return calls


def widened_tree(chance):
    """A random tree of 12 jobs, each with 16 more beside it, so that any two parts in series have a joint."""
    tree = generators.series_parallel(12, chance.randint(1, 3), chance.randrange(999), as_tree=True, ties=True)
    code, like = [], list(range(12))
    for entry in tree.decomposition.tolist():
        code.append(entry)
        for _ in range(16 if entry >= 0 else 0):
            code += [len(like), decomposition.PARALLEL]
            like.append(entry)
    jobs = {name: tree.column(name) + [0] * (len(like) - 12) for name in ("time", "weight")}
    jobs["due"] = tree.column("due") + [sum(jobs["time"])] * (len(like) - 12)
    if (group := tree._group) is not None:
        jobs["group"] = group[like].tolist()
    return lexseq.Instance(jobs, None, tree.group_precedence, decomposition=np.array(code))


def assert_like_its_arcs(tree, *lists_of_criteria):
    """Returns the number of joints inside the groups."""
    arcs = lexseq.Instance(tree.jobs, tree.precedence, tree.group_precedence)
    within = tree._constraints.within
    one, other = (Poset.part_of(order, within.topological.tolist()) for order in (within, arcs._constraints.within))
    assert (one.before, one.after) == (other.before, other.after)
    for criteria in lists_of_criteria:
        solution = lexseq.solve(tree, criteria, compiled=False)
        assert values_of(arcs, criteria, solution.sequence) == lexseq.solve(arcs, criteria, compiled=False).values
    return len(within.successors) - len(tree)


def test_joints_stand_for_exactly_the_arcs_of_a_tree():
    assert sum(assert_like_its_arcs(widened_tree(chance), ["max_wT", "Lmax"]) for chance in seeds(8))


def test_searches_pass_through_joints(monkeypatch):
    """A tree wide enough to need joints takes a search too long, so small ones are given them."""
    monkeypatch.setattr(decomposition, "_is_large", partial(decomposition._is_large, few_arcs=0))
    joints = 0
    for chance in seeds(40):
        tree = generators.series_parallel(12, chance.randint(1, 3), chance.randrange(999), as_tree=True, ties=True)
        joints += assert_like_its_arcs(tree, ["max_wT", "Lmax"], ["Tmax", "sum_C"], ["sum_wT"])
    assert joints


@pytest.mark.parametrize("criteria", [["sum_wT"], ["max_wT"], ["Tmax", "sum_wC"], ["sum_C", "sum_T"]])
def test_a_wide_tree_is_never_written_out(monkeypatch, criteria):
    """Two layers of 100 jobs stand for 10,000 arcs."""
    layers = [[first, *(entry for job in range(1, 100) for entry in (first + job, -2))] for first in (0, 100)]
    jobs = generators.arbitrary(200, arcs_per_job=0).jobs
    instance = lexseq.Instance(jobs, decomposition=np.array([*layers[0], *layers[1], -1]))
    monkeypatch.setattr(limits, "EXPANDED_ARCS", 1_000)
    tick_at_every_look(monkeypatch, 0.001)
    solution = lexseq.solve(instance, criteria, time_limit=0.5, compiled=False)
    assert sorted(solution.sequence[:100]) == list(range(100))


@pytest.mark.parametrize("algorithm", ["auto", "heuristic"])
def test_a_finished_lawler_pass_is_kept(monkeypatch, algorithm):
    instance, passes = generators.arbitrary(60), rules.lawler_passes
    best = lexseq.solve(instance, ["max_wT"]).values[0]

    def first_pass_only(*arguments):
        yield next(passes(*arguments))
        raise budget.OutOfTimeError

    monkeypatch.setattr(rules, "lawler_passes", first_pass_only)
    solution = lexseq.solve(instance, ["max_wT", "Lmax(due=due2)"], algorithm=algorithm)
    assert (solution.proven, solution.values[0]) == (1, best)


def test_no_time_still_gives_a_decent_sequence_and_a_bound(monkeypatch):
    instance = generators.arbitrary(300)
    best = lexseq.solve(instance, ["Lmax"]).values[0]
    tick_at_every_look(monkeypatch, 1e-6)
    solution = lexseq.solve(instance, ["Lmax", "sum_wC"], time_limit=0)
    assert solution.values[0] == best
    assert solution.proven or solution.lower_bound <= best


def test_interpreted_sorting_stops_unless_it_is_the_algorithm(monkeypatch):
    instance = generators.arbitrary(3_000, arcs_per_job=0)
    clock = tick_at_every_look(monkeypatch, 0)
    comparisons = counted(monkeypatch, ranking, "compare", lambda: setattr(clock, "now", clock.now + 0.01))
    solution = lexseq.solve(instance, ["sum_wC"], time_limit=1, algorithm="heuristic", compiled=False)
    assert len(comparisons) < 200
    best = lexseq.solve(instance, ["sum_wC"], time_limit=1, compiled=False)
    assert best.status == "optimal"
    assert len(comparisons) < 2 * len(instance)  # the estimates have done the sorting
    assert solution.lower_bound <= best.values[0] <= solution.values[0]


@pytest.mark.parametrize(("limit", "most"), [(1, 1), (30, 12)])
def test_slow_values_are_spared(monkeypatch, limit, most):
    """Each takes 2 s here. One is needed for the answer, and no other may pass the limit."""
    clock = tick_at_every_look(monkeypatch, 0.02)
    values = counted(monkeypatch, PowerSum, "value", lambda: setattr(clock, "now", clock.now + 2))
    options = {"time_limit": limit, "algorithm": "heuristic", "compiled": False}
    solution = lexseq.solve(generators.arbitrary(30), ["sum_power(exponent=1.5)"], **options)
    assert 1 <= len(values) <= most
    assert clock.now < max(limit, 2) + 1
    assert solution.lower_bound < solution.values[0]


@pytest.mark.parametrize("criterion", SLOW_TO_VALUE)
def test_fast_values_agree_with_the_steps(criterion):
    for seed in range(20):
        instance = generators.arbitrary(25, seed=seed, weight=(-5, 10), time=(0, 30))
        objective, sequence = objectives_of(instance, [criterion])[0], np.arange(25)
        value = objective.value(sequence)
        assert value == Objective.value(objective, sequence)
        below = objective.value_from_below(sequence)
        assert below <= value
        assert float(below) == pytest.approx(float(value), rel=1e-7)


@pytest.mark.parametrize(
    ("criterion", "size", "longest"),
    [("sum_exp(base=1.01)", 9, 6_000), ("sum_exp(base=0.5)", 25, 12_000), ("test_cost", 90, 30)],
)
def test_long_values_are_reduced_without_a_full_gcd(monkeypatch, criterion, size, longest):
    """Their denominators have over 100,000 bits."""
    reductions = counted(monkeypatch, affine, "in_lowest_terms")
    for chance in seeds(3):
        instance = generators.arbitrary(size, seed=chance.randrange(999), weight=(-5, 10), time=(longest // 2, longest))
        if criterion == "test_cost":
            odds = [Fraction(chance.randrange(6**500), 6**500) for _ in range(size)]
            instance = instance._replace(columns={"pass_prob": odds})
        objective, sequence = objectives_of(instance, [criterion])[0], np.arange(size)
        assert objective.value(sequence) == Objective.value(objective, sequence)
    assert reductions


@pytest.mark.parametrize("shared", [1, 2, 30, 2**64, 2**65 * 5**200, 6**600], ids=lambda shared: shared.bit_length())
@pytest.mark.parametrize("top", [0, 7, -7 * 3**70])
def test_a_long_fraction_comes_out_in_lowest_terms(top, shared):
    """What the two share takes no round of cancelling, one, several, or more than are tried."""
    top, bottom = mpz(top * shared), mpz(30) ** 21_000
    value, expected = affine._divided(top, bottom, mpz(30)), mpq(top, bottom)
    assert (value.numerator, value.denominator) == (expected.numerator, expected.denominator)


@pytest.mark.parametrize("criterion", ["sum_exp(gamma=-0.01)", "sum_power(exponent=1.5)", "positional(exponent=0.5)"])
def test_an_irrational_value_takes_linear_work(monkeypatch, criterion):
    objective = objectives_of(generators.arbitrary(2_000), [criterion])[0]
    additions, terms = counted(monkeypatch, real.Real, "__add__"), counted(monkeypatch, real, "_accumulate")
    objective.value(np.arange(2_000))
    assert len(additions) <= 1
    assert len(terms) <= 2_001


def test_reals_too_close_for_their_estimates_are_compared_exactly():
    root = real.power(2, Fraction(1, 2))
    assert root < root + Fraction(1, 10**40)
    assert not root + Fraction(1, 10**40) < root
    assert real.power(997**2 * 1009 * 6, Fraction(1, 2)) == 997 * real.power(1009, 0.5) * real.power(6, 0.5)


@pytest.mark.parametrize("algorithm", ["auto", "heuristic"])
def test_progress_sees_value_and_bound_close_in(monkeypatch, algorithm):
    instance, seen = generators.arbitrary(60, arcs_per_job=1), []
    tick_at_every_look(monkeypatch, 0.01)
    options = {"time_limit": 8, "algorithm": algorithm, "compiled": False}
    solution = lexseq.solve(instance, ["sum_wT"], progress=seen.append, **options)
    bounded = [step for step in seen if step.lower_bound is not None]
    assert bounded[0].values[0] - bounded[0].lower_bound > bounded[-1].values[0] - bounded[-1].lower_bound
    assert all(step.lower_bound <= solution.values[0] <= step.values[0] for step in bounded)
