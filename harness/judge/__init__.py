"""Feasibility, values and enumeration, written from the definitions.

Of `lexseq` they use an instance's raw data and the syntax of criteria, and nothing that a solver uses
to reach its answer, so that a fault there cannot vouch for itself.
"""
