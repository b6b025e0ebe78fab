import io

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import generators
import lexseq
from lexseq.drawing import save_gantt
from lexseq.drawing.layout import place

IDS = ["<b>", "=1+1", "$x$", "a_b%", "_x", r"$\nonsense{$"]
GROUPS = ["$g$", "$g$", "_h", "_h", "_h", None]
INSTANCE = lexseq.Instance(
    {"id": IDS, "time": [1, 2, 0, 4, 5, 6], "due": [1, 2, None, 99, 3, 18], "group": GROUPS},
    [("<b>", "=1+1"), ("$x$", "_x")],
    [("$g$", "_h")],
)


@pytest.fixture
def ax():
    return Figure(figsize=(9, 5)).add_subplot()


def parts(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def test_bars_and_lateness(ax):
    """Bars run from start to end, and only late jobs have a line from due date to end."""
    assert lexseq.draw_gantt(INSTANCE, lexseq.Solution(IDS), ax) is ax
    bars = [tuple(path.get_extents().intervalx) for path in parts(ax, "jobs")[0].get_paths()]
    assert bars == [(0, 1), (1, 3), (3, 3), (3, 7), (7, 12), (12, 18)]
    assert [line.tolist() for line in parts(ax, "lateness")[0].get_segments()] == [[[2, 2], [3, 2]], [[3, 5], [12, 5]]]
    assert ax.get_title("left") == "6 jobs, 2 late"


@pytest.mark.parametrize(
    "draw", [lambda ax: lexseq.draw_gantt(INSTANCE, IDS, ax), lambda ax: lexseq.draw_precedence(INSTANCE, ax)]
)
def test_labels_stay_text(ax, draw):
    """Every id and group is rendered letter for letter."""
    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw(ax).figure.savefig(file, format="svg")
    assert all(f">{label}</text>" in file.getvalue() for label in ["&lt;b&gt;", *IDS[1:], "$g$", "_h"])


@pytest.mark.parametrize("sequence", [IDS[::-1], IDS[::2] + IDS[1::2], IDS[:1] * 9, []])
def test_infeasible_sequences(ax, sequence):
    """A sequence that breaks arcs, splits groups, or repeats or omits jobs is drawn as it is."""
    lexseq.draw_gantt(INSTANCE, sequence, ax)
    assert len(parts(ax, "jobs")[0].get_paths()) == len(sequence)


def test_long_schedule(ax):
    """A thousand jobs all have bars, under a few ticks."""
    instance = generators.tree_like(1000, 5, 0)
    lexseq.draw_gantt(instance, sorted(instance.ids), ax)
    assert len(parts(ax, "jobs")[0].get_paths()) == 1000 and len(ax.get_yticks()) < 15


def test_new_figure_without_times():
    """With no axes a pyplot figure is made, and with no times the axis counts positions."""
    ax = lexseq.draw_gantt(lexseq.Instance({"cost": [1, 2]}), [1, 0])
    assert ax.get_xlabel() == "position" and ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".PDF", b"%PDF"), (".svg", b"<?xml")])
def test_saving(tmp_path, suffix, start):
    """The suffix chooses the format."""
    save_gantt(INSTANCE, lexseq.Solution(IDS), path := tmp_path / f"plan{suffix}")
    assert path.read_bytes().startswith(start)


def test_unknown_suffix(tmp_path):
    """Another suffix is refused with the valid ones."""
    with pytest.raises(lexseq.InputError, match=".png, .pdf, .svg"):
        save_gantt(INSTANCE, lexseq.Solution(IDS), tmp_path / "plan.bmp")


def test_graph_has_every_arc(ax):
    """Arcs among jobs and among groups each get an arrow."""
    lexseq.draw_precedence(INSTANCE, ax)
    assert (len(parts(ax, "arc")), len(parts(ax, "group arc"))) == (2, 1)


@pytest.mark.parametrize("family", [generators.tree_like, generators.series_parallel, generators.arbitrary])
def test_layout(family):
    """Arcs point right, no two jobs overlap, and a group's box holds exactly its jobs."""
    instance = family(60, groups=4, seed=2)
    layout = place(instance)
    x = dict(zip(instance.ids, layout.centres[:, 0], strict=True))
    assert instance.precedence and all(x[tail] < x[head] for tail, head in instance.precedence)
    distances = np.abs(layout.centres[:, None] - layout.centres).max(axis=2)
    assert np.count_nonzero(distances < 0.99) == 60
    for one, box in enumerate(layout.boxes):
        inside = ((box[:2] < layout.centres) & (layout.centres < box[2:])).all(axis=1)
        assert inside.tolist() == [group == one for group in instance.column("group")]
