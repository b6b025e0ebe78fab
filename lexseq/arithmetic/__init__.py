"""Exact numbers: single values, whole columns, and irrational powers. Private."""
