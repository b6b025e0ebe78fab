"""A user's own problem: loading the generator, the class and the criteria that are named as FILE.py:NAME.

Only names from a suite or from the command line may come here. Whatever that code raises becomes an `OwnCodeError`,
which names the object and the line, so that no solver is blamed for it.
"""

import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import lexseq
from lexseq.criteria import registry
from lexseq.criteria.user_defined import FunctionCriterion, result_of
from lexseq.guards.errors import shorten, unknown


class OwnCodeError(lexseq.InputError):
    """A user's generator, class or criterion has failed."""


def file_of(name: str, folder: str) -> Path:
    """Where the file of FILE.py:NAME is."""
    return Path(os.path.abspath(Path(folder, name.rpartition(":")[0].replace("\\", "/"))))


def load(role: str, name: str, folder: str) -> Any:
    """The object FILE.py:NAME. Its `role`, such as "generator", is for messages."""
    path, attribute = file_of(name, folder), name.rpartition(":")[2]
    if not path.is_file():
        raise OwnCodeError(f"Cannot load the {role} {name}: there is no file {path}.")
    module = guarded(_imported, f"Loading the {role} {name}", path)(path)
    if not hasattr(module, attribute):
        defined = [key for key, item in vars(module).items() if key[0] != "_" and not isinstance(item, ModuleType)]
        raise OwnCodeError(f"Cannot load the {role} {name}: {unknown('name', attribute, defined)}")
    return getattr(module, attribute)


def load_function(role: str, name: str, folder: str) -> Callable[..., Any]:
    """The function FILE.py:NAME, guarded."""
    if not callable(function := load(role, name, folder)):
        raise OwnCodeError(f"The {role} {name} must be a function, and is {shorten(function)}.")
    return guarded(function, f"The {role} {name}", file_of(name, folder))


def own_criteria(criteria: Iterable[str], folder: str) -> AbstractContextManager[None]:
    """Load those criteria that are a user's own. Within the block, the library and the judge know their names."""
    return registry.naming({name: _criterion(name, folder) for name in criteria if registry.is_own(name)})


def guarded(function: Callable[..., Any], what: str, path: Path) -> Callable[..., Any]:
    """The function, but raising `OwnCodeError` with the last line of the user's code that ran."""

    def call(*arguments: Any, **options: Any) -> Any:
        try:
            return function(*arguments, **options)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise OwnCodeError(f"{what} raised {type(error).__name__}{_place(error, path)}: {error}") from None

    call.__wrapped__ = function  # type: ignore[attr-defined]
    return call


def _place(error: BaseException, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    in_file = [frame for frame in frames if frame.filename == str(path)]
    return f" in {path.name}, line {in_file[-1].lineno}" if in_file else ""


@cache
def _imported(path: Path) -> ModuleType:
    """Run a file once in this process. It finds the modules beside it, but those hide no library."""
    known = sys.modules.get(path.stem)
    if known is not None and getattr(known, "__file__", None) == str(path):  # as the file of a solver, or by another
        return known
    sys.dont_write_bytecode = True  # stale bytecode could hide an edit
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    found = importlib.util.find_spec(path.stem) if path.stem.isidentifier() and known is None else None
    name = path.stem if found is not None and found.origin == str(path) else f"_own_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


@cache
def _criterion(name: str, folder: str) -> registry.AnyCriterion:
    """A criterion whose functions are guarded, and return exact numbers."""
    found, what, path = load("criterion", name, folder), f"The criterion {name}", file_of(name, folder)
    if isinstance(found, FunctionCriterion):
        function = guarded(found.function, what, path)
        return found.remade(lambda *arguments: result_of(name, function(*arguments)), name)
    if isinstance(found, lexseq.PriorityCriterion):
        return _GuardedPriority(found, name, path)
    if isinstance(found, str) and not registry.is_own(found):
        guarded(registry.parse, what, path)(found)
        return found
    cure = "Wrap a function, as in lexseq.sum_cost(f) or lexseq.max_cost(f), and name an object and not its class."
    raise OwnCodeError(f"{name} is {shorten(found)}, which is no criterion. {cure}")


class _GuardedPriority(lexseq.PriorityCriterion):
    def __init__(self, criterion: lexseq.PriorityCriterion, name: str, path: Path) -> None:
        self.strong, self.separable, self._name = criterion.strong, criterion.separable, name
        methods = criterion.summary, criterion.join, criterion.priority, criterion.value
        self._summary, self._join, self._priority, self._value = (
            guarded(method, f"The criterion {name}", path) for method in methods
        )

    def summary(self, job: Any) -> Any:
        return self._summary(job)

    def join(self, first: Any, second: Any) -> Any:
        return self._join(first, second)

    def priority(self, summary: Any) -> Any:
        return self._priority(summary)

    def value(self, summary: Any) -> Any:
        return result_of(self._name, self._value(summary))

    def __str__(self) -> str:
        return self._name
