"""One suite from start to end: plan its tasks, run those without a valid record, and shrink what is wrong.

A counterexample is a small instance on which a solver is wrong. A duel is a run of one solver beside a reference on
one instance, which is how each smaller candidate is tested. A hunt is a search for the instance on which a solver's
ratio to the optimum is greatest.
"""
