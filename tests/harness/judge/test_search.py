"""The checker's search accepts every true certificate, and no hint makes it prove what enumeration refutes."""

import random
from collections import Counter
from itertools import permutations

import pytest

import generators
import harness
import lexseq
from harness.judge.certificates import certified_optimum, search
from harness.judge.certificates.fields import LimitError, RefusedError
from harness.judge.feasibility import InfeasibleError, check_conditions, checked_positions
from harness.judge.maxima import held_to, on_time_under
from lexseq.certifying import certify
from tests.cases import seeds, values_of
from tests.forcing import change
from tests.harness.judge.searches import (
    branches_of,
    case_of,
    certified,
    true_optimum,
    with_other_data,
    with_other_hints,
    with_sequence,
)
from tests.harness.judge.test_certificates import spoilt

pytestmark = pytest.mark.slow  # compiling the checker takes a quarter of a minute


def features(certificate):
    """The rules, grids and steps that a certificate uses."""
    for claim in certificate.get("claims", [certificate["claim"]] if "claim" in certificate else []):
        yield from [claim["rule"], *(claim.get("grid") or ())]
        yield from ("arcs" for hint in claim.get("multipliers", ()) if hint["arcs"])
        for branch in branches_of(claim):
            yield from [*(step[0] for step in branch["steps"]), *["sides"] * bool(branch["sides"])]


def next_best(instance, criteria, subject_to, optimal):
    """Of the feasible sequences one move away, the best that is not optimal, if there is any."""
    best, found = values_of(instance, criteria, optimal), []
    for source, target in permutations(range(len(optimal)), 2):
        moved = list(optimal)
        moved.insert(target, moved.pop(source))
        try:
            check_conditions(instance, checked_positions(instance, moved), subject_to)
        except InfeasibleError:
            continue
        if (values := values_of(instance, criteria, moved)) != best:
            found.append((values, moved))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def is_accepted(instance, criteria, subject_to, certificate, best):
    """Whatever is accepted must be the optimum. This goes past the hash, which would stop changed data at once."""
    try:
        proven = certified_optimum(instance, criteria, certificate, on_time_under(instance, subject_to))
    except RefusedError:
        return False
    assert proven == best, (criteria, subject_to, certificate, instance._content())
    return True


def tally_of(chances):
    """Check true certificates, and forge each in four ways. Count their features, and the false ones."""
    tally = Counter()
    for chance in chances:
        instance, criteria, subject_to = problem = case_of(chance)
        best, (solution, true) = true_optimum(*problem), certified(chance, *problem)
        assert harness.check(instance, criteria, true, subject_to=subject_to) == best, (problem, instance._content())
        tally.update(set(features(true)))
        if solution is None:
            continue
        for _ in range(2):
            other = with_other_data(chance, instance)
            truth = true_optimum(other, criteria, subject_to)
            tally["false"] += not is_accepted(other, criteria, subject_to, true, truth)
        if (worse := next_best(*problem, true["sequence"])) is not None:
            false = with_sequence(true, worse)
            for forged in (false, *(with_other_hints(chance, false) for _ in range(5)), spoilt(chance, false)):
                tally["false"] += not is_accepted(*problem, forged, best)
    return tally


def test_true_certificates_are_accepted_and_false_ones_are_not():
    tally = tally_of(seeds(100))
    steps = {"prune", "list_edges", "tighten", "split", "forget_edges", "sides", "arcs", "lengths", "step"}
    assert set(tally) >= {"witness", "windows", "free jobs", "subsets", *steps}, tally
    assert tally["false"] > 500


@pytest.mark.long
@pytest.mark.parametrize("first", [1_000, 2_000])
def test_five_thousand_false_certificates(first):
    assert tally_of(map(random.Random, range(first, first + 600)))["false"] > 2_500


