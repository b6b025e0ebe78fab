"""The signed-rank test's p-values are exact, ties or not."""

import numpy as np
import pytest
from scipy.stats import rankdata, t

from harness.analysis.intervals import student_reach
from harness.analysis.paired_tests import signed_rank_p


@pytest.mark.parametrize("pairs", range(1, 19))
def test_against_counting_all_patterns_of_signs(pairs):
    chance = np.random.default_rng(pairs)
    for sizes in (1, 2, 4, 100):
        ranks = rankdata(chance.integers(sizes, size=pairs))
        signed = ranks * chance.choice([1, -1], pairs, p=[0.7, 0.3])
        sums = np.zeros(1)
        for rank in ranks:
            sums = np.concatenate([sums + rank, sums - rank])
        assert signed_rank_p(signed) == pytest.approx(np.mean(np.abs(sums) >= abs(signed.sum())), rel=1e-12)


@pytest.mark.parametrize(("wins", "losses", "p"), [(11, 3, 0.057), (12, 4, 0.077), (15, 6, 0.078)])
def test_differences_of_one_size(wins, losses, p):
    assert round(signed_rank_p(rankdata([1] * (wins + losses)) * ([1] * wins + [-1] * losses)), 3) == p


def test_the_approximation_for_large_samples_is_near_the_count():
    signed = np.arange(1.0, 1101) * np.random.default_rng(0).choice([1, -1], 1100, p=[0.52, 0.48])
    chance = np.zeros(int(min(signed[signed > 0].sum(), -signed[signed < 0].sum())) + 1)  # of each sum up to that
    chance[0] = 1.0
    for rank in range(1, 1101):
        reached = chance[: rank * (rank + 1) // 2 + 1]
        reached[rank:] += reached[:-rank]
        reached /= 2
    assert 1e-9 < abs(signed_rank_p(signed) - 2 * chance.sum()) < 0.001  # so it has not counted


@pytest.mark.parametrize("freedom", [1, 2, 3, 9, 57, 58, 1000, 10**6])
def test_students_quantile_is_scipys(freedom):
    assert student_reach(freedom) == pytest.approx(t.ppf(0.975, freedom), rel=1e-6)
