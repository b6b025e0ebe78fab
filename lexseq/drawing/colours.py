"""A colour for each group or type of a schedule, such that neighbours can be told apart."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from lexseq.drawing.style import GROUP_COLOURS, INK, LATE, NO_GROUP

_SPARE = np.array(list(product(np.linspace(0, 1, 9), repeat=3)))  # a grid of red, green and blue
_RESERVED = (LATE, NO_GROUP, INK, "white")


def colours_of(names: Sequence[str | None]) -> dict[str, str]:
    """One colour for each name in a row of jobs. Two names share one only if they never stand side by side.

    >>> colours = colours_of([*"abcdefghijk", "a"])
    >>> len(set(colours.values())), colours["k"] == colours["a"]
    (10, False)
    """
    neighbours: dict[str, set[str | None]] = {name: set() for name in names if name is not None}
    for pair in pairwise(names):
        for name, other in (pair, pair[::-1]):
            if name is not None:
                neighbours[name].add(other)
    colours: dict[str, str] = {}
    uses = Counter[str]()
    for name, others in neighbours.items():
        taken = {colours[other] for other in others if other in colours}
        free = [colour for colour in GROUP_COLOURS if colour not in taken]
        colours[name] = min(free, key=uses.__getitem__) if free else _farthest_from([*taken, *_RESERVED])
        uses[colours[name]] += 1
    return colours


def _farthest_from(colours: list[str]) -> str:
    """A colour for a name whose neighbours have the whole palette."""
    distances = np.linalg.norm(_SPARE[:, None] - np.array(list(map(to_rgb, colours))), axis=2)
    return to_hex(_SPARE[distances.min(axis=1).argmax()])
