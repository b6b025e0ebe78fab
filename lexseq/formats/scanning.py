"""Splitting tidy delimited text into columns without a Python step for each cell."""

import numpy as np

from lexseq.formats.cells import Cells

_LINE_END, _QUOTE = b'\n"'


def scan(body: str, delimiter: str, width: int) -> list[Cells] | None:
    """The columns of `body`, or None unless every row is `width` cells, not all empty, quoted whole or not at all.

    >>> [column.texts for column in scan('a, 1\\n"b,c",2\\n', ",", 2)]
    [['a', 'b,c'], ['1', '2']]
    """
    data = body.rstrip("\n").encode() + b"\n"
    buffer = np.frombuffer(data, dtype=np.uint8)
    is_end = buffer == ord(delimiter)
    is_end |= buffer == _LINE_END
    quotes = 0
    if b'"' in data:
        is_quote = buffer == _QUOTE
        quotes = int(np.count_nonzero(is_quote))
        is_end &= ~np.logical_xor.accumulate(is_quote)
    ends: np.ndarray = np.flatnonzero(is_end).astype(np.int32 if len(data) < 2**31 else np.int64)
    if quotes % 2 or len(ends) % width:
        return None
    ends_line = (buffer.take(ends) == _LINE_END).reshape(-1, width)
    if not ends_line[:, -1].all() or np.count_nonzero(ends_line) != len(ends_line):
        return None
    starts = np.empty_like(ends)
    starts[0], starts[1:] = 0, ends[:-1] + 1
    columns = [Cells(buffer, starts[at::width].copy(), ends[at::width].copy()) for at in range(width)]
    if quotes:
        quoted = [(buffer[c.starts] == _QUOTE) & (buffer[c.ends - 1] == _QUOTE) & (c.lengths > 1) for c in columns]
        if 2 * sum(map(np.count_nonzero, quoted)) != quotes:
            return None
        columns = [Cells(buffer, c.starts + q, c.ends - q) for c, q in zip(columns, quoted, strict=True)]
    if b" " in data:
        columns = [column.trimmed() for column in columns]
    blank = np.arange(len(ends_line))
    for column in columns:  # a cell that starts with neither white space nor a wide character is surely not empty
        first = buffer.take(column.starts[blank])
        blank = blank[(column.lengths[blank] == 0) | (first <= 32) | (first >= 128)]
    return None if any(not any(c.texts[row] for c in columns) for row in blank.tolist()) else columns
