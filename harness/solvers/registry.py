"""The names of the built-in solvers. The command's help lists them, so this imports none of them."""

from lexseq.routes import ALGORITHMS

LIBRARY = ("auto", *ALGORITHMS)
HARNESS = {
    "enumeration": "harness.solvers.enumeration:solve_by_enumeration",
    "list_merging": "harness.solvers.list_merging:merge_lists",
    "faulty_float_ratios": "harness.solvers.faulty:float_ratios",
    "faulty_first_criterion": "harness.solvers.faulty:first_criterion_only",
    "faulty_split_groups": "harness.solvers.faulty:split_groups",
    "faulty_dropped_arc": "harness.solvers.faulty:drop_an_arc",
    "faulty_no_delays": "harness.solvers.faulty:ignore_delays",
    "faulty_algorithm_1": "harness.audit.printed:algorithm_1",
}
NAMES = (*LIBRARY, *HARNESS)
#: The solvers that prove the optimum of any problem that they take, given the time.
PROVERS = ("auto", "exact", "enumeration", *(name for name in ALGORITHMS if name.startswith("cpsat")))
#: The solvers that lexseq stands for. A wrong answer of theirs is a fault of lexseq.
TRUSTED = (*LIBRARY, "enumeration", "list_merging")
