"""Release dates and set-ups through the front door: every algorithm either agrees with enumeration or refuses."""

import csv
from collections import Counter
from contextlib import suppress
from itertools import count

import pytest

import generators
import lexseq
from harness.judge.certificates import certified_front, certified_optimum
from harness.judge.certificates.fields import RefusedError
from harness.judge.definitions import evaluate
from harness.judge.enumeration import enumerate_front
from harness.judge.feasibility import checked_positions
from harness.judge.maxima import on_time_under
from lexseq.certifying import certify
from lexseq.routes import ROUTES
from tests.cases import (
    MAXIMAL,
    STRONG,
    WEAK,
    assert_optimal,
    assert_true_claims,
    awkward,
    draw,
    feasible_sequences,
    optimum,
    seeds,
    values_of,
)
from tests.delays import RISING, any_case, some_kinds, with_delays

UNPROVEN = ("heuristic", "transformations")


def test_enumeration_agrees_with_all_permutations():
    for chance in seeds(40):
        instance, criteria = any_case(chance, most=5)
        every = (evaluate(instance, criteria, checked_positions(instance, ids)) for ids in feasible_sequences(instance))
        assert optimum(instance, criteria) == min(every)


def test_every_algorithm_agrees_with_enumeration_or_refuses():
    accepted = Counter()
    for chance in seeds(250):
        instance, criteria = any_case(chance)
        best = optimum(instance, criteria)
        assert_optimal(instance, criteria, best)
        for name in ROUTES:
            if (name.startswith("cpsat") or name == "heuristic") and chance.random() < 0.9:
                continue
            with suppress(lexseq.NotApplicableError):
                if name in UNPROVEN:
                    solution = lexseq.solve(instance, criteria, algorithm=name, time_limit=0.01)
                    assert_true_claims(instance, criteria, solution, best)
                else:
                    assert_optimal(instance, criteria, best, algorithm=name)
                accepted[name] += bool(instance._jobs.timing.delays)
    assert {"exact", "heuristic", "cpsat", "cpsat_circuit", "carlier", "lawler", "series_parallel"} <= set(+accepted)


def test_the_model_of_intervals_with_release_dates_agrees_with_enumeration():
    for chance in seeds(30):
        instance = with_delays(
            chance, draw(chance, most=7, grouped=False), ["release", "setup"][: chance.randint(1, 2)]
        )
        criteria = chance.sample(["sum_wT", "sum_wC", "sum_U", "Lmax", "Cmax"], 2)
        assert_optimal(instance, criteria, algorithm="cpsat_intervals")


@pytest.mark.parametrize("compiled", [True, False])
def test_the_order_of_release_dates_agrees_with_enumeration(compiled):
    """With arcs, groups and jobs' own set-ups."""
    with_arcs = with_groups = 0
    for chance in seeds(100):
        instance = with_delays(chance, awkward(chance, draw(chance)), ["release", "setup"][: chance.randint(1, 2)])
        if instance._jobs.timing.varies:
            assert_optimal(instance, ["Cmax"], algorithm="release_order", compiled=compiled)
            with_arcs += bool(instance.precedence)
            with_groups += "group" in instance.columns
    assert with_arcs > 30 and with_groups > 15


@pytest.mark.parametrize("compiled", [True, False])
def test_set_ups_of_jobs_and_groups_keep_the_polynomial_algorithms_and_their_certificates(compiled):
    for chance in seeds(80):
        instance = draw(chance, chance.choice(["tree_like", "series_parallel"]))
        is_awkward = chance.random() < 0.3
        instance = with_delays(
            chance, awkward(chance, instance) if is_awkward else instance, some_kinds(chance, ["setup", "group_setup"])
        )
        strong = [name for name in STRONG if name != "deteriorating_makespan"] + ["sum_wF", "Cmax", "sum_setup"]
        criteria = chance.sample(strong, chance.randint(0, 2)) + [chance.choice(strong + WEAK)]
        criteria = chance.sample(MAXIMAL, 2) if chance.random() < 0.25 else criteria
        solution = assert_optimal(instance, criteria, compiled=compiled)
        assert is_awkward or solution.algorithm in ("tree_like", "series_parallel", "lawler")
        certificate = certify(instance, criteria, solution.sequence)
        assert certified_optimum(instance, criteria, certificate) == values_of(instance, criteria, solution.sequence)


def test_a_certificate_proves_the_optimum_with_any_delays():
    for chance in seeds(100):
        instance, criteria = any_case(chance, most=6)
        criteria = ["sum_wC", *criteria[1:]] if chance.random() < 0.3 else criteria
        certificate = certify(instance, criteria, lexseq.solve(instance, criteria).sequence)
        assert certified_optimum(instance, criteria, certificate) == optimum(instance, criteria)


