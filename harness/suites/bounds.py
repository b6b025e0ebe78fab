"""Complexity bounds such as "m n log n", "n 2^n" and "n log n + T"."""

import re
from typing import Any, NamedTuple

import numpy as np

from lexseq import InputError

_NUMBER = r"\d+(?:\.\d+)?"
_FACTOR = re.compile(
    rf"\s*(?:(?P<base>{_NUMBER})\s*\^\s*(?P<exponent>[nmq])|(?P<factorial>[nmq])!"
    rf"|log(?:\^(?P<logs>\d+))?\s*(?P<logged>[nmqT])|(?P<variable>[nmqT])(?:\s*\^\s*(?P<power>{_NUMBER}))?)"
)
_BRACKET = re.compile(r"(?P<before>[^()]*)\((?P<inside>[^()]*)\)(?P<after>[^()]*)")
_PLUS_OUTSIDE_BRACKETS = re.compile(r"\+(?![^()]*\))")

Factor = tuple[str, str, float]  # the variable; "power", "logarithm", "base" or "factorial"; a number
Term = tuple[Factor, ...]  # a product


class Bound(NamedTuple):
    """A sum of products of factors in the jobs n, the criteria m, the groups q and the total time T."""

    text: str
    terms: tuple[Term, ...]

    @classmethod
    def parse(cls, text: str) -> "Bound":
        """Read a bound, with or without O(...).

        >>> float(Bound.parse("O(m n^2 log n)").at(n=8, m=2, q=1))
        384.0
        >>> float(Bound.parse("n^2 2^n T").at(n=3, T=10))
        720.0
        >>> float(Bound.parse("m (n log n + T)").at(n=8, m=2, T=10))
        68.0
        """
        inner = re.sub(r"^O\((.*)\)$", r"\1", text.strip())
        plain = re.sub(r"log(\^\d+)?\s*\(([nmqT])\)", r"log\1 \2", inner.replace("**", "^").replace("²", "^2"))
        parts = _PLUS_OUTSIDE_BRACKETS.split(re.sub(r"[*·]", " ", plain))
        terms = tuple(_term(product) for part in parts for product in _multiplied_out(part))
        if not all(terms):
            raise InputError(
                f'Cannot read the bound {text!r}. Write a product such as "m n log n", "n 2^n" or "n^2 T log^2 q", '
                'or a sum of products such as "n log n + T", with no constants.'
            )
        return cls(inner, terms)

    @property
    def variables(self) -> set[str]:
        """Those that the bound names."""
        return {variable for term in self.terms for variable, _, _ in term}

    @property
    def is_exponential(self) -> bool:
        """Whether it outgrows every polynomial."""
        return any(kind in ("base", "factorial") for term in self.terms for _, kind, _ in term)

    def terms_at(self, **sizes: Any) -> list[Any]:
        """Each term's value, for numbers or arrays, up to 10^300. A logarithm counts as at least 1."""
        return [_value(term, sizes) for term in self.terms]

    def at(self, **sizes: Any) -> Any:
        """The sum of `terms_at`."""
        return sum(self.terms_at(**sizes))


def _multiplied_out(part: str) -> list[str]:
    """The products in a part such as "(n + q) log n". A bracket under a logarithm or a power stays, and is refused."""
    match = _BRACKET.fullmatch(part)
    if match is None or not all(_term(side) for side in (match["before"], match["after"]) if side.strip()):
        return [part]
    products = match["inside"].split("+")
    return [f"{match['before']} {product} {match['after']}" if _term(product) else product for product in products]


def _term(product: str) -> Term:
    """The factors of a product, or none if it cannot be read."""
    matches = list(_FACTOR.finditer(product.strip()))
    return tuple(map(_factor, matches)) if "".join(match[0] for match in matches) == product.strip() else ()


def _value(term: Term, sizes: dict[str, Any]) -> Any:
    value = np.ones(np.shape(sizes["n"]))
    for variable, kind, number in term:
        size = np.asarray(sizes[variable], dtype=float)
        with np.errstate(over="ignore"):
            if kind == "factorial":
                factor = np.cumprod([1.0, *range(1, 172)])[np.minimum(size, 171).astype(int)]
            elif kind == "base":
                factor = number**size
            else:
                factor = (size if kind == "power" else np.log2(np.maximum(size, 2))) ** number
            value = np.minimum(value * factor, 1e300)
    return value


def _factor(match: re.Match[str]) -> Factor:
    if match["base"]:
        return match["exponent"], "base", float(match["base"])
    if match["factorial"]:
        return match["factorial"], "factorial", 1.0
    if match["logged"]:
        return match["logged"], "logarithm", float(match["logs"] or 1)
    return match["variable"], "power", float(match["power"] or 1)
