"""A file's bytes and its text, however it was saved."""

import codecs
import os
import re
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from lexseq.guards import limits
from lexseq.guards.errors import InputError

FilePath = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CURE = "Save it again as UTF-8 text."


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Start the message of any `InputError` with the file's name, once."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{path}: ", f"{os.path.normpath(path)}: ")):
            raise
        raise InputError(f"{path}: {error}") from None


def notify(path: FilePath, notice: str) -> None:
    """Tell the user how a file was read, where that may come as a surprise."""
    warnings.warn(f"{path}: {notice}", stacklevel=2)


def read_bytes(path: FilePath) -> bytes:
    """The content of a regular file within the size limit."""
    with naming(path):
        try:
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                raise InputError(f"This is {'a folder, ' * stat.S_ISDIR(status.st_mode)}not a file.")
            limits.check("bytes in a file", status.st_size, limits.FILE_BYTES)
            with open(path, "rb") as file:
                return file.read()
        except FileNotFoundError:
            raise InputError("There is no such file. Check its name and folder.") from None
        except OSError as error:
            raise InputError(f"The file cannot be read: {error.strerror}.") from None


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page, with every line end as a line feed."""
    with naming(path):
        return unify_line_ends(decode(read_bytes(path), path))


def unify_line_ends(text: str) -> str:
    """Turn the line ends of Windows and of old Macs into line feeds."""
    return re.sub(r"\r+\n|\r", "\n", text.replace("\r\n", "\n")) if "\r" in text else text


def decode(data: bytes, path: FilePath = "") -> str:
    """Decode by the byte-order mark, else as UTF-16 if the zero bytes say so, else as UTF-8 or a code page.

    With a `path`, the user is told of a code page that is in doubt.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError("This is a workbook or an archive, not text. Give it its own suffix, or unpack it.")
    declared = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared:
            raise InputError(f"The file starts as {declared.upper()}, but byte {error.start} is not. {_CURE}") from None
        from lexseq.formats.code_pages import decode_code_page

        text, doubt = decode_code_page(data)
        if doubt and path:
            notify(path, doubt)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"Line {line} holds a zero byte, so the file is damaged or is not text. {_CURE}")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS tools end a file with Ctrl-Z


def _wide_encoding(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 16:
        return None
    if head[1:4] == b"\0\0\0" or head[:3] == b"\0\0\0":
        return "utf-32-le" if head[0] else "utf-32-be"
    return "utf-16-le" if odd > even else "utf-16-be"
