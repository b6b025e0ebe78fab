"""Watching a solve while it runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import NamedTuple

from lexseq.arithmetic.rational import Exact
from lexseq.criteria.objective import reported
from lexseq.guards import budget
from lexseq.guards.listening import listening
from lexseq.problem.solution import Outcome

__all__ = ["Snapshot", "listening", "watching"]

_DIGITS = Context(prec=15, Emin=MIN_EMIN, Emax=MAX_EMAX)


class Snapshot(NamedTuple):
    """The first criterion that is not proven, by its place among all, with its numbers to 15 digits."""

    criterion: int
    value: Decimal
    bound: Decimal | None

    @property
    def gap(self) -> float | None:
        """The value less the bound, as a share of whichever is larger in size."""
        if self.bound is None:
            return None
        size = max(_DIGITS.abs(self.value), _DIGITS.abs(self.bound))
        return float(_DIGITS.divide(_DIGITS.subtract(self.value, self.bound), size)) if size else 0.0


def watching(show: Callable[[Snapshot], None], interval: float) -> AbstractContextManager[None]:
    """Within the block, a search passes what it knows to `show`, about every `interval` seconds."""

    def look(outcome: Outcome) -> None:
        if outcome.values is not None and outcome.proven < len(outcome.values):
            bound = None if outcome.bound is None else _rounded(outcome.bound)
            show(Snapshot(outcome.proven, _rounded(outcome.values[outcome.proven]), bound))

    return budget.watched(look, interval)


def _rounded(number: Exact) -> Decimal:
    value = reported(number)
    if isinstance(value, float | Decimal):
        return _DIGITS.create_decimal(value)
    # Only the leading bits are converted, since there may be millions.
    top, bottom = (max(abs(part).bit_length() - 64, 0) for part in (value.numerator, value.denominator))
    leading = _DIGITS.divide(value.numerator >> top, value.denominator >> bottom)
    return _DIGITS.multiply(leading, _DIGITS.power(2, top - bottom))
