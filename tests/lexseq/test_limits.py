"""Limits on sums, and fronts of any two criteria, against all permutations."""

import json
import pickle
import random

import pytest

import generators
import harness
import lexseq
from harness.judge.feasibility import InfeasibleError, check_conditions, checked_positions
from harness.judge.fronts import pareto_points
from harness.solvers.enumeration import solve_by_enumeration
from lexseq.certifying import certify
from lexseq.reporting import tracing
from lexseq.search.settings import LOCAL_SEARCH
from tests.cases import assert_true_claims, seeds
from tests.forcing import ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM, changed, engine_alone
from tests.harness.judge.searches import by_any_means
from tests.lexseq.plain_conditions import Case


def assert_solved(case, must_prove=True, **options):
    """The answer meets the conditions, and neither it nor a report on the way claims too much. Return its status."""
    reports = []
    try:
        with tracing():
            solution = lexseq.solve(
                case.instance, case.criteria, subject_to=case.subject_to, progress=reports.append, **options
            )
    except lexseq.InfeasibleError:
        assert case.best is None, case
        return "infeasible"
    except lexseq.UndecidedError:
        assert not must_prove, case
        return "undecided"
    for report in [*reports, solution]:
        assert tuple(report.sequence) in case.valued, case
        assert_true_claims(case.instance, case.criteria, report, case.best)
    assert solution.status == "optimal" or not must_prove, case
    return solution.status


def assert_front(case, **options):
    if case.best is None:
        return []
    points = lexseq.front(case.instance, case.criteria, subject_to=case.subject_to, **options)
    assert all(point.status == "optimal" for point in points), case
    assert [case.valued[tuple(point.sequence)] for point in points] == pareto_points(case.valued.values()), case
    return points


def check_limits(chances, compiled):
    statuses = [assert_solved(Case(chance, limits=(1, 1, 2)), compiled=compiled) for chance in chances]
    assert {"optimal", "infeasible"} == set(statuses)


def check_one_method(chances, compiled, most=6):
    statuses = []
    for chance in chances:
        case = Case(chance, limits=(1, 1, 2), only_whole=True, most=most)
        coarse = {"longest_exact": 0, "fewest_steps": 2, "steps_a_job": 0.5} if chance.random() < 0.2 else {}
        method = engine_alone(chance) if chance.random() < 0.7 else changed(*ALL_BUT_THE_PROGRAM, LOCAL_SEARCH)
        with method, changed(**coarse, most_moves=1000):
            statuses.append(assert_solved(case, must_prove=False, compiled=compiled))
    assert statuses.count("optimal") > len(statuses) / 2


def test_limits_agree_with_all_permutations():
    check_limits(seeds(20), compiled=None)


@pytest.mark.parametrize("compiled", [True, False])
def test_the_engine_and_the_program_each_keep_limits(compiled):
    check_one_method(seeds(12 if compiled else 4), compiled)


def test_fronts_of_any_two_criteria_agree_with_all_permutations():
    for chance in seeds(12):
        assert_front(Case(chance, criteria_count=2, limits=(0, 0, 1)))


