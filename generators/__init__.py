"""Seeded random instances. The names in `__all__` are the public interface; every submodule is private."""

from generators.families import arbitrary, series_parallel, tree_like

__all__ = ["arbitrary", "series_parallel", "tree_like"]
