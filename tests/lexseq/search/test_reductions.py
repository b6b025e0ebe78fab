"""Each step of the exact search on its own, against all feasible sequences."""

import numpy as np
import pytest

import generators
import lexseq
from lexseq.algorithms.transformations import transform
from lexseq.graphs.poset import Poset
from lexseq.problem.instance import objectives_of
from lexseq.problem.piece import Piece
from lexseq.reductions.modules import solve_modules
from lexseq.reductions.pair_fixing import fix_pairs
from lexseq.reductions.sidney import sidney_decomposition
from lexseq.search.branching import Branching
from lexseq.search.settings import FIRST_SUBSETS, Settings
from lexseq.search.subsets.any_criteria import solve_by_subsets
from lexseq.search.subsets.product_bound import ProductBound
from lexseq.search.turns import alone
from tests.cases import ALL, assert_optimal, awkward, crown, draw, optimum, seeds, values_of
from tests.forcing import change


def poset_of(instance):
    return Poset.part_of(instance._constraints.within, instance._constraints.members()[0])


def extensions(poset, done=0):
    if done == (1 << len(poset)) - 1:
        yield ()
    for element, string in enumerate(poset.strings):
        if not done >> element & 1 and not poset.before[element] & ~done:
            yield from ((*string, *rest) for rest in extensions(poset, done | 1 << element))


def optima(objectives, poset):
    valued = {jobs: [objective.value(np.array(jobs)) for objective in objectives] for jobs in extensions(poset)}
    best = min(valued.values())
    return {jobs for jobs, values in valued.items() if values == best}


def by_subsets(objectives):
    return lambda module: alone(solve_by_subsets(Piece(objectives, module), Settings()))


STEPS = {
    "sidney": (["sum_wC"], True, lambda objectives, poset: sidney_decomposition(objectives[0], poset)),
    "pair_fixing": (["sum_wC"], True, lambda objectives, poset: fix_pairs(objectives[0], poset)),
    "branching": (
        ["sum_wC"],
        True,
        lambda objectives, poset: Branching(objectives[0], poset, True).run(lambda rise: None),
    ),
    "strict transformations": (["test_cost", "sum_wC"], True, lambda o, poset: transform(o, poset, strictly=True)),
    "transformations": (["sum_wC", "Lmax"], False, transform),
    "modules": (["test_cost", "sum_wC"], False, lambda o, poset: solve_modules(poset, by_subsets(o))),
}


@pytest.mark.parametrize("step", STEPS)
def test_a_step_keeps_the_optima_that_it_promises(step):
    """It keeps every optimum, or at least one, admits no new sequence, and does shrink most graphs."""
    criteria, keeps_all, reduce = STEPS[step]
    shrunk = 0
    for chance in seeds(120):
        instance = draw(
            chance, "arbitrary", most=6, grouped=False, weight=(0, 3), time=(0 if "sum_wC" in criteria[:1] else 1, 3)
        )
        objectives, poset = objectives_of(instance, criteria), poset_of(instance)
        if step == "branching" or all(objective.strong for objective in objectives[:-1]):
            reduced = reduce(objectives, poset.copy())
            before, after = optima(objectives, poset), optima(objectives, reduced)
            assert after == before if keeps_all else after <= before
            assert set(extensions(reduced)) <= set(extensions(poset))
            shrunk += reduced.free_pairs() < poset.free_pairs()
    assert shrunk > 30


@pytest.mark.slow
def test_branching_where_the_relaxation_is_weak():
    """With the quick programme off, the search branches and still finds the optimum of every later criterion."""
    change(FIRST_SUBSETS)
    branched = 0
    for chance in seeds(60):
        instance = crown(chance)
        assert_optimal(instance, chance.choice([["sum_wC"], ["sum_wC", "Lmax"], ["sum_wC", "sum_T", "Lmax", "sum_U"]]))
        search = Branching(*objectives_of(instance, ["sum_wC"]), poset_of(instance), keep_all=False)
        rises = []
        assert values_of(instance, ["sum_wC"], search.run(rises.append).jobs()) == optimum(instance, ["sum_wC"])
        assert rises == sorted(rises)
        branched += search._above_relaxation() > 0
    assert branched > 20


def test_minimum_cuts_are_exact_past_64_bits():
    """Weights that differ only in their last digits are still told apart."""
    change(FIRST_SUBSETS)
    for chance in seeds(40):
        instance, big = (
            crown(chance) if chance.random() < 0.5 else draw(chance, "arbitrary"),
            10 ** chance.randint(15, 90),
        )
        weight = [value * big + chance.randint(0, 2) for value in instance.column("weight")]
        assert_optimal(instance._replace(columns={"weight": weight}), ["sum_wC", "Lmax"])


@pytest.mark.slow
def test_the_ways_of_finishing_hard_pieces():
    """With the quick programme off, heuristics and branching lead to the optimum for any criteria."""
    change(FIRST_SUBSETS)
    for chance in seeds(300):
        criteria = chance.sample(ALL, chance.randint(1, 3))
        assert_optimal(awkward(chance, draw(chance, "arbitrary")), ["sum_wC"] * (chance.random() < 0.4) + criteria)


@pytest.mark.slow
def test_the_fading_bound_drops_no_optimum(monkeypatch):
    """Applied to pieces of every size, it keeps the optimum of all criteria, with sure and hopeless tests too."""
    change(product_bound_from=1)
    promising, verdicts = ProductBound.promising, []
    monkeypatch.setattr(ProductBound, "promising", lambda *given: verdicts.extend(kept := promising(*given)) or kept)
    for chance in seeds(300):
        first = chance.choice(["test_cost", "deteriorating_makespan", "sum_exp(base=1/2)"])
        instance = draw(chance, "arbitrary", most=11, arcs_per_job=1.3)
        assert_optimal(awkward(chance, instance), [first, *chance.sample(ALL, chance.randint(0, 2))])
    assert verdicts.count(False) > 50


def test_reduce_returns_an_equivalent_instance():
    """The reduced instance has the original's optimum, and its steps and strings are in ids."""
    for chance in seeds(60):
        instance, criteria = draw(chance, "arbitrary"), ["sum_wC", "Lmax"]
        reduction = lexseq.reduce(instance, criteria)
        assert optimum(reduction.instance, criteria) == optimum(instance, criteria)
        assert sorted(job for string in reduction.strings for job in string) == list(instance.ids)
    assert {step.transformation for step in lexseq.reduce(generators.arbitrary(30), criteria).steps} == {"I", "II"}


@pytest.mark.parametrize("compiled", [False, True])
def test_blocks_from_the_arcs_alone_keep_the_optimum(compiled):
    """The way that large graphs take, forced on small ones."""
    change(blocks_from=2)
    for chance in seeds(100):
        instance = draw(chance, "arbitrary")
        instance = awkward(chance, instance) if chance.random() < 0.4 else instance
        criteria = ["sum_wC", chance.choice(["Lmax", "sum_C", "sum_T"])]
        assert_optimal(instance, criteria, algorithm="exact", compiled=compiled)
