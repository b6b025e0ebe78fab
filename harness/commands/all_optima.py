"""What `lexseq solve --all` prints."""

import json
import sys

import lexseq
from lexseq.arithmetic.rational import brief, spell
from lexseq.formats.schedule import values_as_json

_MOST_DIGITS = 4_300  # of a whole number that Python's own json module reads


def describe_optima(found: lexseq.Optima, names: list[str], most: int, as_json: bool) -> str:
    """The optimum, the number of its sequences, and the first `most` of those."""
    if found.values is None:
        raise lexseq.UndecidedError("The optimum was not proven in time, so no sequence is known to be optimal.")
    sequences, has_ended = list[list[int | str]](), False
    try:
        sequences.extend(sequence for _, sequence in zip(range(most), found, strict=False))
        has_ended = len(sequences) < most
    except lexseq.UndecidedError as error:
        print(f"lexseq: The list is cut short. {error}", file=sys.stderr)
    count = len(sequences) if has_ended else found.count
    if as_json:
        digits = "null" if count is None else spell(count)
        return (
            f'{{"values": {values_as_json(found.values)}, '
            f'"count": {digits if len(digits) <= _MOST_DIGITS else json.dumps(digits)}, '
            f'"complete": {json.dumps(count == len(sequences))}, "sequences": {json.dumps(sequences)}}}'
        )
    lines = [", ".join(map(str, sequence)) for sequence in sequences] + [""] * bool(sequences)
    lines += [f"{name} = {brief(value)}" for name, value in zip(names, found.values, strict=True)]
    lines.append(
        f"Optimal sequences: {'not counted, since the time or the memory ran out' if count is None else brief(count)}"
    )
    if count != len(sequences):
        lines.append(f"Listed: {len(sequences):,}" + ". For more, raise --most" * (len(sequences) == most))
    return "\n".join(lines)
