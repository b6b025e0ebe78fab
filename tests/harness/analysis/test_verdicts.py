import pytest

from harness.analysis.verdicts import judge
from harness.records import provenance
from harness.records.record import Record
from harness.records.results import InstanceFacts, SolveResult
from harness.records.tasks import Task


def run(solver, values=None, status="optimal", instance="i", instance_hash="h", **more):
    facts = InstanceFacts(n=2, groups=1, arcs=0, instance_hash=instance_hash)
    result = SolveResult(facts=facts, status=status, values=values.split() if values else None, **more)
    return Record(Task("solve", "e", instance, ["a", "b"], solver), result, provenance.here())


@pytest.mark.parametrize(
    ("runs", "verdicts"),
    [
        ([run("a", "1 2"), run("b", "1 2")], "confirmed confirmed"),
        ([run("a", "1 2")], "unconfirmed"),
        ([run("mine.py:old", "1 2"), run("mine.py:new", "1 2")], "unconfirmed unconfirmed"),
        ([run("a", "1 2"), run("b", status="timeout")], "unconfirmed unconfirmed"),
        ([run("a", "1 2"), run("b", "1 2", "feasible")], "unconfirmed unconfirmed"),
        ([run("a", "1 2"), run("b", "1 2", "timeout", proven=2)], "unconfirmed unconfirmed"),
        ([run("a", "1 3"), run("b", "1 2", "feasible")], "wrong unconfirmed"),
        ([run("a", "1 3"), run("b", "1 3"), run("c", "1 2")], "wrong wrong unconfirmed"),
        ([run("a", "1 9"), run("b", "2 0", "feasible")], "unconfirmed unconfirmed"),
        ([run("a", f"{10**30 + 1}/3 0"), run("b", f"{10**30}/3 0")], "wrong unconfirmed"),
        ([run("a", "1 2"), run("b", "2 2", "feasible", proven=1)], "unconfirmed wrong"),
        ([run("a", "1 2"), run("b", "1 5", "feasible", proven=1, lower_bound="3")], "unconfirmed wrong"),
        ([run("a", "1 2"), run("b", "1 2", fault="misreported")], "unconfirmed wrong"),
        ([run("a", "1 2", certified=["1", "2"]), run("b", "1 2", "error")], "confirmed unconfirmed"),
        ([run("a", "1 2"), run("b", "0 0", instance_hash="other")], "unconfirmed unconfirmed"),
        ([run("auto", "1 2", algorithm="moore"), run("moore", "1 2", algorithm="moore")], "unconfirmed unconfirmed"),
        ([run("auto", "1 2", algorithm="exact+cpsat"), run("cpsat", "1 2", algorithm="cpsat")], "unconfirmed " * 2),
        ([run("a", "1 2"), run("b", "1 2"), run("b", instance="j", fault="infeasible")], "unconfirmed confirmed wrong"),
    ],
)
def test_verdicts(runs, verdicts):
    """Only a second, independent proof by a solver in good standing confirms; any better sequence refutes."""
    assert [judged.verdict for judged in judge(runs)] == verdicts.split()
