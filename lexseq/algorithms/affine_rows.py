"""Affine summaries in the table of strings: a float filter with an error bound, and small exact ratios.

A string is the map x → TERM + FACTOR·x with 0 ≤ FACTOR ≤ 1, and its priority is TERM / GAP, where
GAP = 1 − FACTOR. The string's two integers hold that ratio exactly, or a negative second cell if it is not
known. Where DIVISOR is not 0, the integers over it are TERM and GAP themselves, so they can be joined.
"""

from lexseq.kernels import Floats, Integers, cross_sign, helper

TERM, SIZE, FACTOR, GAP, LENGTH, DIVISOR = range(6)  # SIZE is TERM with every sign made positive
FLOATS = 6
UNDECIDED = 2

# Each job adds at most one input rounding, one product and one sum to any path through TERM or GAP:
# three errors of 2^-53. The absolute part covers underflow, since no SIZE exceeds 2^80.
_RELATIVE, _ABSOLUTE = 2.0**-50, 1e-200
_EXACT = 2.0**52


@helper
def compare_affine(integers: Integers, one: int, other: int, floats: Floats, first: int, second: int) -> int:
    """The sign of the difference of two priorities, or UNDECIDED. Arguments are offsets of the strings."""
    if integers[one + 1] > 0 and integers[other + 1] > 0:
        return cross_sign(integers[one], integers[other + 1], integers[other], integers[one + 1])
    if integers[one + 1] == 0 and integers[other + 1] == 0:
        return cross_sign(max(-1, min(1, integers[one])), 1, max(-1, min(1, integers[other])), 1)
    lead = floats[first + TERM] * floats[second + GAP] - floats[second + TERM] * floats[first + GAP]
    size = floats[first + SIZE] * floats[second + GAP] + floats[second + SIZE] * floats[first + GAP]
    error = (floats[first + LENGTH] + floats[second + LENGTH] + 2) * _RELATIVE * size + _ABSOLUTE
    return 1 if lead > error else -1 if lead < -error else UNDECIDED


@helper
def join_affine(
    integers: Integers, one: int, other: int, floats: Floats, first: int, second: int, reverse: bool
) -> None:
    """Store in the first string its composition with the second, which is the outer map if `reverse`."""
    outer, rest = (second, first) if reverse else (first, second)
    near, far = (other, one) if reverse else (one, other)
    factor = floats[outer + FACTOR]
    size = floats[outer + SIZE] + floats[rest + SIZE]
    divisor = floats[outer + DIVISOR] * floats[rest + DIVISOR]
    if 0 < divisor * (size + 1) < _EXACT:
        kept, scale = int(floats[outer + DIVISOR]) - integers[near + 1], int(floats[rest + DIVISOR])
        integers[one] = integers[near] * scale + kept * integers[far]
        integers[one + 1] = integers[near + 1] * scale + kept * integers[far + 1]
    else:
        divisor = 0.0
        known = integers[one + 1] > 0 and integers[other + 1] > 0
        if not known or cross_sign(integers[one], integers[other + 1], integers[other], integers[one + 1]) != 0:
            integers[one + 1] = -1  # only two strings of one priority are sure to keep it
    floats[first + TERM] = floats[outer + TERM] + factor * floats[rest + TERM]
    floats[first + SIZE] = floats[outer + SIZE] + factor * floats[rest + SIZE]
    floats[first + GAP] = floats[outer + GAP] + factor * floats[rest + GAP]
    floats[first + FACTOR] = factor * floats[rest + FACTOR]
    floats[first + LENGTH] += floats[second + LENGTH]
    floats[first + DIVISOR] = divisor
