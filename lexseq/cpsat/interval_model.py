"""The interval model: elements, and the groups around them, do not overlap."""

from collections.abc import Callable
from itertools import accumulate

from lexseq.cpsat.model import Expression, Model
from lexseq.guards import budget


class IntervalModel(Model):
    """Intervals lie on one axis. Where times of 0 or positions matter, a unit on it is split among the jobs.

    The end on that axis is then `end · (n + 1) + position`, so that every element has a length and one
    variable gives both.
    """

    def state_sequence(self) -> None:
        poset = self.piece.poset
        _, counts = self.sizes(by_position=True)
        plain = 0 not in self.spans and not any(objective.positional for objective in self.piece.objectives)
        self._unit = 1 if plain else len(self.jobs) + 1
        self._lengths = [
            span * self._unit + count * (not plain) for span, count in zip(self.spans, counts, strict=True)
        ]
        total = self.fitted(sum(self._lengths))
        self._ends = [self.cp.new_int_var(length, total, "") for length in self._lengths]
        starts = [end - length for end, length in zip(self._ends, self._lengths, strict=True)]
        self._no_overlap(starts, self._lengths)
        for earlier, direct in enumerate(poset.covers()):
            budget.check()
            for later in direct:
                self.cp.add(starts[later] >= self._ends[earlier])
        groups = self.piece.element_groups()
        lengths = dict.fromkeys(groups, 0)
        for group, length in zip(groups, self._lengths, strict=True):
            lengths[group] += length
        if len(lengths) > 1:
            opens = {group: self.cp.new_int_var(0, total - length, "") for group, length in lengths.items()}
            self._no_overlap(list(opens.values()), list(lengths.values()))
            for group, start, end in zip(groups, starts, self._ends, strict=True):
                self.cp.add(start >= opens[group])
                self.cp.add(end <= opens[group] + lengths[group])

    def _no_overlap(self, starts: list[Expression], lengths: list[int]) -> None:
        pairs = zip(starts, lengths, strict=True)
        self.cp.add_no_overlap([self.cp.new_fixed_size_interval_var(*pair, "") for pair in pairs])

    def element_variable(self, element: int, by_position: bool) -> Expression:
        variable = self.cp.new_int_var(*self.window(element, by_position), "")
        shifted = variable - self.sizes(by_position)[0]
        if self._unit == 1:
            self.cp.add(self._ends[element] == shifted)
        else:
            rest = self.cp.new_int_var(0, sum(self.spans) if by_position else self._unit - 1, "")
            whole, part = (rest, shifted) if by_position else (shifted, rest)
            self.cp.add(self._ends[element] == whole * self._unit + part)
        return variable

    def order(self, value: Callable[[Expression], int]) -> list[int]:
        return sorted(range(len(self._ends)), key=lambda element: value(self._ends[element]))

    def hint(self) -> None:
        for variable, end in zip(self._ends, accumulate(self._lengths), strict=True):
            self.cp.add_hint(variable, end)
