"""`reason` names a classical rule where, and only where, that rule made the sequence."""

from fractions import Fraction

import pytest

import lexseq
from lexseq.routes import ROUTES
from lexseq.routes.textbook import opens_with_rule
from tests.cases import seeds
from tests.commands import lexseq_command

JOBS = {"time": [4, 1, 3, 2], "weight": [3, 1, 5, 1], "due": [4, 9, 7, 10]}
TREE = {"precedence": [(0, 1), (0, 2)]}
DIAMOND = {"precedence": [(0, 1), (0, 2), (1, 3), (2, 3)]}
ZIGZAG = {"precedence": [(0, 2), (1, 2), (1, 3)]}


@pytest.mark.parametrize(
    ("criteria", "columns", "arcs", "opening"),
    [
        (["sum_wC"], {}, {}, "Smith's rule: by weight over time; the criteria are a priority-generating vector (Theo"),
        (["sum_wC", "Lmax"], {}, {}, "Smith's rule: by weight over time, with ties broken by the later criteria;"),
        (["sum_wC"], {"setup": [1, 0, 2, 0]}, {}, "Smith's rule: by weight over time, with set-ups counted as time;"),
        (["sum_C"], {"group": list("aabb")}, {}, "Smith's rule: by weight over time, within each group and then"),
        (["Cmax", "sum_C"], {}, {}, "the SPT rule: shortest processing time first;"),
        (["sum_power"], {}, {}, "the SPT rule"),
        (["sum_wC"], {"weight": [-1] * 4}, {}, "Smith's rule"),
        (["Tmax"], {}, {}, "Jackson's rule: earliest due date first;"),
        (["sum_wC"], {}, TREE, "Horn's algorithm"),
        (["sum_wC"], {}, DIAMOND, "Lawler's series-parallel algorithm"),
        (["sum_U"], {}, {}, "Moore's rule"),
        (["sum_C", "sum_U"], {}, {}, "the SPT rule: shortest processing time first; then, among jobs that tie, Moore"),
        (["Lmax"], {}, ZIGZAG, "Lawler's rule: from the end"),
        (["max_wT"], {}, {}, "Lawler's rule for deadlines"),
        (
            ["Lmax", "sum_C"],
            {},
            {},
            "Lawler's rule: from the end, place the job that costs least there; then Smith's b",
        ),
        (["Cmax"], {"release": [3, 0, 9, 1]}, {}, "the ERD rule: earliest release date first;"),
        (["Cmax"], {"release": [3, 0, 9, 1]}, TREE, "the ERD rule: earliest release date first, where a job inherits"),
    ],
)
def test_a_classical_rule_comes_first(criteria, columns, arcs, opening):
    reason = lexseq.solve(lexseq.Instance(JOBS | columns, **arcs), criteria).reason
    assert reason.startswith(opening) and opens_with_rule(reason)


@pytest.mark.parametrize(
    ("criteria", "columns", "arcs"),
    [
        (["Lmax"], {}, TREE),
        (["sum_C"], {"time": [1, 2, 3, 4]}, ZIGZAG),
        (["max_linear"], {}, {}),
        (["sum_exp(base=2)"], {}, {}),
        (["sum_power(exponent=-1)"], {}, {}),
        (["positional"], {}, {}),
        (["Cmax"], {"release": [3, 0, 9, 1], "group": list("aabb")}, {}),
    ],
)
def test_other_cases_borrow_no_name(criteria, columns, arcs):
    solution = lexseq.solve(lexseq.Instance(JOBS | columns, **arcs), criteria)
    assert solution.reason == ROUTES[solution.algorithm].reason


def test_no_plain_reason_passes_for_a_rule():
    assert not any(opens_with_rule(route.reason) for route in ROUTES.values())


def test_a_deadline_that_binds_changes_the_rule():
    jobs = lexseq.Instance(JOBS)
    assert lexseq.solve(jobs, ["sum_C"], subject_to=["Lmax <= 0"]).reason.startswith("Smith's backward rule")
    assert lexseq.solve(jobs, ["sum_C"], subject_to=["Lmax <= 6"]).reason.startswith("the SPT rule")


def test_the_sequence_is_sorted_as_the_named_rule_says():
    keys = {
        "Smith's rule": lambda job: -Fraction(job["weight"], job["time"]),
        "the SPT rule": lambda job: job["time"],
        "Jackson's rule": lambda job: job["due"],
    }
    firsts = ["sum_wC", "sum_C", "Lmax", "Tmax", "sum_power", "sum_exp(base=2)", "sum_exp(base=0.5)", "2*sum_wC"]
    named = set()
    for chance in seeds(200):
        weights = chance.choice([[1], [-1], [2], [-2, 0, 1, 3]])
        jobs = [
            {"time": chance.randint(1, 4), "weight": chance.choice(weights), "due": chance.randint(0, 9)}
            for _ in range(6)
        ]
        instance = lexseq.Instance({name: [job[name] for job in jobs] for name in jobs[0]})
        solution = lexseq.solve(instance, [chance.choice(firsts)])
        if (name := solution.reason.partition(":")[0]) in keys:
            in_order = [keys[name](jobs[job]) for job in solution.sequence]
            assert in_order == sorted(in_order), solution.reason
            named.add(name)
    assert named == set(keys)


def test_the_command_prints_the_rule(tmp_path):
    (tmp_path / "jobs.csv").write_text("id,time,weight\na,2,1\nb,1,3\n")
    printed = lexseq_command("solve", "jobs.csv", "-c", "sum_wC", cwd=tmp_path).stdout
    assert "Algorithm: tree_like, because of Smith's rule: by weight over time; the criteria" in printed