def test_no_rule_loses_an_optimum(monkeypatch):
    """With each limit raised to the optimum itself, the only counterexamples are the optima. One must get through."""
    holds, tried = search._holds, []

    def at_the_optimum(jobs, on_time, sums, limits, proof):
        tried.append(holds(jobs, on_time, sums, [total.total(jobs) for total in sums[: len(limits)]], proof))
        return True

    monkeypatch.setattr(search, "_holds", at_the_optimum)
    monkeypatch.setattr(search, "held_to", lambda *given, strictly=False: held_to(*given))
    for chance in seeds(120):
        instance, criteria, subject_to = problem = case_of(chance, most=10)
        solution, true = certified(chance, *problem)
        for certificate in [true, *(with_other_hints(chance, true) for _ in range(4))] if solution else ():
            is_accepted(*problem, certificate, values_of(instance, criteria, solution.sequence))
            assert not any(tried), (criteria, subject_to, certificate, instance._content())
    assert len(tried) > 300


def test_pieces_that_are_too_large_to_enumerate_are_searched():
    for chance in seeds(25):
        instance = generators.arbitrary(11, seed=chance.getrandbits(32), arcs_per_job=0.3, time=[1, 2], weight=[1, 2])
        problem = instance, ["sum_wC", chance.choice(["sum_wT", "sum_U", "sum_T"])], []
        best, (_, true) = true_optimum(*problem), certified(chance, *problem)
        assert true["searches"] and is_accepted(*problem, true, best)
        by_first_alone = lexseq.solve(instance, ["sum_wC", "sum_wC(weight=due)"]).sequence
        for forged in (true | {"sequence": by_first_alone}, *(spoilt(chance, true) for _ in range(5))):
            is_accepted(*problem, forged, best)


@pytest.mark.parametrize(
    ("options", "criteria"),
    [
        ({"n": 100}, ["sum_wT"]),
        ({"n": 40, "decimals": 6}, ["sum_U", "sum_wC"]),
        ({"n": 35, "arcs_per_job": 0.5}, ["Tmax", "sum_wC"]),
        ({"n": 40, "release": 0.6}, ["Lmax", "sum_wT"]),
        ({"n": 30, "setups": [1, 50], "setup_types": 4}, ["sum_wT + 0.5*sum_setup"]),
        ({"n": 25, "setups": [1, 50], "setup_types": 5}, ["Tmax", "sum_setup"]),
        ({"n": 40, "groups": 5, "group_setup": [10, 100]}, ["sum_wT"]),
        ({"n": 200}, ["sum_T"]),
        ({"n": 3_000}, ["sum_wU"]),
        ({"n": 3_000, "release": 0.6}, ["Lmax"]),
    ],
)
def test_instances_past_enumeration(options, criteria):
    """The search's own hints, and those from proving the optimum again."""
    instance = generators.arbitrary(**{"arcs_per_job": 0, "tardiness": 0.6, "spread": 0.4, **options})
    solution = lexseq.solve(instance, criteria, certify=True)
    for certificate in (solution.certificate, certify(instance, criteria, solution.sequence)):
        assert certificate["method"] == "search"
        assert harness.check(instance, criteria, certificate, time_limit=60) == solution.values


def test_a_front_past_enumeration():
    instance, criteria = generators.arbitrary(20, arcs_per_job=0, release=0.4, tardiness=0.5), ["Tmax", "sum_wC"]
    points = lexseq.front(instance, criteria)
    certificate = certify(instance, criteria, [point.sequence for point in points], is_front=True)
    assert harness.check(instance, criteria, certificate) == [point.values for point in points]
    assert len(points) > 2


def test_the_checker_says_when_it_meets_a_limit(monkeypatch):
    change(enumerated_sets=0)
    instance = generators.arbitrary(60, arcs_per_job=0, tardiness=0.6)
    certificate = lexseq.solve(instance, ["sum_wT"], certify=True).certificate
    with pytest.raises(LimitError, match="time limit of 0 s"):
        harness.check(instance, ["sum_wT"], certificate, time_limit=0)
    certificate["claims"][0]["grid"] = None
    monkeypatch.setattr("harness.judge.certificates.search.subsets._MOST_BYTES", 10_000)
    with pytest.raises(LimitError, match="memory"):
        harness.check(instance, ["sum_wT"], certificate)
