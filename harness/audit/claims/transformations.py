"""Transformations I and II keep an optimum: Theorems 2 to 6 and the corollaries."""

from collections.abc import Callable
from itertools import pairwise, permutations

from harness.audit.case import Case, String
from harness.audit.draws import GENERATING, acyclic, cases
from harness.audit.finding import Claim, show, spell
from harness.audit.printed.transformations import Graph
from harness.audit.search import Check, always, require


def neighbours(premise: Callable[[Graph, String, String], bool]) -> Check:
    """The check that a pair which meets the premise can stand side by side, in its order, at no loss.

    Theorems 3 and 5 promise this only against sequences with the pair in the other order.
    """

    def check(case: Case) -> str | None:
        graphs = [Graph.of_group(case, jobs) for jobs in case.members.values()]
        pairs = [
            (one[0], other[0], other in graph.after[one])
            for graph in graphs
            for one, other in permutations(graph.after, 2)
            if premise(graph, one, other)
        ]
        require(pairs)
        ranked = sorted((case.values(jobs), jobs) for jobs in case.sequences())
        for one, other, ordered in pairs:
            least, best = next(item for item in ranked if ordered or item[1].index(other) < item[1].index(one))
            value = next(value for value, jobs in ranked if (one, other) in pairwise(jobs))
            if value > least:
                pair = spell([one, other])
                return f"{spell(best)} costs {show(least)}, but the best sequence with {pair} costs {show(value)}."
        return None

    return check


def loses_optimum(case: Case, graphs: list[Graph]) -> str | None:
    """Say so if the graphs together allow no optimal sequence."""
    best = case.optimum()
    least = case.values(best)
    if any(all(graph.allows(jobs) for graph in graphs) and case.values(jobs) == least for jobs in case.sequences()):
        return None
    return f"{spell(best)} costs {show(least)}, and no sequence as good is left."


def deadlocks(case: Case) -> dict[int, Graph]:
    """Each group's graph once neither transformation applies."""
    return {name: Graph.of_group(case, jobs).to_deadlock() for name, jobs in case.members.items()}


def _graph_of_groups(case: Case) -> Graph:
    chains = {name: chain for name, graph in deadlocks(case).items() if (chain := graph.chain())}
    require(len(chains) == len(case.members) > 1)
    return Graph(case, chains.values(), [(chains[tail], chains[head]) for tail, head in case.group_arcs])


def _first_chain(case: Case) -> str | None:
    chain = Graph.of_group(case, max(case.members.values(), key=len)).to_deadlock().chain() or ()
    require(len(chain) > 1)
    return loses_optimum(case, [Graph(case, [chain], [])])


_PLAIN, _GROUPED = cases(GENERATING, acyclic), cases(GENERATING, acyclic, grouped=True)
_FEW, _MORE = (3, 4, 4, 5, 5), (3, 4, 5, 6)

CLAIMS = {
    "theorem-2": Claim(
        "Theorem 2 (transformation I)",
        "A job may directly follow its only immediate predecessor if it outranks it and all else that it holds up.",
        always(_PLAIN, neighbours(Graph.may_identify), _FEW),
    ),
    "theorem-3": Claim(
        "Theorem 3 (transformation II)",
        "A job may precede an unrelated one if it and all it needs outrank that one and all it holds up.",
        always(_PLAIN, neighbours(Graph.may_include), _FEW),
    ),
    "theorem-4": Claim(
        "Theorem 4", "Theorem 2 holds inside a group.", always(_GROUPED, neighbours(Graph.may_identify), _MORE)
    ),
    "theorem-5": Claim(
        "Theorem 5", "Theorem 3 holds inside a group.", always(_GROUPED, neighbours(Graph.may_include), _MORE)
    ),
    "corollary-1": Claim(
        "Corollary 1",
        "A group that the transformations turn into a chain has that order in some optimum.",
        always(_GROUPED, _first_chain, _MORE),
    ),
    "corollary-2": Claim(
        "Corollary 2",
        "If all groups become chains, some optimum has all those orders at once.",
        always(_GROUPED, lambda case: loses_optimum(case, [_graph_of_groups(case)]), _MORE),
    ),
    "theorem-6": Claim(
        "Theorem 6",
        "Transforming the graph of those chains still keeps an optimum.",
        always(_GROUPED, lambda case: loses_optimum(case, [_graph_of_groups(case).to_deadlock()]), _MORE),
    ),
}
