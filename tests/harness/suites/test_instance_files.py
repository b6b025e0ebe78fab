import json

import pytest

import lexseq
from harness.instances.building import instance_of
from harness.suites.planning import plan
from harness.suites.reading import read_suite
from lexseq.formats.tardiness.reading import parse
from tests.commands import lexseq_command, lines, rows, write_suite

FILES = dict.fromkeys(["family", "sizes", "seeds", "ties", "criteria"])
THREE_JOBS = "3\n1 2 3\n4 5 6\n7 8 9\n"


@pytest.fixture
def folder(tmp_path):
    """set.txt has eleven instances. The optimum of the Kth is K, with job 2 first."""
    (tmp_path / "set.txt").write_text("\n".join(f"{number} 1\n1 50\n1 1\n" for number in range(1, 12)))
    return tmp_path


def planned(folder, **keys):
    (batches,) = plan(read_suite(write_suite(folder, **FILES, **keys)), None)
    return [batch[0].instance for batch in batches]


def test_a_file_stands_for_all_its_instances_and_is_parsed_once(folder):
    """#K names one, and an instance that is named twice runs once."""
    parse.cache_clear()
    assert planned(folder, files=["set.txt", "set.txt#3"]) == [f"set.txt#{number}" for number in range(1, 12)]
    assert parse.cache_info().misses == 1
    assert planned(folder, files=["set.txt#7", "s*.txt#2"]) == ["set.txt#7", "set.txt#2"]
    with pytest.raises(lexseq.InputError, match="no instance #12"):
        planned(folder, files="set.txt#12")


def test_a_folder_may_hold_other_files(tmp_path, capsys):
    """Notes are skipped in silence, and unreadable numbers with the reason. `format` narrows the choice."""
    texts = {"README.txt": "Notes", "wtopt.txt": "913\n" * 125, "three.dat": THREE_JOBS, "two#1": "2\n1 2 3\n4 5 6\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    lexseq.write(lexseq.read(tmp_path / "two#1"), tmp_path / "two.json")
    assert planned(tmp_path, files=".") == ["two#1", "two.json"]
    said = capsys.readouterr().err
    assert "wtopt.txt" in said and "tanaka and geiger" in said and "README" not in said
    assert planned(tmp_path, files=".", format="tanaka") == ["three.dat", "two#1"]


@pytest.mark.slow
def test_numbered_instances_run_resume_and_replay(folder):
    """Each gets its own values, in order, and a wrong solver gets a counterexample."""
    (folder / "mine.py").write_text(
        "import lexseq\ndef solve(i, c): return lexseq.Solution(list(i.ids), [0], 'optimal')\n"
    )
    suite = write_suite(folder, **FILES, files="set.txt", solvers=["enumeration", "mine.py:solve"])
    lexseq_command("bench", suite, "--out", "out", "--workers", 1, cwd=folder, status=1)
    found = [(row["instance"], row["values"]) for row in rows(folder / "out") if row["solver"] == "enumeration"]
    assert found == [(f"set.txt#{number}", f"[{number}]") for number in range(1, 12)]
    before = lines(folder / "out")
    lexseq_command("bench", suite, "--out", "out", "--workers", 1, cwd=folder, status=1)
    assert lines(folder / "out") == before
    (counterexample,) = (folder / "out" / "counterexamples").glob("*.json")
    for file in (counterexample, "set.txt#7"):
        assert "is wrong" in lexseq_command("replay", file, "--solver", "mine.py:solve", cwd=folder, status=1).stdout


def test_commands_take_a_format_and_a_number(folder):
    """`generate` says what the format leaves out, and `solve` can write over an earlier schedule."""
    generate = "generate arbitrary -n 3 --set arcs_per_job=0 --out three.dat --format tanaka"
    assert "leaves out" in lexseq_command(*generate.split(), cwd=folder).stderr
    lexseq_command("solve", "three.dat", "--format", "tanaka", cwd=folder)
    (folder / "plan.csv").touch()
    done = lexseq_command("solve", "set.txt#7", "--json", "--out", "plan.csv", cwd=folder)
    assert json.loads(done.stdout)["values"] == [7]
    suite = read_suite(write_suite(folder, **FILES, files="--files"))
    assert plan(suite, str(folder / "three.dat"), {"format": "geiger"})[0][0][0].recipe.format == "geiger"


def test_a_suite_says_how_to_read_its_files(tmp_path):
    (tmp_path / "orders.txt").write_text("6 2027-03-01\n15 2027-03-01\n20 2027-03-02T12:00\n")
    (tmp_path / "suite.toml").write_text(
        '[[experiment]]\nfiles = "orders.txt"\ncolumns = ["time", "due"]\nstart = 2027-03-01T06:00:00\nunit = "h"\n'
        'criteria = [["sum_T"]]\nsolvers = ["auto"]\n'
    )
    task = plan(read_suite(str(tmp_path / "suite.toml")), None)[0][0][0]
    assert instance_of(task)[0].column("due") == [18, 18, 30]
