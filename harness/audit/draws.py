"""Random small cases. Ranges are narrow, since a later criterion matters only where the earlier ones tie."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from random import Random
from typing import Any

from harness.audit.case import Arcs, Case
from lexseq.criteria.registry import columns_read
from lexseq.criteria.registry import parse as parse_criterion

Draw = Callable[[Random, int], Case]
Shape = Callable[[Random, list[int]], Arcs]

parameters, _columns_read = cache(parse_criterion), cache(columns_read)

#: Within the paper's premises: positive times and rates, and probabilities strictly between 0 and 1.
RANGES: dict[str, Sequence[Any]] = {
    "time": range(1, 5),
    "weight": range(5),
    "due": range(9),
    "due2": range(9),
    "cost": range(4),
    "pass_prob": [Fraction(1, 2), Fraction(1, 4), Fraction(3, 4), Fraction(1, 3)],
    "rate": [1, 2, 3, Fraction(1, 2)],
}
STRONG = ["sum_wC", "sum_C", "test_cost", "deteriorating_makespan", "sum_exp(base=2)", "sum_exp(base=1/2)"]
WEAK = ["Lmax", "Tmax", "max_linear(slope=2)", "max_exp(base=2)"]
NON_ADJACENT = ["positional(exponent=2)", "positional(exponent=-1)", "sum_power(exponent=2)", "sum_power(exponent=-1)"]


def vectors(*choices: Sequence[str]) -> list[tuple[str, ...]]:
    """Every vector of distinct criteria that takes one from each list in turn."""
    return [vector for vector in product(*choices) if len(set(vector)) == len(vector)]


#: Priority-generating by Theorem 1.
GENERATING = vectors(STRONG + WEAK) * 3 + vectors(STRONG, STRONG + WEAK) + vectors(["sum_C"], STRONG, WEAK)


def unordered(chance: Random, elements: list[int]) -> Arcs:
    """No arcs."""
    return ()


def acyclic(chance: Random, elements: list[int]) -> Arcs:
    """Any order."""
    density = chance.choice([0.25, 0.4, 0.55])
    return tuple(arc for arc in combinations(elements, 2) if chance.random() < density)


def tree_like(chance: Random, elements: list[int]) -> Arcs:
    """Out-trees and in-trees side by side."""
    arcs, root, direction = [], 0, 1
    for at, element in enumerate(elements):
        if at == 0 or chance.random() < 0.25:
            root, direction = at, chance.choice([1, -1])
        else:
            arcs.append((chance.choice(elements[root:at]), element)[::direction])
    return tuple((tail, head) for tail, head in arcs)


def series_parallel(chance: Random, elements: list[int]) -> Arcs:
    """Two such orders, in series or in parallel."""
    if len(elements) < 2:
        return ()
    cut = chance.randrange(1, len(elements))
    first, second = elements[:cut], elements[cut:]
    across = tuple(product(first, second)) if chance.random() < 0.5 else ()
    return series_parallel(chance, first) + series_parallel(chance, second) + across


def cases(
    criteria: Sequence[str | tuple[str, ...]] = ((),),
    shape: Shape = unordered,
    *,
    grouped: bool = False,
    steps: Sequence[int] = (),
    **ranges: Sequence[Any],
) -> Draw:
    """Draw one of the `criteria` with the columns that it reads, and those that `ranges` adds or changes."""

    def draw(chance: Random, size: int) -> Case:
        choice = chance.choice(criteria)
        vector = (choice,) if isinstance(choice, str) else choice
        columns = {}
        for name in dict.fromkeys([*_columns_read(vector), *ranges]):
            values = ranges.get(name) or RANGES[name]
            columns[name] = tuple(chance.choices(chance.choices(values, k=2 * size), k=size))
        count = chance.randint(2, max(2, size - 1)) if grouped else 1
        group = tuple(chance.choices(range(count), k=size))
        jobs, names = chance.sample(range(size), size), chance.sample(sorted(set(group)), len(set(group)))
        arcs = tuple(arc for name in names for arc in shape(chance, [job for job in jobs if group[job] == name]))
        curve = tuple(chance.choices(steps, k=chance.randint(2, 7))) if steps else ()
        return Case(columns, vector, arcs, group if grouped else (), shape(chance, names), curve)

    return draw


def either(*draws: Draw) -> Draw:
    """One of several draws, at random."""
    return lambda chance, size: chance.choice(draws)(chance, size)
