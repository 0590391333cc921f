"""One weighted sum of distances, computed from the coordinates, with neighbour lists.

Each objective has its own map. Put side by side, each stretched by its weight, the maps form one
space in which a distance is within a factor of sqrt(objectives) of the weighted cost. A k-d tree
there finds the few cities from which each list is chosen.

These costs only guide a search: they are not rounded, and on a sphere they follow the chord.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel
from motsp.instances.computed_legs import ComputedColumn

_LISTED, _ASKED = 8, 14  # Neighbours: kept, and taken from the tree.
_WIDEST = 2.0**46  # The maps' sides together. Sums of gains stay far within 64 bits.
_JITTER = 2.0**10  # Parts cities that coincide, which would all list the same few others.
_SLACK_AN_AXIS = 0.25  # Beyond two. In many dimensions, an exact query would visit most cities.


class WeightedPoints(NamedTuple):
    """The cities are numbered anew, so that near ones are near in memory too."""

    points: NDArray[np.float64]  # By city, objective and one of three axes.
    norms: NDArray[np.float64]  # By objective: 1, 2 or inf.
    near: NDArray[np.uint32]  # Each city's cheapest neighbours, cheapest first.
    near_costs: NDArray[np.int64]
    cities: NDArray[np.int32]  # The number that each has in the instance.
    symmetric: bool = True


@inlined
def weighted_distance(weighted: WeightedPoints, here: int, there: int) -> int:
    points, a, b, total = weighted.points, np.uint64(here), np.uint64(there), 0.0
    for k in range(len(weighted.norms)):
        x, y = abs(points[a, k, 0] - points[b, k, 0]), abs(points[a, k, 1] - points[b, k, 1])
        z = abs(points[a, k, 2] - points[b, k, 2])
        if weighted.norms[k] == 2:
            total += np.sqrt(x * x + y * y + z * z)
        else:
            total += x + y + z if weighted.norms[k] == 1 else max(x, y, z)
    return int(total)


class Atlas:
    """The maps of some objectives, in the units of their scaled costs."""

    def __init__(self, columns: Sequence[ComputedColumn]) -> None:
        self._points = np.stack([c.points.in_space() * 10.0**c.decimals for c in columns], axis=1)
        self._points -= self._points.min(axis=0)
        self._norms = np.array([column.points.norm for column in columns], float)
        self._is_used = self._points.max(axis=0) > 0
        self._is_used[0, 0] = True
        self.sides = np.maximum(self._points.max(axis=(0, 2)), 1)

    def weigh(self, weights: NDArray[np.float64], rng: np.random.Generator) -> WeightedPoints:
        from scipy.spatial import KDTree

        points = self._points * (weights * _WIDEST / (weights @ self.sides))[:, None]
        points[:, self._is_used] += _JITTER * rng.random((len(points), self._is_used.sum()))
        tree = KDTree(points[:, self._is_used], balanced_tree=False)
        cities = tree.indices.astype(np.int32)
        slack = _SLACK_AN_AXIS * max(tree.m - 2, 0)
        _, found = tree.query(tree.data[cities], min(_ASKED + 1, len(cities)), eps=slack)
        numbers = np.empty(len(cities), np.uint32)
        numbers[cities] = np.arange(len(cities))
        lists = len(cities), min(_LISTED, len(cities) - 1)
        near, near_costs = np.empty(lists, np.uint32), np.full(lists, 2**62)
        weighted = WeightedPoints(points[cities], self._norms, near, near_costs, cities)
        _list_cheapest(weighted, np.ascontiguousarray(numbers[found]))
        return weighted


@kernel
def _list_cheapest(weighted: WeightedPoints, found: NDArray[np.uint32]) -> None:
    for city in range(len(found)):
        near, costs = weighted.near[city], weighted.near_costs[city]
        for other in found[city]:
            leg, rank = weighted_distance(weighted, city, other), len(near) - 1
            if other != city and leg < costs[rank]:
                while rank and costs[rank - 1] > leg:
                    near[rank], costs[rank] = near[rank - 1], costs[rank - 1]
                    rank -= 1
                near[rank], costs[rank] = other, leg
