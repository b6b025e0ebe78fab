import pytest

import lexseq

SM = """jobs (incl. supersource/sink ):  5
****
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 1 1 4
3 1 1 5
4 1 1 5
5 1 0
****
REQUESTS/DURATIONS:
jobnr. mode duration R 1
----
1 1 0 0
2 1 6 2
3 1 4 1
4 1 9 3
5 1 0 0
****
RESOURCEAVAILABILITIES:
R 1
5
****
"""
SAMPLES = {
    ".sm": SM,
    ".rcp": "5 1\n5\n0 0 2 2 3\n6 2 1 4\n4 1 1\n5\n9 3 1 5\n0 0 0\n",
    ".IN2": "3\n6\n4\n9\n1,3\n",
    ".alb": "<number of tasks>\n3\n\n<task times>\n1 6\n2 4\n3 9\n<precedence relations>\n1,3\n<end>\n",
}
EXPECTED = lexseq.Instance({"id": ["1", "2", "3"], "time": [6, 4, 9]}, [("1", "3")])
TWINS = {
    "ARC111.IN2": "scholl-arc111",
    "BARTHOL2.IN2": "scholl-barthol2",
    "JACKSON.IN2": "scholl-jackson",
    "TONGE70.IN2": "scholl-tonge70",
    "Pat1.rcp": "rangen-pat1",
    "RG300_1.rcp": "rangen-rg300_1",
    "instance_n=100_1.alb": "otto-n100_1",
    "j12010_1.sm": "psplib-j12010_1",
    "j3011_1.sm": "psplib-j3011_1",
    "j3014_1.sm": "psplib-j3014_1",
}


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("suffix", SAMPLES)
def test_samples(load, suffix, encoding):
    """Each format gives the real jobs, numbered from 1, in any encoding."""
    assert load(SAMPLES[suffix].replace("\n", "\r\n").encode(encoding), suffix) == EXPECTED


def test_notes_are_not_arcs(load):
    """Nothing after the terminator of an .IN2 file is read, whatever its bytes."""
    assert load(SAMPLES[".IN2"].encode() + b"-1,-1\ngel\x94scht \x81\0:\n2,3\n", ".IN2") == EXPECTED


@pytest.mark.parametrize(
    ("suffix", "old", "new", "words"),
    [
        (".sm", "3 1 4 1", "3 1 4", "job 3"),
        (".sm", "2 1 1 4", "2 1 2 4", "job 2"),
        (".sm", "5 1 0\n", "", "announces 5"),
        (".rcp", "6 2 1 4", "6 2 1 9", "successor 9"),
        (".rcp", "0 0 0\n", "", "ends too early"),
        (".rcp", "5 1\n", "4 1\n", "more numbers"),
        (".IN2", "9\n", "", "line 4"),
        (".IN2", "1,3", "1,4", "unknown job"),
        (".alb", "2 4\n", "", "announces 3"),
        (".alb", "1,3\n<end>\n", "", "<end>"),
    ],
)
def test_damage_is_noticed(refusal, suffix, old, new, words):
    """A lost line or number is refused, and does not shift the data."""
    assert words in refusal(SAMPLES[suffix].replace(old, new), suffix)


@pytest.mark.parametrize("suffix", SAMPLES)
def test_every_lost_character(load, suffix):
    """Cutting a file short or dropping a character gives an instance or an `InputError`."""
    text, refused = SAMPLES[suffix], 0
    for at in range(len(text)):
        for damaged in (text[:at], text[:at] + text[at + 1 :]):
            try:
                load(damaged, suffix)
            except lexseq.InputError:
                refused += 1
    assert refused > len(text) / 2


def test_public_files_equal_their_twins(data):
    """Every native file has the ids, times and arcs of its JSON twin."""
    assert {path.name for path in (data / "native").iterdir()} == set(TWINS)
    for name, twin_name in TWINS.items():
        native, twin = lexseq.read(data / "native" / name), lexseq.read(data / "graphs" / f"{twin_name}.json")
        assert (native.ids, native.column("time")) == (twin.ids, twin.column("time")), name
        assert set(native.precedence) == set(twin.precedence), name
