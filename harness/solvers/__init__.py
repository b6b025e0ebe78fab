"""The solvers that a suite can name."""
