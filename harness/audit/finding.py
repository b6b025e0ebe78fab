"""A claim, and what examining it found."""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

from lexseq import Instance


class Finding(NamedTuple):
    """A claim that did not hold is refuted if it has a counterexample, and otherwise undecided.

    `trials` counts only the cases that met the claim's premises. A printed example is one trial.
    """

    held: bool
    trials: int
    detail: str
    counterexample: Instance | None = None


Examiner = Callable[[int, Random], Finding]


class Claim(NamedTuple):
    """Where the paper says it, what it says, and how to examine it with a number of trials."""

    place: str
    statement: str
    examiner: Examiner


def show(values: tuple[Any, ...]) -> str:
    """Write a vector of exact values.

    >>> show((2,)), show((2, 3))
    ('2', '(2, 3)')
    """
    return str(values[0]) if len(values) == 1 else f"({', '.join(map(str, values))})"


def spell(jobs: tuple[int, ...] | list[int]) -> str:
    """Write job positions as ids, which count from 1."""
    return f"[{', '.join(str(job + 1) for job in jobs)}]"
