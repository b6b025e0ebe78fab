"""The engine for sums of costs f(job, end), under arcs and windows. Private. Start reading at `engine.py`.

Its relaxations and dominance rules follow Tanaka, Fujikuma and Araki (2009), and Tanaka and Sato (2013) for arcs. Where
they recover the jobs a few at a time, by successive sublimation, it recovers all at once. `tabulating.py` says how long
and real-valued times get onto a grid.

- A *node* is a job together with an end for it. A sequence is a *path* of nodes that fills the time from 0 to the
  *horizon*, which is the total time, and visits each job exactly once.
- A *relaxation* allows paths that repeat or omit jobs. There are two: the *timeline*, and the tighter *graph*.
- An *arc* of the graph says which node may come straight after which. Between jobs, an arc is precedence, as elsewhere.
- Lagrangian *multipliers* give each node a *length*, such that the shortest path bounds the optimum.
- *Pruning* deletes the nodes and arcs through which even the shortest path is too long to beat the incumbent.
- *Dominance* forbids runs of jobs that another order of the same jobs beats.
- The *search over subsets* closes the gap. It is dynamic programming, in which every job is visited exactly once.

Here a job may stand for a whole string or group of the instance's jobs. Every number that decides anything is whole.
"""
