"""The compiled kernels on disk: where they are, and which are there. Nothing here imports numba."""

import glob
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"\nfrom lexseq\.([\w.]+) import (\([^)]*\)|.*)")
_CAPITALISED, _CONSTANT = re.compile(rb"\b_?[A-Z]"), re.compile(rb"\b[A-Z_][A-Z0-9_]+\b")


@cache
def home() -> str:
    """The folder of caches that the user has chosen, or the usual one."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return os.path.abspath(os.path.expanduser(chosen))


@cache
def folder() -> str:
    """The folder for these kernels, or "" if it cannot be written.

    Its name covers all that would make numba compile afresh, so a kernel that is in it is quick to load. It covers
    all the `sources`, since numba notices edits only to a kernel's own file.
    """
    digest = hashlib.sha256(repr((str(_PACKAGE), sys.version, _processor())).encode())
    for source in sources():
        digest.update(source.read_bytes())
    if (numba := importlib.util.find_spec("numba")) and numba.origin:
        digest.update(_bytes_of(Path(numba.origin).with_name("_version.py")))
    path = os.path.join(home(), "lexseq", digest.hexdigest()[:16])
    try:
        os.makedirs(path, exist_ok=True)
    except OSError:
        return ""
    return path if os.access(path, os.W_OK) else ""


def sources() -> list[Path]:
    """The files that compiled code is made from: those with kernels, and those whose values numba may copy into one.

    A kernel may use any constant or class that its file imports. A constant may in turn be made of imported ones.
    """
    texts = {source: source.read_bytes() for source in _PACKAGE.rglob("*.py")}
    with_kernels = {
        source
        for source, text in texts.items()
        if source.parent.name == "kernels" or any(mark in text for mark in (b"\n@kernel", b"\n@helper", b"\n@inline"))
    }
    found = list(with_kernels)
    for source in found:  # which grows
        wanted = _CAPITALISED if source in with_kernels else _CONSTANT
        for module, names in _IMPORT.findall(texts[source]):
            path = _PACKAGE.joinpath(*module.decode().split("."))
            origin = path.with_suffix(".py") if path.with_suffix(".py") in texts else path / "__init__.py"
            if origin not in found and wanted.search(names):
                found.append(origin)
    return sorted(found)


def holds(function: Callable[..., object]) -> bool:
    """Whether a kernel's machine code is on disk."""
    return bool(_files(function, "nbc"))


def remove(function: Callable[..., object]) -> None:
    """Delete what is on disk for a kernel, as far as that is allowed."""
    for name in _files(function, "nb?"):
        with suppress(OSError):
            os.remove(os.path.join(folder(), name))


def _files(function: Callable[..., object], suffix: str) -> list[str]:
    """numba names them by package, module, function and line. If it did not, kernels would only seem to be missing."""
    *_, package, module = function.__module__.split(".")
    pattern = os.path.join(f"{package}_*", f"{module}.{function.__name__}-*.{suffix}")
    return glob.glob(pattern, root_dir=folder()) if folder() else []


def _processor() -> bytes:
    """The processor's instruction sets, where Linux tells them: the nodes of a cluster share a home but may differ."""
    lines = _bytes_of(Path("/proc/cpuinfo"), most=8192).splitlines()
    return next((line for line in lines if line.startswith((b"flags", b"Features"))), b"")


def _bytes_of(path: Path, most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError:
        return b""
