"""Seeded tie-heavy cases, and checking a solution against enumeration."""

import os
import random
from fractions import Fraction
from itertools import combinations, permutations

import generators
import lexseq
from harness.judge.definitions import evaluate
from harness.judge.enumeration import enumerate_optimum
from harness.judge.feasibility import InfeasibleError, checked_positions

STRONG = [
    "sum_wC",
    "sum_wC(weight=cost)",
    "sum_C",
    "mean_C",
    "test_cost",
    "deteriorating_makespan",
    "sum_exp(base=2)",
    "sum_exp(base=1/2)",
    "sum_exp(gamma=0.1)",
    "sum_exp(gamma=-1)",
]
WEAK = [
    "Lmax",
    "Tmax",
    "max_linear(slope=2)",
    "max_linear(slope=-1)",
    "max_exp(base=2)",
    "max_exp(base=1/2)",
    "max_exp(gamma=0.5)",
]
MAXIMAL = ["Lmax", "Lmax(due=due2)", "Tmax", "max_wT", "max_wT(due=due2)", "max_linear(slope=1/2)", "max_exp(base=2)"]
NON_ADJACENT = ["sum_C", "sum_power(exponent=2)", "sum_power(exponent=1/2)", "positional", "positional(exponent=3/2)"]
HARD = ["sum_U", "sum_wU", "sum_T", "sum_wT"]
ALL = list(dict.fromkeys(STRONG + WEAK + MAXIMAL + NON_ADJACENT + HARD + ["positional(exponent=-1)"]))


def seeds(count):
    """Random sources for `count` trials, or for LEXSEQ_TRIALS if that is set."""
    return [random.Random(seed) for seed in range(int(os.environ.get("LEXSEQ_TRIALS", count)))]


def draw(chance, family=None, most=8, grouped=True, **options):
    """A small tie-heavy instance."""
    family = family or chance.choice(["tree_like", "series_parallel", "arbitrary"])
    size = chance.randint(1, most) if chance.random() < 0.2 else chance.randint(most - 3, most)
    varied = {
        "tree_like": {
            "trees": chance.randint(1, 4),
            "shape": chance.choice(["random", "random", "star", "caterpillar"]),
        },
        "series_parallel": {
            "shape": chance.choice(["random", "balanced", "deep"]),
            "series_share": 0.35,
            "as_tree": chance.random() < 0.5,
        },
        "arbitrary": {"arcs_per_job": chance.choice([0.5, 0.8, 1.2])},
    }[family]
    groups = chance.randint(1, size) if grouped and chance.random() < 0.5 else 1
    varied["group_sizes"] = chance.choice(["even", "skewed"])
    return getattr(generators, family)(size, groups, chance.getrandbits(32), ties=True, **{**varied, **options})


def awkward(chance, instance):
    """The instance with some columns outside the paper's range: zeros, negatives, halves and sure tests."""
    half = Fraction(1, 2)
    pools = {
        "time": [[0, 0, 1, 2], [0, 1, half], [1], [half, 1, 3 * half]],
        "weight": [[0, 1, 2], [-1, 0, 1, 2], [-1, -2], [1], [half, 1]],
        "due": [[4], [-1, 2, 5 * half]],
        "cost": [[0, 1, 2], [-1, 0, 1]],
        "pass_prob": [[half, 1, 1], [0, half, 1], [0, half]],
        "rate": [[0, 1], [-half, 0], [-half, 1], [1]],
    }
    picked = {name: chance.choice(options) for name, options in pools.items() if chance.random() < 0.4}
    columns = {name: chance.choices(pool, k=len(instance)) for name, pool in picked.items()}
    return instance._replace(columns=columns)


def values_of(instance, criteria, sequence):
    """The judge's values of a sequence, which must be feasible."""
    return evaluate(instance, criteria, checked_positions(instance, sequence))


def optimum(instance, criteria):
    """The optimal values, by enumeration."""
    return values_of(instance, criteria, enumerate_optimum(instance, criteria))


def feasible_sequences(instance):
    """Every feasible permutation of the ids."""
    for sequence in permutations(instance.ids):
        try:
            checked_positions(instance, sequence)
        except InfeasibleError:
            continue
        yield sequence


def assert_optimal(instance, criteria, best=None, **options):
    """Solve, and check the status, the sequence and the reported values against enumeration."""
    solution = lexseq.solve(instance, criteria, **options)
    values = values_of(instance, criteria, solution.sequence)
    case = criteria, options, solution, instance._content()
    assert solution.status == "optimal", case
    assert values == (best or optimum(instance, criteria)), case
    assert_reported(solution, values)
    return solution


def assert_reported(solution, values):
    """The solution's values are these exact ones, or their nearest floats where they are irrational."""
    for reported, value in zip(solution.values, values, strict=True):
        assert reported == value if isinstance(reported, int | Fraction) else abs(float(reported) / value - 1) < 1e-14


def assert_true_claims(instance, criteria, solution, best):
    """The sequence is feasible and has its values, those called proven are optimal, and the bound is valid."""
    case, values = (criteria, solution, instance._content()), values_of(instance, criteria, solution.sequence)
    assert_reported(solution, values)
    assert values[: solution.proven] == best[: solution.proven], case
    assert (solution.status == "optimal") == (solution.proven == len(criteria)), case
    if solution.lower_bound is not None:
        rounding = 1e-14 * abs(solution.lower_bound) if isinstance(solution.lower_bound, float) else 0
        assert solution.lower_bound - rounding <= best[solution.proven], case


def network_case(chance, most=9, **options):
    """An instance and criteria that the network engine covers, and that no polynomial algorithm is likely to."""
    free = {"arcs_per_job": 0} if chance.random() < 0.3 else {}
    instance = awkward(chance, draw(chance, "arbitrary", most=most, **free, **options))
    if chance.random() < 0.15:
        big = 10 ** chance.choice([14, 17, 30])
        instance = instance._replace(
            columns={"weight": [w * big + chance.randint(0, 1) for w in instance.column("weight")]}
        )
    if chance.random() < 0.1:
        return instance, chance.sample(["positional", "positional(exponent=-1)", "positional(weight=cost)"], 2)
    others = [*HARD, "sum_wC", "sum_C", "sum_power", "sum_wT(due=due2)", *MAXIMAL[2:], "max_linear(slope=-1)"]
    criteria = [chance.choice(HARD), *chance.sample(others, chance.randint(0, 2))]
    chance.shuffle(criteria)
    return instance, criteria


def crown(chance):
    """Long jobs, and short ones that each need two of them: the relaxation is weak here, so the search branches."""
    heavy = chance.randint(4, 6)
    pairs = chance.sample(list(combinations(range(heavy), 2)), heavy + 2)
    arcs = [(earlier, heavy + at) for at, pair in enumerate(pairs) for earlier in pair]
    time = [chance.choice([6, 6, 7]) for _ in range(heavy)] + [chance.randint(0, 1) for _ in pairs]
    weight = [0] * heavy + [chance.choice([2, 2, 3]) for _ in pairs]
    return lexseq.Instance({"time": time, "weight": weight, "due": [chance.randint(0, sum(time)) for _ in time]}, arcs)
