"""By what factor a value exceeds the optimum."""

import math

from gmpy2 import mpq

from harness.records import values
from harness.records.values import Exact

Ratio = Exact | float  # a float only if it is infinite


def ratio_of(value: Exact, optimum: Exact) -> Ratio | None:
    """Any excess over an optimum of 0 is infinite. Over a negative one a factor has no meaning, so there is none.

    >>> print(ratio_of(9, 6), ratio_of(0, 0), ratio_of(1, 0), ratio_of(-1, -2))
    3/2 1 inf None
    """
    if value == optimum:
        return 1
    if optimum < 0:
        return None
    return mpq(value) / optimum if optimum else math.inf


def encode_ratio(ratio: Ratio) -> str:
    """A ratio as records store it."""
    return "inf" if ratio == math.inf else values.encode(ratio)


def decode_ratio(text: str) -> Ratio:
    """The ratio, for comparing."""
    return math.inf if text == "inf" else values.decode(text)


def display_ratio(ratio: Ratio) -> str:
    """A ratio for reading, rounded up to four decimals, so that one past a claim never looks within it.

    >>> display_ratio(mpq(4, 3)), display_ratio(2), display_ratio(math.inf)
    ('1.3334', '2', 'infinite')
    """
    if ratio == math.inf:
        return "infinite"
    whole, decimals = divmod(int(math.ceil(mpq(ratio) * 10_000)), 10_000)
    return f"{whole}.{decimals:04}".rstrip("0").rstrip(".")
