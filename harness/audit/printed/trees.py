"""The algorithm of Section 4.1 for tree-like graphs, with plain lists."""

from collections.abc import Callable
from heapq import merge

from harness.audit.case import Arcs, Case, String, Vector
from harness.audit.printed.priorities import priorities

Priority = Callable[[String], Vector]


def tree_algorithm(case: Case) -> String:
    """Make each group one composite element, and then order those."""
    groups = {name: sum(group_chain(case, name), ()) for name in case.members}
    return sum(_chain(groups, case.group_arcs, lambda jobs: priorities(case, jobs)), ())


def group_chain(case: Case, name: int) -> list[String]:
    """The composite elements of one group, in order."""
    elements: dict[int, String] = {job: (job,) for job in case.members[name]}
    arcs = tuple(arc for arc in case.arcs if arc[0] in elements)
    return _chain(elements, arcs, lambda jobs: priorities(case, jobs))


def _chain(elements: dict[int, String], arcs: Arcs, priority: Priority) -> list[String]:
    after = {vertex: [head for tail, head in arcs if tail == vertex] for vertex in elements}
    before = {vertex: [tail for tail, head in arcs if head == vertex] for vertex in elements}

    def united(chains: list[list[String]]) -> list[String]:
        return list(merge(*chains, key=priority, reverse=True))

    def out_tree(root: int) -> list[String]:
        support, rest = elements[root], united([out_tree(child) for child in after[root]])
        while rest and priority(support) <= priority(rest[0]):
            support += rest.pop(0)
        return [support, *rest]

    def in_tree(root: int) -> list[String]:
        support, rest = elements[root], united([in_tree(child) for child in before[root]])
        while rest and priority(rest[-1]) <= priority(support):
            support = rest.pop() + support
        return [*rest, support]

    def heads_out_tree(root: int) -> bool:
        return all(len(before[child]) == 1 and heads_out_tree(child) for child in after[root])

    chains = [out_tree(root) for root in elements if not before[root] and heads_out_tree(root)]
    done = {job for chain in chains for string in chain for job in string}
    return united(chains + [in_tree(root) for root in elements if not after[root] and elements[root][0] not in done])
