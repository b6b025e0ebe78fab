"""What compiled code assumes of every kernel."""

import os
import subprocess
import sys

import pytest

import lexseq
from lexseq import kernels
from lexseq.search.settings import COMPILED_SUBSETS, FIRST_SUBSETS
from tests.cases import ALL, draw, network_case, seeds
from tests.delays import engine_case, with_delays
from tests.forcing import ALL_BUT_THE_PROGRAM, changed, engine_alone


class NoNegativeIndex(list):
    """Compiled, a negative index would read outside the array."""

    def __getitem__(self, index):
        assert isinstance(index, slice) or index >= 0
        item = super().__getitem__(index)
        return NoNegativeIndex(item) if isinstance(index, slice) else item

    def copy(self):
        return NoNegativeIndex(self)

    def __setitem__(self, index, value):
        assert isinstance(index, slice) or index >= 0
        super().__setitem__(index, value)


@pytest.fixture
def strict_lists(monkeypatch):
    """Interpreted kernels get lists that refuse a negative index."""
    for allocator in (kernels.indices, kernels.integers):
        monkeypatch.setattr(allocator, "__code__", (lambda size, fill: _strict([fill] * size)).__code__)  # noqa: F821
    monkeypatch.setattr(kernels, "_strict", NoNegativeIndex, raising=False)
    monkeypatch.setattr(kernels, "_as_list", lambda array: NoNegativeIndex(array.tolist()))


@pytest.mark.usefixtures("strict_lists")
def test_no_kernel_uses_a_negative_index():
    for chance in seeds(150):
        with kernels.forced(False), changed(FIRST_SUBSETS, COMPILED_SUBSETS):
            polynomial = draw(chance, most=30, family=chance.choice(["tree_like", "series_parallel"]))
            assert lexseq.solve(polynomial, ["sum_C", chance.choice(ALL[:12])]).status == "optimal"
            assert lexseq.solve(*network_case(chance)).status == "optimal"


@pytest.mark.usefixtures("strict_lists")
@pytest.mark.slow
def test_no_kernel_for_delays_uses_a_negative_index():
    for chance in seeds(30):
        instance, criteria = engine_case(chance, most=6)
        released = with_delays(chance, draw(chance, grouped=False), ["release"])
        if instance._jobs.timing.varies and released._jobs.timing.varies:
            with engine_alone(chance):
                assert lexseq.solve(instance, criteria, compiled=False).status == "optimal"
            with changed(*ALL_BUT_THE_PROGRAM):
                assert lexseq.solve(instance, criteria, compiled=False).status == "optimal"
            assert lexseq.solve(released, ["Lmax"], algorithm="carlier", compiled=False).status == "optimal"
            assert lexseq.solve(instance, criteria, algorithm="heuristic", time_limit=0.03, compiled=False).sequence


SOLVE = """
import lexseq
solution = lexseq.solve(lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]}), ["sum_T"], compiled=True)
assert solution.values == [4]
"""


@pytest.mark.slow
def test_a_damaged_cache_and_disabled_compiling_still_solve(tmp_path):
    """Truncated files are removed from the cache, and one that cannot be written is done without."""

    def solve(**settings):
        subprocess.run(
            [sys.executable, "-c", SOLVE], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), **settings}, check=True
        )

    solve(NUMBA_DISABLE_JIT="1")
    assert not list(tmp_path.rglob("*.nb?"))
    solve()
    files = list(tmp_path.rglob("*.nb?"))
    assert files
    for number, file in enumerate(files):
        file.write_bytes(file.read_bytes()[:50])
        if number == 0:  # not even root can write a file over a folder
            file.unlink()
            file.mkdir()
    solve()
    assert not any(file.is_file() and file.stat().st_size == 50 for file in files)


def test_any_number_of_workers_is_taken():
    """CP-SAT gets as many threads as it can use."""
    assert lexseq.solve(lexseq.Instance({"time": [2, 1]}), ["sum_C"], algorithm="cpsat", workers=10**12).values == [4]


def test_the_allocators_have_names_of_their_own():
    """Under one name, a kernel from the cache could be linked to the other width's allocator, and crash."""
    from lexseq.kernels.primitives import _indices, _integers

    assert _indices(0, 0).__qualname__ != _integers(0, 0).__qualname__
