"""Affine summaries in the table of strings: a float filter with an error bound, and small exact ratios.

A string is the map x → TERM + FACTOR·x with 0 ≤ FACTOR ≤ 1, and its priority is TERM / GAP, where
GAP = 1 − FACTOR. The string's two cells hold that ratio exactly, or a negative second cell if it is not
known. Where DIVISOR is not 0, the cells over it are TERM and GAP themselves, so they can be joined.
"""

from lexseq.kernels import Flat, cross_sign, inner

TERM, SIZE, FACTOR, GAP, LENGTH, DIVISOR = range(6)  # SIZE is TERM with every sign made positive
REALS = 6
UNDECIDED = 2

# Each job adds at most one input rounding, one product and one sum to any path through TERM or GAP:
# three errors of 2^-53. The absolute part covers underflow, since no SIZE exceeds 2^80.
_RELATIVE, _ABSOLUTE = 2.0**-50, 1e-200
_EXACT = 2.0**52


@inner
def compare_affine(cells: Flat, one: int, other: int, reals: Flat, first: int, second: int) -> int:
    """The sign of the difference of two priorities, or UNDECIDED. Arguments are offsets of the strings."""
    if cells[one + 1] > 0 and cells[other + 1] > 0:
        return cross_sign(cells[one], cells[other + 1], cells[other], cells[one + 1])
    if cells[one + 1] == 0 and cells[other + 1] == 0:
        return cross_sign(max(-1, min(1, cells[one])), 1, max(-1, min(1, cells[other])), 1)
    lead = reals[first + TERM] * reals[second + GAP] - reals[second + TERM] * reals[first + GAP]
    size = reals[first + SIZE] * reals[second + GAP] + reals[second + SIZE] * reals[first + GAP]
    error = (reals[first + LENGTH] + reals[second + LENGTH] + 2) * _RELATIVE * size + _ABSOLUTE
    return 1 if lead > error else -1 if lead < -error else UNDECIDED


@inner
def join_affine(cells: Flat, one: int, other: int, reals: Flat, first: int, second: int, reverse: bool) -> None:
    """Store in the first string its composition with the second, which is the outer map if `reverse`."""
    outer, rest = (second, first) if reverse else (first, second)
    near, far = (other, one) if reverse else (one, other)
    factor = reals[outer + FACTOR]
    size = reals[outer + SIZE] + reals[rest + SIZE]
    divisor = reals[outer + DIVISOR] * reals[rest + DIVISOR]
    if 0 < divisor * (size + 1) < _EXACT:
        kept, scale = int(reals[outer + DIVISOR]) - cells[near + 1], int(reals[rest + DIVISOR])
        cells[one] = cells[near] * scale + kept * cells[far]
        cells[one + 1] = cells[near + 1] * scale + kept * cells[far + 1]
    else:
        divisor = 0.0
        known = cells[one + 1] > 0 and cells[other + 1] > 0
        if not known or cross_sign(cells[one], cells[other + 1], cells[other], cells[one + 1]) != 0:
            cells[one + 1] = -1  # only two strings of one priority are sure to keep it
    reals[first + TERM] = reals[outer + TERM] + factor * reals[rest + TERM]
    reals[first + SIZE] = reals[outer + SIZE] + factor * reals[rest + SIZE]
    reals[first + GAP] = reals[outer + GAP] + factor * reals[rest + GAP]
    reals[first + FACTOR] = factor * reals[rest + FACTOR]
    reals[first + LENGTH] += reals[second + LENGTH]
    reals[first + DIVISOR] = divisor
