"""Sums in which each job scales all that follows it: the algebra of formulas (1), (10) and (12).

A job is the map x → term + factor·x, a string is the composition of its jobs' maps, and the value is
that at x = 0. If no factor exceeds 1 the priority is −term / (1 − factor), and if none is below 1 it
is term / (factor − 1). With factors on both sides there is no priority function.
"""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from gmpy2 import context, gcd, lcm, mpfr, mpq, mpz

from lexseq.arithmetic.column import Column
from lexseq.arithmetic.rational import Exact, in_lowest_terms, log2, sign
from lexseq.arithmetic.real import Real, from_below
from lexseq.criteria.objective import Objective, State
from lexseq.criteria.priorities import AFFINE, AFFINE_REVERSED, BY_SUMMARIES, Priority
from lexseq.guards import limits
from lexseq.jobs.table import Jobs

Map = tuple[mpz, mpz, mpz]  # term and factor, both times the third, a positive integer
SMALL = 2**52  # integers below this are exact as floats
_SLOW_GCD_BITS, _CANCELLATIONS = 100_000, 8


class AffineSum(Objective):
    """Job j has the factor `factors[kind[j]]` and the term `weight[j]`, times its factor if `scaled`.

    `inverses` are the reciprocals of the factors; they are needed only where a factor exceeds 1.
    """

    initial_state = (0, 1)  # the sum so far, and the product of the factors
    reads_timing, regular = False, True

    def __init__(
        self,
        jobs: Jobs,
        weight: Column,
        kind: np.ndarray,
        factors: list[mpq],
        scaled: bool,
        inverses: Sequence[mpq] = (),
    ) -> None:
        super().__init__(jobs)
        self.weight, self.kind, self.factors, self.scaled = weight, kind, factors, scaled
        self.inverses = inverses
        self.unit = weight.scale
        sides = np.array([sign(factor - 1) for factor in factors])
        self.side = -1 if sides.max() <= 0 else 1 if sides.min() >= 0 else 0
        # A factor of 0 hides all that follows it; a factor of 1 acts as a time of 0 does in formula (9).
        still = weight.units[sides[kind] == 0]
        self.strong = bool(self.side and 0 not in factors and ((still > 0).all() or (still < 0).all()))
        # Lowest terms for the rational factors; an irrational one is kept whole, over 1.
        self._tops = np.array([f if isinstance(f, Real) else f.numerator for f in factors], dtype=object)
        self._bottoms = np.array([mpz(1) if isinstance(f, Real) else f.denominator for f in factors], dtype=object)
        sizes = [0 if isinstance(f, Real) else log2(int(max(f.numerator, f.denominator))) for f in factors]
        limits.check("bits in an exact product", float(np.dot(np.bincount(kind), sizes)), limits.POWER_BITS)

    @cached_property
    def _steps(self) -> list[tuple[Exact, Exact]]:
        factors = [self.factors[kind] for kind in self.kind.tolist()]
        pairs = zip(self.weight.integers, factors, strict=True)
        return [(weight * factor if self.scaled else weight, factor) for weight, factor in pairs]

    def step(self, state: State, job: int, end: int, position: int, previous: int) -> State:
        term, factor = self._steps[job]
        return state[0] + state[1] * term, state[1] * factor

    def value_of_state(self, state: State) -> Exact:
        return state[0] / mpq(self.unit)

    def value(self, sequence: np.ndarray) -> Exact:
        # Joining neighbours level by level keeps the operands of like size: near-linear, not quadratic.
        maps = self._maps(sequence)
        tail: Map = (0, 1, 1)
        while len(maps[0]):
            if len(maps[0]) % 2:
                tail = self.join(tuple(part[-1] for part in maps), tail)
            maps = self.join(tuple(part[:-1:2] for part in maps), tuple(part[1::2] for part in maps))
        if self.reads_product:
            return self.value_of_state((tail[0], mpq(tail[1])))  # the divisor would cancel
        return self.value_of_state((_divided(tail[0], tail[2], reduce(lcm, self._bottoms)), None))

    def value_from_below(self, sequence: np.ndarray) -> Exact | None:
        with context(precision=128):
            factors = [f.approximate(100) if isinstance(f, Real) else mpfr(f) for f in self.factors]
            along = np.array(factors, dtype=object)[self.kind[sequence]]
            products = np.multiply.accumulate(along)
            terms = self.weight.units[sequence].astype(object) * (products if self.scaled else [1, *products[:-1]])
            divisor = self.unit * (products[-1] if self.reads_product else mpfr(1))
            return from_below(terms.sum() / divisor, np.abs(terms).sum() / divisor)

    reads_product = False  # whether `value_of_state` divides by the second half of the state

    def _maps(self, jobs: np.ndarray | Sequence[int]) -> Map:
        tops, bottoms = self._tops[self.kind[jobs]], self._bottoms[self.kind[jobs]]
        return self.weight.units[jobs].astype(object) * (tops if self.scaled else bottoms), tops, bottoms

    def summary(self, job: int) -> Map:
        term, factor, divisor = self._maps([job])
        return term[0], factor[0], divisor[0]

    def join(self, first: Map, second: Map) -> Map:
        return first[0] * second[2] + first[1] * second[0], first[1] * second[1], first[2] * second[2]

    def compare(self, first: Map, second: Map) -> int:
        if first == second:
            return 0
        (top, bottom), (other_top, other_bottom) = self._ratio(first), self._ratio(second)
        if bottom == 0 or other_bottom == 0:  # an infinite priority, or 0/0, which counts as 0
            ranks = [(3 if b == 0 else 1) * sign(t) for t, b in ((top, bottom), (other_top, other_bottom))]
            return sign(ranks[0] - ranks[1])
        return sign(top * other_bottom - other_top * bottom)

    def _ratio(self, summary: Map) -> tuple[mpz, mpz]:
        return self.side * summary[0], self.side * (summary[1] - summary[2])

    @cached_property
    def priority(self) -> Priority | None:
        if not self.side:
            return None
        if self.weight.magnitude >= SMALL:
            return Priority(BY_SUMMARIES, rules=self)
        # The table wants factors of at most 1. Dividing a string's map by its factor gives the map of
        # the reversed string with inverse factors, and the same ratio.
        shrinking = self.factors if self.side < 0 else self.inverses
        carried = self.scaled == (self.side < 0)  # whether the term carries the shrinking factor
        is_small = [
            not isinstance(f, Real) and f.denominator * max(self.weight.magnitude, 1) < SMALL for f in shrinking
        ]
        small = [(f.numerator, f.denominator) if fits else (1, 0) for f, fits in zip(shrinking, is_small, strict=True)]
        top, bottom = np.array(small, dtype=np.int64)[self.kind].T
        factor, gap = np.array([(_float(f), _float(1 - f)) for f in shrinking])[self.kind].T
        weight = self.side * self.weight.units
        term = weight * factor if carried else weight.astype(float)
        integers = Column(weight * (top if carried else bottom)), Column(bottom - top)
        floats = np.column_stack([term, np.abs(term), factor, gap, np.ones(len(term)), bottom])
        return Priority(AFFINE if self.side < 0 else AFFINE_REVERSED, integers, floats, self)


def _divided(top: mpz, bottom: mpz, primes: mpz) -> Exact:
    """top / bottom, where each prime of `bottom` divides `primes`.

    What they share is usually small, and is then found without a gcd of the two, which takes longer than all else.
    """
    if not isinstance(top, Real) and bottom.bit_length() > _SLOW_GCD_BITS:
        for _ in range(_CANCELLATIONS):
            if (common := gcd(gcd(top, primes), bottom)) == 1:
                return mpq(in_lowest_terms(top, bottom))
            shared = gcd(gcd(top, common**64), bottom)
            top, bottom = top // shared, bottom // shared
    return top / mpq(bottom)


def _float(value: Exact) -> float:
    return 0.0 if value < mpq(1, 2**1000) else float(value)


def distinct(column: Column) -> tuple[np.ndarray, list[mpq]]:
    """Return, for each job, an index into the column's distinct values, and those as `mpq`."""
    units, kind = np.unique(column.units, return_inverse=True)
    return kind, [mpq(unit, column.scale) for unit in units.tolist()]
