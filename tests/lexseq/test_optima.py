"""All the optimal sequences, against all permutations."""

import math
from collections import Counter
from itertools import islice

import pytest

import generators
import lexseq
from lexseq.search.settings import COMPILED_SUBSETS
from tests.cases import STRONG, assert_reported, draw, feasible_sequences, seeds, values_of
from tests.forcing import changed
from tests.lexseq.plain_conditions import Case


def assert_all_found(chance, compiled):
    case = Case(chance, limits=(0, 0, 0, 1, 2))
    by_questions = {"unfolded_jobs": chance.randint(1, 3), "counts_by_unfolding": chance.random() < 0.5}
    with changed(*[COMPILED_SUBSETS] * (chance.random() < 0.2), **by_questions if chance.random() < 0.5 else {}):
        if case.best is None:
            with pytest.raises(lexseq.InfeasibleError):
                lexseq.optima(case.instance, case.criteria, subject_to=case.subject_to)
            return 0
        found = lexseq.optima(case.instance, case.criteria, subject_to=case.subject_to, compiled=compiled)
        expected = [sequence for sequence, values in case.valued.items() if values == case.best]
        assert_reported(found, case.best)
        assert Counter(map(tuple, found)) == Counter(expected), case
        assert found.count == len(expected), case
        assert len(list(found)) == len(expected), "it can be listed again"
    return len(expected)


@pytest.mark.parametrize("compiled", [True, False])
def test_optima_agree_with_all_permutations(compiled):
    assert max(assert_all_found(chance, compiled) for chance in seeds(20 if compiled else 12)) > 5


@pytest.mark.slow
@pytest.mark.parametrize("count", [150, pytest.param(1000, marks=pytest.mark.long)])
def test_optima_on_many_instances(count):
    assert max(assert_all_found(chance, compiled=True) for chance in seeds(count)) > 50


def test_the_reductions_for_strong_priorities_keep_every_optimum():
    for chance in seeds(40):
        instance, criteria = draw(chance, most=6), chance.sample(STRONG, chance.choice([1, 1, 2]))
        valued = {sequence: values_of(instance, criteria, sequence) for sequence in feasible_sequences(instance)}
        expected = [sequence for sequence, values in valued.items() if values == min(valued.values())]
        found = lexseq.optima(instance, criteria)
        assert (found.count, Counter(map(tuple, found))) == (len(expected), Counter(expected)), criteria


def test_free_jobs_are_counted_by_their_blocks():
    times = [job % 7 + 1 for job in range(2000)]
    found = lexseq.optima(lexseq.Instance({"time": times}), ["sum_C"])
    assert found.count == math.prod(map(math.factorial, Counter(times).values()))
    assert len({tuple(sequence) for sequence in islice(found, 50)}) == 50


def test_a_large_piece_is_listed_without_being_counted():
    instance = generators.arbitrary(30, arcs_per_job=0, tardiness=0.4, seed=3)
    found = lexseq.optima(instance, ["sum_wT"], compiled=True)
    sequences = list(islice(found, 200))
    assert len(set(map(tuple, sequences))) == 200
    assert all(values_of(instance, ["sum_wT"], sequence) == found.values for sequence in sequences)


def test_nothing_is_claimed_when_the_time_runs_out():
    found = lexseq.optima(generators.arbitrary(200, arcs_per_job=1, tardiness=0.6, seed=1), ["sum_wT"], time_limit=0)
    assert found.values is None and found.count is None
    with pytest.raises(lexseq.UndecidedError, match="not proven"):
        next(iter(found))


def test_a_list_that_is_cut_short_never_seems_to_end():
    found = lexseq.optima(generators.arbitrary(30, arcs_per_job=0, seed=1), ["Lmax"], time_limit=0)
    listing = iter(found)
    assert len(next(listing)) == 30
    for _ in range(2):
        with pytest.raises(lexseq.UndecidedError):
            next(listing)