@pytest.mark.slow
@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.long)])
def test_limits_and_fronts_on_many_instances(count):
    check_limits(seeds(count), compiled=True)
    check_one_method(seeds(count // 2), compiled=True)
    for chance in seeds(count):
        assert_front(Case(chance, criteria_count=2, limits=(0, 0, 1)), compiled=True)


def test_the_engine_takes_a_limit_that_no_sequence_reaches():
    jobs = lexseq.Instance({"time": [1, 2, 1], "weight": [2, 2, 1], "due": [2, 2, 1]})
    with changed(*ALL_BUT_THE_ENGINE, LOCAL_SEARCH):
        solution = lexseq.solve(jobs, ["sum_wT"], subject_to=["sum_C <= 1000"], algorithm="exact", compiled=False)
    assert (solution.status, solution.values) == ("optimal", [4])


@pytest.mark.parametrize("algorithm", ["cpsat", "heuristic"])
def test_the_baseline_and_the_heuristic_keep_limits(algorithm):
    for chance in seeds(10):
        case = Case(chance, limits=(1, 2), only_whole=True, most=5)
        with changed(most_moves=2000):
            assert_solved(case, must_prove=algorithm == "cpsat", algorithm=algorithm)


def test_the_judge_knows_limits():
    for chance in seeds(20):
        case = Case(chance, limits=(1, 2), most=5)
        if case.best is None:
            with pytest.raises(lexseq.InfeasibleError):
                solve_by_enumeration(case.instance, case.criteria, case.subject_to)
        else:
            assert case.valued[tuple(solve_by_enumeration(case.instance, case.criteria, case.subject_to))] == case.best
    jobs = lexseq.Instance({"time": [3, 1], "due": [3, 9]})
    check_conditions(jobs, checked_positions(jobs, [0, 1]), ["sum_U <= 0"])
    with pytest.raises(InfeasibleError, match="sum_U is 1, too much for sum_U <= 0"):
        check_conditions(jobs, checked_positions(jobs, [1, 0]), ["sum_U <= 0"])


def test_a_limit_that_cannot_be_met_names_the_least_value():
    jobs = lexseq.Instance({"time": [2, 2, 2], "due": [2, 2, 2]})
    with pytest.raises(lexseq.InfeasibleError, match=r"No sequence meets sum_U < 2: sum_U is at least 2\.") as caught:
        lexseq.solve(jobs, ["sum_C"], subject_to=["sum_U < 2"], certify=True)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.certificate) == (str(caught.value), caught.value.certificate)


def test_an_initial_sequence_must_meet_the_limits():
    jobs = lexseq.Instance({"time": [3, 1], "due": [3, 9]})
    with pytest.raises(lexseq.InputError, match="initial: .* breaks sum_U <= 0"):
        lexseq.solve(jobs, ["sum_C"], subject_to=["sum_U <= 0"], initial=[1, 0])


def test_a_polynomial_algorithm_applies_only_if_its_optimum_meets_the_limit():
    jobs = lexseq.Instance({"time": [3, 1], "due": [3, 9]})
    assert lexseq.solve(jobs, ["sum_C"], subject_to=["sum_U <= 1"]).algorithm == "tree_like"
    assert lexseq.solve(jobs, ["sum_C"], subject_to=["sum_U <= 0"]).values == [7]
    with pytest.raises(lexseq.NotApplicableError, match="limits on sums"):
        lexseq.solve(jobs, ["sum_C"], subject_to=["sum_U <= 0"], algorithm="sorting")


def test_a_limit_on_a_criterion_of_ones_own():
    jobs, squares = lexseq.Instance({"time": [3, 1], "due": [3, 9]}), lexseq.completion_cost(lambda end: end**2)
    assert lexseq.solve(jobs, ["Tmax"], subject_to=[(squares, 24)]).values == [1]
    assert lexseq.solve(jobs, ["Tmax"], subject_to=[(squares, 25)]).values == [0]


def test_a_search_that_is_cut_short_still_meets_the_limit():
    jobs = generators.arbitrary(150, arcs_per_job=0, tardiness=0.6, seed=1)
    most = lexseq.solve(jobs, ["sum_U"]).values[0] + 2
    solution = lexseq.solve(jobs, ["sum_wT"], subject_to=[f"sum_U <= {most}"], time_limit=0.2)
    check_conditions(jobs, checked_positions(jobs, solution.sequence), [f"sum_U <= {most}"])
    assert solution.lower_bound is None or solution.lower_bound <= solution.values[0]


def certificate_of(case):
    try:
        return lexseq.solve(case.instance, case.criteria, subject_to=case.subject_to, certify=True).certificate
    except lexseq.InfeasibleError as error:
        return error.certificate
    except lexseq.UndecidedError:
        return None


@pytest.mark.slow
@pytest.mark.parametrize("count", [60, pytest.param(1000, marks=pytest.mark.long)])
def test_certificates_under_limits_are_accepted_for_the_optimum_alone(count):
    refused = 0
    for chance in seeds(count):
        case = Case(chance, limits=(1, 1, 2), only_whole=True)
        with by_any_means(chance), changed(most_moves=1000):
            certificate = certificate_of(case)
        certificate = json.loads(json.dumps(certificate or certificate_of(case)))
        assert harness.check(case.instance, case.criteria, certificate, subject_to=case.subject_to) == (
            case.best or []
        ), case
        worse = sorted((values, sequence) for sequence, values in case.valued.items() if values != case.best)
        for _, sequence in worse[:3]:
            with pytest.raises(harness.RefusedError):
                forged = certificate | {"sequence": list(sequence)}
                harness.check(case.instance, case.criteria, forged, subject_to=case.subject_to)
            refused += 1
    assert refused > count / 2


@pytest.mark.slow
def test_a_front_of_two_sums_is_certified_only_if_it_is_whole():
    for seed in range(50):
        case = Case(random.Random(seed), criteria_count=2, limits=(0, 0, 1), only_whole=True)
        if points := assert_front(case):
            sequences = [point.sequence for point in points]
            certificate = certify(case.instance, case.criteria, sequences, case.subject_to, is_front=True)
            front = harness.check(case.instance, case.criteria, certificate, subject_to=case.subject_to)
            assert front == pareto_points(case.valued.values()), case
            if len(points) > 1:
                shortened = certificate | {key: certificate[key][1:] for key in ("points", "steps")}
                with pytest.raises(harness.RefusedError):
                    harness.check(case.instance, case.criteria, shortened, subject_to=case.subject_to)
