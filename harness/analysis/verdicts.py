"""Verdicts on runs. They depend on the other runs of an instance, so they are derived, never stored."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from harness.analysis.references import Gap, gap, published_values
from harness.judge.fronts import decoded, is_covered
from harness.judge.ratios import Ratio, display_ratio, ratio_of
from harness.records import values
from harness.records.provenance import Provenance
from harness.records.record import Record, with_result
from harness.records.results import PROOFS, Result, SolveResult
from harness.records.tasks import Slot, Task
from harness.records.values import Exact
from harness.solvers.registry import LIBRARY, PROVERS, TRUSTED
from lexseq.arithmetic.rational import exact
from lexseq.routes import ALGORITHMS

PAST_ITS_RATIO = "past its ratio"  # how the evidence begins for a run that is wrong in that way


@dataclass
class JudgedRun:
    """A solver's run with its verdict."""

    task: Task
    result: SolveResult
    provenance: Provenance
    verdict: Literal["confirmed", "unconfirmed", "wrong"] = "unconfirmed"
    evidence: str = ""  # for the verdict, or against a published value
    beaten_by: Slot | None = None  # the run whose values refute this run's claim
    best: list[Exact] | None = None  # the best values known, published or reached; if the run has values
    is_certified: bool = False  # its values are those that a checked certificate proves optimal
    beats_published: bool = False  # a new record, or a contradiction if the published values are called optimal
    optimum: Exact | None = None  # of the first criterion, if lexseq or a publication has proven it

    @property
    def reached(self) -> list[Exact]:
        """The run's values, of which there are none if it gave no feasible sequence."""
        return list(map(values.decode, self.result.values or ()))

    @property
    def may_be_confirmed(self) -> bool:
        """A run that ended in an error is no agreement, even if it had given the right values before."""
        return self.verdict != "wrong" and self.result.status != "error"

    @property
    def gap(self) -> Gap | None:
        """How far its values are from the best."""
        return None if self.best is None else gap(self.reached, self.best)

    @property
    def ratio(self) -> Ratio | None:
        """Its first value over the proven optimum, if there is such a ratio."""
        return None if self.optimum is None else ratio_of(self.reached[0], self.optimum)


def judge(records: Iterable[Record[Result]]) -> list[JudgedRun]:
    """Return the solvers' runs among the records, in their order, each with its verdict.

    An instance that was left out, as it is outside its experiment's `where`, has no runs.
    """
    solved = (record for record in with_result(SolveResult, records) if record.result.status != "left_out")
    runs = [JudgedRun(record.task, record.result, record.provenance) for record in solved]
    for run in runs:
        if run.result.fault is not None:
            run.verdict, run.evidence = "wrong", run.result.fault
    cases = _answers_by_case(runs)
    for rivals in cases:
        if feasible := [run for run in rivals if run.result.values is not None]:
            _refute_beaten(feasible)
            _compare_with_certificate(feasible)
            _compare_with_published(feasible)
            _compare_fronts(feasible)
            _hold_to_ratio(feasible)
        _judge_infeasibility(rivals, feasible)
    discredited = {run.task.solver for run in runs if run.verdict == "wrong"}
    for rivals in cases:
        _confirm_proofs(rivals, discredited)
    for run in runs:
        if run.is_certified and run.verdict == "unconfirmed":
            run.verdict, run.evidence = "confirmed", "; ".join(filter(None, [run.evidence, "proven by a certificate"]))
    return runs


def _answers_by_case(runs: list[JudgedRun]) -> list[list[JudgedRun]]:
    """The runs that gave a feasible sequence, or claim that there is none."""
    cases: dict[tuple[str, ...], list[JudgedRun]] = {}
    for run in runs:
        task, facts = run.task, run.result.facts
        if (run.result.values is not None or run.result.status == "infeasible") and facts is not None:
            cases.setdefault((task.experiment, task.instance, facts.instance_hash, *task.criteria), []).append(run)
    return list(cases.values())


