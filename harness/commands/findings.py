"""What `lexseq check` finds, as text and as JSON. Values are text, as records hold them."""

import json
import math
from dataclasses import dataclass
from typing import Any

from harness.analysis.references import gap
from harness.analysis.verdicts import overclaims
from harness.judge.fronts import decoded, is_covered, pareto_points
from harness.records import values
from harness.records.results import SolveResult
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
    contradiction: str | None = None  # what shows that lexseq itself is wrong. Then nothing is said of the optimum

    def compare_with_certificate(self, optimum: list[Any]) -> None:
        """Take the values that an accepted certificate proves, unless the answer beats them."""
        self.best = optimum
        if better := self._beyond(optimum):
            self.contradiction = (
                f"the answer reaches ({values.display_all(better)}), which a certificate that it accepted rules out"
            )
        self.is_optimum = self.has_proof = self.contradiction is None

    def compare_with_solver(self, solutions: list[SolveResult]) -> None:
        """Take what lexseq found, as the judge sees it, unless that is faulty or the answer beats what it claims."""
        if faulty := next((found for found in solutions if found.fault or found.values is None), None):
            self.contradiction = f"its own answer is {faulty.fault or faulty.message}"
            return
        self.best = self._best_of(solutions)
        self.contradiction = self._beaten_claim(solutions)
        self.is_optimum = self.contradiction is None and all(found.status == "optimal" for found in solutions)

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
            "fault": json.dumps(self._faults()),
        }
        return "{" + ", ".join(f'"{name}": {text}' for name, text in fields.items()) + "}"

    def as_text(self) -> str:
        """A few sentences."""
        if self.values is None:
            return f"The sequence is {self.fault}."
        lines = self._of_the_answer()
        lines += [f"The answer is {self.fault}."] if self.fault else []
        lines += [f"The certificate is refused: {self.refusal}."] if self.refusal else []
        if self.contradiction:
            lines.append(self._request_for_a_report())
        elif shortfall := self._shortfall():
            lines.append(shortfall)
        elif self.is_certified:
            lines.append("It is optimal: the certificate proves it.")
        elif self.is_optimum and self.values == self.best:
            lines.append("It has the optimal values that lexseq finds. No certificate has confirmed them.")
        else:
            lines.append("lexseq finds nothing better, and no proof, within the time limit.")
        return "\n".join(lines)

    def _faults(self) -> str | None:
        of_the_input = self.fault or (self.refusal and f"the certificate is refused: {self.refusal}")
        return ". ".join(filter(None, [of_the_input, self.contradiction and self._request_for_a_report()])) or None

    def _request_for_a_report(self) -> str:
        return f"This is a fault of lexseq: {self.contradiction}. Please report it, with the instance and the answer."

    def _best_of(self, solutions: list[SolveResult]) -> list[Any] | None:
        return solutions[0].values

    def _beyond(self, optimum: list[Any]) -> list[str] | None:
        """The answer's values, if they are better than an optimum."""
        return self.values if decoded(self.values or ()) < decoded(optimum) else None

    def _beaten_claim(self, solutions: list[SolveResult]) -> str | None:
        """Say which proof or bound of lexseq the answer beats, if any."""
        (found,) = solutions
        its_values, reached = decoded(found.values or ()), decoded(self.values or ())
        if not overclaims(found, its_values, min(its_values, reached)):
            return None
        proven = len(reached) if found.status == "optimal" else found.proven or 0
        if reached[:proven] < its_values[:proven]:
            return f"the answer beats ({values.display_all((found.values or [])[:proven])}), which it calls optimal"
        return f"its lower bound of {values.display(found.lower_bound or '')} on {self.criteria[proven]} is beaten"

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

    def _best_of(self, solutions: list[SolveResult]) -> list[Any] | None:
        by_point = {tuple(decoded(found.values or ())): found.values for found in solutions}
        return [by_point[tuple(point)] for point in pareto_points(by_point)]

    def _beyond(self, optimum: list[Any]) -> list[str] | None:
        """A point of the answer that a whole front does not cover."""
        front = list(map(decoded, optimum))
        return next((point for point in self.values or () if not is_covered(decoded(point), front)), None)

    def _beaten_claim(self, solutions: list[SolveResult]) -> str | None:
        """A front that is cut short still claims that nothing beats its proven points."""
        proven = [found.values or [] for found in solutions if found.status == "optimal"]
        if len(proven) == len(solutions) and (better := self._beyond(self.best or [])):
            return f"the answer reaches ({values.display_all(better)}), which a front that it calls complete lacks"
        own = list(map(decoded, self.values or ()))
        for point in proven:
            if decoded(point) not in own and is_covered(decoded(point), own):
                return f"the answer beats ({values.display_all(point)}), which it calls a Pareto point"
        return None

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
