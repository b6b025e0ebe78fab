"""The methods for release dates and changeovers, forced on instances of every size, against enumeration."""

from fractions import Fraction
from unittest.mock import Mock

import pytest

import generators
import lexseq
from harness.judge.enumeration import enumerate_optimum
from harness.judge.maxima import on_time_under
from lexseq.search.delayed.relaxations import GraphRelaxation
from tests.cases import MAXIMAL, awkward, draw, optimum, seeds, values_of
from tests.delays import engine_case, with_delays
from tests.forcing import assert_true_throughout, engine_alone
from tests.lexseq.search.plain_program import plain_program_with_delays


def with_long_times(chance, instance):
    """The instance in a far finer unit, with a few numbers a hair off their ties."""
    unit, hair = chance.choice([(10**4, 1), (10**25, 1), (1, Fraction(1, 10**17)), (300, 7)])
    names = {"time", "due", "due2", "release", "setup"} & set(instance.columns)
    columns = {
        name: [unit * value + hair * (chance.random() < 0.3) for value in instance.column(name)] for name in names
    }
    if "group_setup" in instance.columns:
        columns["group_setup"] = [unit * value for value in instance.column("group_setup")]
    return instance._replace(columns=columns, setups=[(*pair, unit * time) for *pair, time in instance.setups])


@pytest.mark.parametrize("compiled", [True, False])
def test_the_engine_agrees_with_enumeration(compiled, monkeypatch):
    split, branch = Mock(wraps=GraphRelaxation.split), Mock(wraps=GraphRelaxation.on_one_side)
    monkeypatch.setattr(GraphRelaxation, "split", lambda *given: split(*given))
    monkeypatch.setattr(GraphRelaxation, "on_one_side", lambda *given: branch(*given))
    for chance in seeds(150 if compiled else 40):
        instance, criteria = engine_case(chance, most=8 if compiled else 6)
        if instance._jobs.timing.varies:
            if compiled and chance.random() < 0.2:
                instance = with_long_times(chance, instance)
            with engine_alone(chance):
                assert_true_throughout(instance, criteria, optimum(instance, criteria), compiled=compiled)
    assert split.called and branch.called


@pytest.mark.slow
def test_the_engine_decides_deadlines():
    outcomes = set()
    for chance in seeds(80):
        instance, criteria = engine_case(chance, most=7)
        subject_to = [f"Lmax(due=due2) <= {optimum(instance, ['Lmax(due=due2)'])[0] + chance.choice([-1, 0, 0, 1, 3])}"]
        best = enumerate_optimum(instance, criteria, on_time_under(instance, subject_to))
        outcomes.add(bool(best))
        with engine_alone(chance) if instance._jobs.timing.varies else pytest.MonkeyPatch.context():
            if best:
                assert_true_throughout(instance, criteria, values_of(instance, criteria, best), subject_to=subject_to)
            else:
                with pytest.raises(lexseq.InfeasibleError):
                    lexseq.solve(instance, criteria, subject_to=subject_to)
    assert outcomes == {True, False}


@pytest.mark.parametrize("compiled", [True, False])
def test_carlier_agrees_with_enumeration(compiled):
    tried = 0
    for chance in seeds(100):
        instance = with_delays(
            chance, awkward(chance, draw(chance, grouped=False)), ["release", "setup"][: chance.randint(1, 2)]
        )
        instance = instance._replace(columns={"weight": list(map(abs, instance.column("weight")))})
        criteria = chance.sample([*MAXIMAL, "Cmax"], chance.randint(1, 3))
        if instance._jobs.timing.varies:
            assert_true_throughout(
                instance, criteria, optimum(instance, criteria), algorithm="carlier", compiled=compiled
            )
            tried += 1
    assert tried > 50


def test_larger_instances_agree_with_a_plain_program():
    for chance in seeds(6):
        size = chance.randint(15, 20)
        delays = {"release": chance.choice([0.3, 0.6, 1.0])} if chance.random() < 0.8 else {}
        delays |= {"setups": [0, 4], "setup_types": chance.randint(2, 4)} if chance.random() < 0.4 or not delays else {}
        arcs = chance.choice([0, 0.3] if size == 15 else [0.5, 1] if size < 18 else [1, 2])
        instance = generators.arbitrary(size, seed=chance.getrandbits(32), arcs_per_job=arcs, time=[1, 9], **delays)
        criteria = chance.sample(["sum_wC", "sum_wT", "sum_U", "sum_C", "sum_T", "sum_setup"], chance.randint(1, 2))
        assert_true_throughout(instance, criteria, plain_program_with_delays(instance, criteria))
