"""The engine's kernels where there are no delays, in the terms of `engine/`. Private. Start at `relaxations.py`.

A set of jobs then takes the same time in every order. So a path fills the time from 0 to the *horizon*, which is the
total time, and a node's start follows from its end. Where Tanaka, Fujikuma and Araki (2009) recover the jobs a few at a
time, by successive sublimation, the search over subsets in `layers.py` recovers all at once. `tabulating.py` says how
long and real-valued times get onto a grid, and `groups.py` how groups become jobs.
"""
