"""Running CP-SAT within the solve's time limit and a cap on memory.

CP-SAT looks at its own limit only between steps, and with large numbers one step of propagation may last for hours
and take all the memory. So a model with large numbers, or a large model, is solved in a child process that can be
killed. Any other is solved in a thread, which is quicker to start.
"""

import os
import queue
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing import Pipe
from typing import NamedTuple

import psutil
from ortools.sat.python import cp_model

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.guards.limits import is_supervised

MEMORY_CAP = 2**31  # bytes, beyond what the process holds when the search begins
_SAFE_HORIZON, _SAFE_CONSTRAINTS = 10**5, 20_000
_POLL_SECONDS, _PATIENCE_SECONDS = 0.05, 0.3


class Answer(NamedTuple):
    """A solution: the value of each variable, and a bound on the objective without its constant."""

    values: list[int]
    bound: int
    is_optimal: bool = False


class _End(NamedTuple):
    status: int


Message = Answer | _End


def run_solver(
    solver: cp_model.CpSolver, model: cp_model.CpModel, horizon: int, on_answer: Callable[[Answer], None]
) -> Answer:
    """Return an optimum. Each solution on the way, and the optimum too, is passed to `on_answer`.

    Raises `OutOfTimeError` or `TooLargeError` if the search is cut short. `horizon` is the latest end in the model.
    """
    budget.check()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(budget.remaining(), 0)
    is_safe = horizon <= _SAFE_HORIZON and len(model.proto.constraints) <= _SAFE_CONSTRAINTS
    search = _InThread if is_safe or is_supervised() or not hasattr(os, "fork") else _InProcess
    running, last = search(solver, model), None
    try:
        for message in _messages(running):
            if isinstance(message, Answer):
                on_answer(last := message)
            elif message.status == int(cp_model.MODEL_INVALID):
                raise NotApplicableError(f"CP-SAT refuses the model: {model.validate()[:200]}")
            elif message.status == int(cp_model.INFEASIBLE):
                raise RuntimeError("CP-SAT calls a model infeasible that has a known solution.")
    finally:
        running.close()
    if last is None or not last.is_optimal:
        if budget.remaining() > _PATIENCE_SECONDS:
            raise TooLargeError("CP-SAT ended without a proof")
        raise budget.OutOfTimeError
    return last


def _messages(running: "_InThread | _InProcess") -> Iterator[Message]:
    """What the search says until it ends. Once the time is up, it has a moment to hand over its last bound."""
    give_up_at = None
    while give_up_at is None or budget.now() < give_up_at:
        if (message := running.receive()) is not None:
            yield message
            if isinstance(message, _End):
                return
        elif not is_supervised() and running.growth() > MEMORY_CAP:
            raise TooLargeError(f"CP-SAT took over {MEMORY_CAP >> 30} GB")
        try:
            budget.check()
        except budget.OutOfTimeError:
            running.ask_to_stop()
            give_up_at = give_up_at or budget.now() + _PATIENCE_SECONDS * (5 if is_supervised() else 1)


def _search(
    solver: cp_model.CpSolver, model: cp_model.CpModel, send: Callable[[Message], None], is_heard: bool
) -> None:
    class Sender(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            response = self.response_proto
            send(Answer(list(response.solution), response.inner_objective_lower_bound))

    status = cp_model.UNKNOWN
    try:
        try:
            status = solver.solve(model, Sender() if is_heard else None)
        except IndexError:  # OR-Tools 9.15 can fail like this in presolve, on the symmetry of identical jobs
            solver.parameters.symmetry_level = 0
            status = solver.solve(model, Sender() if is_heard else None)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            response = solver.response_proto  # in integers: the objective and bound that CP-SAT reports are floats
            send(Answer(list(response.solution), response.inner_objective_lower_bound, status == cp_model.OPTIMAL))
    finally:
        send(_End(int(status)))


class _InThread:
    def __init__(self, solver: cp_model.CpSolver, model: cp_model.CpModel) -> None:
        self._solver, self._queue = solver, queue.SimpleQueue[Message]()
        self._memory = psutil.Process().memory_info().rss
        arguments = solver, model, self._queue.put, not is_supervised()
        self._thread = threading.Thread(target=_search, args=arguments, daemon=True)
        self._thread.start()

    def receive(self) -> Message | None:
        with suppress(queue.Empty):
            return self._queue.get(timeout=_POLL_SECONDS)
        return None

    def growth(self) -> int:
        return psutil.Process().memory_info().rss - self._memory

    def ask_to_stop(self) -> None:
        self._solver.stop_search()

    def close(self) -> None:
        self._solver.stop_search()
        self._thread.join(_PATIENCE_SECONDS)


class _InProcess:
    def __init__(self, solver: cp_model.CpSolver, model: cp_model.CpModel) -> None:
        self._channel, its_channel = Pipe()
        self._memory, parent = psutil.Process().memory_info().rss, os.getpid()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about other threads
            self._child = os.fork()
        if self._child == 0:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)

                def watch_parent() -> None:
                    while os.getppid() == parent:
                        if its_channel.poll(_POLL_SECONDS):
                            its_channel.recv()
                            solver.stop_search()
                    os._exit(0)

                threading.Thread(target=watch_parent, daemon=True).start()
                _search(solver, model, its_channel.send, is_heard=True)
            finally:
                os._exit(0)
        its_channel.close()
        self._has_asked = False

    def receive(self) -> Message | None:
        try:
            return self._channel.recv() if self._channel.poll(_POLL_SECONDS) else None
        except (EOFError, OSError):
            raise TooLargeError("CP-SAT's process ended early, as it does when memory runs out") from None

    def growth(self) -> int:
        with suppress(psutil.Error):
            return psutil.Process(self._child).memory_info().rss - self._memory
        return 0

    def ask_to_stop(self) -> None:
        if not self._has_asked:
            self._has_asked = True
            with suppress(OSError):
                self._channel.send(None)

    def close(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
        self._channel.close()
