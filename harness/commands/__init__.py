"""The `lexseq` command. Each subcommand imports what it needs when it runs, so that a small solve starts fast."""

import os
import sys
from typing import Annotated

import typer

import lexseq
from harness.commands import instances, runs

_HELP = """Exact single-machine sequencing with ordered criteria, and a harness that checks it.

\b
Examples:
  lexseq generate tree_like -n 20 --out jobs.csv
  lexseq solve jobs.csv -c sum_wC -c Lmax
  lexseq bench

Exit status: 0; 1 if a solver was found wrong; 2 for bad input; 130 after Ctrl-C.
"""
app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command(epilog=instances.CHOICES)(instances.solve)
app.command()(instances.generate)
app.command(epilog=runs.CHOICES)(runs.bench)
app.command()(runs.report)
app.command()(runs.replay)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"lexseq {lexseq.__version__}")
        raise typer.Exit


@app.callback(help=_HELP, epilog=f"{instances.CHOICES}\n\n{runs.CHOICES}")
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line."""
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="lexseq")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (lexseq.InputError, OSError) as error:
        print(f"lexseq: {error}", file=sys.stderr)
        sys.exit(2)
