"""The engine: a Lagrangian search for sums of costs, under arcs and windows. Private. Start reading at `course.py`.

    course           the steps for each criterion
    interfaces       what it asks of a table and of a relaxation. `network/` has those without delays, `delayed/` with
    dual, ascent     the multipliers, with `arc_multipliers`, and how they are raised by the method in `bundle`
    tightening       the steps that it repeats, at the root and in `branching`
    primal           sequences from the relaxations' paths
    goal             what is known of a table beforehand

It follows Tanaka, Fujikuma and Araki (2009), Tanaka and Sato (2013) for arcs, Tanaka and Fujikuma (2012) for release
dates, and Tanaka and Araki (2013) for changeovers.

- A *node* is a job together with an end for it, and an *edge* says which node may come straight after which. An *arc*
  is a precedence between two jobs, as everywhere. A sequence is a *path* of nodes that visits each job exactly once.
- A *relaxation* allows paths that repeat or omit jobs. The *timeline* lists no edges, and the tighter *graph* does.
- Lagrangian *multipliers* give each node a *length*, such that the shortest path bounds the optimum.
- A sequence is *wanted* if it beats the incumbent, or ties with it where that matters to a later criterion.
- *Pruning* deletes the nodes and edges through which even the shortest path is too long for a wanted sequence.
- *Dominance* forbids runs of jobs that another order of the same jobs beats.

Here a job may stand for a whole string or group of the instance's jobs. Every number that decides anything is whole.
"""