def test_a_certificate_that_ignores_the_delays_proves_nothing_false():
    refused = 0
    for chance in seeds(150):
        plain = draw(chance, most=6)
        criteria = chance.choice([["sum_wC"], ["sum_wC", "Lmax"], ["Lmax"], ["max_wT"], ["sum_U"], ["Tmax", "sum_C"]])
        certificate = certify(plain, criteria, lexseq.solve(plain, criteria).sequence)
        instance = with_delays(chance, plain, some_kinds(chance))
        try:
            assert certified_optimum(instance, criteria, certificate) == optimum(instance, criteria)
        except RefusedError:
            refused += 1
    assert refused


def test_conditions_and_fronts_agree_with_enumeration():
    for chance in seeds(80):
        instance, _ = any_case(chance, most=6)
        instance = instance._replace(columns={"weight": list(map(abs, instance.column("weight")))})
        criteria = chance.sample([chance.choice([*MAXIMAL, "Cmax"]), chance.choice(RISING)], 2)
        bound = optimum(instance, ["Lmax(due=due2)"])[0] + chance.choice([-1, 0, 1, 2, 50])
        subject_to = [f"Lmax(due=due2) <= {bound}"]
        on_time = on_time_under(instance, subject_to)
        if not (points := [values_of(instance, criteria, ids) for ids in enumerate_front(instance, criteria, on_time)]):
            with pytest.raises(lexseq.InfeasibleError):
                lexseq.solve(instance, criteria, subject_to=subject_to)
            continue
        assert_optimal(instance, criteria, points[0], subject_to=subject_to)
        if (name := chance.choice(list(ROUTES))) not in UNPROVEN:
            with suppress(lexseq.NotApplicableError):
                assert_optimal(instance, criteria, points[0], subject_to=subject_to, algorithm=name)
        found = lexseq.front(instance, criteria, subject_to=subject_to)
        assert [values_of(instance, criteria, point.sequence) for point in found] == points
        assert {point.status for point in found} == {"optimal"}
        certificate = certify(instance, criteria, [point.sequence for point in found], subject_to, is_front=True)
        assert certified_front(instance, criteria, certificate, on_time) == points


def test_options_for_delays_change_nothing_else_of_a_seeds_instance():
    plain = generators.tree_like(30, 3, seed=4)
    delayed = generators.tree_like(30, 3, seed=4, release=0.5, group_setup=[2, 3], setups=[1, 1], setup_types=4)
    assert all(delayed.column(name) == plain.column(name) for name in plain.columns)
    assert delayed.precedence == plain.precedence and len(delayed.setups) == 16
    assert 0 < max(delayed.column("release")) <= sum(plain.column("time")) / 2


@pytest.mark.parametrize(
    "name",
    ["release/carlier-2.csv", "release/carlier-3.csv", "setups/sop/br17.10.sop", "setups/wtsds/wt_sds_66.instance"],
)
@pytest.mark.slow
def test_published_optima(data, name):
    folder, _, file = name.partition("/")
    with (data / folder / "known.csv").open() as table:
        (known,) = (int(row["values"]) for row in csv.DictReader(table) if row["instance"] == file)
    instance = lexseq.read(data / name)
    solution = lexseq.solve(instance, instance.criteria or ["max_linear(weight=delivery)"])
    assert (solution.values, solution.status) == ([known], "optimal")


def test_the_baseline_outlives_a_fault_in_cpsats_symmetry_detection():
    jobs = {"time": [1] * 6, "weight": [3, 1, 3, 6, 1, 3], "due": [7, 11, 4, 4, 7, 10], "release": [1, 1, 1, 1, 0, 1]}
    instance = lexseq.Instance(jobs | {"group": [3, 4, 1, 2, 0, 5]})
    assert_optimal(instance, ["sum_wT"], [0], algorithm="cpsat_intervals")


@pytest.mark.parametrize("algorithm", ["auto", "heuristic"])
@pytest.mark.parametrize("delays", [{"release": 0.5}, {"group_setup": [1, 9]}, {"setups": [1, 9], "setup_types": 3}])
def test_there_is_an_answer_however_long_ago_the_time_ran_out(monkeypatch, algorithm, delays):
    instance = generators.arbitrary(200, 1 + 3 * ("group_setup" in delays), arcs_per_job=0, **delays)
    monkeypatch.setattr("lexseq.guards.budget.time.monotonic", count(0, 100).__next__)
    solution = lexseq.solve(instance, ["Lmax", "sum_wC"], time_limit=1, algorithm=algorithm, compiled=True)
    assert solution.values == values_of(instance, ["Lmax", "sum_wC"], solution.sequence)
