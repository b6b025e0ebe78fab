"""Following the hints of one claim. Whatever they leave goes to the program over subsets."""

from harness.judge.certificates.fields import Fields, LimitError, RefusedError, require
from harness.judge.certificates.search.claim import Claim
from harness.judge.certificates.search.graph import Graph
from harness.judge.certificates.search.grid import Grid
from harness.judge.certificates.search.lengths import Lengths
from harness.judge.certificates.search.subsets import has_no_counterexample

_MOST_GUIDES, _MOST_ENTRIES = 16, 400_000_000  # the second counts the nodes and edges of the branches that wait


def replay(claim: Claim, hints: Fields) -> bool:
    """Whether the claim holds.

    A *branch* has `steps` that prune its graph. It then has two `sides`, on which a `job` lies by a `row` or after it,
    or else some *guides*: the multipliers by whose bounds the program over subsets prunes.
    """
    if hints.is_null("grid") or claim.size < 3:
        return has_no_counterexample(claim)
    grid, multipliers = Grid(claim, Fields(hints.get("grid", dict))), hints.list_of("multipliers", dict)
    pending, limits = [(Graph(grid), Fields(hints.get("root", dict)))], claim.jobs.case.limits
    while pending:
        limits.check()
        if (
            sum(graph.job.size + (0 if graph.edges is None else graph.edges[1].size) for graph, _ in pending)
            > _MOST_ENTRIES
        ):
            raise LimitError("its branches are too many for the checker's memory")
        graph, branch = pending.pop()
        for step in branch.list_of("steps", list):
            limits.check()
            if not graph.is_empty:
                _take_step(graph, step, multipliers)
        if graph.is_empty:
            continue
        if sides := branch.list_of("sides", dict):
            require(len(sides) == 2, "it is malformed: a branch must have two sides, or none")
            job, row = branch.number("job", claim.size), branch.number("row", 2**31, least=-(2**31))
            pending += [(graph.on_one_side(job, row, is_late), Fields(sides[is_late])) for is_late in (False, True)]
            continue
        chosen = branch.numbers("guides", len(multipliers))
        require(
            0 < len(chosen) <= _MOST_GUIDES, f"it is malformed: a branch needs sides, or 1 to {_MOST_GUIDES} guides"
        )
        guides = [Lengths(grid, Fields(multipliers[at])) for at in chosen]
        graph.list_edges(guides[-1])
        if not graph.is_empty and not has_no_counterexample(claim, graph, guides):
            return False
    return True


def _take_step(graph: Graph, step: list[object], multipliers: list[object]) -> None:
    """A step names a method of the graph, and the job or the multipliers that it takes."""
    match step:
        case ["prune" | "list_edges" | "tighten" as method, int(at)] if 0 <= at < len(multipliers):
            getattr(graph, method)(Lengths(graph.grid, Fields(multipliers[at])))
        case ["split", int(job)] if 0 <= job < graph.claim.size and graph.edges is not None:
            graph.split(int(job))
        case ["forget_edges"]:
            graph.forget_edges()
        case _:
            raise RefusedError("it is malformed: it has a step that the checker cannot take")
