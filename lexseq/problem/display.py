"""Instances and solutions as tables for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from html import escape

from lexseq.arithmetic.rational import brief

_MOST_ROWS, _EACH_END = 30, 10  # a longer table shows only its ends


def cell(value: object) -> str:
    """A value as plain text."""
    return "" if value is None else brief(value) if type(value) in (int, Fraction) else str(value)  # type: ignore[arg-type]


def table(caption: str, columns: Mapping[str, Sequence[object]]) -> str:
    """HTML in which all of the caller's text stays text."""
    size = len(next(iter(columns.values())))
    shown = range(size) if size <= _MOST_ROWS else [*range(_EACH_END), None, *range(size - _EACH_END, size)]
    rows = [_row("td", ("…" if at is None else cell(column[at]) for column in columns.values())) for at in shown]
    # The classes keep a notebook from reading dollar signs as mathematics.
    opening = f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(caption)}</p>'
    return f"{opening}<table><thead>{_row('th', columns)}</thead><tbody>{''.join(rows)}</tbody></table></div>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in cells)}</tr>"
