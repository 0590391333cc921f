"""Rank statistics of paired differences and of many algorithms, and their correction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

LEVEL = 0.05

_POWER = 0.8
_USUAL_FAMILY = 3
_EFFICIENCY = 3 / math.pi  # Of Wilcoxon's test, against Student's.
_FEWEST_PAIRS = 7  # That can be significant in such a family.


class Test(NamedTuple):
    direction: float  # 1, -1 or 0.
    p_value: float  # Two-sided.


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def signed_rank_test(differences: NDArray) -> Test:
    """Wilcoxon's test.

    >>> signed_rank_test(np.array([1, 2, 3]))
    Test(direction=1.0, p_value=0.25)
    """
    if len(nonzero := differences[differences != 0]) < 2:
        return Test(0.0, 1.0)
    direction = np.sign(np.sign(nonzero) @ stats.rankdata(abs(nonzero)))
    return Test(float(direction), float(stats.wilcoxon(nonzero).pvalue))


def hodges_lehmann(differences: NDArray) -> Estimate:
    """The median of the pairs' means, in the interval that Wilcoxon's test does not reject.

    Fewer than six differences cannot bound it.

    >>> hodges_lehmann(np.array([1, 2, 3, 4, 5, 9]))
    Estimate(value=3.5, low=1.0, high=9.0)
    """
    means = np.sort(np.add.outer(differences, differences)[np.triu_indices(len(differences))]) / 2
    rejected = int((_rank_sum_chances(len(differences)).cumsum() <= LEVEL / 2).sum())
    low, high = (means[rejected - 1], means[-rejected]) if rejected else (-math.inf, math.inf)
    return Estimate(float(np.median(means)), float(low), float(high))


def _rank_sum_chances(count: int) -> NDArray:
    """The chance of each sum of the ranks 1 to `count`, if a coin decides which are counted."""
    chances = np.ones(1)
    for rank in range(1, count + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances


def runs_needed(distance: float, deviation: float) -> int:
    """Estimate the pairs with which Wilcoxon's test shows a distance, four times in five.

    It takes the differences to be normal, and allows for Holm's correction of three tests.

    >>> runs_needed(distance=0.1, deviation=0.2)
    44
    """
    z = stats.norm.isf(LEVEL / 2 / _USUAL_FAMILY) + stats.norm.ppf(_POWER)
    return max(math.ceil((z * deviation / distance) ** 2 / _EFFICIENCY), _FEWEST_PAIRS)


def stouffer(tests: Sequence[Test]) -> Test:
    """Independent tests as one. Opposite results cancel.

    >>> stouffer([Test(1, 0.01), Test(-1, 0.01)])
    Test(direction=0.0, p_value=1.0)
    """
    directions, p_values = np.transpose(tests)
    score = (directions * stats.norm.isf(p_values / 2)).sum() / np.sqrt(len(tests))
    return Test(float(np.sign(score)), float(2 * stats.norm.sf(abs(score))))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    steps = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return adjusted.tolist()


class Friedman(NamedTuple):
    """The ranks of k algorithms on N instances, and their tests, after Demšar (2006)."""

    mean_ranks: NDArray
    statistic: float
    p_value: float
    pair_p_values: NDArray  # k by k, with Holm's correction over all pairs.
    critical_difference: float  # Beyond it, two mean ranks differ even at Holm's first step.

    def differ(self, first: int, second: int) -> bool:
        return bool(self.p_value < LEVEL and self.pair_p_values[first, second] < LEVEL)


def friedman(losses: NDArray) -> Friedman:
    """Rank the columns within each row, the least first. Ties share their mean rank.

    >>> friedman(np.array([[1, 2, 3], [1, 3, 2], [1, 1, 9]])).mean_ranks.round(2).tolist()
    [1.17, 2.17, 2.67]
    """
    (instances, k), ranks = losses.shape, stats.rankdata(losses, axis=1)
    means, centred = ranks.mean(axis=0), ranks - (k + 1) / 2
    spread = (centred**2).sum()  # Ties make it smaller, which corrects for them.
    statistic = (k - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    error, pairs = math.sqrt(k * (k + 1) / (6 * instances)), np.triu_indices(k, 1)
    corrected = np.ones((k, k))
    distances = abs(means[:, None] - means)[pairs]
    corrected[pairs] = corrected.T[pairs] = holm(2 * stats.norm.sf(distances / error))
    critical = error * stats.norm.isf(LEVEL / (2 * len(distances)))
    p_value = stats.chi2.sf(statistic, k - 1)
    return Friedman(means, float(statistic), float(p_value), corrected, float(critical))
