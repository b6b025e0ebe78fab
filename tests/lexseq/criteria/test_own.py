from fractions import Fraction
from itertools import accumulate

import pytest

import generators
import lexseq
from tests.cases import draw, feasible_sequences, seeds, values_of


class Weighted(lexseq.PriorityCriterion):
    """sum_wC, as a user would write it."""

    strong = True

    def summary(self, job):
        return job["weight"], job["time"], job["weight"] * job["time"]

    def join(self, first, second):
        return first[0] + second[0], first[1] + second[1], first[2] + second[2] + first[1] * second[0]

    def priority(self, summary):
        return Fraction(summary[0], summary[1])

    def value(self, summary):
        return summary[2]


class Separable(Weighted):
    separable = True


class Backwards(Weighted):
    def priority(self, summary):
        return -super().priority(summary)


def deteriorated(jobs, ends):
    end = 0
    for job in jobs:
        end += end**2 + job["time"]
    return end


OWN = [
    (Weighted(), lambda jobs, ends: sum(job["weight"] * end for job, end in zip(jobs, ends, strict=True))),
    (Separable(), lambda jobs, ends: sum(job["weight"] * end for job, end in zip(jobs, ends, strict=True))),
    (
        lexseq.max_cost(lambda job, end: job["weight"] * (end // 3)),
        lambda jobs, ends: max(job["weight"] * (end // 3) for job, end in zip(jobs, ends, strict=True)),
    ),
    (
        lexseq.lateness_cost(lambda lateness: lateness // 2),
        lambda jobs, ends: max((end - job["due"]) // 2 for job, end in zip(jobs, ends, strict=True)),
    ),
    (lexseq.start_dependent_makespan(lambda start: start**2), deteriorated),
    (
        lexseq.position_cost(lambda k: k // 2),
        lambda jobs, ends: sum(j["weight"] * (k // 2) for k, j in enumerate(jobs, 1)),
    ),
    (lexseq.position_cost(lambda k: k % 2), lambda jobs, ends: sum(job["weight"] for job in jobs[::2])),
    (lexseq.completion_cost(lambda end: end // 4), lambda jobs, ends: sum(end // 4 for end in ends)),
    (
        lexseq.completion_cost(lambda end: -(end**3), trend="decreasing"),
        lambda jobs, ends: -sum(end**3 for end in ends),
    ),
    (lexseq.completion_cost(lambda end: end % 3, trend=None), lambda jobs, ends: sum(end % 3 for end in ends)),
    ("Lmax", lambda jobs, ends: max(end - job["due"] for job, end in zip(jobs, ends, strict=True))),
    ("sum_C", lambda jobs, ends: sum(ends)),
]


def test_own_criteria_in_any_order_on_any_graph():
    """Vectors of users' criteria agree with all permutations, on whichever route they take."""
    routes = set()
    for chance in seeds(400):
        is_free = chance.random() < 0.3
        instance = draw(chance, "arbitrary", 5, False, arcs_per_job=0) if is_free else draw(chance, most=5)
        criteria, definitions = zip(*chance.sample(OWN, chance.randint(1, 3)), strict=True)
        columns = {name: instance.column(name) for name in ("time", "weight", "due")}

        def values(sequence, columns=columns, definitions=definitions):
            jobs = [{name: column[job] for name, column in columns.items()} for job in sequence]
            return [define(jobs, list(accumulate(job["time"] for job in jobs))) for define in definitions]

        solution, feasible = (
            lexseq.solve(instance, criteria, compiled=chance.random() < 0.5),
            list(feasible_sequences(instance)),
        )
        assert tuple(solution.sequence) in feasible
        assert solution.values == values(solution.sequence) == min(map(values, feasible))
        routes.add(solution.algorithm)
    assert routes >= {"tree_like", "sorting", "lawler", "within_deadlines", "exact"}


@pytest.mark.parametrize("algorithm", ["tree_like", "series_parallel", "transformations", "exact"])
def test_an_own_priority_criterion_works_with_every_algorithm(algorithm):
    """It reaches the values of the built-in criterion that it restates."""
    instance = generators.tree_like(40, groups=3, ties=True)
    own = lexseq.solve(instance, [Separable(), "Lmax"], algorithm=algorithm)
    assert values_of(instance, ["sum_wC", "Lmax"], own.sequence) == lexseq.solve(instance, ["sum_wC", "Lmax"]).values


def test_the_interchange_check_finds_a_false_priority():
    """A true priority function passes, and its negation is refuted with sequences that show it."""
    instances = [generators.tree_like(5, seed=seed) for seed in range(5)]
    assert lexseq.check_interchange(Weighted(), instances) is None
    breach = lexseq.check_interchange(Backwards(), instances)
    assert breach.reason == "the greater priority is worse in front"
    assert breach.values[0] != breach.values[1]


def test_a_broken_promise_is_refused():
    """A falling function is not accepted as a maximal cost."""
    with pytest.raises(lexseq.InputError, match="must be non-decreasing"):
        lexseq.solve(generators.tree_like(4), [lexseq.max_cost(lambda job, end: -end)])


@pytest.mark.parametrize(
    ("criterion", "columns", "classes"),
    [
        ("sum_wC", {}, {"priority_generating", "strong_priority_generating", "one_priority", "strong_one_priority"}),
        ("Lmax", {}, {"priority_generating", "one_priority", "maximal_cost"}),
        ("max_linear(slope=-1)", {}, {"priority_generating", "one_priority"}),
        ("max_wT", {}, {"maximal_cost"}),
        ("positional", {}, {"one_priority", "strong_one_priority", "non_adjacent", "strong_non_adjacent"}),
        ("test_cost", {"pass_prob": [0, 0.5]}, {"priority_generating", "one_priority"}),
        ("deteriorating_makespan", {"rate": [-0.5, 1]}, set()),
        ("sum_T", {}, set()),
    ],
)
def test_classes_depend_on_parameters_and_data(criterion, columns, classes):
    """`classify` claims exactly what is proven for the data at hand."""
    instance = lexseq.Instance({"time": [1, 2], "weight": [3, 1], "due": [1, 2], "cost": [1, 2], **columns})
    assert {name for name, holds in vars(lexseq.classify(instance, criterion)).items() if holds} == classes
