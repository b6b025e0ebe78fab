"""What `lexseq solve --all` prints."""

import json
from contextlib import suppress
from itertools import islice

import lexseq
from lexseq.arithmetic.rational import brief, spell
from lexseq.formats.schedule import values_as_json


def describe_optima(found: lexseq.Optima, names: list[str], most: int, as_json: bool) -> str:
    """The optimum, the number of its sequences, and the first `most` of those."""
    if found.values is None:
        raise lexseq.UndecidedError("The optimum was not proven in time, so no sequence is known to be optimal.")
    sequences, has_ended = [], False
    with suppress(lexseq.UndecidedError):
        for sequence in islice(found, most):
            sequences.append(sequence)  # noqa: PERF402 (those before a time-out are kept)
        has_ended = len(sequences) < most
    count = len(sequences) if has_ended else found.count
    if as_json:
        return (
            f'{{"values": {values_as_json(found.values)}, "count": {"null" if count is None else spell(count)}, '
            f'"sequences": {json.dumps(sequences)}}}'
        )
    lines = [", ".join(map(str, sequence)) for sequence in sequences] + [""] * bool(sequences)
    lines += [f"{name} = {brief(value)}" for name, value in zip(names, found.values, strict=True)]
    total = "not counted, since the time or the memory ran out" if count is None else brief(count)
    shown = "" if count == len(sequences) else f". {len(sequences):,} are shown; --most says how many"
    return "\n".join([*lines, f"Optimal sequences: {total}{shown}"])
