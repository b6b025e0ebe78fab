from itertools import permutations

import networkx as nx
import numpy as np
import pytest

import lexseq
from lexseq.graphs.decomposition import expand
from lexseq.graphs.order import Order
from tests.cases import draw, seeds


def is_tree_like(covers):
    parts = (covers.subgraph(nodes) for nodes in nx.weakly_connected_components(covers))
    return all(nx.is_arborescence(part) or nx.is_arborescence(part.reverse()) for part in parts)


def has_an_n(closure):
    arcs = set(closure.edges)
    return any(
        {(a, c), (b, d)} <= arcs and not {(a, b), (b, a), (c, d), (d, c), (a, d), (d, a)} & arcs and a != b and c != d
        for b, c in arcs
        for a, d in permutations(closure, 2)
    )


@pytest.mark.parametrize("compiled", [False, True])
def test_recognition_matches_the_definitions(compiled):
    """With transitive and repeated arcs added, forests and N-free orders are recognised, and nothing else is."""
    seen = set()
    for chance in seeds(500):
        instance = draw(chance, most=9, grouped=False)
        graph = nx.DiGraph(instance.precedence)
        graph.add_nodes_from(instance.ids)
        closure = nx.transitive_closure_dag(graph)
        arcs = instance.precedence + [arc for arc in closure.edges if chance.random() < 0.3]
        with lexseq.kernels.forced(compiled):
            order = Order(len(instance), np.array(arcs, dtype=np.int32).reshape(-1, 2).T.copy())
            found = order.forest is not None, order.code is not None
        covers = nx.transitive_reduction(graph)
        assert found == (is_tree_like(covers), not has_an_n(closure))
        assert order.code is None or set(map(tuple, expand(order.code).tolist())) == set(covers.edges)
        seen.add(found)
    assert len(seen) == 3
