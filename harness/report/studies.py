"""The sections on the paper's claims and on speed."""

from collections.abc import Sequence

import pandas as pd

from harness.report.blocks import Block, Counterexample, FileNames, Heading, Section, Table, Text, count, rounded
from harness.tasks import Record


def claims(records: Sequence[Record], names: FileNames) -> Section:
    """A row for each claim, and a file for each counterexample."""
    audit = [record for record in records if record["kind"] == "claim"]
    if not audit:
        return Section([], [])
    rows = []
    files: list[Block] = []
    for record in audit:
        row = {"place": record.get("place", record["instance"]), "claim": record.get("statement")}
        if record["status"] != "done":
            rows.append(row | {"verdict": "not examined", "evidence": record["message"]})
            continue
        verdict = "refuted" if "counterexample" in record else "undecided"
        verdict = f"held in {count(record['trials'], 'trial')}" if record["held"] else verdict
        rows.append(row | {"verdict": verdict, "evidence": record["detail"]})
        if "counterexample" in record:
            rows[-1]["counterexample"] = (name := names(record["instance"])) + ".json"
            files.append(Counterexample(name, record["counterexample"], linked=False))
    table = pd.DataFrame(rows)
    refuted = table.loc[table["verdict"] == "refuted", "place"]
    held = int(table["verdict"].str.startswith("held").sum())
    return Section(
        [
            f"Of {count(len(table), 'claim')} examined, {held} held and {len(refuted)} were refuted"
            + f": {'; '.join(dict.fromkeys(refuted))}" * bool(len(refuted))
            + "."
        ],
        [
            Heading("The paper's claims"),
            Text(
                "Each claim is tested as printed, by seeded search in exact arithmetic; corrected forms have rows of "
                "their own. Held is evidence, not proof. The files are in the folder counterexamples."
            ),
            Table("claims", table),
            *files,
        ],
    )


def speed(records: Sequence[Record]) -> Section:
    """Each ratio beside its target."""
    rows, met = [], []
    for record in (record for record in records if record["kind"] == "speed"):
        if record["status"] != "done":
            rows.append({"work": record["instance"], "ratio": record["message"], "met": "no"})
            met.append(False)
            continue
        ratio, target = record["seconds"] / record["reference_seconds"], record["target"]
        row = {"work": record["work"], "jobs": f"{record['n']:,}", "time (s)": rounded(record["seconds"])}
        row |= {
            "against": record["reference"],
            "its time (s)": rounded(record["reference_seconds"]),
            "ratio": _ratio(ratio),
        }
        checks = [(row, ratio, target, _ratio)]
        if "bytes_a_job" in record:
            row = {
                "work": f"{record['work']}: peak memory",
                "jobs": row["jobs"],
                "ratio": _bytes(record["bytes_a_job"]),
            }
            checks.append((row, record["bytes_a_job"], record["memory_target"], _bytes))
        for row, value, most, spell in checks:
            rows.append(
                row | ({} if most is None else {"target": spell(most), "met": "yes" if value <= most else "no"})
            )
            met += [] if most is None else [value <= most]
    if not rows:
        return Section([], [])
    method = Text(
        "Both sides of a ratio are timed in turn in one warm process; times are medians of three to seven rounds. "
        "Criteria are (sum_wC, Lmax) unless named. Against the sort, which gets the same two keys, the work covers "
        "building the instance from arrays with shuffled ids, validation, recognition, solving and the values."
    )
    blocks: list[Block] = [Heading("Speed"), method, Table("speed", pd.DataFrame(rows))]
    return Section([f"{sum(met)} of {count(len(met), 'speed target')} are met."], blocks)


def _ratio(ratio: float) -> str:
    return f"{rounded(ratio)}×" if ratio > 0.1 else f"{rounded(1 / ratio)}× faster"


def _bytes(ratio: float) -> str:
    return f"{ratio:.0f} bytes a job"
