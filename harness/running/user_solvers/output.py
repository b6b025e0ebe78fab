"""What a program prints: a sequence a line, and a log."""

import json
import time
from collections import deque
from collections.abc import Mapping

from harness.running.attempt import Improvement
from harness.running.user_solvers.watching import BrokenOutputError
from lexseq.guards.errors import shorten

_MOST_LINES = 1_000_000
_MOST_SEQUENCES = 100_000
_MOST_BYTES = 2**28  # besides a hundred sequences
_LOG_LINES, _LOG_LINE_BYTES = 10, 150


class Output:
    """Stamps lines while the program runs. They are read only afterwards, so as not to take its time.

    `ids` gives the instance's id for each job's name in the file that the program was given.
    """

    def __init__(self, ids: Mapping[str, object]) -> None:
        self._ids = ids
        self.began = time.monotonic()
        sequence_bytes = sum(6 * len(name) + 4 for name in ids)  # with every character escaped
        self.longest_line = 2**20 + sequence_bytes
        self._bytes_left, self._lines_left = _MOST_BYTES + 100 * sequence_bytes, _MOST_LINES
        self._stamps: dict[bytes, float] = {}  # when each distinct line first came
        self._log: deque[bytes] = deque(maxlen=_LOG_LINES)

    def take_line(self, line: bytes) -> None:
        """Take a line of standard output."""
        self._count(line)
        if (line := line.strip()).startswith(b"#"):
            self._log.append(line[:_LOG_LINE_BYTES])
        elif line:
            self._stamps.setdefault(line, time.monotonic() - self.began)
            if len(self._stamps) > _MOST_SEQUENCES:
                raise BrokenOutputError(f"Endless output: more than {_MOST_SEQUENCES:,} sequences")

    def take_log(self, line: bytes) -> None:
        """Take a line of standard error."""
        self._count(line)
        if line.strip():
            self._log.append(line[:_LOG_LINE_BYTES])

    def _count(self, line: bytes) -> None:
        self._bytes_left, self._lines_left = self._bytes_left - len(line), self._lines_left - 1
        if min(self._bytes_left, self._lines_left) < 0:
            raise BrokenOutputError(f"Endless output: more than {_MOST_LINES:,} lines or {_MOST_BYTES // 2**20} MB")

    def take_last(self, line: bytes) -> bool:
        """Take a last line that has no newline. Return False, and drop it, if it is a sequence that was cut off."""
        try:
            is_whole = line.strip()[:1] in (b"", b"#") or len(set(map(str, self._sequence(line)))) == len(self._ids)
        except BrokenOutputError:
            is_whole = False
        if is_whole:
            self.take_line(line)
        return is_whole

    def improvements(self) -> list[Improvement]:
        """The sequences so far. Raises `BrokenOutputError` for a line that is none."""
        return [Improvement(seconds, self._sequence(line)) for line, seconds in self._stamps.items()]

    def _sequence(self, line: bytes) -> list[object]:
        text = line.decode(errors="replace").strip()
        names: list[object] = list(text.split())
        if text.startswith("[") and names[0] not in self._ids:
            try:
                names = json.loads(text)
            except (ValueError, RecursionError):
                raise BrokenOutputError(f"The line {shorten(text)} is not a JSON list") from None
        try:
            return [self._ids[str(name)] for name in names]
        except KeyError as error:
            raise BrokenOutputError(
                f"The line {shorten(text)} is no sequence: {shorten(error.args[0])} is not a job's id. "
                "A line of the log must start with #"
            ) from None

    def with_log(self, message: str) -> str:
        """A message, followed by the end of the log."""
        lines = [line.decode(errors="replace").rstrip() for line in self._log]
        return "\n".join([message, "The end of its log:", *lines]) if lines else message
