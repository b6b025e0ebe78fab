"""What `lexseq check` finds, as text and as JSON. Values are text, as records hold them."""

import json
import math
from dataclasses import dataclass
from typing import Any

from harness.analysis.references import gap
from harness.judge.fronts import decoded, is_covered
from harness.records import values
from lexseq.arithmetic.rational import spell
from lexseq.formats.schedule import values_as_json


@dataclass
class Finding:
    """About one sequence."""

    criteria: list[str]
    values: list[Any] | None  # None if the sequence is infeasible
    fault: str | None
    best: list[Any] | None = None  # the optimum, or else the best that was found within the time limit
    is_optimum: bool = False
    has_proof: bool = False  # whether `best` comes from a certificate that was accepted
    refusal: str | None = None  # why the certificate was not

    @property
    def is_certified(self) -> bool:
        """Whether a certificate proves the answer optimal."""
        return self.has_proof and self.values == self.best

    def as_json(self) -> str:
        """One object."""
        fields = {
            "feasible": json.dumps(self.values is not None),
            "criteria": json.dumps(self.criteria),
            "values": _as_json(self.values),
            "certified": json.dumps(self.is_certified),
            "optimum": _as_json(self.best if self.is_optimum else None),
            "gap": json.dumps(self._gap()[1] if self.is_optimum else None),
            "fault": json.dumps(self.fault or (self.refusal and f"the certificate is refused: {self.refusal}")),
        }
        return "{" + ", ".join(f'"{name}": {text}' for name, text in fields.items()) + "}"

    def as_text(self) -> str:
        """A few sentences."""
        if self.values is None or self.best is None:
            return f"The sequence is {self.fault}."
        lines = self._of_the_answer()
        lines += [f"The answer is {self.fault}."] if self.fault else []
        lines += [f"The certificate is refused: {self.refusal}."] if self.refusal else []
        if shortfall := self._shortfall():
            lines.append(shortfall)
        elif self.is_certified:
            lines.append("It is optimal: the certificate proves it.")
        elif self.is_optimum and self.values == self.best:
            lines.append("It has the optimal values that lexseq finds. No certificate has confirmed them.")
        else:
            lines.append("lexseq finds nothing better, and no proof, within the time limit.")
        return "\n".join(lines)

    def _of_the_answer(self) -> list[str]:
        pairs = zip(self.criteria, self.values or (), strict=True)
        return ["The sequence is feasible.", *(f"{name} = {values.display(value)}" for name, value in pairs)]

    def _gap(self) -> tuple[int | None, float | None]:
        reached, best = decoded(self.values or ()), decoded(self.best or ())
        return gap(reached, min(reached, best))

    def _shortfall(self) -> str | None:
        at, share = self._gap()
        if at is None or self.best is None:
            return None
        source = "the optimum is" if self.is_optimum else "lexseq finds a sequence with"
        above = "" if share is None else f", so it is {100 * share:.3g}% above that"
        ties = " It ties on the criteria before." * (at > 0)
        return f"It is not optimal: for {self.criteria[at]} {source} {values.display(self.best[at])}{above}.{ties}"


class FrontFinding(Finding):
    """About a front. `values` and `best` are lists of points."""

    def _of_the_answer(self) -> list[str]:
        return [f"Every sequence is feasible. Points that no other of them beats: {len(self.values or ()):,}."]

    def _gap(self) -> tuple[None, None]:
        return None, None

    def _shortfall(self) -> str | None:
        own = list(map(decoded, self.values or ()))
        missed = [point for point in self.best or () if not is_covered(decoded(point), own)]
        if not missed:
            return None
        first = values.display_all(missed[0])
        return f"It is not the Pareto front. Points that it lacks: {len(missed):,}, first ({first})."


def _as_json(texts: list[Any] | None) -> str:
    def write(text: str) -> str:
        number = values.number(text)
        return values.display(text) if number in (math.inf, -math.inf) else spell(number)

    if texts and isinstance(texts[0], list):
        return f"[{', '.join(map(_as_json, texts))}]"
    return "null" if texts is None else values_as_json(texts, write=write)
