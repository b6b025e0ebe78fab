"""Conditions and fronts against enumeration, with their certificates."""

import json
from fractions import Fraction

import pytest

import generators
import lexseq
from harness.judge.certificates import certified_front, certified_optimum, check_conflict
from harness.judge.certificates.fields import RefusedError
from harness.judge.enumeration import enumerate_front
from harness.judge.feasibility import check_conditions, checked_positions
from harness.judge.maxima import on_time_under
from lexseq.certifying import certify
from tests.cases import ALL, MAXIMAL, NON_ADJACENT, STRONG, awkward, draw, seeds, values_of
from tests.harness.judge.test_certificates import spoilt
from tests.lexseq.fake_clock import tick_at_every_look

JOBS = lexseq.Instance({"id": ["a", "b", "c"], "time": [4, 1, 2], "due": [4, 9, 9], "deadline": [6, 9, 6]})


def case_of(chance):
    """An instance, its maximal costs, and conditions near their optima, so that some bind and some cannot be met."""
    is_free = chance.random() < 0.3
    instance = draw(chance, "arbitrary", 7, grouped=False, arcs_per_job=0) if is_free else draw(chance, most=7)
    instance = awkward(chance, instance) if chance.random() < 0.4 else instance
    maxima = [name for name in MAXIMAL if min(instance.column("weight")) >= 0 or name[:5] not in ("max_w", "max_e")]
    conditions = []
    for name in chance.sample(maxima, chance.choice([1, 1, 2])):
        bound = lexseq.solve(instance, [name]).values[0] + chance.choice([-1, 0, 0, 0, Fraction(1, 2), 1, 1, 2, 4])
        if isinstance(bound, int | Fraction):
            conditions.append(f"{name} {chance.choice(['<=', '<=', '<=', '<'])} {bound}")
    return instance, maxima, conditions


def true_front(instance, criteria, conditions):
    sequences = enumerate_front(instance, criteria, on_time_under(instance, conditions))
    return [values_of(instance, criteria, sequence) for sequence in sequences]


def reached(instance, criteria, conditions, solution):
    check_conditions(instance, checked_positions(instance, solution.sequence), conditions)
    return values_of(instance, criteria, solution.sequence)


def assert_sound(check, expected):
    try:
        assert check() == expected
    except RefusedError as error:
        assert len(str(error)) > 10


@pytest.mark.parametrize("compiled", [False, True])
def test_conditions_agree_with_enumeration(compiled):
    """Infeasible ones name jobs whose deadlines conflict on their own. No certificate proves more than is true."""
    algorithms, infeasible = set(), 0
    for chance in seeds(70):
        instance, maxima, conditions = case_of(chance)
        criteria = chance.choices(chance.choice([ALL, ALL, maxima, NON_ADJACENT, STRONG]), k=chance.randint(1, 2))
        front, on_time = true_front(instance, criteria, conditions), on_time_under(instance, conditions)
        if not front:
            with pytest.raises(lexseq.InfeasibleError) as error:
                lexseq.solve(instance, criteria, subject_to=conditions, compiled=compiled)
            named = {instance.ids.index(name) for name in error.value.jobs}
            assert not enumerate_front(instance, [], lambda job, end: job not in named or on_time(job, end))  # noqa: B023
            check_conflict(instance, certify(instance, criteria, None, conditions), on_time)
            infeasible += 1
            continue
        solution = lexseq.solve(instance, criteria, subject_to=conditions, compiled=compiled)
        assert (solution.status, reached(instance, criteria, conditions, solution)) == ("optimal", front[0])
        algorithms.add(solution.algorithm)
        true = json.loads(json.dumps(certify(instance, criteria, solution.sequence, conditions)))
        assert certified_optimum(instance, criteria, true, on_time) == front[0]
        free_best = true_front(instance, criteria, [])[0]
        assert_sound(lambda: certified_optimum(instance, criteria, true), free_best)  # noqa: B023
        assert_sound(lambda: certified_optimum(instance, criteria, spoilt(chance, true), on_time), front[0])  # noqa: B023
        with pytest.raises(RefusedError):
            witness = chance.sample(range(len(instance)), chance.randint(1, len(instance)))
            check_conflict(instance, {**true, "criteria": [], "witness": witness}, on_time)
    assert infeasible and algorithms >= {"lawler", "within_deadlines", "exact", "tree_like"}


