"""Exact sums of rational multiples of e^r and of roots, for `gamma` and for fractional powers.

A number is kept as a sum of terms c · e^r · p1^f1 · p2^f2 ..., with c and r rational, the p distinct
primes and 0 < f < 1. Terms that differ in r or in an f are linearly independent over the rationals
(Lindemann and Weierstrass; Besicovitch), so a sum is zero exactly when every c is. Any other sum is
evaluated at rising precision until its sign is certain. No tolerance is involved.
"""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache, total_ordering

import gmpy2
from gmpy2 import mpfr, mpq

from lexseq.arithmetic.rational import Exact, log2
from lexseq.guards import limits
from lexseq.guards.errors import InputError

Roots = tuple[tuple[int, mpq], ...]
Terms = dict[tuple[mpq, Roots], mpq]
_ONE: tuple[mpq, Roots] = (mpq(0), ())
_SMALL_PRIMES = [number for number in range(1_000) if gmpy2.is_prime(number)]
_PRIMORIAL = gmpy2.primorial(1_000)


@total_ordering
class Real:
    """An irrational number. Arithmetic whose result is rational returns an `mpq`."""

    __slots__ = ("_estimate", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._estimate: mpfr | None = None

    @property
    def estimate(self) -> mpfr:
        """The number to 64 bits. It is kept, since there may be a term for every job."""
        if self._estimate is None:
            self._estimate = self.approximate(64)
        return self._estimate

    def __add__(self, other: Exact) -> Exact:
        terms = dict(self.terms)
        for key, factor in _terms(other).items():
            _accumulate(terms, key, factor)
        return _number(terms)

    def __mul__(self, other: Exact) -> Exact:
        if not isinstance(other, Real):
            return Real({key: factor * other for key, factor in self.terms.items()}) if other else mpq(0)
        terms: Terms = {}
        for (other_rate, other_roots), other_factor in other.terms.items():
            for (rate, roots), factor in self.terms.items():
                whole, product = _multiply_roots(roots, other_roots)
                _accumulate(terms, (rate + other_rate, product), factor * other_factor * whole)
        return _number(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Exact:
        return Real({key: -factor for key, factor in self.terms.items()})

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __truediv__(self, rational: mpq) -> Exact:
        return self * (1 / mpq(rational))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Real) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __lt__(self, other: Exact) -> bool:
        with gmpy2.context(precision=64):
            one, another = self.estimate, other.estimate if isinstance(other, Real) else mpfr(mpq(other))
            if gmpy2.mul_2exp(abs(one - another), 60) > abs(one) + abs(another):
                return bool(one < another)
        difference = self - other
        return bool((difference.approximate(1) if isinstance(difference, Real) else difference) < 0)

    def __float__(self) -> float:
        return float(self.estimate)

    def rounded(self) -> float | Decimal:
        """The nearest float, or a `Decimal` of 17 digits outside the range of floats."""
        value = self.estimate
        return float(value) if 1e-300 < abs(value) < 1e300 else Decimal(format(value, ".16e"))

    def approximate(self, bits: int) -> mpfr:
        """An `mpfr` whose relative error is below 2^-bits."""
        # A term errs by one unit a root and |r| units for e^r; the sum is rounded once.
        slack = max(len(roots) + int(abs(rate)) for rate, roots in self.terms) + 8
        precision = bits + slack.bit_length() + 48
        while True:
            with gmpy2.context(precision=precision):
                parts = [factor * _evaluate(*key, precision) for key, factor in self.terms.items()]
                value = gmpy2.fsum(parts)
                error = gmpy2.mul_2exp(gmpy2.fsum(map(abs, parts)) * 64 * slack, bits + 1) / 2**precision
                if abs(value) > error:
                    return value
            precision *= 2


def total(numbers: Iterable[Exact]) -> Exact:
    """The sum of exact numbers in linear time, where `sum` would copy all the terms so far at each step."""
    rational: Exact = 0
    terms = Terms()
    for number in numbers:
        if isinstance(number, Real):
            for key, factor in number.terms.items():
                _accumulate(terms, key, factor)
        else:
            rational += number
    return _number(terms) + rational if terms else rational


def from_below(value: mpfr, magnitude: mpfr) -> mpq:
    """A rational just below a sum that is known to 2^-40 of `magnitude`, the sum of the sizes of its terms."""
    with gmpy2.context(precision=53, round=gmpy2.RoundDown):
        return mpq(value - gmpy2.div_2exp(mpfr(magnitude), 39))


def exponential(rate: mpq) -> Exact:
    """e to a rational power."""
    limits.check("bits in an exact power", abs(rate) * 3 // 2, limits.POWER_BITS)
    return _number({(mpq(rate), ()): mpq(1)})


def power(base: mpq, exponent: mpq) -> Exact:
    """A non-negative rational to a rational power.

    >>> power(8, mpq(1, 2)) == 2 * power(2, mpq(1, 2)), power(mpq(4, 9), mpq(3, 2))
    (True, mpq(8,27))
    """
    base, exponent = mpq(base), mpq(exponent)
    if base in (0, 1):
        return base if exponent else mpq(1)
    size = mpq(log2(int(max(base.numerator, base.denominator))))
    limits.check("bits in an exact power", abs(exponent) * size, limits.POWER_BITS)
    if exponent.denominator == 1:
        return base ** int(exponent)
    factor, roots, top, bottom = mpq(1), list[tuple[int, mpq]](), int(exponent.numerator), int(exponent.denominator)
    for side, integer in ((1, base.numerator), (-1, base.denominator)):
        for prime, count in _factorise(int(integer)):
            whole, root = _prime_power(prime, side * count * top, bottom)
            factor *= whole
            roots += root
    return _number({(mpq(0), tuple(sorted(roots))): factor})


@lru_cache(maxsize=4096)
def _prime_power(prime: int, top: int, bottom: int) -> tuple[mpq, Roots]:
    """prime^(top/bottom), as a rational and the root that is left, if any."""
    whole, rest = divmod(top, bottom)
    return mpq(prime) ** whole, ((prime, mpq(rest, bottom)),) if rest else ()


def _terms(number: Exact) -> Terms:
    return number.terms if isinstance(number, Real) else {_ONE: mpq(number)}


def _number(terms: Terms) -> Exact:
    return Real(terms) if len(terms) > (_ONE in terms) else terms.get(_ONE, mpq(0))


def _accumulate(terms: Terms, key: tuple[mpq, Roots], factor: mpq) -> None:
    if both := terms.pop(key, 0) + factor:
        terms[key] = both


def _multiply_roots(left: Roots, right: Roots) -> tuple[int, Roots]:
    if not left or not right:
        return 1, left or right
    whole, shares = 1, dict(left)
    for prime, share in right:
        shares[prime] = shares.get(prime, 0) + share
        if shares[prime] >= 1:
            whole, shares[prime] = whole * prime, shares[prime] - 1
    return whole, tuple(sorted(item for item in shares.items() if item[1]))


@lru_cache(maxsize=4096)
def _evaluate(rate: mpq, roots: Roots, precision: int) -> mpfr:
    value = gmpy2.exp(mpfr(rate))
    for prime, share in roots:
        value *= gmpy2.sqrt(prime) if share.denominator == 2 else _root(prime, share, precision)
    return value


@lru_cache(maxsize=4096)
def _root(prime: int, share: mpq, precision: int) -> mpfr:
    return mpfr(prime) ** mpfr(share)


@lru_cache(maxsize=4096)
def _factorise(integer: int) -> tuple[tuple[int, int], ...]:
    if integer > limits.ROOT_BASE:
        raise InputError(f"A fractional power needs a base whose terms are at most {limits.ROOT_BASE:.0e}.")
    counts: dict[int, int] = {}
    small = int(gmpy2.gcd(integer, _PRIMORIAL))  # the product of its small primes
    for prime in _SMALL_PRIMES:
        if prime * prime > small:
            prime = small
        if small == 1:
            break
        if small % prime == 0:
            rest, counts[prime] = gmpy2.remove(integer, prime)
            integer, small = int(rest), small // prime
    pending = [integer] if integer > 1 else []
    while pending:
        rest = pending.pop()
        if gmpy2.is_bpsw_prp(rest):  # no composite below 2^64 passes
            counts[rest] = counts.get(rest, 0) + 1
        else:
            divisor = _divisor(rest)
            pending += [divisor, rest // divisor]
    return tuple(counts.items())


def _divisor(composite: int) -> int:
    """A proper divisor, by Pollard's rho method."""
    shift, found = 0, 2 if composite % 2 == 0 else composite
    while found == composite:
        shift, slow, fast, found = shift + 1, 2, 2, 1
        while found == 1:
            slow = (slow * slow + shift) % composite
            fast = ((fast * fast + shift) ** 2 + shift) % composite
            found = int(gmpy2.gcd(slow - fast, composite))
    return found
