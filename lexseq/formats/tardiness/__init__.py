"""The plain-text formats of weighted tardiness benchmarks: `orlib-wt`, `tanaka` and `geiger`.

All three hold only whole numbers: a time, a weight and a due date for each job. No suffix tells them apart.

line       the numbers on one line of the file that is not empty
list       the n times, the n weights or the n due dates of one instance
job lists  the three lists of one instance
"""

#: The order of the columns in each format.
ORDERS = {
    "orlib-wt": ("time", "weight", "due"),
    "tanaka": ("time", "due", "weight"),
    "geiger": ("time", "weight", "due"),
}
FORMATS = tuple(ORDERS)
CRITERION = "sum_wT"
