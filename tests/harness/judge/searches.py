"""Cases for the checker's search, and ways to forge its certificates."""

import copy
import json
import warnings

import lexseq
from harness.judge.enumeration import enumerate_front
from harness.judge.maxima import on_time_under
from lexseq.search import settings
from tests.cases import HARD, MAXIMAL, awkward, draw, values_of
from tests.delays import KINDS, NEW, some_kinds, with_delays
from tests.forcing import ALL_BUT_THE_ENGINE, ALL_BUT_THE_PROGRAM, changed
from tests.lexseq.search.test_awkward_numbers import awkward_case

SUMS = [*HARD, "sum_wC", "mean_C", "sum_wT(due=due2)", "sum_wT + 0.5*sum_setup", "sum_U + Cmax", "sum_C + 2*sum_wU"]


def case_of(chance, most=8):
    """An instance, criteria and conditions that the search covers: tie-heavy, or with numbers that grids must round."""
    if chance.random() < 0.3:
        instance, criteria, lateness = awkward_case(chance, sizes=(5, most))
        return instance, criteria, [] if lateness is None else [f"Lmax <= {lateness}"]
    arcs, grouped = chance.choice([0, 0, 0.5, 1]), chance.random() < 0.3
    instance = draw(chance, "arbitrary", most=most, arcs_per_job=arcs, grouped=grouped)
    instance = awkward(chance, instance) if chance.random() < 0.4 else instance
    if chance.random() < 0.1:
        instance = instance._replace(columns={"weight": [w * 10**20 + 1 for w in instance.column("weight")]})
    kinds = chance.choice([[], [], ["release"], ["setups"], some_kinds(chance, KINDS)])
    criteria = chance.sample([*SUMS, *SUMS, *NEW * 2 * bool(kinds), *MAXIMAL[:3]], chance.choice([1, 2, 2, 3]))
    if "setups" in kinds and chance.random() < 0.4:
        criteria = chance.choice([["sum_setup"], ["Cmax"], ["Tmax", "sum_setup"], ["sum_setup", "Lmax"]])
    return (
        with_delays(chance, instance, kinds),
        criteria,
        [f"Lmax <= {chance.randint(0, 12)}"] * (chance.random() < 0.2),
    )


def by_any_means(chance):
    """Certificates come from the search, by one method. At random its grid is coarse, or its bound weak."""
    changes = {"enumerated_sets": 0}
    if chance.random() < 0.4:
        changes |= {"rows_a_job": chance.randint(1, 6), "longest_exact": 0, "fewest_steps": 2, "steps_a_job": 0.5}
    if chance.random() < 0.4:
        changes |= {"least_width": 0, "most_nodes": chance.choice([10**6, 100])}
    if chance.random() < 0.7:
        changes |= {"most_ascent_steps": chance.randint(1, 6)}
    others = ALL_BUT_THE_ENGINE if chance.random() < 0.75 else ALL_BUT_THE_PROGRAM
    return changed(*others, settings.LOCAL_SEARCH, **changes)


def certified(chance, instance, criteria, subject_to):
    """The solution, or None if the conditions cannot be met; and its certificate, as read from a file."""
    for context in (by_any_means(chance), changed(enumerated_sets=0)):  # the one method may not cover the case
        try:
            with context:
                solution = lexseq.solve(instance, criteria, subject_to=subject_to, certify=True, compiled=True)
            certificate = solution.certificate
        except lexseq.InfeasibleError as error:
            solution, certificate = None, error.certificate
        except lexseq.UndecidedError:
            continue
        if certificate is not None:
            return solution, json.loads(json.dumps(certificate))
    raise AssertionError((criteria, subject_to, solution.reason, instance._content()))


def true_optimum(instance, criteria, subject_to):
    """By enumeration. It is empty if the conditions cannot be met."""
    front = enumerate_front(instance, criteria, on_time_under(instance, subject_to))
    return values_of(instance, criteria, front[0]) if front else []


