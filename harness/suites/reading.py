"""Reading a suite from TOML."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from generators.options import check_choice
from harness.suites import BUILT_IN
from harness.suites.definitions import Entrant, defined_solvers, entrants
from harness.suites.experiment import Experiment, checked_experiment
from lexseq import InputError
from lexseq.formats.text import read_text
from lexseq.guards.errors import unknown


class Suite(NamedTuple):
    """`argument` is what names it on the command line, without a folder."""

    argument: str
    path: Path
    experiments: list[Experiment]
    defined: dict[str, list[Entrant]]


def read_suite(argument: str) -> Suite:
    """Return a built-in suite, or the one in a file. Raises `InputError` for any mistake in it."""
    path = BUILT_IN.get(argument, Path(argument))
    if not path.suffix and not path.is_file():
        raise unknown("suite", argument, [*BUILT_IN, "FILE.toml"])
    text = read_text(path)
    try:
        document = tomllib.loads(text)
        defined = defined_solvers(document.get("solver", {}), path.parent)
        experiments = _experiments(document, lambda name: entrants(name, defined, path.parent))
    except (InputError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    except ValueError as error:
        cure = " Write paths with / in place of \\." if "\\" in text else ""
        cure = ' Use straight quotes (").' if set(text) & set("“”‘’") else cure
        cure = " Replace the no-break spaces with plain ones." if "\xa0" in text else cure
        raise InputError(f"{path} is not valid TOML: {error}.{cure}") from None
    return Suite(argument if argument in BUILT_IN else path.name, path, experiments, defined)


def _experiments(document: dict[str, object], check_solver: Callable[[str], object]) -> list[Experiment]:
    for key in document:
        check_choice("top-level key", key, ["experiment", "include", "solver"])
    included, tables = document.get("include", []), document.get("experiment", [])
    experiments = []
    for name in included if isinstance(included, list) else [included]:
        check_choice("suite to include", name, list(BUILT_IN))
        experiments += read_suite(str(name)).experiments
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables) or not tables + experiments:
        raise InputError("A suite needs one or more tables, each headed [[experiment]].")
    for number, table in enumerate(tables, 1):
        try:
            experiments.append(checked_experiment(table, f"experiment {number}"))
            for name in experiments[-1].solvers:
                check_solver(name)
        except InputError as error:
            raise InputError(f"experiment {table.get('name', number)!r}: {error}") from None
    names = [experiment.name for experiment in experiments]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two experiments are named {name!r}. Rename one.")
    return experiments