def _refute_beaten(rivals: list[JudgedRun]) -> None:
    """Find those runs of one case wrong whose claims the best of them refutes."""
    reached = [run.reached for run in rivals]
    best = min(reached)
    winner = rivals[reached.index(best)]
    for run, its_values in zip(rivals, reached, strict=True):
        run.best = best
        if run.verdict != "wrong" and overclaims(run.result, its_values, best):
            run.beaten_by = winner.task.slot
            _refute(run, best, f"{winner.task.solver} reached ({values.display_all(winner.result.values)})")


def _refute(run: JudgedRun, best: list[Exact], witness: str) -> None:
    result = run.result
    if result.status != "optimal" and run.reached[: result.proven] == best[: result.proven]:
        claim = f"lower bound is {values.display(result.lower_bound or '')}"
    else:
        claim = f"values are ({values.display_all(result.values)})"
    run.verdict, run.evidence = "wrong", f"beaten: its {claim}, and {witness}"


def _compare_with_certificate(rivals: list[JudgedRun]) -> None:
    """The optimum that any run's certificate proves refutes the claims that it beats, and vouches for its matches."""
    prover = next((run for run in rivals if run.result.certified), None)
    if prover is None or prover.best is None:
        return
    optimum = list(map(values.decode, prover.result.certified or ()))
    if prover.best < optimum:  # so the checker is at fault, and its word counts for nothing
        prover.evidence = f"{prover.evidence}, although its certificate was accepted"
        return
    for run in rivals:
        run.best = optimum
        if run.verdict != "wrong" and overclaims(run.result, run.reached, optimum):
            _refute(run, optimum, f"a certificate proves ({values.display_all(prover.result.certified)})")
        run.is_certified = run.may_be_confirmed and run.reached == optimum


def _compare_with_published(rivals: list[JudgedRun]) -> None:
    """Published values refute the claims that they beat. An optimum confirms its matches, unless a run beats it."""
    shown, best_reached = rivals[0].task.shown, rivals[0].best
    if shown.known is None or best_reached is None:
        return
    known = published_values(shown.known, best_reached)
    source = f"the published {'optimum' if shown.known_is_optimal else 'best'} ({', '.join(shown.known)})"
    for run in rivals:
        run.best, run.beats_published = min(known, best_reached), run.reached < known
        if run.verdict == "wrong":
            continue
        # A bound, too, may lie within the rounding of a published value.
        if overclaims(run.result, run.reached, min(published_values(shown.known, _claimed(run)), best_reached)):
            _refute(run, run.best, f"{source} is better")
        elif run.beats_published:
            run.evidence = f"{'contradicts' if shown.known_is_optimal else 'a new record: beats'} {source}"
        elif shown.known_is_optimal and run.may_be_confirmed and run.reached == known == run.best:
            run.verdict, run.evidence = "confirmed", f"matches {source}"


def _compare_fronts(rivals: list[JudgedRun]) -> None:
    """A front that claims to be complete must cover every point that another run reaches or a certificate proves."""
    fronts = [(run, run.result.front or [], f"{run.task.solver} reached") for run in rivals]
    proven = next((run.result.certified_front for run in rivals if run.result.certified_front), None)
    for run in (run for run in rivals if run.result.front and run.verdict != "wrong"):
        run.is_certified = run.is_certified and run.result.front == proven
        if run.result.status != "optimal":
            continue
        reached = list(map(decoded, run.result.front or ()))
        for other, points, source in [*fronts, (None, proven or [], "a certificate proves")]:
            if missed := next((point for point in points if not is_covered(decoded(point), reached)), None):
                run.verdict, run.is_certified, run.beaten_by = "wrong", False, other.task.slot if other else None
                run.evidence = f"beaten: its front lacks ({values.display_all(missed)}), which {source}"
                break


def _hold_to_ratio(rivals: list[JudgedRun]) -> None:
    """Note the first criterion's optimum if it is proven, and find those runs wrong that exceed the claimed ratio.

    The exact solvers are the yardstick, so one that is stopped early is not held to the claim.
    """
    least = min(run.best[0] for run in rivals if run.best)
    prover = next((run for run in rivals if _proves_first(run) and run.reached[0] == least), None)
    if prover is None and not _is_published_optimum(rivals[0], least):
        return
    for run in rivals:
        run.optimum, claim = least, run.task.shown.ratio
        if claim is None or run.verdict == "wrong" or run.task.solver in PROVERS:
            continue
        if (ratio := run.ratio) is not None and ratio > exact(claim):
            value, optimum = values.display_all((run.result.values or [])[:1]), values.display(values.encode(least))
            source = "is published" if prover is None else f"{prover.task.solver} proved"
            run.verdict, run.beaten_by = "wrong", None if prover is None else prover.task.slot
            run.evidence = (
                f"{PAST_ITS_RATIO} of {claim}: its value is {value} and the optimum, which {source}, is {optimum}, "
                f"so the ratio is {display_ratio(ratio)}"
            )


