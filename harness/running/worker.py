"""The inside of a worker process."""

import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from pkgutil import resolve_name

from harness.tasks import Record, Task
from lexseq import InputError, NotApplicableError

Announce = Callable[[float, Record], None]  # the seconds that the next phase may take, and the results so far
KINDS = {
    "solve": "harness.running.solving:run_solver",
    "probe": "harness.running.solving:probe_solver",
    "claim": "harness.studies.claims:examine_claim",
    "reduction": "harness.studies.reductions:measure_reductions",
    "speed": "harness.studies.speed:measure_speed",
}


def serve(descriptor: int) -> None:
    """Run tasks until the parent has no more."""
    sys.dont_write_bytecode = True  # stale bytecode could hide an edit to a solver's helper
    channel = Connection(descriptor)
    while True:
        try:
            task = channel.recv()
        except (EOFError, OSError):
            return
        result = _execute(task, lambda seconds, news: channel.send((seconds, news)))
        sys.stdout.flush()
        channel.send((None, result))


def _execute(task: Task, announce: Announce) -> Record:
    try:
        return resolve_name(KINDS[task.kind])(task, announce)
    except (NotApplicableError, NotImplementedError) as error:
        return {"status": "unsupported", "message": str(error)[:500]}
    except MemoryError:
        return {"status": "out_of_memory", "message": "An allocation failed."}
    except InputError as error:
        return {"status": "error", "message": str(error)[:500]}
    except BaseException as error:  # a solver may call sys.exit
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}, line {frame.lineno}"
        return {"status": "error", "message": f"{type(error).__name__} in {where}: {error}"[:500]}
