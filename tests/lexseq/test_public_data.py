from fractions import Fraction

import pytest

import lexseq
from tests.cases import values_of


@pytest.mark.parametrize(("folder", "count"), [("small", 18), ("testing", 40), ("graphs", 156)])
@pytest.mark.slow
def test_known_optima(data, expected, folder, count):
    """Every instance with a known optimum is proven at it; those of testing/ are published as floats."""
    known = {name: values for name, values in expected.items() if name.startswith(f"{folder}/") and values}
    assert len(known) == count
    for name, values in known.items():
        instance = lexseq.read(data / name)
        solution = lexseq.solve(instance)
        assert solution.status == "optimal"
        assert solution.values == values_of(instance, instance.criteria, solution.sequence)
        exact = list(map(Fraction, values))
        assert solution.values == (pytest.approx(exact, rel=1e-9) if folder == "testing" else exact), name
