"""Random release dates and set-ups."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.job_data import Range
from lexseq.arithmetic.column import Column
from lexseq.guards import limits


@dataclass(frozen=True)
class DelayData:
    """Release dates are uniform from 0 to the share `release` of the total time. Ranges are inclusive and whole.

    `setups` is the range for the start and for each change between two types. There are `setup_types` of those, or else
    each group is one, or else each job.
    """

    release: float | None = None
    group_setup: Range | None = None
    setups: Range | None = None
    setup_types: int | None = None

    def draw(self, seed: int, table: dict[str, Any]) -> tuple[dict[str, Any], list[tuple[Any, int, int]] | None]:
        """The new columns for a table of jobs, and the `setups`. Each kind has its own stream of random numbers."""
        of_release, of_groups, of_types = (np.random.default_rng([seed, stream]) for stream in (1, 2, 3))
        size, columns = len(table["time"]), dict[str, Any]()
        if self.release is not None:
            columns["release"] = Column(of_release.integers(0, int(self.release * table["time"].total) + 1, size))
        if self.group_setup is not None:
            group = columns["group"] = table.get("group", np.zeros(size, dtype=np.int64))
            columns["group_setup"] = _uniform(of_groups, self.group_setup, int(group.max()) + 1)[group]
        if self.setups is None:
            return columns, None
        types = columns.get("group", table.get("group", np.arange(size)))
        if self.setup_types is not None or self.group_setup is not None and "group" not in table:
            types = columns["setup_type"] = of_types.permutation(size) % (self.setup_types or size)
        count = int(types.max()) + 1
        limits.check("types in the set-ups", count, limits.SETUP_TYPES)
        times = _uniform(of_types, self.setups, (count + 1, count)).tolist()
        rows = zip([None, *range(count)], times, strict=True)
        return columns, [
            (before, after, time) for before, row in rows for after, time in enumerate(row) if before != after
        ]


def _uniform(rng: np.random.Generator, bounds: Range, shape: int | tuple[int, int]) -> np.ndarray:
    return rng.integers(bounds[0], bounds[1] + 1, shape)
