"""Exact solving where no polynomial algorithm applies, and the CP-SAT baseline. Private."""
