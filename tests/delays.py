"""Seeded tie-heavy cases with release dates and set-ups."""

import warnings
from fractions import Fraction

from tests.cases import ALL, HARD, MAXIMAL, awkward, draw

KINDS = ("release", "setup", "group_setup", "setups")
NEW = ["Cmax", "sum_setup", "sum_wF"]
SUMS = ["sum_wT + 0.5*sum_setup", "sum_C + 2*sum_wC", "sum_U + Cmax", "Lmax + sum_T", "3*Tmax", "test_cost + sum_setup"]
#: Those that the engine with delays takes.
RISING = [*HARD, *NEW, "sum_wC", "sum_C", "sum_power", "sum_wT(due=due2)", *MAXIMAL[:5], *SUMS[:3]]


def with_delays(chance, instance, kinds):
    """The instance with some kinds of delay. Their values are few, with zeros and sometimes halves."""
    size, columns, setups = len(instance), {}, None

    def amounts(count, most=3):
        pool = chance.choice([[0, 1], [0, 0, 1, most], [1, 2], list(range(most + 1)), [0, Fraction(1, 2), 1]])
        return chance.choices(pool, k=count)

    if "release" in kinds:
        columns["release"] = [chance.randint(1, 4)] * size if chance.random() < 0.15 else amounts(size, 2 * size)
    if "setup" in kinds:
        columns["setup"] = amounts(size)
    if "group_setup" in kinds:
        groups = columns["group"] = instance.column("group") if "group" in instance.columns else [0] * size
        of_group = dict(zip(dict.fromkeys(groups), amounts(size), strict=False))
        columns["group_setup"] = [of_group[group] for group in groups]
    if "setups" in kinds:
        types = columns.get("group") or (instance.column("group") if "group" in instance.columns else instance.ids)
        if chance.random() < 0.6:
            types = columns["setup_type"] = chance.choices("abc", k=size)
        pairs = [(before, after) for after in dict.fromkeys(types) for before in [None, *dict.fromkeys(types)]]
        pairs = [pair for pair in pairs if pair[0] != pair[1] or chance.random() < 0.2]
        setups = dict(zip(pairs, amounts(len(pairs), 5), strict=True))
    with warnings.catch_warnings(action="ignore"):
        return instance._replace(columns=columns, setups=setups)


def some_kinds(chance, among=KINDS):
    """At least one kind of delay."""
    return chance.sample(among, chance.choice([1, 1, *range(1, len(among) + 1)]))


def any_case(chance, kinds=None, most=7):
    """An instance with delays, and any criteria."""
    free = {"arcs_per_job": 0} if chance.random() < 0.3 else {}
    instance = draw(chance, "arbitrary" if free else None, most=most, **free)
    instance = awkward(chance, instance) if chance.random() < 0.5 else instance
    criteria = chance.sample([*ALL, *NEW * 3, *SUMS, *HARD], chance.choice([1, 2, 2, 3]))
    return with_delays(chance, instance, kinds or some_kinds(chance)), criteria


def engine_case(chance, most=8):
    """An instance with release dates or changeovers, and criteria that the engine takes."""
    instance = draw(
        chance, "arbitrary", most=most, arcs_per_job=chance.choice([0, 0, 0.5, 1]), grouped=chance.random() < 0.5
    )
    size, big = len(instance), 10 ** chance.choice([0] * 8 + [9, 17, 30])
    pools = {
        "time": [[0, 1, 2], [0, 0, 3], [Fraction(1, 2), 1, 2], [2, 3, 5, 7]],
        "weight": [[0, 1, 2], [1], [big, big + 1]],
    }
    columns = {
        name: chance.choices(chance.choice(pool), k=size) for name, pool in pools.items() if chance.random() < 0.4
    }
    kinds = {chance.choice(["release", "setups"]), *(kind for kind in KINDS if chance.random() < 0.25)}
    return with_delays(chance, instance._replace(columns=columns), kinds), chance.sample(
        RISING, chance.choice([1, 2, 2, 3])
    )
