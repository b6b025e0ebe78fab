"""The criteria by name, and the syntax `name(parameter=value, ...)`."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

from lexseq.arithmetic.rational import exact
from lexseq.criteria.objective import Criterion, Objective
from lexseq.criteria.user_priority import PriorityCriterion, UserPriority
from lexseq.guards.errors import InputError, shorten, unknown

# Imported on use, since some need gmpy2. The parameters of each builder, after the jobs, are the criterion's.
CRITERIA = {
    "sum_wC": "completion:sum_weighted",
    "sum_C": "completion:sum_plain",
    "mean_C": "completion:mean",
    "sum_exp": "exponential:ExponentialSum",
    "test_cost": "products:least_cost_testing",
    "deteriorating_makespan": "products:DeterioratingMakespan",
    "Lmax": "lateness:max_lateness",
    "Tmax": "lateness:max_tardiness",
    "max_linear": "lateness:max_linear",
    "max_exp": "exponential:ExponentialMax",
    "max_wT": "tardiness:max_weighted_tardiness",
    "sum_U": "tardiness:late_jobs",
    "positional": "non_adjacent:positional",
    "sum_power": "non_adjacent:PowerSum",
    "sum_wU": "tardiness:weighted_late_jobs",
    "sum_T": "tardiness:tardiness",
    "sum_wT": "tardiness:weighted_tardiness",
}
CRITERION_NAMES = tuple(CRITERIA)
_NUMBERS = ("base", "gamma", "slope", "exponent")  # every other parameter names a column

AnyCriterion = str | Criterion | PriorityCriterion
Criteria = AnyCriterion | Sequence[AnyCriterion]


def as_criteria(criteria: Criteria) -> list[Criterion]:
    """Return one `Criterion` for each name or object given."""
    if isinstance(criteria, AnyCriterion):
        criteria = [criteria]
    if not isinstance(criteria, Sequence):
        raise InputError(f'Criteria must be a list such as ["sum_wC", "Lmax"], not {shorten(criteria)}.')
    return [_as_criterion(criterion) for criterion in criteria]


def parse(text: str) -> tuple[str, dict[str, Any]]:
    """Return a criterion's name and all its parameters, defaults included.

    >>> parse("max_linear(slope=1/2)")
    ('max_linear', {'slope': Fraction(1, 2), 'weight': 'weight'})
    """
    match = re.fullmatch(r"\s*(\w+)\s*(?:\((.*)\))?\s*", text)
    if not match and "," in text:
        raise InputError(
            f"Give the criteria of {shorten(text)} one by one: as items of a list, or each after its own -c."
        )
    if not match or match[1] not in CRITERIA:
        raise unknown("criterion", match[1] if match else text, CRITERIA)
    name, parameters = match[1], dict(_builder(match[1])[1])
    given = set()
    for item in filter(str.strip, (match[2] or "").split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if key not in parameters:
            raise unknown(f"parameter of {name}", key, parameters)
        if not value or key in given:
            raise InputError(f"In {shorten(text)}, give {key} one value, as in {name}({key}=...).")
        given.add(key)
        try:
            parameters[key] = exact(value) if key in _NUMBERS else value.strip("'\"")
        except InputError as error:
            raise InputError(f"In {shorten(text)}, {error}.") from None
    if "base" in parameters:
        base, gamma = parameters["base"], parameters["gamma"]
        if (base is None) == (gamma is None):
            raise InputError(f"{name} needs one of base and gamma, as in {name}(base=2) or {name}(gamma=0.1).")
        if gamma == 0 or (base is not None and (base <= 0 or base == 1)):
            raise InputError(f"{name} needs a base that is positive and not 1, or a gamma that is not 0.")
    return name, parameters


def columns_read(criteria: Sequence[str]) -> list[str]:
    """The columns that named criteria read, with `time`, in the criteria's order."""
    named = (value for text in criteria for value in parse(text)[1].values() if isinstance(value, str))
    return list(dict.fromkeys(["time", *named]))


def _as_criterion(criterion: AnyCriterion) -> Criterion:
    if isinstance(criterion, Criterion):
        return criterion
    if isinstance(criterion, PriorityCriterion):
        return Criterion(str(criterion), partial(UserPriority, criterion=criterion))
    if not isinstance(criterion, str):
        raise unknown("criterion", criterion, CRITERIA)
    return _named(criterion)


@cache
def _named(text: str) -> Criterion:
    name, parameters = parse(text)
    return Criterion(text.strip(), partial(_builder(name)[0], **parameters))


@cache
def _builder(name: str) -> tuple[Callable[..., Objective], dict[str, Any]]:
    import inspect

    builder = resolve_name(f"lexseq.criteria.{CRITERIA[name]}")
    _, *parameters = inspect.signature(builder).parameters.values()
    return builder, {parameter.name: parameter.default for parameter in parameters}
