"""What a Gantt chart shows besides jobs and due dates: set-ups, idle time, releases and deadlines."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.path import Path

from lexseq.drawing.style import INK

_SETUP: dict[str, Any] = {"facecolor": "white", "edgecolor": "0.35", "hatch": "/////", "linewidth": 0.5}
_IDLE: dict[str, Any] = {"facecolor": "0.88", "edgecolor": "none"}
# A release opens a job's window and a deadline closes it, so they are drawn as brackets.
_BRACKETS = {
    "release": [(0.45, -1), (0, -1), (0, 1), (0.45, 1)],
    "deadline": [(-0.45, -1), (0, -1), (0, 1), (-0.45, 1)],
}


def draw_delays(ax: Axes, rows: np.ndarray, starts: np.ndarray, amounts: Mapping[str, np.ndarray]) -> list[Artist]:
    """Draw each job's set-ups just before it, and any idle time before those. Return the entries for the legend."""
    handles: list[Artist] = []
    busy_from = starts - amounts.get("setup", 0)
    if (has_setup := busy_from < starts).any():
        boxes = _boxes(busy_from, starts, rows - 0.35, rows + 0.35)[has_setup]
        ax.add_collection(PolyCollection(list(boxes), zorder=2.5, gid="set-ups", **_SETUP))
        handles.append(Patch(label="set-up", **_SETUP))
    if "idle" in amounts and (is_idle := amounts["idle"] > 0).any():
        bands = _boxes(busy_from - amounts["idle"], busy_from, 0 * rows, 0 * rows + 1)[is_idle]
        shading = PolyCollection(list(bands), transform=ax.get_xaxis_transform(), zorder=0.6, gid="idle", **_IDLE)
        ax.add_collection(shading, autolim=False)
        handles.append(Patch(label="idle", **_IDLE))
    return handles


def draw_limits(
    ax: Axes, rows: np.ndarray, amounts: Mapping[str, np.ndarray], right: float, labelled: bool
) -> list[Artist]:
    """Mark the releases and the deadlines up to the chart's `right` edge. Return the entries for the legend."""
    handles: list[Artist] = []
    for name, bracket in _BRACKETS.items():
        if name in amounts and (is_shown := amounts[name] <= right).any():
            size, width = (11, 1.3) if labelled else (3, 0.4)
            handles += ax.plot(
                amounts[name][is_shown],
                rows[is_shown],
                linestyle="",
                marker=Path(bracket),
                markersize=size,
                markeredgewidth=width,
                markerfacecolor="none",
                color=INK,
                zorder=4,
                label=name,
                gid=name,
            )
    return handles


def _boxes(left: np.ndarray, right: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)
