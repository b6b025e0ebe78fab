"""The errors that callers are meant to catch."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """An instance, file, criterion or option is at fault; the message says which and why."""


class NotApplicableError(InputError):
    """A forced algorithm does not cover the problem; the message names the condition that fails."""


class InfeasibleError(InputError):
    """No sequence meets the conditions of `subject_to`. `jobs` holds the ids of jobs that cannot all be on time."""

    def __init__(self, message: str, jobs: Iterable[int | str] = ()) -> None:
        super().__init__(message)
        self.jobs = list(jobs)


class UndecidedError(RuntimeError):
    """The search ended with neither a sequence that meets `subject_to` nor a proof that there is none.

    Only release dates and `setups` can make that hard. Allow more time, or give an `initial` sequence that meets it.
    """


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
