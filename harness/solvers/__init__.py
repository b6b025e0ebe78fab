"""The solvers that a suite can name.

A solver is a function from an instance and its criteria to an answer: a sequence of ids, or a `Solution`. It is one
of the library's algorithms, one of the harness's own (enumeration, and the controls that are slow or faulty on
purpose), or a user's function or program. `registry` has the built-in names, and `loading` turns one into a solver.
`user_defined` finds the files of a user's solver, and running/user_solvers calls it.
"""
