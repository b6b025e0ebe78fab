"""The network engine, forced on pieces of every size, against enumeration and a plain programme over subsets."""

from fractions import Fraction

import numpy as np
import pytest

import generators
import lexseq
from lexseq.search.network import engine, groups, relaxations, subgradient
from lexseq.search.network.table import Sums
from tests.cases import assert_optimal, draw, network_case, seeds, values_of


@pytest.mark.usefixtures("network_only")
def test_the_engine_agrees_with_enumeration():
    """Sums and maxima in any order, with arcs, groups, zeros, decimals and huge numbers; compiled and interpreted."""
    for chance in seeds(300):
        assert_optimal(*network_case(chance), compiled=chance.random() < 0.8)


@pytest.mark.usefixtures("network_only", "no_local_search")
@pytest.mark.parametrize("way", ["splitting", "cutting", "splitting by all", "groups on demand"])
def test_each_way_of_closing_the_gap(monkeypatch, way):
    """With a poor first sequence and hardly any climb, the gap stays wide, and each way must close it alone."""
    used = []

    def noting(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: used.append(1) or method(*arguments))

    run = subgradient.SubgradientSearch.run
    monkeypatch.setattr(
        subgradient.SubgradientSearch, "run", lambda self, relaxation, **_: run(self, relaxation, 2, np.inf)
    )
    if way == "splitting":
        noting(relaxations.GraphRelaxation, "sublimate")
    elif way == "cutting":
        monkeypatch.setattr(engine, "_SMALL_GRAPH", 0)
        noting(engine._CriterionSearch, "_sides")
    elif way == "splitting by all":
        monkeypatch.setattr(subgradient.SubgradientSearch, "run", lambda *_, **__: None)
        noting(engine._CriterionSearch, "_take_shortest_sequence")
    else:
        monkeypatch.setattr(groups, "_MOST_SETS", 0)
        noting(groups._Group, "_bound_for_all")
    prune = engine._CriterionSearch._prune_thoroughly
    for chance in seeds(150):
        # Mostly leave the slower tests out, since on so few jobs they leave no gap.
        monkeypatch.setattr(
            engine._CriterionSearch, "_prune_thoroughly", chance.choice([prune, *[lambda *_: None] * 3])
        )
        instance, criteria = network_case(chance, most=10, time=(1, 9))
        assert_optimal(instance, criteria, compiled=chance.random() < 0.9)
    assert len(used) >= 10


