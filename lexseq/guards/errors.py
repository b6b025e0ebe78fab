"""The errors that callers are meant to catch."""

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """An instance, file, criterion or option is at fault; the message says which and why.

    >>> import lexseq
    >>> try:
    ...     lexseq.Instance({"id": ["a", "a"], "time": [1, 2]})
    ... except InputError as error:
    ...     print(error)
    The id 'a' is repeated, in rows 1 and 2.
    """


class NotApplicableError(InputError):
    """A forced algorithm does not cover the problem; the message names the condition that fails.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [2, 1], "release": [0, 5]})
    >>> try:
    ...     lexseq.solve(jobs, ["sum_C"], algorithm="tree_like")
    ... except NotApplicableError as error:
    ...     print("release dates" in str(error))
    True
    """


class InfeasibleError(InputError):
    """No sequence meets the conditions of `subject_to`. `jobs` holds the ids of jobs that cannot all be on time.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"id": ["a", "b", "c"], "time": [2, 2, 1], "due": [3, 3, 9]})
    >>> try:
    ...     lexseq.solve(jobs, ["sum_C"], subject_to=["Lmax <= 0"])
    ... except InfeasibleError as error:
    ...     print(sorted(error.jobs))
    ['a', 'b']
    """

    def __init__(self, message: str, jobs: Iterable[int | str] = ()) -> None:
        super().__init__(message)
        self.jobs = list(jobs)
        #: With `certify=True`, a proof of that for `harness.check`, if there is one.
        self.certificate: dict[str, Any] | None = None


class UndecidedError(RuntimeError):
    """The search ended with neither a sequence that meets `subject_to` nor a proof that there is none.

    Release dates, `setups` and limits on sums can make that hard. Allow more time, or give an `initial` sequence
    that meets it.

    Here jobs of even lengths would have to fill an odd time exactly, which takes long to refute.

    >>> import lexseq
    >>> times = [2 * (1000 + job**3) for job in range(60)]
    >>> odd = sum(times) // 2 | 1
    >>> jobs = {"time": [*times, 1], "release": [0] * 60 + [odd], "due": [sum(times) + 1] * 60 + [odd + 1]}
    >>> try:
    ...     lexseq.solve(lexseq.Instance(jobs), ["sum_C"], subject_to=["Lmax <= 0"], time_limit=0.05)
    ... except UndecidedError:
    ...     print("undecided")
    undecided
    """


class InternalError(RuntimeError):
    """lexseq has contradicted itself, as when a sequence beats a proof. No answer is given, since it might be wrong."""

    def __str__(self) -> str:
        return (
            f"Internal error: {self.args[0]}. This is a fault of lexseq, and not of your input. "
            "Please report it, with the instance, the criteria and the options."
        )


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is not one of `choices`."""
    valid = list(choices)
    close = difflib.get_close_matches(str(name).lower(), [choice.lower() for choice in valid], n=1)
    hint = "".join(f" Did you mean {choice!r}?" for choice in valid if [choice.lower()] == close)
    return InputError(f"Unknown {kind} {shorten(name)}.{hint} Valid choices: {', '.join(valid) or 'none'}.")


def shorten(value: object) -> str:
    """Quote a user's value for a message, however long it is."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value.item() if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 else value)
    return text if len(text) <= 60 else text[:57] + "..."
