"""The `lexseq` command. Nothing is imported before `main` runs, so that an early Ctrl-C shows no traceback."""

import atexit
import os
import signal
import sys


def main() -> None:
    """Run the command line."""
    # An import that is interrupted may raise anything, and so far there is nothing to lose.
    usual = signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    from harness.commands.group import run

    try:
        signal.signal(signal.SIGINT, usual)
        run()
    except BaseException as error:
        if _comes_from_ctrl_c(error):
            sys.exit(130)
        if not isinstance(error, Exception):
            raise
        sys.excepthook(type(error), error, error.__traceback__)
        print("lexseq: This is a fault of lexseq. Please report it, with the command and its files.", file=sys.stderr)
        sys.exit(1)
    finally:
        atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)  # the work is done, and Python is closing down


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """A library that is being imported may wrap the interrupt in an error of its own."""
    while error is not None and not isinstance(error, KeyboardInterrupt | SystemExit):
        error = error.__cause__ or error.__context__
    return isinstance(error, KeyboardInterrupt)
