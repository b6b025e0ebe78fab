"""A short time limit never compiles. No test here starts a process, and none looks at the clock."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import generators
import lexseq
from lexseq import kernels
from lexseq.graphs.topological import topological_order
from lexseq.guards import budget
from lexseq.heuristics.iterated import search
from lexseq.kernels import background, cache
from tests.lexseq.fake_clock import tick_at_every_look

MANY = kernels.COMPILE_FROM


@pytest.fixture
def started(monkeypatch, tmp_path):
    """An empty cache, and the commands that would have been started to fill it."""
    commands = []
    monkeypatch.setattr(kernels, "loaded", {})
    monkeypatch.setattr(cache, "folder", lambda: str(tmp_path))
    monkeypatch.setattr(background, "_detach", commands.append)
    monkeypatch.setattr(background, "_started", set())
    monkeypatch.delenv(background.SWITCH)
    tick_at_every_look(monkeypatch, 0.001)
    return commands


def test_the_choice_on_an_empty_cache(started):
    """Only a short limit on the whole solve refuses, and however often it does, it starts one process."""
    assert kernels.compiles([search], MANY)
    with budget.limited(60), budget.share(0.1):
        assert kernels.compiles([search], MANY)
    with budget.limited(2):
        assert not kernels.compiles([search], 10)
        assert kernels.compiles([topological_order], 10**7, must_finish=True)
        with kernels.forced(True):
            assert kernels.compiles([search], MANY)
        assert not started
        assert not kernels.compiles([search], MANY)
        assert not kernels.compiles([search], 10**7)
    assert len(started) == 1


def test_every_kernel_of_a_family_must_be_on_disk(started, monkeypatch):
    """And loading them must fit the time, unless the work has to be done anyway."""
    monkeypatch.setattr(cache, "holds", lambda function: function is search)
    with budget.limited(2):
        assert kernels.compiles([search], MANY)
        assert not kernels.compiles([search, topological_order], MANY)
    with budget.limited(0.1):
        assert not kernels.compiles([search], MANY)
        assert kernels.compiles([search], MANY, must_finish=True)


def test_a_longer_limit_never_has_less_interpreted_search(started, monkeypatch):
    """Compiling may take any time on a busy machine. So it begins at the same moment, whatever the limit."""
    clock, first_compiled = tick_at_every_look(monkeypatch, 0), set()
    for limit in (11, 15, 60, 3600):
        with budget.running(budget.Clock(), limit):
            seconds = 0
            while not kernels.compiles([search], MANY, seconds=None):
                clock.now, seconds = clock.now + 1, seconds + 1
        first_compiled.add(seconds)
    assert first_compiled == {10} and len(started) == 1
    assert kernels.compiles([search], MANY, seconds=None)


@pytest.mark.parametrize("options", [{"setups": [1, 50], "setup_types": 20}, {}])
def test_a_first_solve_searches_on_while_the_kernels_are_compiled(started, monkeypatch, options):
    instance, values = generators.arbitrary(60, arcs_per_job=0, tardiness=0.6, **options), []
    monkeypatch.setattr(kernels, "load", lambda *_: pytest.fail("the solve stopped to compile"))
    for limit in (0.3, 3, 9):
        tick_at_every_look(monkeypatch, 0.01)
        values.append(lexseq.solve(instance, ["sum_wT"], time_limit=limit).values)
    assert values == sorted(values, reverse=True) and values[0] > values[-1] and not kernels.loaded


def test_the_digest_covers_every_constant_that_a_kernel_reads():
    """numba copies a global's value into the machine code. So the file that defines it must be among the sources."""
    sources, package, read = cache.sources(), Path(lexseq.__file__).parent, set()
    for source in sources:
        module = import_module(".".join(source.relative_to(package.parent).with_suffix("").parts))
        for node in ast.walk(ast.parse(source.read_text())):
            if {getattr(mark, "id", "") for mark in getattr(node, "decorator_list", ())} & {
                "kernel",
                "helper",
                "inline",
            }:
                names = {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
                read |= {(source, name) for name in names if isinstance(getattr(module, name, None), int | float)}
    origins = {
        package.parent.joinpath(*node.module.split(".")).with_suffix(".py")
        for source, name in read
        for node in ast.parse(source.read_text()).body
        if isinstance(node, ast.ImportFrom) and name in [alias.name for alias in node.names]
    }
    assert {package / "criteria/priorities.py", package / "search/units.py"} <= origins <= set(sources)


def test_the_lock_of_a_dead_process_expires(started, tmp_path):
    (tmp_path / "warm_search.lock").touch()
    assert background.start("warm_search") and not started
    os.utime(tmp_path / "warm_search.lock", (0, 0))
    assert background.start("warm_search") and len(started) == 1


def test_a_program_that_embeds_python_is_not_started(started, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", "/usr/bin/uwsgi")
    assert not background.start("warm_search")
    assert not started and not list(tmp_path.iterdir())


@pytest.mark.parametrize("obstacle", [None, "unwritable", "switched off"])
@pytest.mark.parametrize(
    ("size", "criterion", "algorithm"), [(80, "sum_wT", "heuristic"), (200, "sum_wT", "auto"), (900, "sum_T", "auto")]
)
def test_a_solve_says_that_it_was_interpreted(started, monkeypatch, obstacle, size, criterion, algorithm):
    if obstacle == "unwritable":
        monkeypatch.setattr(cache, "folder", lambda: "")
    elif obstacle:
        monkeypatch.setenv(background.SWITCH, "1")
    instance = generators.arbitrary(size, arcs_per_job=0)
    tick_at_every_look(monkeypatch, 0.05 if criterion == "sum_T" else 0.002)
    solution = lexseq.solve(instance, [criterion], time_limit=2, algorithm=algorithm)
    assert not kernels.loaded
    assert "ran interpreted" in solution.reason
    assert ("background" in solution.reason) == (obstacle is None) == bool(started)


def test_an_ordinary_solve_leaves_its_kernels_where_they_are_found(tmp_path):
    """This holds numba to its way of naming files. Looking must not import it."""
    look = "from lexseq.kernels import cache; from lexseq.graphs.topological import topological_order as kernel\n"
    script = look + "import sys; print(cache.holds(kernel), 'numba' in sys.modules)\n"
    build = "import lexseq; lexseq.Instance({'time': [1] * 40_000}, precedence=[(1, 0)])"
    options = {"env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}, "text": True}
    outputs = [subprocess.check_output([sys.executable, "-c", text], **options) for text in (script + build, script)]
    assert outputs == ["False False\n", "True False\n"]
