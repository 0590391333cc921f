"""An exact solver with no restricted licence: branch and cut on HiGHS's simplex method.

HiGHS's own integer solver would have to start afresh after each answer that holds a subtour.
"""

import math
from collections.abc import Sequence

import numpy as np

from motsp.budget import Budget
from motsp.exact.branching import BranchAndCut
from motsp.exact.cuts import Cut
from motsp.exact.leg_list import LegList
from motsp.exact.relaxation import solve_root
from motsp.instances.instance import Instance, Tour
from motsp.phase1.solvers.base import Matrix, tour_length
from motsp.phase1.solvers.scaled import ScaledSolver


class Highs(ScaledSolver):
    name = "highs"
    exact = True
    fewest_cities = 4
    longest_leg = math.inf
    longest_tour = 1e11

    def __init__(self, instance: Instance, seed: int, budget: Budget) -> None:
        super().__init__(instance, seed, budget)
        # Cuts hold for every weight. Those that proved a tour best are the ones needed near it.
        self._cuts_by_tour: dict[bytes, list[Cut]] = {}
        self._cuts: list[Cut] = []

    def solve(self, weights: Sequence[int], start: Tour | None = None) -> Tour:
        if start is not None:
            self._cuts = self._cuts_by_tour.get(start.tobytes(), self._cuts)
        tour = super().solve(weights, start)
        self._cuts_by_tour[tour.tobytes()] = self._cuts
        return tour

    def _improve(self, costs: Matrix, start: Tour) -> Tour:
        between_cities = ~np.eye(len(costs), dtype=bool)
        legs = LegList.of(
            costs.astype(np.int64)[..., None], between_cities, self._instance.symmetric
        )
        better = np.array([[int(tour_length(costs, start)) - 1]])
        if (better < legs.offset).any():
            return start
        root = solve_root(legs, better, self._cuts, lambda: self._out_of_time)
        self._cuts = root.cuts
        return [start, *BranchAndCut(legs, better, root).tours(lambda: self._out_of_time)][-1]