def plain_programme(instance, criteria):
    """The optimal values of sums of costs: the best order of every subset, by the definitions and nothing else."""
    size, place = len(instance), {job: at for at, job in enumerate(instance.ids)}
    time, weight, due = ([int(2 * value) for value in instance.column(name)] for name in ("time", "weight", "due"))
    kind = np.int64 if max(weight) < 100 else object
    base = 4 * size * (max(weight) + 2) * (sum(time) + max(map(abs, due)) + 1)
    kind = kind if base ** len(criteria) < 2**62 else object
    needs, mates = [0] * size, [0] * size
    for earlier, later in instance.precedence:
        needs[place[later]] |= 1 << place[earlier]
    for job, group in enumerate(instance.column("group")):
        mates[job] = sum(1 << other for other, its in enumerate(instance.column("group")) if its == group)

    def cost(job, end):
        """Four times each criterion, as the digits of one number."""
        total, late = 0, np.maximum(end - due[job], 0).astype(kind)
        for name in criteria:
            amount = {"C": end.astype(kind), "T": late, "U": 2 * (late > 0).astype(np.int64).astype(kind)}[name[-1]]
            total = total * base + amount * (weight[job] if "w" in name else 2)
        return total

    sets, ends, best = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, kind)
    for _ in range(size):
        in_progress = sum(np.where((sets & mask != 0) & (sets & mask != mask), mask, 0) for mask in set(mates))
        grown = []
        for job in range(size):
            fits = (sets >> job & 1 == 0) & (sets & needs[job] == needs[job]) & (in_progress & ~mates[job] == 0)
            grown.append(
                (sets[fits] | 1 << job, ends[fits] + time[job], best[fits] + cost(job, ends[fits] + time[job]))
            )
        sets, ends, best = map(np.concatenate, zip(*grown, strict=True))
        order = np.argsort(sets, kind="stable")
        sets, firsts = np.unique(sets[order], return_index=True)
        ends, best = ends[order][firsts], np.minimum.reduceat(best[order], firsts)
    return [Fraction(int(best[0]) // base**power % base, 4) for power in reversed(range(len(criteria)))]


@pytest.mark.usefixtures("network_only")
def test_the_engine_agrees_with_a_plain_programme_on_15_to_20_jobs():
    """At sizes where the bounds do the work, with zeros, halves and weights past 2^53."""
    for chance in seeds(12):
        is_huge = chance.random() < 0.15
        size, arcs = chance.randint(15, 16 if is_huge else 20), chance.choice([0, 0.2, 0.5, 1])
        options = {"time": chance.choice([(0, 3), (1, 3), (1, 20)]), "weight": chance.choice([(0, 2), (1, 4)])}
        options |= {"tardiness": chance.choice([0.2, 0.4, 0.6, 0.8]), "spread": chance.choice([0.2, 0.6, 1])}
        instance = generators.arbitrary(
            size, chance.choice([1, 1, 1, 3]), chance.getrandbits(32), arcs_per_job=arcs, group_graph="none", **options
        )
        columns = {}
        if chance.random() < 0.3:
            columns["time"] = [Fraction(2 * time + chance.randint(0, 1), 2) for time in instance.column("time")]
        if is_huge:
            columns["weight"] = [weight * 2**60 + chance.randint(0, 1) for weight in instance.column("weight")]
        instance = instance._replace(columns=columns)
        criteria = [chance.choice(["sum_T", "sum_wT", "sum_U", "sum_wU"])]
        criteria += chance.sample(["sum_wT", "sum_T", "sum_wU", "sum_C", "sum_wC"], chance.choice([0, 1, 1, 2]))
        assert_optimal(instance, criteria, plain_programme(instance, criteria), compiled=True)


def test_the_plain_programme_is_itself_right():
    """The reference of the test above agrees with enumeration."""
    for chance in seeds(30):
        instance = draw(chance, "arbitrary", group_graph="none", time=(0, 3))
        criteria = chance.sample(["sum_wT", "sum_T", "sum_wU", "sum_U", "sum_wC"], 2)
        assert plain_programme(instance, criteria) == assert_optimal(instance, criteria).values


def test_a_network_past_its_cap_falls_back(monkeypatch):
    """Another method then takes over, and still proves the optimum."""
    monkeypatch.setattr(relaxations, "MOST_NODES", 0)
    instance = generators.arbitrary(16, seed=3, arcs_per_job=0.3, tardiness=0.6)
    criteria = ["sum_U", "sum_wT"]
    assert_optimal(instance, criteria, plain_programme(instance, criteria), compiled=True)


@pytest.mark.parametrize("name", ["orlib/wt40.txt", "orlib/wt50.txt", "orlib/wt100.txt"])
def test_published_optima(data, name):
    """A sample of OR-Library's weighted tardiness instances is proven at the published values."""
    rows = (line.split(",") for line in (data / "tardiness/known.csv").read_text().splitlines()[1:])
    known = {row[0]: int(row[1]) for row in rows}
    for number, instance in list(enumerate(lexseq.read_all(data / "tardiness" / name), 1))[::9]:
        solution = lexseq.solve(instance)
        assert (solution.status, solution.values) == ("optimal", [known[f"{name}#{number}"]])
        assert values_of(instance, ["sum_wT"], solution.sequence) == solution.values


@pytest.mark.usefixtures("network_only")
def test_a_ceiling_beyond_every_allowed_cost_is_out_of_reach():
    """Asking for Tmax = 0 forbids every late job of huge weight. Scaled, the sum to match would pass 64 bits."""
    jobs = {"time": [2, 3, 4, 1, 1, 2], "weight": [10**12 + job for job in range(6)], "due": [8] * 3 + [13] * 3}
    assert_optimal(lexseq.Instance(jobs), ["sum_wU", "Tmax"], compiled=True)


def test_a_group_s_bounds_hold_when_its_slopes_pass_64_bits(monkeypatch):
    """Each job's cost falls by 10^15 at the very end, and the slopes count that fall at every earlier time."""
    monkeypatch.setattr(groups, "_MOST_SETS", 0)
    size, length = 4, 3_000
    costs = np.zeros((2 * length + 1, size, 1), np.int64)
    costs[-1] = -(10**15)
    allowed, precedes = np.ones(costs.shape[:2], bool), np.zeros((size, size), bool)
    group = groups._Group(
        Sums(np.full(size, length // size), costs, allowed, precedes), slice(0, size), np.array([0, length])
    )
    group.best_order(0)
    assert group.costs[2 * length, 0] <= -(10**15)


@pytest.mark.usefixtures("network_only", "no_local_search")
def test_graphs_that_wait_for_a_cut_are_capped(monkeypatch):
    """Past the cap no graph is cut, and another method proves the optimum."""
    monkeypatch.setattr(engine, "_SMALL_GRAPH", 0)
    monkeypatch.setattr(engine, "_MOST_WAITING_BYTES", 0)
    monkeypatch.setattr(engine._CriterionSearch, "_prune_thoroughly", lambda *_: None)
    monkeypatch.setattr(engine._CriterionSearch, "_sides", lambda *_: pytest.fail("a graph was cut"))
    run = subgradient.SubgradientSearch.run
    monkeypatch.setattr(
        subgradient.SubgradientSearch, "run", lambda self, relaxation, **_: run(self, relaxation, 2, np.inf)
    )
    for chance in seeds(30):
        assert_optimal(*network_case(chance, most=10, time=(1, 9)), compiled=True)
