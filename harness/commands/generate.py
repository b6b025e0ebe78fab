"""`lexseq generate`."""

import json
from pathlib import Path

import click

import lexseq
from harness.commands.notices import printing_notices
from lexseq import InputError
from lexseq.formats import WRITTEN_FORMATS
from lexseq.formats.readers import format_of
from lexseq.guards.errors import unknown
from lexseq.problem.access import copy_of


@click.command()
@click.argument("family")
@click.option("-n", "n", type=int, required=True, metavar="N", help="The number of jobs.")
@click.option("--groups", default=1, metavar="Q", help="The number of groups.")
@click.option("--seed", default=0, metavar="S", help="The same seed gives the same instance.")
@click.option("--set", "options", multiple=True, metavar="NAME=VALUE", help="An option of the family.")
@click.option("--out", type=Path, required=True, metavar="FILE", help="JSON, CSV, TSV or xlsx, by its suffix.")
@click.option("--format", metavar="NAME", help=f"Whatever the suffix: {', '.join(WRITTEN_FORMATS)}.")
def generate(
    family: str, n: int, groups: int, seed: int, options: tuple[str, ...], out: Path, format: str | None
) -> None:
    """Write a random instance. FAMILY is tree_like, series_parallel or arbitrary.

    As JSON it names the criteria sum_wC and Lmax.

    \b
    Examples:
      lexseq generate tree_like -n 1000 --groups 10 --out trees.json
      lexseq generate arbitrary -n 50 --set ties=true --set "time=[1, 5]" --out jobs.csv
      lexseq generate arbitrary -n 40 --set arcs_per_job=0 --out jobs.dat --format tanaka
    """
    import generators

    if family not in generators.__all__:
        raise unknown("family", family, generators.__all__)
    settings = {name.strip(): _value(text) for name, _, text in (option.partition("=") for option in options)}
    if settings.keys() & {"n", "groups", "seed"}:
        raise InputError("Give n, groups and seed as -n, --groups and --seed.")
    instance = getattr(generators, family)(n, groups, seed, **settings)
    if format_of(out, format) == "json":
        instance = copy_of(instance, criteria=["sum_wC", "Lmax"])
    with printing_notices():
        lexseq.write(instance, out, format=format)


def _value(text: str) -> object:
    try:
        return json.loads(text)
    except ValueError:
        return text.strip()
