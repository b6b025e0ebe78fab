"""Tables as CSV, Markdown and LaTeX, in each of which text stays text."""

import re
import unicodedata

import pandas as pd

from lexseq.formats.delimited_writing import spreadsheet_cell

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "−": "-",
    "→": r"$\to$",
    "·": r"$\cdot$",
    "φ": r"$\varphi$",
    "≠": r"$\neq$",
    "∈": r"$\in$",
    "∞": r"$\infty$",
    "′": "$'$",
    "–": "--",
    "…": r"\dots{}",
    **{raised: f"$^{{{plain}}}$" for raised, plain in zip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", strict=True)},
    **{lowered: f"$_{plain}$" for lowered, plain in zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)},
}
_GREEK = "αβγδεζηθικλμνξπρστυχψωΓΔΘΛΞΠΣΥΦΨΩ"  # the letters that have a command
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"  # that the default font has
_FIGURE = re.compile(r"([≥≤≈] )?[+-]?[\d,]*\.?\d+(e[+-]\d+)?[%×]?( (of|to) [\d,.]+(e[+-]\d+)?)?")
_NUMBER = re.compile(r"[+-]?[\d,]*\.?\d+(e[+-]\d+)?")


def cells(frame: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, as text."""
    rows = [
        ["" if pd.isna(cell) else f"{cell:,}" if type(cell) is int else str(cell) for cell in row]
        for row in frame.astype(object).to_numpy()
    ]
    return [list(map(str, frame.columns)), *rows]


def numeric_columns(frame: pd.DataFrame) -> list[bool]:
    """For each column, whether it holds only figures, such as "≥ 1.5×" or "3 of 4", and so is aligned right."""
    return [
        any(column[1:]) and all(_FIGURE.fullmatch(cell) for cell in column[1:] if cell)
        for column in zip(*cells(frame), strict=True)
    ]


def in_all_forms(frame: pd.DataFrame) -> dict[str, str]:
    """The text of each file that a table is saved as, by its suffix."""
    return {"csv": to_csv(frame), "md": to_markdown(frame), "tex": to_latex(frame)}


def to_csv(frame: pd.DataFrame) -> str:
    """CSV in which no cell starts a spreadsheet formula."""

    def safe(cell: object) -> object:
        return spreadsheet_cell(cell) if isinstance(cell, str) and not _NUMBER.fullmatch(cell) else cell

    texts = {name: frame[name].map(safe) for name in frame if not pd.api.types.is_numeric_dtype(frame[name])}
    return frame.assign(**texts).rename(columns=safe).to_csv(index=False, lineterminator="\n")


def escape_markdown(text: str) -> str:
    """Escape what Markdown could read as markup. An underscore inside a word is none."""
    text = re.sub(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def to_markdown(frame: pd.DataFrame) -> str:
    """A pipe table."""
    header, *rows = ([escape_markdown(cell) for cell in row] for row in cells(frame))
    rule = ["---:" if is_numeric else "---" for is_numeric in numeric_columns(frame)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def to_latex(frame: pd.DataFrame) -> str:
    """A tabular that needs no package."""
    header, *rows = (" & ".join("".join(map(_in_latex, cell)) for cell in row) + r" \\" for row in cells(frame))
    alignment = "".join("r" if is_numeric else "l" for is_numeric in numeric_columns(frame))
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _in_latex(sign: str) -> str:
    """One character. If plain LaTeX cannot set it, its code point stands for it."""
    if sign in _LATEX or (sign.isascii() and sign.isprintable()):
        return _LATEX.get(sign, sign)
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if sign.isupper() else name}$"
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    is_accented = sign < "ƀ" and letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS
    return sign if is_accented or sign in "ßæÆœŒøØłŁı" else f"(U+{ord(sign):04X})"
