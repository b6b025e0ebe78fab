"""The exact search where there are delays: release dates, changeovers, or both. Private. Start reading at `driver.py`.

    driver           the criteria in turn, and which method proves each
    carlier          whether deadlines can be met, with release dates and arcs
    engine           sums, and deadlines with changeovers or groups, by a network of jobs and their ends
    stage, grid      what the engine is asked, and the same as a table of whole numbers; `sketch` has fewer rows
    timeline, graph  its two relaxations; `relaxations` puts them behind one interface
    dual, ascent     its Lagrangian multipliers, and how they are raised
    primal           its local search, which starts from shortest paths
    subset_search    its dynamic program, whose kernels are in `prefixes` and whose dominance rules are in `rules`
    tightening       the steps that it repeats, at the root and in `branching`
    labels           a dynamic program for any criteria, in Python's numbers
    bounds           quick bounds, for problems of any size

The engine follows Tanaka and Fujikuma (2012) and Tanaka and Araki (2013), and has the terms of `search/network`. It is
apart from that one because here a set of jobs does not fix when it ends:

- An arc of the network has a duration and a cost of its own, and a path may stop at any time.
- A dynamic program keeps several *labels* for one set: each is an order of it, with its end and its costs.
- Jobs are of one *kind* if they have the same type and group, so that the same set-ups come before and after them.

Every cost must rise with the end, except in `labels`. So an earlier end never hurts, and no path waits on purpose.

Dominance rules must agree on ties, or together they could drop every optimum. Here they all keep the *canonical* one.
To find it, read the optimal sequences from the back, and at each place prefer the earlier end, then the higher *rank*.
"""
