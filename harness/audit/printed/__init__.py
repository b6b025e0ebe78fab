"""The paper's formulas and algorithms as printed, faults included. They share no code with lexseq's solvers."""

from harness.audit.printed.from_the_end import algorithm_1

__all__ = ["algorithm_1"]
