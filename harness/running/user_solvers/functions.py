"""Calling a user's function: the worker's side of a host."""

import json
import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import lexseq
from harness.instances.smaller import few_jobs_of
from harness.records import provenance
from harness.records.tasks import Task, UserSolver
from harness.running.attempt import GRACE_SECONDS, TRACING_SLOWDOWN, Attempt, Failure, Improvement, Measure
from harness.running.messages import OTHER_PHASE_SECONDS
from harness.running.resources import Allowance
from harness.running.user_solvers import tree
from harness.running.user_solvers.host import Request
from harness.running.user_solvers.watching import BrokenOutputError, Lines, Watch, cause_of_exit
from harness.solvers.user_defined import DEMANDS, OFFERED, file_hashes, function_file
from lexseq.problem.access import copy_of

_LOADING_SECONDS = 120
_WARM_UP_SECONDS = 10, 120  # the least and the most that a warm-up is allowed; between them, the run's limit
_WARM_UP_LIMIT = 0.05  # the time limit that a function is told in its warm-up
_LEAST_GAIN_SECONDS, _MOST_LEAKED_BYTES = 0.01, 2**24
_MOST_HOSTS, _MOST_REPORTS = 8, 100_000
_HOST_PROGRAM = """
import json, sys
sys.path.append(sys.argv[1])
from harness.running.user_solvers.host import serve
serve(*json.loads(sys.argv[2]))
"""

_Key = tuple[str, str]
_idle: dict[_Key, "_Host"] = {}
_not_warmed_up: set[_Key] = set()


