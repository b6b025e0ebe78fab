"""Measurements other than a solver's time."""
