"""The table of jobs, checked once and then read as exact columns. Private.

Inside the library a *job* is its row in this table, counted from 0. Only the front door speaks of ids.
The *clock* is the column of processing times as whole numbers: each time multiplied by their common denominator.
It is the schedule's time, not that of the `Clock` by which a solve is stopped.
A job's *end* is its completion time on that clock. A *milestone* is a job whose time is 0.
"""
