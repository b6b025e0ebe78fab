"""Section 4.1: tree-like and series-parallel graphs, and the worked example."""

from harness.audit.case import Case
from harness.audit.claims.transformations import deadlocks
from harness.audit.draws import GENERATING, cases, either, series_parallel, tree_like
from harness.audit.finding import Claim, show, spell
from harness.audit.optimality import library, optimal
from harness.audit.printed.priorities import priorities
from harness.audit.printed.trees import group_chain, tree_algorithm
from harness.audit.reproduction import reproduce
from harness.audit.search import always

#: Table 1, with the graphs of Figure 2 as the text describes them.
WORKED_EXAMPLE = Case(
    {
        "time": (5, 3, 2, 4, 5, 2, 5, 5, 2, 4),
        "weight": (3, 7, 1, 8, 5, 3, 2, 4, 3, 3),
        "due": (6, 8, 10, 12, 14, 15, 18, 19, 20, 20),
    },
    ("sum_wC", "Lmax"),
    arcs=((0, 1), (0, 2), (3, 5), (4, 5), (6, 7), (8, 7)),
    group=(0, 0, 0, 0, 0, 0, 1, 1, 1, 2),
    group_arcs=((0, 1), (0, 2)),
)
_PRINTED_PRIORITIES = {
    "ω[1]": "(3/5, -6)",
    "ω[2]": "(7/3, -8)",
    "ω[3]": "(1/2, -10)",
    "ω[4]": "(2, -12)",
    "ω[5]": "(1, -14)",
    "ω[6]": "(3/2, -15)",
    "ω[7]": "(2/5, -18)",
    "ω[8]": "(4/5, -19)",
    "ω[9]": "(3/2, -20)",
    "ω[10]": "(3/4, -20)",
    "ω[1, 2]": "(5/4, -8)",
    "ω[5, 6]": "(8/7, -15)",
    "ω[9, 7, 8]": "(3/4, -19)",
}
_PRINTED_SEQUENCES = {
    "N1": "[4] [1, 2] [5, 6] [3]",
    "N2": "[9] [7, 8]",
    "N3": "[10]",
    **dict.fromkeys(["result", "enumerated optimum"], "[4, 1, 2, 5, 6, 3, 9, 7, 8, 10]"),
}


def _priorities_met(case: Case) -> dict[str, str]:
    chains = [group_chain(case, name) for name in case.members]
    strings = [(job,) for job in case.jobs] + [part for chain in chains for part in (*chain, sum(chain, ()))]
    return {f"ω{spell(jobs)}": show(priorities(case, jobs)) for jobs in strings}


def _sequences_met(case: Case) -> dict[str, str]:
    chains = {f"N{name + 1}": " ".join(map(spell, group_chain(case, name))) for name in case.members}
    return {**chains, "result": spell(tree_algorithm(case)), "enumerated optimum": spell(case.optimum())}


def _stops_short(case: Case) -> str | None:
    stuck = [graph for graph in deadlocks(case).values() if graph.chain() is None]
    return f"The scan stops at {' '.join(map(spell, stuck[0].after))}, which is no chain." if stuck else None


_TREES = cases(GENERATING, tree_like)

CLAIMS = {
    "lemma-1": Claim(
        "Lemma 1", "Transformations I and II turn a tree-like graph into a chain.", always(_TREES, _stops_short)
    ),
    "tree-algorithm": Claim(
        "Section 4.1, the algorithm",
        "Merging at supporting vertices is optimal when the groups and their order are tree-like.",
        always(either(_TREES, cases(GENERATING, tree_like, grouped=True)), optimal(tree_algorithm), (3, 4, 5, 6)),
    ),
    "note-3": Claim(
        "Note 3",
        "The method extends to series-parallel graphs; the paper prints no algorithm, so this runs lexseq's.",
        always(
            either(cases(GENERATING, series_parallel), cases(GENERATING, series_parallel, grouped=True)),
            optimal(library("series_parallel")),
            (3, 4, 5, 6),
        ),
    ),
    "worked-example-priorities": Claim(
        "Section 4.1, the example's priorities",
        "Its ten jobs and three composite elements have the printed priorities.",
        reproduce(WORKED_EXAMPLE, _PRINTED_PRIORITIES, _priorities_met),
    ),
    "worked-example": Claim(
        "Section 4.1, the example's result",
        "The algorithm builds the printed chains, and the printed sequence is optimal.",
        reproduce(WORKED_EXAMPLE, _PRINTED_SEQUENCES, _sequences_met),
    ),
}
