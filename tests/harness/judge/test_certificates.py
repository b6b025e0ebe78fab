"""Every true certificate is accepted, and none is ever accepted for values that enumeration beats."""

import copy
import json
import random
from itertools import permutations

import pytest

import generators
import lexseq
from harness.judge.certificates import certified_optimum
from harness.judge.certificates.fields import LimitError, RefusedError
from harness.judge.feasibility import InfeasibleError
from lexseq.algorithms import heaps, ranking, series_parallel, strings, tree_like
from lexseq.certifying import certify
from tests.cases import ALL, MAXIMAL, NON_ADJACENT, STRONG, WEAK, awkward, crown, draw, optimum, seeds, values_of
from tests.forcing import change

USUAL = ["sum_wC", "Lmax"]


@pytest.fixture(autouse=True)
def what_is_left_is_enumerated():
    """The checker's search has tests of its own."""
    change(enumerated_sets=300_000)


def case_of(chance):
    """An instance and criteria for one of the polynomial routes, for sum_wC first, or for neither."""
    kind = chance.choice(["priority", "priority", "maxima", "free", "deadlines", "flows", "flows", "crown", "any"])
    free = kind == "free" or (kind == "deadlines" and chance.random() < 0.6)
    instance = draw(chance, "arbitrary", 7, grouped=False, arcs_per_job=0) if free else draw(chance, most=7)
    if kind == "flows":
        instance = draw(chance, "arbitrary", 9, **({"weight": [1, 4]} if chance.random() < 0.5 else {}))
    if kind == "crown":
        return crown(chance), ["sum_wC", chance.choice(["Lmax", "sum_T", "sum_C"])]
    if chance.random() < 0.5:
        instance = awkward(chance, instance)
    if kind == "deadlines" and not free:
        time = dict(zip(instance.ids, instance.column("time"), strict=True))
        arcs = [(a, b) for a, b in instance.precedence if time[a] <= time[b]]
        columns = {"group": [None] * len(instance)}
        instance = instance._replace(columns=columns, precedence=arcs, group_precedence=None, decomposition=None)

    def some(names, least, most):
        return chance.choices(names, k=chance.randint(least, most))

    last = chance.choice([["sum_U"], some(MAXIMAL, 1, 2), some(ALL, 1, 1)])
    return instance, {
        "priority": some(STRONG, 0, 2) + some(STRONG + WEAK, 1, 1),
        "maxima": some(MAXIMAL, 1, 3),
        "free": some(STRONG + NON_ADJACENT, 0, 2) + last,
        "deadlines": some(MAXIMAL, 0, 2) + some(NON_ADJACENT, 1, 2),
        "flows": ["sum_wC", *some(ALL if chance.random() < 0.5 else WEAK, 0, 2)],
        "any": some(ALL, 1, 2),
    }[kind]


def certificate_of(instance, criteria, sequence=None):
    """As it would be read from a file."""
    return json.loads(json.dumps(certify(instance, criteria, sequence or lexseq.solve(instance, criteria).sequence)))


