"""One cost for each leg: that of its best alternative under some weights and caps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.instances.instance import Edges
from motsp.pareto.front import Points
from motsp.tours.problem import Alternatives, Problem

Floats = NDArray[np.float64]

_LONGEST_TOUR = 2.0**55
_BOTTLENECK_SHARE = 1e-6  # Their sums only break ties.


class Prices(NamedTuple):
    edges: Edges  # As of an instance with one objective.
    choices: NDArray[np.int16]  # By tail and head: which alternative has that price.


class Pricer:
    """A leg above a cap costs more than any tour below, and the more the further it is above."""

    def __init__(self, problem: Problem) -> None:
        n, forbidden = problem.instance.n_cities, problem.instance.forbidden
        self._problem = problem
        self._forbidden = np.zeros((n, n), bool) if forbidden is None else forbidden
        allowed = np.repeat(~self._forbidden.ravel(), np.diff(problem.legs.first))
        self._dearest = problem.legs.costs.max(axis=0, where=allowed[:, None], initial=1)
        self.prices = Prices(np.zeros((n, n, 1), np.int64), np.zeros((n, n), np.int16))

    def price(self, weights: Floats, caps: Points) -> int:
        """Fill `prices`, and return the price from which a leg is forbidden or above a cap."""
        n, capped = len(self._forbidden), self._problem.is_bottleneck
        shares = np.where(capped, 0, weights * self._dearest)
        shares = np.where(capped, _BOTTLENECK_SHARE, shares / (shares.sum() or 1))
        # An allowed leg costs at most `unit`, and one above the caps up to 1 + objectives tours.
        unit = _LONGEST_TOUR / (n**2 * (2 + len(caps)) * (n if self._forbidden.any() else 1))
        weights, penalty = shares / shares.sum() * unit / self._dearest, n * unit
        slopes = penalty / self._dearest
        _price_legs(self._problem.legs, weights, caps, penalty, slopes, self.prices)
        self.prices.edges[self._forbidden] = _LONGEST_TOUR / n
        return int(penalty)


@kernel
def _price_legs(
    legs: Alternatives, weights: Floats, caps: Points, penalty: float, slopes: Floats, into: Prices
) -> None:
    n = len(into.choices)
    for pair in range(n * n):
        least = _LONGEST_TOUR
        for row in range(legs.first[pair], legs.first[pair + 1]):
            price = excess = 0.0
            for k in range(len(weights)):
                price += weights[k] * legs.costs[row, k]
                excess += slopes[k] * max(legs.costs[row, k] - caps[k], 0)
            price += excess + penalty * (excess > 0)
            if price < least:
                least, into.choices.flat[pair] = price, row - legs.first[pair]
        into.edges.flat[pair] = least
