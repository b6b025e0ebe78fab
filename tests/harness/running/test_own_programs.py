"""Programs as solvers, in real processes."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

import harness
import lexseq
from harness.bench.suite import run_suite
from harness.running.resources import container_memory, held_cores
from harness.suites.reading import read_suite
from tests.commands import lexseq_command, lines, write_suite

FROM_FILES = dict.fromkeys(["family", "sizes", "seeds", "ties"]) | {"criteria": [["sum_C"]]}


def suite_with(folder, tables, **changes):
    suite = write_suite(folder, **changes)
    (folder / "suite.toml").write_text(tables + "\n" + (folder / "suite.toml").read_text())
    return suite


def script(folder, name, text):
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o755)
    return f'[solver.{name}]\ncommand = "./{name} {{instance}}"\ninput = "tanaka"\n'


ENDINGS = {
    "plain": ("echo '1 2 3 4'; echo '# log'; echo '[2, 1, 3, 4]'; printf '4 3 2 1'", "feasible", ""),
    "stopped": ("echo 2 1 3 4; printf '1 2'; exec sleep 60", "feasible", "Stopped after"),
    "silent": ("echo '# thinking'; exec sleep 60", "timeout", "# thinking"),
    "nothing": ("true", "error", "without printing a sequence"),
    "crash": (
        "echo 2 1 3 4; echo oh dear >&2; kill -SEGV $$",
        "error",
        "Segmentation fault.\nThe end of its log:\noh dear",
    ),
    "status": ("exit 3", "error", "exit status 3"),
    "garbage": ("echo '# fine so far'; printf 'cost = 7 \\377\\n'", "error", "'cost' is not a job's id"),
    "from_zero": ("echo 0 1 2 3", "error", "'0' is not a job's id"),
    "cut_off": ("echo 2 1 3 4; printf '1 2'", "error", "cut off in the middle of a line"),
    "endless": ("yes '# again'", "error", "Endless output"),
    "one_line": ("cat /dev/zero", "error", "Endless output"),
}


def test_each_way_to_end_costs_at_most_one_row(tmp_path):
    """The row has the cause and the end of the log, and a stopped program keeps its best whole line."""
    (tmp_path / "jobs.csv").write_text("id,time,due\na,2,0\nb,1,0\nc,3,0\nd,4,0\n")
    tables = "".join(script(tmp_path, name, text) for name, (text, _, _) in ENDINGS.items())
    tables += script(tmp_path, "short", "echo 1 2 3") + '[solver.missing]\ncommand = "./missing {instance}"\n'
    quick = ["stopped", "silent"]
    slow = [name for name in [*ENDINGS, "short", "missing"] if name not in quick]
    rows = {}
    for solvers, limit in ((quick, 1), (slow, 60)):
        suite = suite_with(tmp_path, tables, solvers=solvers, files="jobs.csv", time_limit=limit, **FROM_FILES)
        rows |= harness.load(run_suite(suite, tmp_path / "out", 1, None, None)).set_index("solver").to_dict("index")
    for name, (_, status, words) in ENDINGS.items():
        assert rows[name]["status"] == status and words in str(rows[name]["message"]), name
    assert rows["plain"]["values"] == rows["stopped"]["values"] == (20,)
    assert (rows["short"]["verdict"], rows["short"]["evidence"]) == ("wrong", "infeasible: job 'd' is missing")
    assert rows["missing"]["message"] == "Cannot start ./missing: No such file or directory."


def test_arguments_reach_a_program_unchanged(tmp_path):
    """No name or value meets a shell, or is filled in twice. Arcs that a format cannot hold make a run unsupported."""
    name = "a b; $(x).json"
    lexseq.write(lexseq.Instance({"id": ["x y", "z"], "time": [1, 2], "due": [1, 1]}, [("x y", "z")]), tmp_path / name)
    script(tmp_path, "echo", """printf '%s\\n' "$@" > .arguments; cp "$1" .given; echo '["x y", "z"]'""")
    tables = (
        '[solver.echo]\ncommand = "./echo {instance} --seed={seed} {time_limit} {word}"\nseeds = [7]\nexact = true\n'
    )
    tables += 'parameters = { word = "{seed} `y` *" }\n' + script(tmp_path, "flat", "echo 1 2")
    suite = suite_with(tmp_path, tables, solvers=["echo", "flat", "auto"], files="*.json", time_limit=5, **FROM_FILES)
    frame = harness.load(run_suite(suite, tmp_path / "out", 1, None, None)).set_index("solver")
    path, *rest = (tmp_path / ".arguments").read_text().splitlines()
    assert (os.path.basename(path), rest) == (name, ["--seed=7", "5", "{seed} `y` *"])
    assert json.loads((tmp_path / ".given").read_text())["criteria"] == ["sum_C"]
    assert (frame.loc["echo", "verdict"], frame.loc["flat", "status"]) == ("confirmed", "unsupported")


SHORTEST_FIRST = """
#include <stdio.h>
#include <stdlib.h>
long time[99], other;
int compare(const void *a, const void *b) { return (time[*(int *)a] MEASURE) - (time[*(int *)b] MEASURE); }
int main(int count, char **words) {
    int n, order[99];
    FILE *file = fopen(words[1], "r");
    fscanf(file, "%d", &n);
    for (int job = 0; job < n; job++) fscanf(file, "%ld %ld %ld", &time[job], &other, &other), order[job] = job;
    qsort(order, n, sizeof(int), compare);
    for (int at = 0; at < n; at++) printf("%d ", order[at] + 1);
    puts("");
}
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="a C compiler is needed")
@pytest.mark.slow
def test_a_compiled_fault_is_caught_shrunk_replayed_and_cleared_by_a_rebuild(tmp_path):
    """The program compares only the tens of the times. The report's own command replays the counterexample."""

    def build(measure):
        (tmp_path / "sort.c").write_text(SHORTEST_FIRST.replace("MEASURE", measure))
        subprocess.run(["cc", "-w", "-o", "sort", "sort.c"], cwd=tmp_path, check=True)

    tables = '[solver.sort]\ncommand = "./sort {instance}"\ninput = "tanaka"\nexact = true\n'
    keys = {"family": "arbitrary", "arcs_per_job": 0, "ties": None, "criteria": [["sum_C"]], "sizes": [9], "seeds": 4}
    suite_with(tmp_path, tables, solvers=["sort", "auto"], **keys)
    build("/ 10")
    assert (
        "sort fails on 2 jobs" in lexseq_command("bench", "suite.toml", "--out", "out", cwd=tmp_path, status=1).stdout
    )
    _, *replay = shlex.split(re.search(r"lexseq replay .*", (tmp_path / "out/README.md").read_text())[0])
    assert "sort is wrong" in lexseq_command(*replay, cwd=tmp_path / "out", status=1).stdout
    build("")
    assert "sort is confirmed" in lexseq_command(*replay, cwd=tmp_path / "out").stdout
    assert "8 confirmed" in lexseq_command("bench", "suite.toml", "--out", "out", cwd=tmp_path).stdout