def spoilt(chance, data):
    """A copy of some JSON data with one field changed, dropped or cut short."""
    holder = data = copy.deepcopy(data)
    key = chance.choice(
        [key for key in data if key not in ("certificate", "criteria")] + ["levels"] * 6 * ("levels" in data)
    )
    while isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.85:
        holder = holder[key]
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    old, how = holder[key], chance.choice(["drop", "near", "near", "other"])
    if how == "drop":
        del holder[key]
    elif how == "near" and isinstance(old, list):
        holder[key] = chance.choice([old[: len(old) // 2], old[:-3], old[3:], old[::-1], old * 2, []])
    elif how == "near" and isinstance(old, int):
        holder[key] = old + chance.choice([-2, -1, 1, 2])
    else:
        holder[key] = chance.choice([None, 0, -1, 10**30, 0.5, "x", True, [], [[]], {}, [0], [0, 1, 1]])
    return data


def other_sequences(chance, instance, criteria, optimal):
    """Feasible sequences, most of them nearly optimal."""
    found = [lexseq.solve(instance, part).sequence for part in (criteria[:1], criteria[::-1])]
    moves = list(permutations(range(len(optimal)), 2))
    for source, target in chance.sample(moves, min(len(moves), 8)):
        moved = list(optimal)
        moved.insert(target, moved.pop(source))
        found.append(moved)
    for sequence in found:
        try:
            values_of(instance, criteria, sequence)
        except InfeasibleError:
            continue
        yield sequence


def assert_sound(instance, criteria, certificate, best):
    """It is refused with a message, or else what it proves is the optimum."""
    try:
        proven = certified_optimum(instance, criteria, certificate)
    except RefusedError as error:
        assert len(str(error)) > 10
    else:
        assert proven == best, (criteria, certificate, instance._content())


def assert_only_the_truth_is_accepted(chance, instance, criteria):
    """Worse sequences come with the true proof, one made for them or for other criteria, and spoilt ones.

    Returns the kinds of steps in the true proof.
    """
    best, true = optimum(instance, criteria), certificate_of(instance, criteria)
    assert certified_optimum(instance, criteria, true) == best, (criteria, true, instance._content())
    forged = []
    for sequence in other_sequences(chance, instance, criteria, true["sequence"]):
        if values_of(instance, criteria, sequence) != best:
            forged.append({**true, "sequence": sequence})
            forged.append(certificate_of(instance, criteria, sequence))
    for part in (criteria[:1], criteria[:-1] or criteria, criteria[::-1]):
        forged.append({**certificate_of(instance, part), "criteria": criteria})
    for certificate in forged + [spoilt(chance, chance.choice([true, *forged])) for _ in range(12)]:
        assert_sound(instance, criteria, certificate, best)

    name = chance.choice(["time", "weight", "due"])
    column = instance.column(name)
    column[chance.randrange(len(column))] += 1
    other = instance._replace(columns={name: column})
    if chance.random() < 0.4 and instance.precedence:
        other = instance._replace(precedence=instance.precedence[1:], decomposition=None)
    assert_sound(other, criteria, true, optimum(other, criteria))
    return {key for part in [true, *true.get("levels", ())] for key in part if part[key]}


def test_true_certificates_are_accepted_and_no_others_prove_too_much():
    steps = set()
    for chance in seeds(80):
        steps |= assert_only_the_truth_is_accepted(chance, *case_of(chance))
    assert steps >= {"sorted", "witnesses", "blocks", "flow", "rounds", "tree", "joins", "merged"}


@pytest.mark.parametrize("seed", [0, 9, 12, 13])
def test_rounds_of_fixed_pairs_prove_no_more_than_is_true(seed):
    """Pairs are fixed only in a large piece, which few of the random cases have. These crowns do."""
    chance = random.Random(seed)
    instance, criteria = crown(chance), ["sum_wC", chance.choice(["Lmax", "sum_T", "sum_C"])]
    assert "rounds" in assert_only_the_truth_is_accepted(chance, instance, criteria)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("instance", "criteria"),
    [
        (generators.tree_like(400, 9, ties=True), ["test_cost", "sum_wC", "Tmax"]),
        (generators.series_parallel(400, 9, as_tree=True, ties=True), USUAL),
        (generators.arbitrary(300, 4, time=[1, 10]), USUAL),
        (generators.arbitrary(80, weight=[10**11, 10**12], time=[10**11, 10**12]), ["sum_wC", "sum_wT"]),
        (generators.arbitrary(300, 20), ["max_wT", "Lmax(due=due2)"]),
        (generators.arbitrary(300, arcs_per_job=0, ties=True), ["sum_wC", "sum_U"]),
        (generators.arbitrary(300, arcs_per_job=0), ["Tmax", "sum_C"]),
    ],
)
def test_instances_past_enumeration(instance, criteria, compiled):
    """Each kind of proof agrees with the solver, on numbers past 64 bits too."""
    with lexseq.kernels.forced(compiled):
        solution = lexseq.solve(instance, criteria)
        assert (
            certified_optimum(instance, criteria, certificate_of(instance, criteria, solution.sequence))
            == solution.values
        )


def test_a_fault_in_the_shared_comparison_is_caught(monkeypatch):
    """tree_like and series_parallel would agree with each other, since both now ignore the second criterion."""

    def first_criterion_only(table, one, other):
        left, right = (table.integers[4 * row : 4 * row + 2] for row in (one, other))
        return strings.cross_sign(left[0], right[1], right[0], left[1])

    for module in (heaps, ranking, series_parallel, tree_like):
        monkeypatch.setattr(module, "compare", first_criterion_only)
    instance = generators.tree_like(10_000, ties=True)
    with lexseq.kernels.forced(False), pytest.raises(RefusedError, match="priorit"):
        certified_optimum(instance, USUAL, certificate_of(instance, USUAL))


def test_a_piece_too_large_to_enumerate_is_no_verdict(monkeypatch):
    """The certificate is neither accepted nor called false."""
    monkeypatch.setattr("harness.judge.certificates.pieces.MOST_SETS", 50)
    instance = generators.arbitrary(8, arcs_per_job=0)
    with pytest.raises(LimitError):
        certified_optimum(instance, ["sum_wT"], certificate_of(instance, ["sum_wT"]))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"certificate": 3}, "its format is not 1 or 2"),
        ({"criteria": ["sum_C"]}, r"it is for the criteria \(sum_C\)"),
        ({"sequence": [0]}, "its own sequence is infeasible"),
        ({"levels": None}, "'levels' must be a list"),
        ({"method": "trust"}, "its method must be stages, pieces or search"),
    ],
)
def test_messages(fields, message):
    """A malformed certificate is refused with the field at fault."""
    instance = generators.tree_like(6)
    with pytest.raises(RefusedError, match=message):
        certified_optimum(instance, USUAL, certificate_of(instance, USUAL) | fields)


def test_flows_cannot_leave_out_the_tree_that_joins_use():
    """Each step of this certificate holds, but not for one problem. It claims 85, and the optimum is 80."""
    tree = {"parallel": [0, {"series": [1, 2]}, 3]}
    instance = lexseq.Instance({"time": [2, 2, 1, 2], "weight": [0, 0, 10, 5]}, [(0, 1), (0, 2)], decomposition=tree)
    rounds = [{"pairs": [0, 3, 2, 3], "scale": 1, "flow": [1, 0, 11]}]
    level = {"blocks": [], "rounds": rounds, "merged": [1], "tree": None, "joins": [1, 2, 2]}
    forged = {"certificate": 1, "criteria": ["sum_wC"], "sequence": [0, 1, 2, 3], "method": "pieces", "levels": [level]}
    assert lexseq.solve(instance, ["sum_wC"]).values == [80]
    for tree_as_arcs, reason in ((False, "leave out the arcs"), (True, "lacks a pair that it implies")):
        with pytest.raises(RefusedError, match=reason):
            certified_optimum(instance, ["sum_wC"], forged | {"tree_as_arcs": tree_as_arcs})
