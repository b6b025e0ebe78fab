"""The section that says where and how the records were made."""

import json
from collections.abc import Sequence

import pandas as pd

from harness.report.blocks import Block, Command, Heading, Section, Table, Text, count
from harness.tasks import Record
from lexseq.criteria.registry import columns_read


def setting(records: Sequence[Record], damaged: int) -> Section:
    """The command, the machines and versions, the experiments' notes, and any columns that were made up."""
    blocks: list[Block] = [Heading("How this was made")]
    blocks += map(Command, dict.fromkeys(record["shown"]["command"] for record in records))
    for machine, versions, commit in map(
        json.loads, {json.dumps([r["machine"], r["versions"], r["commit"]]): 0 for r in records}
    ):
        libraries = ", ".join(f"{name} {version}" for name, version in versions.items())
        blocks.append(
            Text(
                f"Machine {machine['id']}: {machine['processor']}, {count(machine['cores'], 'core')}, "
                f"{machine['memory_gb']} GB, {machine['system']}. {libraries}"
                + f"; commit {commit}" * bool(commit)
                + "."
            )
        )
    experiments = {record["experiment"]: record for record in records if record["kind"] == "solve"}
    rows = [
        {"experiment": name, "instances": record["recipe"].get("family", "files")}
        | {
            "time limit (s)": f"{record['settings']['time_limit']:g}",
            "CP-SAT threads": record["settings"]["cpsat_workers"],
        }
        | {"inner loops": "compiled" if record["settings"]["compiled"] else "interpreted"}
        for name, record in experiments.items()
    ]
    blocks += [Table("settings", pd.DataFrame(rows))] if rows else []
    conclusions = []
    filled: dict[str, set[str]] = {}
    for record in (record for record in records if "filled" in record):
        read = set(columns_read(record["criteria"]))
        filled.setdefault(record["experiment"], set()).update(read.intersection(record["filled"]))
    for name, columns in filled.items():
        if columns:
            conclusions.append(
                f"{name}: where files lack {', '.join(sorted(columns))}, it was filled with seeded random data."
            )
    notes: dict[str, dict[str, None]] = {}
    for record in (record for record in records if "note" in record["shown"]):
        notes.setdefault(record["shown"]["note"], {})[record["experiment"]] = None
    blocks += [Text(f"{', '.join(names)}: {note}") for note, names in notes.items()]
    if damaged:
        conclusions.append(
            f"{count(damaged, 'damaged line')} of runs.jsonl, as an interrupted write leaves, passed over."
        )
    return Section(conclusions, blocks)
