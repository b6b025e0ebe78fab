"""Running a task on a Dask cluster: the worker's side."""

import hashlib
import os
import tempfile
import threading
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from harness.records import provenance
from harness.records.record import Record
from harness.records.results import Result, SolveResult
from harness.records.tasks import OwnProblem, Task, UserSolver
from harness.running.sandbox import Sandbox
from harness.solvers.user_defined import parts_of
from lexseq import InputError

Files = dict[str, bytes]  # the content of each, by its path from the suite's folder

_IDLE_SECONDS = 10  # after which a process ends, in case the client has died
_idle: dict["_Workplace", threading.Timer] = {}
_busy: dict["_Workplace", str] = {}  # with the client that each works for
_stopped_clients: set[str] = set()
_lock = threading.Lock()


class _Workplace:
    """A sandbox, and a folder for the files sent to it."""

    def __init__(self) -> None:
        self.sandbox = Sandbox(neighbours=len(provenance.cores()), waits_for_cores=True)
        self.folder = tempfile.TemporaryDirectory(prefix="lexseq-")

    def unpack(self, files: Files) -> Path:
        """Write the files once, and return the folder that stands for the suite's. Some may lie above that."""
        depth = max((Path(name).parts.count("..") for name in files), default=0)
        name = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:16]
        folder = Path(self.folder.name, name, *["up"] * depth)
        if not folder.exists():
            folder.mkdir(parents=True)
            for name, data in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
                (folder / name).chmod(0o700)  # any of them may be the program
        return folder

    def close(self) -> None:
        self.sandbox.close()
        self.folder.cleanup()

    def close_if_idle(self) -> None:
        with _lock:
            timer = _idle.pop(self, None)
        if timer is not None:
            timer.cancel()
            self.close()


def run(
    task: Task,
    instance_files: Files,
    solver_files: Files,
    fingerprint: str,
    client: str,
    problem_files: Files | None = None,
) -> Record[Result]:
    """Run a task as a local worker would, on cores that no other run on this machine holds."""
    if fingerprint != provenance.fingerprint():
        raise InputError(
            f"A Dask worker has other code or libraries than this machine: {provenance.here().versions}. "
            "Install the same versions everywhere, and restart the workers."
        )
    with _lock:
        place, timer = _idle.popitem() if _idle else (_Workplace(), None)
        _busy[place] = client
        if client in _stopped_clients:
            place.sandbox.cancel()
    if timer is not None:
        timer.cancel()
    try:
        path = str(place.unpack(instance_files) / Path(task.instance_path).name) if instance_files else ""
        user_solver = task.user_solver and _as_unpacked(task.user_solver, place.unpack(solver_files), task.solver)
        own = task.own_problem and _problem_as_unpacked(task.own_problem, place.unpack(problem_files or {}))
        here = replace(task, instance_path=path, user_solver=user_solver, own_problem=own)
        return _without_foreign_inputs(place.sandbox.run(here))
    finally:
        with _lock:
            del _busy[place]
            if is_kept := client not in _stopped_clients:
                timer = _idle[place] = threading.Timer(_IDLE_SECONDS, place.close_if_idle)
                timer.daemon = True
                timer.start()
        if not is_kept:
            place.close()


def _as_unpacked(user_solver: UserSolver, folder: Path, name: str) -> UserSolver:
    """The solver as it is here. Raises `InputError` if its libraries or its program are not the client's."""

    def moved(word: str) -> str:
        """A file that the suite names by its whole path has travelled too."""
        relative = os.path.relpath(word, user_solver.folder) if os.path.isabs(word) else word
        is_installed = os.path.isabs(word) and os.path.exists(word)
        return (
            str(folder / relative)
            if os.path.isabs(word) and relative in user_solver.parts and not is_installed
            else word
        )

    file, _, function = (user_solver.function or "").rpartition(":")
    here = replace(
        user_solver,
        folder=str(folder),
        function=user_solver.function and f"{moved(file)}:{function}",
        command=user_solver.command and list(map(moved, user_solver.command)),
    )
    found = parts_of(here)
    differing = [
        f"{part} is {found.get(part, 'missing')} there and {expected} here"
        for part, expected in user_solver.parts.items()
        if not (folder / part).exists() and found.get(part) != expected
    ]
    if differing:
        raise InputError(f"A Dask worker cannot run {name} as this machine would: {'; '.join(differing)}.")
    return here


def _problem_as_unpacked(own: OwnProblem, folder: Path) -> OwnProblem:
    """A user's problem as it is here. Raises `InputError` if its libraries are not the client's."""
    for library, expected in own.libraries.items():
        try:
            found = version(library)
        except PackageNotFoundError:
            found = "missing"
        if found != expected:
            raise InputError(
                f"A Dask worker cannot load {', '.join(own.files)} as this machine would: "
                f"{library} is {found} there and {expected} here."
            )
    return replace(own, folder=str(folder))


def _without_foreign_inputs(record: Record[Result]) -> Record[Result]:
    """Files that did not travel belong to the worker's machine, where the client cannot see them change."""
    result, user_solver = record.result, record.task.user_solver
    if not isinstance(result, SolveResult) or user_solver is None or not result.inputs:
        return record
    inputs = {name: content for name, content in result.inputs.items() if name in user_solver.parts}
    return replace(record, result=replace(result, inputs=inputs or None))


def stop(client: str) -> None:
    """End the runs of a client that is leaving, and the processes that have no task."""
    with _lock:
        _stopped_clients.add(client)
        for place in [place for place, owner in _busy.items() if owner == client]:
            place.sandbox.cancel()
    for place in list(_idle):
        place.close_if_idle()