class HostError(Exception):
    """The function could not be loaded."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _WarmUp(NamedTuple):
    seconds: float
    resident_bytes: int  # of the host afterwards
    raised: object

    def has_only_sped_up(self, second: "_WarmUp") -> bool:
        """Whether a second call was clearly faster, ended in the same way, and left no more memory behind."""
        is_faster = self.seconds > 1.1 * second.seconds + _LEAST_GAIN_SECONDS
        return (
            is_faster
            and self.raised == second.raised
            and second.resident_bytes - self.resident_bytes < _MOST_LEAKED_BYTES
        )


class _Host:
    """A host, seen from outside."""

    def __init__(self, user_solver: UserSolver, allowance: Allowance) -> None:
        (its_requests, requests), (self._events, its_events) = os.pipe(), os.pipe()
        names = list(user_solver.parameters), OFFERED if user_solver.is_defined else list(DEMANDS)
        arguments = json.dumps(
            [its_requests, its_events, str(function_file(user_solver)), user_solver.function_name, *names]
        )
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _HOST_PROGRAM, str(provenance.ROOT), arguments],
            cwd=user_solver.folder if user_solver.is_defined else None,
            pass_fds=(its_requests, its_events),
        )
        os.close(its_requests)
        os.close(its_events)
        self._requests, self._user_solver = Connection(requests, readable=False), user_solver
        self._stream = Lines(self._events, self._take, longest=2**31)
        self._seen: dict[str, dict[str, Any]] = {}  # the latest event of each kind, since the latest request
        self._reports: list[bytes] = []
        self.can_fork, self.is_spent, self.inputs = False, False, dict[str, str]()
        failure = self._await_ready(Watch([self._stream], allowance.memory), _LOADING_SECONDS)
        if failure is not None:
            self.close()
            raise HostError(failure)

    def _take(self, line: bytes) -> None:
        if line.startswith(b'{"event": "report"'):  # read later, so as not to take the solver's time
            self._reports.append(line)
            if len(self._reports) > _MOST_REPORTS:
                raise BrokenOutputError(f"Endless output: more than {_MOST_REPORTS:,} sequences")
        elif event := _parsed(line):
            self._seen[event["event"]] = event

    def _await(self, watch: Watch, events: tuple[str, ...], seconds: float) -> Failure | None:
        """Listen until one of some events comes, or say why none did."""

        def has_ended() -> bool:
            if self._process.poll() is not None:
                self._stream.drain()
            return (
                any(event in self._seen for event in (*events, "exited", "raised"))
                or self._process.returncode is not None
            )

        try:
            failure = watch.until(has_ended, seconds)
        except BrokenOutputError as error:
            return Failure("error", f"{error}.")
        if failure is not None or any(event in self._seen for event in events):
            return failure
        if raised := self._seen.get("raised"):
            return Failure(raised["status"], raised["message"])
        code = self._seen["exited"]["code"] if "exited" in self._seen else self._process.returncode
        return Failure("error", f"The solver's process died: {cause_of_exit(code)}.")

    def _await_ready(self, watch: Watch, seconds: float) -> Failure | None:
        failure = self._await(watch, ("ready",), seconds)
        if failure is None:
            self.can_fork = self._seen["ready"]["can_fork"]
            self.inputs = file_hashes(self._seen["ready"]["read"], self._user_solver.folder) | self.inputs
        return failure

    def _send(self, request: Request) -> None:
        self._seen, self._reports = {}, []
        with suppress(OSError):  # a dead host is noticed while listening
            self._requests.send(tuple(request))

    def warm_up(self, request: Request, allowance: Allowance, seconds: float) -> _WarmUp | None:
        """Let the function run in the host itself. None if the host does not survive; an exception does no harm."""
        began = time.monotonic()
        self._send(request)
        if self._await_ready(Watch([self._stream], allowance.memory), seconds) is not None:
            return None
        return _WarmUp(
            time.monotonic() - began, self._seen["ready"]["resident_bytes"], self._seen["outcome"].get("raised")
        )

    def call(self, request: Request, allowance: Allowance, seconds: float) -> Attempt:
        """Make a call, and end all its processes. Unless the host `can_fork`, that includes the host."""
        if self.can_fork:
            tree.kept.add(self._process.pid)
            if "ready" in self._seen:  # the first call, so loading or the warm-up may have left something running
                tree.end_all()
        watch = Watch([self._stream], allowance.memory)
        self._send(request)
        failure = self._await(watch, ("began",), OTHER_PHASE_SECONDS)
        began = time.monotonic()
        failure = failure or self._await(watch, ("returned", "outcome"), seconds)
        attempt = Attempt(seconds=time.monotonic() - began)
        failure = failure or self._await(watch, ("outcome",), OTHER_PHASE_SECONDS)

        returned = self._seen.get("returned", {})
        cpu_seconds = tree.end_all(but_not_counting=self._seen["began"]["pid"] if returned else None)
        with suppress(BrokenOutputError):
            self._stream.drain()
        if self.can_fork and self._await(Watch([self._stream], allowance.memory), ("exited",), 10) is not None:
            self.can_fork = False
        self.is_spent = not self.can_fork
        outcome = self._seen.get("outcome", {}) if failure is None else {}
        attempt.seconds, attempt.cpu_seconds = (
            returned.get("seconds", attempt.seconds),
            cpu_seconds + returned.get("cpu_seconds", 0),
        )
        attempt.memory_bytes = max(watch.gauge.peak, outcome.get("memory_bytes", 0)) or None
        if failure is None and (attempt.memory_bytes or 0) > allowance.memory:
            failure = Failure("out_of_memory", f"It passed the limit of {allowance.memory / 2**20:,.0f} MB.")
        return self._completed(attempt, outcome, failure)

    def call_in_place(self, request: Request, allowance: Allowance, seconds: float) -> Attempt:
        """Make a call in the host itself, which keeps whatever that changes. Past a limit, it `is_spent`."""
        tree.kept.add(self._process.pid)
        self._send(request._replace(is_in_place=True))
        failure = self._await(Watch([self._stream], allowance.memory), ("outcome",), seconds)
        self.is_spent = failure is not None
        attempt = Attempt(seconds=self._seen.get("returned", {}).get("seconds", seconds))
        return self._completed(attempt, self._seen["outcome"] if failure is None else {}, failure)

    def _completed(self, attempt: Attempt, outcome: dict[str, Any], failure: Failure | None) -> Attempt:
        attempt.failure = Failure(**outcome["raised"]) if "raised" in outcome else failure
        attempt.answer, attempt.measured = _answer(outcome.get("answer")), outcome.get("measured")
        reports = filter(None, map(_parsed, self._reports))
        attempt.improvements = [Improvement(report["seconds"], report["sequence"]) for report in reports]
        attempt.inputs = file_hashes(outcome.get("read", ()), self._user_solver.folder) | self.inputs
        return attempt

    def close(self) -> None:
        """Kill the host and all that it has started."""
        tree.kept.discard(self._process.pid)
        tree.end_all()
        self._process.wait()
        self._requests.close()
        os.close(self._events)


def _parsed(line: bytes) -> dict[str, Any] | None:
    """An event, or None for a line that was torn when its process was killed."""
    with suppress(ValueError):
        return json.loads(line)
    return None


def _answer(plain: dict[str, Any] | None) -> object:
    if plain is not None and "front" in plain:
        return list(map(_answer, plain["front"]))
    if plain is None or "claims" not in plain:
        return plain and plain["sequence"]
    return lexseq.Solution(plain["sequence"], **{name: _number(value) for name, value in plain["claims"].items()})


def _number(plain: Any) -> Any:
    if isinstance(plain, list):
        return list(map(_number, plain))
    if not isinstance(plain, dict):
        return plain
    if "decimal" in plain:
        return Decimal(plain["decimal"])
    numerator, denominator = (int(part, 16) for part in plain["rational"])
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def check_loads(user_solver: UserSolver, allowance: Allowance) -> None:
    """Raise `HostError` unless the function can be imported, and takes the arguments that it will be given."""
    _Host(user_solver, allowance).close()


class FunctionCaller:
    """Calls a task's function, through a host that is kept for later tasks where that is safe."""

    def __init__(self, task: Task, instance: lexseq.Instance, allowance: Allowance, in_place: bool = False) -> None:
        assert task.user_solver is not None
        self._task, self._user_solver, self._instance, self._allowance = task, task.user_solver, instance, allowance
        self._in_place = in_place
        self._key = (
            str(function_file(task.user_solver)),
            f"{task.user_solver.function_name} {task.user_solver.is_defined} {in_place}",
        )

    def __call__(self, measure: Measure) -> Attempt:
        """Make one call."""
        limit = self._task.settings.time_limit
        try:
            host, warm_up_seconds = (_idle.pop(self._key), None) if self._key in _idle else self._new_host()
        except HostError as error:
            return Attempt(failure=error.failure)
        seconds = (limit + GRACE_SECONDS) * (1 if measure == "time" else TRACING_SLOWDOWN)
        told = limit if measure == "time" else seconds
        call = host.call_in_place if self._in_place else host.call
        attempt = call(self._request(self._instance, measure, told), self._allowance, seconds)
        attempt.warm_up_seconds = warm_up_seconds
        if host.is_spent:
            host.close()
            return attempt
        _idle[self._key] = host
        if len(_idle) > _MOST_HOSTS:
            _idle.pop(next(iter(_idle))).close()
        return attempt

    def _new_host(self) -> tuple[_Host, float | None]:
        """A host, and how long its warm-up took if it had one.

        A warm-up runs on other jobs, so no answer can be remembered from it. Still, what it leaves behind reaches every
        run. So it is made twice, and kept only if all that the first did for the second was to speed it up.
        """
        host = _Host(self._user_solver, self._allowance)
        if self._in_place or self._key in _not_warmed_up or len(self._instance) == 1:
            return host, None
        request = self._request(few_jobs_of(self._instance), "time", _WARM_UP_LIMIT)._replace(is_warm_up=True)
        seconds = min(max(self._task.settings.time_limit, _WARM_UP_SECONDS[0]), _WARM_UP_SECONDS[1])
        first = host.warm_up(request, self._allowance, seconds)
        if first is not None and first.seconds > _LEAST_GAIN_SECONDS:
            second = host.warm_up(request, self._allowance, seconds)
            if second is not None and first.has_only_sped_up(second):
                return host, first.seconds
        host.close()
        _not_warmed_up.add(self._key)
        return self._new_host()

    def _request(self, instance: lexseq.Instance, measure: Measure, time_limit: float) -> Request:
        task, settings = self._task, self._task.settings
        offered = DEMANDS | settings.demands
        if self._user_solver.is_defined:
            offered |= {"seed": task.solver_seed, "time_limit": time_limit, "report": None}
        compiled = True if settings.compiled else False if settings.never_compiled else None
        pickled = pickle.dumps(copy_of(instance), protocol=5)
        folder = "" if task.own_problem is None else task.own_problem.folder
        return Request(pickled, task.criteria, self._user_solver.parameters, offered, measure, compiled, False, folder)
