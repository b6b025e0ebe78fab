"""The paper's polynomial algorithms. Private: callers reach them through `solve` and `reduce`."""