def _proves_first(run: JudgedRun) -> bool:
    """A user's solver may claim an optimum, but that is no proof."""
    is_claimed = run.result.status == "optimal" or (run.result.proven or 0) > 0
    return is_claimed and run.task.solver in TRUSTED and run.may_be_confirmed


def _is_published_optimum(run: JudgedRun, first_value: Exact) -> bool:
    known = run.task.shown.known if run.task.shown.known_is_optimal else None
    return known is not None and published_values(known[:1], [first_value]) == [first_value]


def blames_lexseq(solver: str, criteria: str, evidence: str) -> bool:
    """Whether a wrong run is lexseq's fault. A claimed ratio is the user's, as are an own criterion's promises."""
    return solver in TRUSTED and ".py:" not in criteria and not evidence.startswith(PAST_ITS_RATIO)


def _judge_infeasibility(rivals: list[JudgedRun], feasible: list[JudgedRun]) -> None:
    """Any feasible sequence refutes a claim that there is none. Failing that, a certificate proves the claim."""
    is_proven = any(run.result.certified == [] for run in rivals)
    for run in (run for run in rivals if run.result.status == "infeasible" and run.verdict != "wrong"):
        if feasible:
            run.verdict, run.beaten_by = "wrong", feasible[0].task.slot
            run.evidence = f"beaten: it claims that no sequence is feasible, and {feasible[0].task.solver} found one"
        run.is_certified = is_proven and not feasible


def _claimed(run: JudgedRun) -> list[Exact]:
    """A run's values, with its lower bound in place of the first that is not proven."""
    claimed, bound, proven = run.reached, run.result.lower_bound, max(run.result.proven or 0, 0)
    if bound is not None and proven < len(claimed):
        claimed[proven] = values.decode(bound)
    return claimed


def overclaims(result: SolveResult, reached: list[Exact], best: list[Exact]) -> bool:
    """Whether `best` beats a value that is claimed optimal, or the lower bound on the criterion after those."""
    proven = len(best) if result.status == "optimal" else max(result.proven or 0, 0)  # older records may hold less
    if reached[:proven] != best[:proven]:
        return True
    return proven < len(best) and result.lower_bound is not None and best[proven] < values.decode(result.lower_bound)


def _confirm_proofs(rivals: list[JudgedRun], discredited: set[str]) -> None:
    """Confirm each proof of one case that is matched by an independent solver, one that is wrong nowhere."""
    proofs = [run for run in rivals if run.result.status in PROOFS and run.verdict != "wrong"]
    witnesses = [run for run in proofs if run.task.solver not in discredited]
    for run in proofs:
        independent = dict.fromkeys(
            other.task.solver for other in witnesses if _methods(other).isdisjoint(_methods(run))
        )
        if independent:
            proof = f"proven by {', '.join(independent)} too"
            run.verdict, run.evidence = "confirmed", f"{run.evidence}; {proof}" if run.evidence else proof


def _methods(run: JudgedRun) -> set[str]:
    """What a run relied on. Two runs are independent if they share no algorithm and no file."""
    user_solver = run.task.user_solver
    files_or_name = (
        {f"file {source}" for source in user_solver.sources} if user_solver else {run.task.solver.rsplit(":", 1)[0]}
    )
    algorithms = [name for name in (run.result.algorithm or "").split("+") if name in ALGORITHMS]
    methods = {"cpsat" if name.startswith("cpsat") else name for name in algorithms}  # all uses count as one
    if run.result.status == "infeasible" and run.task.solver in LIBRARY:
        methods.add("the rule for deadlines")  # by which all the library's algorithms decide that
    if "cpsat_reduced" in algorithms:
        methods.add("exact")  # whose reductions it uses
    return files_or_name | methods
