"""Transformations I and II, and the scan of Section 4.2 that applies them."""

from collections.abc import Iterable
from functools import cache
from itertools import permutations

from harness.audit.case import Case, String
from harness.audit.printed.priorities import priorities


class Graph:
    """An order on composite elements. `after` holds all of an element's successors, direct or not."""

    def __init__(self, case: Case, elements: Iterable[String], arcs: Iterable[tuple[String, String]]) -> None:
        self.priority = cache(lambda jobs: priorities(case, jobs))
        self.after: dict[String, set[String]] = {element: set() for element in elements}
        for tail, head in arcs:
            self.include(tail, head)

    @classmethod
    def of_group(cls, case: Case, jobs: String) -> "Graph":
        """The order among the jobs of one group."""
        return cls(case, [(job,) for job in jobs], [((tail,), (head,)) for tail, head in case.arcs if tail in jobs])

    def before(self, element: String) -> set[String]:
        """All of an element's predecessors."""
        return {other for other, later in self.after.items() if element in later}

    def may_identify(self, first: String, second: String) -> bool:
        """The premises of Theorems 2 and 4, where `first` is t and `second` is s."""
        if self.before(second) != self.before(first) | {first}:
            return False
        rivals = self.after[first] - self.after[second] - {second} | {first}
        return all(self.priority(second) >= self.priority(rival) for rival in rivals)

    def may_include(self, first: String, second: String) -> bool:
        """The premises of Theorems 3 and 5, where `first` is s and `second` is t."""
        if first in self.after[second] or second in self.after[first]:
            return False
        needed = self.before(first) - self.before(second) | {first}
        held_up = self.after[second] - self.after[first] | {second}
        return min(map(self.priority, needed)) >= max(map(self.priority, held_up))

    def identify(self, first: String, second: String) -> None:
        """Transformation I."""
        self.after[first + second] = self.after.pop(first) - {second}
        del self.after[second]
        for later in self.after.values():
            if first in later:
                later -= {first, second}
                later.add(first + second)

    def include(self, first: String, second: String) -> None:
        """Transformation II."""
        for element in self.before(first) | {first}:
            self.after[element] |= self.after[second] | {second}

    def to_deadlock(self) -> "Graph":
        """Stages (a) to (c): include every arc that may be, identify one pair, and start again."""
        while True:
            pairs = list(permutations(self.after, 2))
            if arc := next((pair for pair in pairs if self.may_include(*pair)), None):
                self.include(*arc)
            elif joint := next((pair for pair in pairs if self.may_identify(*pair)), None):
                self.identify(*joint)
            else:
                return self

    def chain(self) -> String | None:
        """The only sequence that the graph allows, if there is just one."""
        elements = sorted(self.after, key=lambda element: -len(self.after[element]))
        total = sum(map(len, self.after.values())) == len(elements) * (len(elements) - 1) // 2
        return sum(elements, ()) if total else None

    def allows(self, sequence: String) -> bool:
        """Whether a sequence keeps each composite element whole, and all of them in order."""
        start = {element: sequence.index(element[0]) for element in self.after}
        return all(
            sequence[at : at + len(element)] == element and all(at < start[later] for later in self.after[element])
            for element, at in start.items()
        )
