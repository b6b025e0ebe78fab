"""A fault in the search that leads to a false optimum ends in a refused certificate, and in a suite a `wrong` run."""

import random
from dataclasses import replace

import pytest

import harness
import lexseq
from harness.judge.answers import check_answer
from harness.records.results import InstanceFacts
from harness.records.tasks import Task
from harness.running import certifying
from lexseq.search.delayed.grid import Grid
from lexseq.search.network import relaxations
from lexseq.search.settings import CARLIER, LOCAL_SEARCH
from lexseq.search.subsets import arrays
from tests.forcing import ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM, change
from tests.lexseq.search.plain_program import plain_program_with_delays
from tests.lexseq.search.test_awkward_numbers import awkward_case

pytestmark = pytest.mark.slow


def cap_costs_by_the_table(monkeypatch):
    """The fault of version 0.2.0: no true cost is taken to exceed the rounded ones in the table."""
    tabulate = Grid._tabulate

    def capped(grid, criterion, most):
        with monkeypatch.context() as while_tabulating:
            while_tabulating.setattr(Grid, "has_exact_rows", True)
            tabulate(grid, criterion, most)

    monkeypatch.setattr(Grid, "_tabulate", capped)
    change(*ALL_BUT_THE_ENGINE)
    return 127, 218


def let_emmons_ignore_the_costs(monkeypatch):
    monkeypatch.setattr(arrays, "_rises_as_fast", lambda objective, jobs: True)
    change(*ALL_BUT_THE_PROGRAM)
    return 3, 14, 32


def search_only_the_early_side(monkeypatch):
    on_one_side = relaxations.GraphRelaxation.on_one_side
    monkeypatch.setattr(relaxations.GraphRelaxation, "on_one_side", lambda *given: on_one_side(*given[:3], False))
    change(*ALL_BUT_THE_ENGINE, least_width=0, most_ascent_steps=3)
    return 26, 53, 54


def false_optima(seeds):
    """Those of the cases on which the solver now calls a wrong value optimal."""
    for chance in map(random.Random, seeds):
        instance, criteria, most_lateness = awkward_case(chance)
        subject_to = [] if most_lateness is None else [f"Lmax <= {most_lateness}"]
        solution = lexseq.solve(instance, criteria, subject_to=subject_to, certify=True, compiled=True)
        if solution.status == "optimal" and solution.values != plain_program_with_delays(
            instance, criteria, most_lateness
        ):
            yield instance, criteria, subject_to, solution


@pytest.mark.parametrize("plant", [cap_costs_by_the_table, let_emmons_ignore_the_costs, search_only_the_early_side])
def test_a_false_optimum_is_caught(monkeypatch, plant):
    change(LOCAL_SEARCH, CARLIER, enumerated_sets=0)
    found = list(false_optima(plant(monkeypatch)))
    assert found
    for instance, criteria, subject_to, solution in found:
        with pytest.raises(harness.RefusedError, match="does not rule out a lesser"):
            harness.check(instance, criteria, solution.certificate, subject_to=subject_to)

        monkeypatch.setattr(certifying, "_latest", {})
        task = Task("solve", criteria=criteria, solver="auto")
        task = replace(task, settings=replace(task.settings, subject_to=subject_to))
        result = replace(check_answer(instance, criteria, solution), facts=InstanceFacts(len(instance), 1, 0, ""))
        assert certifying.with_certificate(task, instance, result, solution).fault.startswith("unproven")
