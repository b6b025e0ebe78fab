"""Suites, running, checking and reports. `load` and the `lexseq` command are public; every submodule is private."""