@pytest.mark.parametrize("compiled", [False, True])
def test_fronts_agree_with_enumeration(compiled):
    """A certificate with a point left out, or with a field spoilt, proves no other front."""
    longest = 0
    for chance in seeds(40):
        instance, maxima, conditions = case_of(chance)
        criteria = chance.sample([chance.choice(maxima), chance.choice(ALL)], 2)
        conditions = conditions if chance.random() < 0.3 else []
        front, on_time = true_front(instance, criteria, conditions), on_time_under(instance, conditions)
        if not front:
            with pytest.raises(lexseq.InfeasibleError):
                lexseq.front(instance, criteria, subject_to=conditions, compiled=compiled)
            continue
        points = lexseq.front(instance, criteria, subject_to=conditions, compiled=compiled)
        assert [reached(instance, criteria, conditions, point) for point in points] == front
        assert {point.status for point in points} == {"optimal"}
        longest, sequences = max(longest, len(front)), [point.sequence for point in points]
        true = json.loads(json.dumps(certify(instance, criteria, sequences, conditions, is_front=True)))
        assert certified_front(instance, criteria, true, on_time) == front
        forged = [spoilt(chance, true) for _ in range(3)]
        if len(front) > 1:
            del sequences[chance.randrange(len(front))]
            forged.append(certify(instance, criteria, sequences, conditions, is_front=True))
        for certificate in forged:
            assert_sound(lambda: certified_front(instance, criteria, certificate, on_time), front)  # noqa: B023
    assert longest > 2


@pytest.mark.parametrize("algorithm", ["cpsat_ordering", "cpsat_intervals", "cpsat_reduced", "exact", "heuristic"])
def test_other_algorithms_keep_the_conditions(algorithm):
    for chance in seeds(10):
        instance, _, conditions = case_of(chance)
        criteria = chance.sample(["sum_wC", "sum_wT", "sum_U", "Lmax", "sum_C"], 2)
        if front := true_front(instance, criteria, conditions):
            solution = lexseq.solve(instance, criteria, subject_to=conditions, algorithm=algorithm, compiled=False)
            assert reached(instance, criteria, conditions, solution)[: solution.proven] == front[0][: solution.proven]
            assert solution.status == "optimal" or algorithm == "heuristic"


def test_a_search_that_is_cut_short_claims_nothing_false(monkeypatch):
    """The sequence meets the conditions, proven points are Pareto, and a front that looks complete is."""
    tick_at_every_look(monkeypatch, 0.01)
    partial = 0
    for chance in seeds(40):
        instance, maxima, conditions = case_of(chance)
        criteria = [chance.choice(["sum_wC", "sum_C", "sum_wT"]), chance.choice(maxima)]
        options = {"time_limit": chance.choice([0, 0.03, 0.1, 0.3, 1]), "compiled": False}
        if front := true_front(instance, criteria, conditions):
            solution = lexseq.solve(instance, criteria, subject_to=conditions, **options)
            assert reached(instance, criteria, conditions, solution)[: solution.proven] == front[0][: solution.proven]
            assert solution.lower_bound is None or solution.lower_bound <= front[0][solution.proven]
        front, points = true_front(instance, criteria, []), lexseq.front(instance, criteria, **options)
        proven = [values_of(instance, criteria, point.sequence) for point in points if point.status == "optimal"]
        assert proven == front if len(proven) == len(points) else all(point in front for point in proven)
        partial += len(proven) < len(points)
    assert partial


def test_the_papers_cases_stay_polynomial():
    instance = generators.arbitrary(300, arcs_per_job=0)
    bound = lexseq.solve(instance, ["Tmax"]).values[0]
    assert lexseq.solve(instance, ["sum_C"], subject_to=[("Tmax", bound + 9)]).algorithm == "within_deadlines"
    points = lexseq.front(generators.arbitrary(40, arcs_per_job=0), ["Tmax", "sum_C"])
    assert len(points) > 1 and {point.algorithm for point in points} <= {
        "within_deadlines",
        "block_lawler",
        "tree_like",
    }


def test_deadlines_and_their_conflict():
    assert lexseq.solve(JOBS, ["sum_C"], subject_to=["Lmax(due=deadline) <= 0"]).sequence == ["c", "a", "b"]
    with pytest.raises(lexseq.InfeasibleError, match="the jobs 'a', 'c' cannot all be on time") as error:
        lexseq.solve(JOBS, ["sum_C"], subject_to=["Lmax(due=deadline) < 0"])
    assert error.value.jobs == ["a", "c"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lexseq.solve(JOBS, ["sum_C"], subject_to=["Lmax >= 0"]), "is not a condition"),
        (lambda: lexseq.solve(JOBS, ["sum_C"], subject_to=["Lmax <= soon"]), "'soon' is not a number"),
        (lambda: lexseq.solve(JOBS, ["sum_C"], subject_to=["sum_T < 0"]), "sum_T is at least"),
        (lambda: lexseq.front(JOBS, ["Tmax"]), "exactly two criteria"),
    ],
)
def test_messages(call, message):
    with pytest.raises(lexseq.InputError, match=message):
        call()
