import io
import re

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import generators
import lexseq
from lexseq.drawing import draw_any_sequence, save_gantt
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


@pytest.mark.parametrize(
    ("sequence", "fault"),
    [
        (IDS[::-1], "job '<b>' must precede job '=1+1'"),
        (IDS[:3] + IDS[5:] + IDS[3:5], "group '_h' is split"),
        (IDS[2:] + IDS[:2], "group '$g$' must precede group '_h'"),
        (IDS[:1] * 9, "job '<b>' is repeated"),
        ([], "job '<b>' is missing"),
    ],
)
def test_infeasible_sequences(ax, sequence, fault):
    """draw_gantt names the constraint that is broken. Only the report on a wrong solver draws such a sequence."""
    with pytest.raises(lexseq.InputError, match=re.escape(fault)):
        lexseq.draw_gantt(INSTANCE, sequence, ax)
    draw_any_sequence(INSTANCE, sequence, ax)
    assert len(parts(ax, "jobs")[0].get_paths()) == len(sequence)


def test_a_tree_is_held_to_without_listing_its_arcs(ax):
    """Two large antichains in series meet at a joint, and the message still names two jobs."""
    halves = [{"parallel": list(range(first, first + 40))} for first in (0, 40)]
    instance = lexseq.Instance({"time": [1] * 80}, decomposition={"series": halves})
    with pytest.raises(lexseq.InputError, match="job 39 must precede job 40"):
        lexseq.draw_gantt(instance, [*range(39), 40, 39, *range(41, 80)], ax)


def test_long_schedule(ax):
    """A thousand jobs all have bars, under a few ticks."""
    instance = generators.tree_like(1000, 5, 0)
    lexseq.draw_gantt(instance, lexseq.solve(instance, ["sum_C"]), ax)
    assert len(parts(ax, "jobs")[0].get_paths()) == 1000 and len(ax.get_yticks()) < 15


@pytest.mark.parametrize(("types", "jobs"), [(6, 12), (11, 40), (40, 120), (16, 600)])
def test_neighbouring_types_can_be_told_apart(ax, types, jobs):
    """Each type has one colour. In the last case every type stands beside nearly every other."""
    kinds = [*range(types), 0, *np.random.default_rng(0).integers(types, size=jobs - types - 1).tolist()]
    instance = lexseq.Instance({"time": [1] * jobs, "setup_type": kinds}, setups=[(0, 1, 1)])
    lexseq.draw_gantt(instance, instance.ids, ax)
    colours = parts(ax, "jobs")[0].get_facecolors()
    assert len(set(zip(kinds, map(tuple, colours), strict=True))) == types
    assert len(np.unique(colours, axis=0)) >= min(types, 10)
    assert np.linalg.norm(np.diff(colours, axis=0), axis=1)[np.diff(kinds) != 0].min() > 0.2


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
    assert len(layout.boxes) == 4
    for one, box in enumerate(layout.boxes):
        inside = ((box[:2] < layout.centres) & (layout.centres < box[2:])).all(axis=1)
        assert inside.tolist() == [group == one for group in instance.column("group")]
