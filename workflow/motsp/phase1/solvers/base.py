"""What phase 1 asks of a single-objective solver."""

import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Tour

Weights = tuple[int, ...]
Matrix = NDArray[np.float64]  # The costs of one weighted sum.


class WeightedSumSolver(Protocol):
    """A back end. It is built as `(instance, seed, budget)`, for three cities or more."""

    name: str
    exact: bool

    def solve(self, weights: Sequence[int], start: Tour | None = None) -> Tour:
        """A tour that minimises the weighted sum of `instance.edges`, or comes near.

        The weights are non-negative Python integers of any size. `start` is a good known tour.
        """


def weighted_sum(weights: Iterable[int], point: Iterable[int]) -> int:
    """Exact, given Python integers: 64 bits are not enough."""
    return sum(map(mul, weights, point))


def tour_length(costs: Matrix, tour: Tour) -> float:
    return float(costs[tour, np.roll(tour, -1)].sum())


def lowest_terms(weights: Sequence[int]) -> Weights:
    """The smallest integers in the same proportion.

    >>> lowest_terms([12, 0, 18])
    (2, 0, 3)
    """
    divisor = math.gcd(*weights) or 1
    return tuple(weight // divisor for weight in weights)