def test_a_data_file_that_a_program_reads_is_tracked(tmp_path):
    """Though the command does not name it. A file that the program writes, or never reads, reruns nothing."""
    (tmp_path / "jobs.csv").write_text("id,time,due\na,2,0\nb,1,0\n")
    (tmp_path / "data").mkdir()
    tables = script(tmp_path, "reads", "date +%N > log; cat log > /dev/null; cat data/answer")
    suite = suite_with(tmp_path, tables, solvers=["reads"], files="jobs.csv", **FROM_FILES)
    for answer, notes, value, records in (("1 2\n", "a", 5, 1), ("1 2\n", "b", 5, 1), ("2 1\n", "b", 4, 2)):
        for name, text in (("data/answer", answer), ("notes", notes), ("log", "")):
            (tmp_path / name).write_text(text)
        assert list(harness.load(run_suite(suite, tmp_path / "out", 1, None, None))["values"]) == [(value,)]
        assert len(lines(tmp_path / "out")) == records


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('[solver.auto]\ncommand = "./x {instance}"', "no built-in solver has"),
        ("[solver.x]\nseeds = 2", "either command"),
        ('[solver.x]\ncommand = "./x"', "has no {instance}"),
        ('[solver.x]\ncommand = "./x {instance} {kiks}"\nparameters = { kicks = 1 }', "Did you mean 'kicks'"),
        ('[solver.x]\ncommand = "./x {instance}"\nparameters = { kicks = [1, 2] }', "has no {kicks}"),
        ('[solver.x]\ncommand = "./x < {instance}"', "never meets a shell"),
        ('[solver.x]\ncommand = "./x \'{instance}"', "no closing quotation"),
        ('[solver.x]\ncommand = "./x {instance}"\ninput = "tanka"', "Did you mean 'tanaka'"),
        ('[solver.x]\nfunction = "mine.py:f"\nparameters = { seed = 1 }', "cannot be named 'seed'"),
        ('[solver.x]\nfunction = "mine"', "FILE.py:FUNCTION"),
    ],
)
def test_a_mistake_in_a_definition_is_named(tmp_path, table, words):
    """Before anything runs."""
    with pytest.raises(lexseq.InputError, match=re.escape(words)):
        read_suite(suite_with(tmp_path, table))


def test_the_memory_limit_of_a_container_is_found(tmp_path):
    """In both versions of control groups, and where a group above this one has the limit."""
    for name, text in (("a/memory.max", "700"), ("a/b/memory.max", "max"), ("memory/c/memory.limit_in_bytes", "500")):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for membership, limit in (("0::/a/b", 700), ("5:cpu:/a\n4:memory:/c", 500), ("0::/", float("inf"))):
        (tmp_path / "cgroup").write_text(membership)
        assert container_memory(tmp_path / "cgroup", tmp_path) == limit


def test_a_core_is_held_by_one_run_at_a_time(tmp_path, monkeypatch):
    """Once all are taken, a run that may not wait gets none."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with held_cores(10**6, lambda: False) as every_core, held_cores(1, lambda: False) as another:
        assert every_core and not another
    with held_cores(1, lambda: False) as one:
        assert len(one) == 1
