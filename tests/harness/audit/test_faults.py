"""The audit finds each known fault, and its counterexamples stand up to a check that shares no code with it."""

from functools import cache
from itertools import accumulate, permutations

import pytest

from harness.audit.claims import CLAIMS, examine
from harness.audit.printed import algorithm_1
from harness.judge.definitions import evaluate
from harness.judge.enumeration import enumerate_optimum
from lexseq.criteria.registry import parse

JOBS_NEEDED = {
    "example-2a": 4,
    "formula-5": 3,
    "example-2b": 2,
    "formula-7-falling": 2,
    "formula-8-falling": 2,
    "formula-8-mixed-decay": 2,
    "note-2-values": 3,
    "algorithm-1": 3,
    "blocks-several-costs": 3,
    "first-step": 3,
}
finding = cache(examine)


def counterexample(name):
    return finding(name).counterexample


def values(instance, jobs):
    return evaluate(instance, instance.criteria, jobs)


def optimum(instance):
    return values(instance, [name - 1 for name in enumerate_optimum(instance, instance.criteria)])


@pytest.mark.parametrize("name", JOBS_NEEDED)
def test_fault_is_found(name):
    """Each known fault is refuted on the fewest jobs possible, with no arcs and with small numbers."""
    instance = counterexample(name)
    assert not finding(name).held and finding(name).trials > 0
    assert len(instance) == JOBS_NEEDED[name] and instance.criteria and not instance.precedence
    assert min(instance.column("time")) > 0
    assert max(abs(value) for column in instance.columns for value in instance.column(column)) <= 5


@pytest.mark.parametrize("name", [name for name in CLAIMS if name not in JOBS_NEEDED])
def test_other_claims_hold(name):
    """Every other claim, the corrected forms included, holds in trials that meet its premises."""
    found = examine(name, 40, 1)
    assert found.held and found.trials > 0 and found.counterexample is None, found.detail


@pytest.mark.parametrize("name", ["formula-7-falling", "formula-8-falling", "formula-8-mixed-decay"])
def test_weight_misleads(name):
    """On one job (7) and (8) come down to its weight, and sorting the counterexample by weight can be wrong."""
    instance = counterexample(name)
    weight = instance.column("weight")
    by_weight = [jobs for jobs in permutations(range(2)) if weight[jobs[0]] >= weight[jobs[1]]]
    assert any(values(instance, jobs) > optimum(instance) for jobs in by_weight)


def test_formula_5():
    """In the counterexample, a string whose priority by (5) is no lower does worse in front."""
    instance = counterexample("formula-5")
    time, weight, (due,) = instance.column("time"), instance.column("weight"), set(instance.column("due"))

    def priority(jobs):
        ends = list(accumulate(time[job] for job in jobs))
        return max(weight[job] * max(0, end - ends[-1] - due) for job, end in zip(jobs, ends, strict=True))

    assert due < 0 and parse(instance.criteria[0])[0] == "max_wT"
    splits = [(jobs[:cut], jobs[cut:]) for jobs in permutations(range(3)) for cut in (1, 2)]
    assert any(priority(a) >= priority(b) and values(instance, a + b) > values(instance, b + a) for a, b in splits)


def test_example_2a():
    """In the counterexample, the better order of two strings depends on where the fourth job stands."""
    instance = counterexample("example-2a")
    assert len(set(instance.column("due"))) == 1 and instance.column("due")[0] < 0
    assert any(
        (values(instance, [a, b, c, d])[0] - values(instance, [c, a, b, d])[0])
        * (values(instance, [d, a, b, c])[0] - values(instance, [d, c, a, b])[0])
        < 0
        for a, b, c, d in permutations(range(4))
    )


def test_example_2b():
    """The counterexample's two tardiness costs are equal at 0 and differ later."""
    instance = counterexample("example-2b")
    assert instance.criteria == ["Tmax"] and sorted(instance.column("due")) == [0, 1]


def test_note_2():
    """The values reported for Note 2 are those of the judge."""
    instance = counterexample("note-2-values")
    assert (values(instance, [2, 0, 1]), values(instance, [2, 1, 0])) == ([1, 13], [0, 14])
    assert "(1, 13), not (1, 4)" in finding("note-2-values").detail


@pytest.mark.parametrize("name", ["algorithm-1", "first-step"])
def test_algorithm_1_misses_the_second_cost(name):
    """On the counterexample, Algorithm 1 reaches the first maximal cost's optimum and misses the second's."""
    instance = counterexample(name)
    found = values(instance, [job - 1 for job in algorithm_1(instance, instance.criteria[:2])])
    assert found[0] == optimum(instance)[0] and found[1] > optimum(instance)[1]


def test_blocks_cannot_be_solved_alone():
    """In the counterexample, no sequence that is best in each block of equal times is optimal as a whole."""
    instance = counterexample("blocks-several-costs")
    time, dues = instance.column("time"), [instance.column("due"), instance.column("due2")]

    def by_block(jobs):
        ends = dict(zip(jobs, accumulate(time[job] for job in jobs), strict=True))
        blocks = [[job for job in jobs if time[job] == length] for length in sorted(set(time))]
        return [[max(ends[job] - due[job] for job in block) for due in dues] for block in blocks]

    shortest_first = [jobs for jobs in permutations(range(3)) if [time[job] for job in jobs] == sorted(time)]
    best = min(map(by_block, shortest_first))
    assert all(values(instance, jobs) > optimum(instance) for jobs in shortest_first if by_block(jobs) == best)


def test_printed_numbers():
    """Example 4's makespans and the worked example's priorities and result appear in the findings."""
    assert all(f"= {number}" in examine("example-4").detail for number in (132, 128, 505, 513))
    assert "ω[5, 6] = (8/7, -15)" in examine("worked-example-priorities").detail
    assert "result = [4, 1, 2, 5, 6, 3, 9, 7, 8, 10]" in examine("worked-example").detail
