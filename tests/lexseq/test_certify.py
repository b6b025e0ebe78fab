"""`certify=True` and `harness.check`. The checker's own tests are in tests/harness/judge."""

from fractions import Fraction

import pytest

import generators
import harness
import lexseq

JOBS = {"id": ["a", "b", "c"], "time": [2, 1, 2], "due": [9, 9, 3], "release": [0, 0, 1]}


def test_a_certificate_comes_only_on_request_and_changes_nothing_else():
    instance = lexseq.Instance(JOBS)
    plain, certified = (lexseq.solve(instance, ["mean_C", "Lmax"], certify=wanted) for wanted in (False, True))
    assert plain.certificate is None and certified == plain and certified.ends == plain.ends
    assert harness.check(instance, ["mean_C", "Lmax"], certified.certificate) == [3, 0]


def test_conditions_are_recorded_however_they_are_given():
    instance = lexseq.Instance(JOBS, criteria=["sum_C"])
    certificate = lexseq.solve(instance, subject_to=[("Lmax", Fraction(1, 3))], certify=True).certificate
    assert harness.check(instance, None, certificate, subject_to="Lmax<=1/3") == [9]
    with pytest.raises(harness.RefusedError, match="It was made with --subject-to 'Lmax <= 1/3'"):
        harness.check(instance, None, certificate)


def test_conditions_that_cannot_be_met_have_a_certificate():
    instance, subject_to = lexseq.Instance({"time": [2, 2], "due": [3, 3]}), ["Lmax <= 0"]
    with pytest.raises(lexseq.InfeasibleError) as error:
        lexseq.solve(instance, ["sum_C"], subject_to=subject_to, certify=True)
    assert harness.check(instance, ["sum_C"], error.value.certificate, subject_to=subject_to) == []


@pytest.mark.parametrize(
    ("criteria", "options", "cause"),
    [
        ([lexseq.max_cost(lambda job, end: end, name="Cmax")], {}, "only the built-in criteria, and Cmax is your own"),
        (["Tmax", "sum_power", "sum_T"], {}, "does not cover sum_power, and the jobs are too many to enumerate"),
        (["sum_wT"], {"time_limit": 0}, "the answer is not proven optimal"),
    ],
)
def test_where_there_is_none_the_reason_says_why(criteria, options, cause):
    instance = generators.arbitrary(20, arcs_per_job=0, tardiness=0.6)
    solution = lexseq.solve(instance, criteria, certify=True, **options)
    assert solution.certificate is None and solution.reason.endswith(cause)


@pytest.mark.parametrize("certificate", [None, "proof.json", [], {}, {"certificate": 2, "criteria": ["sum_C"]}])
def test_what_is_no_certificate_is_refused(certificate):
    with pytest.raises(harness.RefusedError, match="malformed"):
        harness.check(lexseq.Instance(JOBS), ["sum_C"], certificate)
