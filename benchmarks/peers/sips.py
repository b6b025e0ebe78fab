"""Shunji Tanaka's SiPS 1.08 as a solver of a suite, through the C interface that its manual describes.

It runs with its default parameters. Weighted tardiness uses its own form. Any other sum is given as a cost function,
in which a missed deadline costs more than a whole feasible sequence. Its build with 64-bit costs is slower, so that
one is used only where 32 bits may not do.
"""

import ctypes
import threading
from contextlib import suppress

import numba
import numpy as np
from sums import Report, Sums, solve_by

import lexseq

_SOLVED, _TIME_LIMIT = 0, 149  # SIPS_SOLVED and SIPS_R_TIMELIMIT
_LIBRARIES = {}
for _bits, _file in ((32, "libsips.so"), (64, "libsips64.so")):
    with suppress(OSError):
        _LIBRARIES[_bits] = ctypes.CDLL(_file)

# SiPS passes its cost function no data, so the costs lie at a fixed address: a row's length, and then the rows.
_TABLE = np.zeros(2**24, dtype=np.int64)
_ADDRESS, _SIZE = _TABLE.ctypes.data, len(_TABLE)


@numba.extending.intrinsic
def _as_pointer(context, address):  # type: ignore[no-untyped-def]
    pointer = numba.types.CPointer(numba.int64)
    return pointer(address), lambda code, builder, _, given: builder.inttoptr(given[0], code.get_value_type(pointer))


def _look_up(job: int, end: int) -> int:
    table = numba.carray(_as_pointer(_ADDRESS), _SIZE)
    return table[1 + job * table[0] + min(max(end, 0), table[0] - 1)]


_COST_FUNCTIONS = {bits: numba.cfunc(f"int{bits}(int32, int32)")(_look_up) for bits in _LIBRARIES}


def solve(instance: lexseq.Instance, criteria: list[str], time_limit: float, report: Report) -> lexseq.Solution:
    """The function that a suite names."""
    if len(_LIBRARIES) < 2:
        raise lexseq.NotApplicableError(
            "SiPS is not installed: libsips.so and libsips64.so are not on the library path."
        )
    if instance.precedence:
        raise lexseq.NotApplicableError("The model has no arcs.")
    return solve_by(_minimise, "SiPS", instance, criteria, time_limit, report)


def _minimise(problem: Sums, seconds: float, report: Report) -> tuple[list[int] | None, bool]:
    size, total = len(problem.time), int(problem.time.sum())
    is_tardiness = set(problem.factors) == {"T"} and (problem.deadline >= total).all()
    if is_tardiness:
        weights, greatest = problem.factors["T"], int(problem.costs(np.array([[total]])).sum())
    else:
        weights, greatest = np.ones(size, dtype=np.int64), _store_costs(problem)
    bits = 32 if greatest < 2**28 else 64  # with room for the sums that its relaxations form
    library, cost = _LIBRARIES[bits], ctypes.c_int32 if bits == 32 else ctypes.c_int64
    library.SiPS_create_problem.restype = ctypes.c_void_p
    handle = ctypes.c_void_p(library.SiPS_create_problem())
    for job in range(size):
        numbers = int(problem.time[job]), int(problem.due[job]), cost(int(weights[job]))
        library.SiPS_TWT_set_job(handle, job, b"%d" % job, *numbers)
    if not is_tardiness:
        library.SiPS_set_cost_function(handle, ctypes.c_void_p(_COST_FUNCTIONS[bits].address))
    library.SiPS_set_real_param(handle, _TIME_LIMIT, ctypes.c_double(max(seconds, 0.001)))

    def best_so_far() -> list[int] | None:
        order, ends = (ctypes.c_int * size)(), (ctypes.c_int * size)()
        library.SiPS_get_solution(handle, ctypes.byref(cost()), order, ends)
        return list(order) if sorted(order) == list(range(size)) else None

    def report_best() -> None:
        if order := best_so_far():
            report(order)

    # SiPS looks at its clock seldom, so a second thread fetches its best sequence when the time is up.
    timer = threading.Timer(max(seconds, 1), report_best)
    timer.start()
    outcome = library.SiPS_solve(handle)
    timer.cancel()
    timer.join()
    best = best_so_far()
    library.SiPS_free_problem(handle)
    return best, best is not None and outcome == _SOLVED


def _store_costs(problem: Sums) -> int:
    """Fill the table, and return the most that a sequence may cost."""
    width = int(problem.time.sum()) + 1
    if len(problem.time) * width >= _SIZE:
        raise lexseq.NotApplicableError("The table of costs would be too large.")
    is_late = np.arange(width) > problem.deadline[:, None]
    table = problem.table() + is_late * (problem.value(problem.by_deadline()) + 1)
    _TABLE[0], _TABLE[1 : 1 + table.size] = width, table.ravel()
    return int(table[:, -1].sum())