def branches_of(claim):
    """All that a claim has."""
    pending = [claim["root"]] if claim.get("grid") else []
    while pending:
        yield (branch := pending.pop())
        pending += branch["sides"]


def with_sequence(certificate, sequence):
    """The same hints for the same jobs, beside another sequence."""
    certificate, place = copy.deepcopy(certificate), [sequence.index(name) for name in certificate["sequence"]]

    def by_place(values):
        return [value for _, value in sorted(zip(place, values, strict=True))]

    for claim in certificate.get("claims", ()):
        claim |= {key: [place[job] for job in claim[key]] for key in ("order", "jobs") if key in claim}
        if "lengths" in (claim.get("grid") or ()):
            claim["grid"]["lengths"] = by_place(claim["grid"]["lengths"])
        for hint in claim.get("multipliers", ()):
            hint["prices"] = by_place(hint["prices"])
            hint["arcs"] = [item if at % 3 == 2 else place[item] for at, item in enumerate(hint["arcs"])]
        for branch in branches_of(claim):
            branch |= {"job": place[branch["job"]]} if "job" in branch else {}
            branch["steps"] = [["split", place[step[1]]] if step[0] == "split" else step for step in branch["steps"]]
    return certificate | {"sequence": sequence}


def with_other_hints(chance, certificate):
    """Hints that are well formed, so that the checker follows them, but that no search gave."""
    certificate, size = copy.deepcopy(certificate), len(certificate["sequence"])
    for claim in certificate.get("claims", ()):
        if "order" in claim and chance.random() < 0.6:
            chance.shuffle(claim["order"])
        if "backward" in claim and not claim.get("grid") and chance.random() < 0.3:
            claim["backward"] = not claim["backward"]
        if claim.get("grid") and chance.random() < 0.5:
            grid, length = claim["grid"], chance.choice([1, 3, 9])
            grid |= {"lengths": [chance.randint(1, length) for _ in range(size)], "parts": chance.randint(1, 3)}
            grid |= {"step": max(round(grid.get("step", 1) * chance.choice([0.5, 1, 2, 3, 7])), 1)}
            for hint in claim["multipliers"]:
                hint["arcs"][2::3] = [0] * len(hint["slopes"])
        for hint in claim.get("multipliers", ()):
            factor = chance.choice([1, 1, 1, 0, -1, 1e12, 1e200])
            hint["prices"] = [price * factor * chance.uniform(0.9, 1.1) for price in hint["prices"]]
        for branch in list(branches_of(claim)):
            _change_branch(chance, branch, size)
    return certificate


def _change_branch(chance, branch, size):
    extra = [["list_edges", 0], *chance.choices([["tighten", 0], ["split", chance.randrange(size)]], k=2)]
    branch["steps"] += extra * (chance.random() < 0.5)
    leaf = {"steps": extra[: chance.randint(0, 3)], "sides": [], "guides": [0]}
    if not branch["sides"] and chance.random() < 0.3:
        branch |= {"job": chance.randrange(size), "row": chance.randint(0, 4 * size), "sides": [leaf, leaf]}
    elif branch["sides"] and chance.random() < 0.5:  # a dropped branch
        side = chance.choice(branch["sides"])
        branch |= chance.choice([{"sides": [side]}, {"sides": [side, side]}, {"sides": [side, leaf]}, side])


def with_other_data(chance, instance):
    """One number changed, or an arc dropped."""
    name = chance.choice([name for name in ("time", "weight", "due", "release") if name in instance.columns])
    column = instance.column(name)
    job = chance.randrange(len(column))
    column[job] = max(column[job] + chance.choice([-2, -1, 1, 2]), 0)
    with warnings.catch_warnings(action="ignore"):
        if instance.precedence and chance.random() < 0.3:
            return instance._replace(precedence=instance.precedence[1:], decomposition=None)
        return instance._replace(columns={name: column})
