"""Good feasible sequences, found fast and without proof. Private.

`starts.py` builds first sequences. `improver.py` betters one by iterated local search, which works on *float costs*:
one weighted sum that stands in for the ordered criteria. Floats only steer. Whoever takes a sequence from here
compares it with the best so far in exact numbers. The search is `iterated.py` with `moves.py` or, where a move may
shift all later jobs, `delayed_search.py` with `delayed_moves.py`.
"""
