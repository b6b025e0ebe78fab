"""Runs as a tidy DataFrame."""

from collections.abc import Sequence

import pandas as pd

from harness import values
from harness.tasks import Record

COLUMNS = (
    *("experiment", "instance", "n", "criteria", "solver", "status", "values", "seconds", "verdict", "evidence"),
    *("algorithm", "message", "groups", "arcs", "m", "seed", "variant", "time_limit", "cpsat_workers", "compiled"),
    *("later_criteria_matter", "bound", "operations", "peak_bytes", "instance_hash", "machine", "commit"),
)
_NUMBERS = ("n", "groups", "arcs", "seed", "operations", "peak_bytes")


def tidy(runs: Sequence[Record]) -> pd.DataFrame:
    """One row for each judged run, in the suite's order. `values` holds a tuple of exact numbers, or None."""
    rows = [
        {
            **run["settings"],
            "variant": "",
            **run["shown"],
            "n": run["recipe"].get("n"),
            "seed": run["recipe"].get("seed"),
            **run,
            "criteria": ", ".join(run["criteria"]),
            "m": len(run["criteria"]),
            "values": tuple(map(values.number, run["values"])) if "values" in run else None,
            "machine": run["machine"]["id"],
        }
        for run in runs
    ]
    frame = pd.DataFrame({name: [row.get(name) for row in rows] for name in COLUMNS})
    return frame.astype(dict.fromkeys(_NUMBERS, "Int64") | {"seconds": float, "later_criteria_matter": "boolean"})


def from_files(runs: pd.DataFrame) -> bool:
    """Whether the instances come from files, so that their sizes and groups are no sweep."""
    return not runs["instance"].str.match(r"n=\d+ groups=").all()


def in_order(records: Sequence[Record]) -> list[Record]:
    """Records as the suite lists them, whichever finished first."""
    return sorted(
        records,
        key=lambda record: (
            record["shown"].get("order", 0),
            record["shown"].get("row", 0),
            record["shown"].get("variant", ""),
            *(
                record["recipe"].get(name, default)
                for name, default in (("file", ""), ("n", 0), ("groups", 0), ("seed", 0))
            ),
            record["criteria"],
            record["solver"],
        ),
    )
