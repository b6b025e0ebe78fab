"""The columns of random jobs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lexseq.arithmetic.column import Column

Range = tuple[Any, Any]


@dataclass(frozen=True)
class JobData:
    """Ranges are inclusive. Times and due dates have `decimals`, `pass_prob` and `rate` have two, and the rest none.

    With P the total time, due dates are uniform on P·(1 − tardiness ± spread/2); `due2` is a second
    set. With `ties`, each column whose range is not given makes its priority one of two values.
    """

    ties: bool = False
    time: Range | None = None
    weight: Range | None = None
    cost: Range | None = None
    pass_prob: Range | None = None
    rate: Range | None = None
    tardiness: float = 0.4
    spread: float = 0.8
    decimals: int = 0

    @property
    def time_range(self) -> Range:
        """`time`, or its default."""
        return self.time or ((1, 3) if self.ties else (1, 100))

    def draw(self, rng: np.random.Generator, size: int, known_time: Column | None = None) -> dict[str, Column]:
        """Return every column. Given `known_time`, the due dates suit that."""

        def column(given: Range | None, usual: Range, tied: np.ndarray | int, scale: int = 1) -> np.ndarray:
            if given is None and self.ties:
                return tied * rng.integers(1, 3, size)
            return uniform(rng, given or usual, size, scale)

        def tied_scale(given: Range | None) -> int:
            """A column that ties by following the times has their decimals."""
            return time_scale if given is None and self.ties else 1

        time_scale = 10**self.decimals
        time = uniform(rng, self.time_range, size, time_scale)
        total = Column(time).total if known_time is None else known_time.total * time_scale // known_time.scale
        earliest, latest = (round(total * (1 - self.tardiness + side * self.spread / 2)) for side in (-1, 1))
        base = np.maximum(time, 1)
        passing = column(self.pass_prob, (0.5, 0.99), 25, scale=100)
        return {
            "time": Column(time, time_scale),
            "weight": Column(column(self.weight, (1, 10), base), tied_scale(self.weight)),
            "due": Column(rng.integers(earliest, latest + 1, size), time_scale),
            "due2": Column(rng.integers(earliest, latest + 1, size), time_scale),
            "cost": Column(column(self.cost, (1, 100), np.maximum(4 - passing // 25, 1))),
            "pass_prob": Column(passing, 100),
            "rate": Column(column(self.rate, (0.01, 0.2), 25 * base, scale=100), 100 * tied_scale(self.rate)),
        }


def uniform(rng: np.random.Generator, bounds: Range, shape: int | tuple[int, int], scale: int) -> np.ndarray:
    """Numbers from an inclusive range, as whole counts of 1 / `scale`."""
    low, high = (round(bound * scale) for bound in bounds)
    return rng.integers(low, high + 1, shape)
