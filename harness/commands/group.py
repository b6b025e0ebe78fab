"""The subcommands of `lexseq`. Each imports what it needs when it runs, so that a small solve starts fast."""

import os
import sys

import click

import lexseq
from harness.commands import check, compare, generate, runs, solve


@click.group(
    commands=[solve.solve, check.check, generate.generate, runs.bench, runs.report, compare.compare, runs.replay],
    epilog=f"{solve.CHOICES}\n\n{runs.CHOICES}",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(lexseq.__version__, message="lexseq %(version)s")
def _lexseq() -> None:
    """Exact single-machine sequencing with ordered criteria, and a harness that checks it.

    \b
    Examples:
      lexseq generate tree_like -n 20 --out jobs.csv
      lexseq solve jobs.csv -c sum_wC -c Lmax
      lexseq bench

    Exit status: 0; 1 if an answer or solver is wrong, or failed under --strict; 2 for bad input; 3 if the time
    ran out before any sequence met the conditions; 130 after Ctrl-C.
    """


def run() -> None:
    """Run the subcommand that the command line names, and turn its errors into messages and exit statuses."""
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        with _lexseq.make_context("lexseq", sys.argv[1:]) as context:
            _lexseq.invoke(context)
    except click.exceptions.Exit as stop:
        sys.exit(stop.exit_code)
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except BrokenPipeError:  # click's own main would exit with 1, which here means a wrong solver
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except lexseq.UndecidedError as error:
        print(f"lexseq: {error}", file=sys.stderr)
        sys.exit(3)
    except (lexseq.InputError, OSError, MemoryError) as error:
        print(f"lexseq: {str(error) or 'Out of memory.'}", file=sys.stderr)
        sys.exit(2)
