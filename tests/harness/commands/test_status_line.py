"""The line that `lexseq solve` keeps on a terminal."""

import io
import os
import sys
import threading

import generators
import lexseq
from harness.commands import status_line


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_line_is_drawn_and_then_cleared(monkeypatch):
    lines, has_value = [], threading.Event()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(status_line, "_write", lambda text: (lines.append(text), "gap" in text and has_value.set()))
    with status_line.status_line(["sum_wT"]) as progress:
        progress(lexseq.solve(generators.arbitrary(60), ["sum_wT"], time_limit=0))
        assert has_value.wait(90)  # the limit only keeps a failure from hanging
    assert " s  sum_wT = " in lines[-2]
    assert lines[-1] == ""


def test_the_line_is_cut_to_the_terminal(monkeypatch, capfd):
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((10, 24)))
    status_line._write("0123456789abc")
    assert capfd.readouterr().err == "\r\x1b[K012345678"


def test_there_is_no_line_off_a_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with status_line.status_line(["sum_wT"]) as progress:
        assert progress is None
