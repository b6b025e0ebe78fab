"""The kernels by which the search over subsets follows the edges of the graph."""

from lexseq.kernels import Integers, helper, integers, kernel, pause
from lexseq.search.delayed.graph import Graph
from lexseq.search.delayed.timeline import Lengths, Multipliers, Tables, avoiding, price_of
from lexseq.search.subsets.steps import WORD, Layer, Rules, Steps, has_time, holds, may_step, meets


@kernel
def unreachable_jobs(graph: Graph, words: int) -> Integers:
    """By node, the bitset of the jobs that lie on no path from it. Its own job does."""
    found = integers(len(graph.job) * words, 0)
    for node in range(len(graph.job) - 1, -1, -1):
        pause()
        for word in range(words):
            jobs = ~((word == graph.job[node] // WORD) << graph.job[node] % WORD)
            for edge in range(graph.first[node], graph.first[node + 1]):
                jobs &= found[graph.heads[edge] * words + word]
            found[node * words + word] = jobs
    return found


@helper
def price_nodes(tables: Tables, graph: Graph, multipliers: Multipliers, prices: Integers) -> None:
    """Fill in `price_of` for each node after the start."""
    for node in range(1, len(prices)):
        prices[node] = price_of(tables, multipliers, graph.cell[node], graph.job[node])


@helper
def follow_edges(
    rules: Rules,
    graph: Graph,
    multipliers: Multipliers,
    onward: Lengths,
    unreachable: Integers,
    layer: Layer,
    steps: Steps,
    begin: int,
    stop: int,
) -> int:
    """`list_steps` along the edges whose shortest path onward is within what the label has to spare."""
    words, count = rules.words, 0
    for label in range(begin, stop):
        pause()
        node = layer.last[label]
        job = graph.job[node]
        if not has_time(rules, layer, label, job, graph.cell[node] // rules.width):
            continue
        is_bridge, is_held = meets(layer, label, rules.queue, job, words), meets(layer, label, rules.group, job, words)
        for edge in range(graph.first[node], graph.first[node + 1]):
            head = graph.heads[edge]
            following = graph.job[head]
            if not holds(layer.left, label * words, following):
                continue
            if avoiding(onward, head, job) + multipliers.of_step[job * rules.width + following] > layer.moment[label]:
                continue
            if may_step(rules, layer, label, job, following, is_bridge, is_held) and not meets(
                layer, label, unreachable, head, words
            ):
                steps.parent[count], steps.last[count], count = label, head, count + 1
    return count
