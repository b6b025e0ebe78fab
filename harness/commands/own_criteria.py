"""`-c FILE.py:NAME`: a criterion from a user's file."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any

from lexseq import InputError
from lexseq.criteria.registry import NO_OWN_CERTIFICATES, is_own


def with_own_criteria(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command know the criteria that its `-c` options name in files. No other name loads code."""

    @wraps(command)
    def run(**options: Any) -> None:
        own = list(filter(is_own, options["criteria"]))
        if not own:
            return command(**options)
        if options.get("certificate") is not None:
            raise InputError(f"--certificate does not apply, since {NO_OWN_CERTIFICATES.format(own[0])}.")
        from harness.instances.own_code import own_criteria

        with own_criteria(own, os.getcwd()):
            return command(**options)

    return run
