"""Calling a user's solver in processes of its own, so that it can neither disturb nor be disturbed by another.

program   a command, which reads an instance from a file and prints sequences (`programs`)
function  a Python function (`functions`), which is imported into a *host* process (`host`)
tree      the processes of one call: all that descend from the worker, but for those that it keeps (`tree`)
"""
