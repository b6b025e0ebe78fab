"""The search can fail, never holds vacuously, and is repeatable."""

import re
import subprocess
import sys
from itertools import permutations
from random import Random

import pytest

import lexseq
from harness.audit.claims import CLAIMS, examine
from harness.audit.draws import GENERATING, acyclic, cases
from harness.audit.printed import algorithm_1, blocks, from_the_end, priorities
from harness.audit.printed.transformations import Graph
from harness.audit.search import always, require, sometimes
from harness.judge.feasibility import InfeasibleError, checked_positions


def reversed_formula(name):
    formula = priorities.FORMULAS[name]
    return lambda patch: patch.setitem(priorities.FORMULAS, name, lambda *arguments: -formula(*arguments))


def first_job_only(name):
    formula = priorities.FORMULAS[name]
    return lambda patch: patch.setitem(priorities.FORMULAS, name, lambda case, c, jobs: formula(case, c, jobs[:1]))


def no_predecessors(patch):
    """Transformation II forgets the jobs that s needs, and those that t holds up."""
    patch.setattr(
        Graph,
        "may_include",
        lambda graph, s, t: (
            s not in graph.after[t] and t not in graph.after[s] and graph.priority(s) >= graph.priority(t)
        ),
    )


def no_transformation_1(patch):
    patch.setattr(Graph, "may_identify", lambda *_: False)


def blocks_by_weight(patch):
    patch.setattr(blocks, "priority", lambda case, criterion, jobs: case.columns.get("weight", case.time)[jobs[0]])


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("formula-1", first_job_only("deteriorating_makespan")),
        ("formula-9", first_job_only("sum_wC")),
        ("formula-12", first_job_only("test_cost")),
        ("theorem-1", reversed_formula("Lmax")),
        ("note-1-non-adjacent", reversed_formula("positional")),
        ("theorem-2", reversed_formula("sum_wC")),
        ("theorem-4", reversed_formula("sum_wC")),
        ("theorem-6", first_job_only("sum_wC")),
        ("tree-algorithm", first_job_only("sum_wC")),
        ("worked-example-priorities", first_job_only("Lmax")),
        ("theorem-8", lambda patch: patch.setattr(from_the_end, "le", lambda cost, bound: True)),
        ("deadlock", no_predecessors),
        ("lemma-1", no_transformation_1),
        ("theorem-7", blocks_by_weight),
        ("blocks-late-jobs", blocks_by_weight),
    ],
)
def test_damaged_claim_is_refuted(name, damage, monkeypatch):
    """A claim that holds is refuted once the formula or rule behind it is damaged."""
    damage(monkeypatch)
    found = examine(name, 300, 0)
    assert not found.held and found.counterexample is not None


def test_unmet_premises_do_not_count():
    """Only cases that meet the premises are trials, and a claim without any has not held."""
    draw = cases(["sum_C"])
    assert always(draw, lambda case: require(len(case.jobs) == 2), (2, 3))(10, Random(0))[:2] == (True, 5)
    never = always(draw, lambda case: require(False))(10, Random(0))
    assert (never.held, never.trials, never.counterexample) == (False, 0, None)
    assert not sometimes(draw, lambda case: None)(10, Random(0)).held


def test_counterexample_is_shrunk():
    """A failure that needs one arc and one long job comes back with nothing else."""
    check = always(cases(["sum_wC"], acyclic), lambda case: "bad" if case.arcs and max(case.time) > 2 else None, [6])
    instance = check(50, Random(0)).counterexample
    assert (sorted(instance.column("time")), instance.column("weight"), len(instance.precedence)) == ([1, 3], [0, 0], 1)


def test_sequences_are_the_feasible_ones():
    """A case lists exactly the permutations that the judge accepts."""
    chance = Random(0)
    for _ in range(20):
        case, accepted = cases(GENERATING, acyclic, grouped=True)(chance, 5), []
        for ids in permutations(case.instance.ids):
            try:
                accepted.append(tuple(checked_positions(case.instance, ids)))
            except InfeasibleError:
                continue
        assert sorted(case.sequences()) == accepted


def test_seed_decides_the_finding():
    """A seed gives the same finding in another process, where importing the claims loads nothing heavy."""
    code = (
        "import sys; from harness.audit.claims import examine;"
        "assert not {'pandas', 'matplotlib', 'numba'} & set(sys.modules);"
        "print(ascii(examine('formula-7-falling', 50, 7)))"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert output.strip() == ascii(examine("formula-7-falling", 50, 7))


def test_names():
    """Names are safe as file names, and an unknown one is refused."""
    assert all(re.fullmatch(r"[a-z0-9-]+", name) for name in CLAIMS)
    with pytest.raises(lexseq.InputError, match="formula-99"):
        examine("formula-99")


def test_algorithm_1_as_a_solver():
    """Algorithm 1 keeps precedence and returns ids, and refuses groups and sums."""
    jobs = {"id": ["a", "b", "c"], "time": [1, 1, 1], "due": [9, 1, 5]}
    assert algorithm_1(lexseq.Instance(jobs, [("a", "b")]), ["Lmax"]) == ["a", "b", "c"]
    with pytest.raises(lexseq.NotApplicableError, match="sum_C"):
        algorithm_1(lexseq.Instance(jobs), ["sum_C"])
    with pytest.raises(lexseq.NotApplicableError, match="groups"):
        algorithm_1(lexseq.Instance({**jobs, "group": ["x", "x", "y"]}), ["Lmax"])
