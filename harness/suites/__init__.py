"""Suites: reading and checking them, and turning them into tasks. The TOML files here are the built-in ones."""

from pathlib import Path

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
