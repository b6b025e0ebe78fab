"""The paper's claims, each put to a seeded search in exact arithmetic.

`claims` lists and examines them, and `printed` holds the paper's formulas and algorithms, faults included.
"""
