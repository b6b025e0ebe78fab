"""Labels of a shortest-path search that forbids a job to come straight back.

A label keeps the shortest length, the job by which that was reached, and the shortest by any other job. So the
shortest that avoids any one job can be read from it.
"""

from lexseq.kernels import Integers, inline

SHORTEST, VIA, SECOND = range(3)
LABEL = 3


@inline
def avoiding(labels: Integers, at: int, job: int) -> int:
    """The shortest length in label `at` that is not reached by `job`."""
    return labels[LABEL * at + (SECOND if labels[LABEL * at + VIA] == job else SHORTEST)]


@inline
def offer(labels: Integers, at: int, length: int, job: int) -> None:
    """Let label `at` take a length reached by `job`. No job may be offered to one label twice."""
    shortest = labels[LABEL * at + SHORTEST]
    labels[LABEL * at + SECOND] = min(labels[LABEL * at + SECOND], max(length, shortest))
    labels[LABEL * at + VIA] = job if length < shortest else labels[LABEL * at + VIA]
    labels[LABEL * at + SHORTEST] = min(length, shortest)


@inline
def store(labels: Integers, at: int, shortest: int, via: int, second: int) -> None:
    """Set label `at`."""
    labels[LABEL * at + SHORTEST], labels[LABEL * at + VIA], labels[LABEL * at + SECOND] = shortest, via, second
