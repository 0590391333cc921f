"""The legs between more cities than a table could hold. A cost is computed when it is asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.instances.distances import Points
from motsp.instances.legs import LegIds, MatrixLegs
from motsp.instances.limits import check_cities, largest_cost
from motsp.instances.scaling import check_cost, most_decimals


class ComputedColumn:
    """One objective's scaled costs. Index it with leg ids, as an array."""

    def __init__(self, name: str, points: Points) -> None:
        self.points, limit = points, largest_cost(len(points), forbidden_legs=False)
        check_cost(name, points.ceiling, limit)
        self.decimals = 0 if points.are_whole else most_decimals(points.ceiling, limit)
        self._axes = np.ascontiguousarray(points.points.T)

    def __getitem__(self, legs: ArrayLike) -> NDArray[np.int64]:
        tails, heads = np.divmod(np.asarray(legs), len(self.points))
        costs = self.points.metric(self._axes.take(tails, axis=1), self._axes.take(heads, axis=1))
        return np.where(tails == heads, 0, np.rint(costs * 10.0**self.decimals)).astype(np.int64)


class ComputedCosts:
    """Stands for an array by leg and objective, which answers `[legs]` and `[:, objective]`."""

    def __init__(self, columns: Sequence[ComputedColumn]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0].points) ** 2

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple):
            return self.columns[key[1]]
        return np.stack([column[key] for column in self.columns], axis=-1)


class ComputedLegs(MatrixLegs):
    """Every leg exists, and costs the same both ways."""

    costs: Any

    def __init__(self, names: Sequence[str], maps: Sequence[Points]) -> None:
        self.columns = list(map(ComputedColumn, names, maps))
        self.n_cities, self.costs, self._forbidden = len(maps[0]), ComputedCosts(self.columns), None

    def among(self, cities: NDArray[np.integer]) -> LegIds:
        check_cities(len(cities), "a list of all legs")
        return super().among(cities)
