"""The common part of back ends that take one matrix of limited range."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.errors import SolverError
from motsp.instances.instance import Instance, Tour
from motsp.instances.spans import usable_legs
from motsp.pareto.front import Front
from motsp.phase1.solvers.base import (
    Matrix,
    WeightedSumSolver,
    lowest_terms,
    tour_length,
    weighted_sum,
)
from motsp.phase1.solvers.native import Native

# A tour this many times shorter than the one that set the scale calls for a finer scale.
RESCALE_RATIO = 8
COLD_TRIES, COLD_CITIES = 20, 4000  # The most tries without a start, and cities in them all.
Cities = NDArray[np.integer]
LARGEST_WEIGHT = 2**900  # Leaves room for sums within the range of a float.


class ScaledSolver(ABC):
    """Rounds the weighted costs to integers within a back end's limits, and checks its answer."""

    name: str
    exact: bool
    fewest_cities: int
    longest_leg: float
    longest_tour: float

    def __init__(self, instance: Instance, seed: int, budget: Budget) -> None:
        self._instance = instance
        self._budget = budget
        self._costs = ReducedCosts(instance)
        self._rng = np.random.default_rng(seed)

    def solve(self, weights: Sequence[int], start: Tour | None = None) -> Tour:
        def exact_cost(tour: Tour) -> int:
            return weighted_sum(weights, self._instance.evaluate(tour).tolist())

        if self._instance.n_cities < self.fewest_cities:
            return min(self._efficient_tours, key=exact_cost)
        costs = self._costs.weighted(weights)
        best = self._first_tour(weights, costs, start)
        # The extremes have no neighbour to correct them, and set the study's reference points.
        tries = 1 if self.exact or start is not None else min(COLD_TRIES, COLD_CITIES // len(costs))
        for _ in range(max(1, tries)):
            best = self._refine(costs, best, exact_cost)
        return best

    def _refine(self, costs: Matrix, best: Tour, exact_cost: Callable[[Tour], int]) -> Tour:
        while (bound := tour_length(costs, best)) and not self._out_of_time:
            # No better tour has a leg above the bound. A cap saves the range for the others.
            capped = np.minimum(costs, bound + 1)
            factor = min(1, self.longest_leg / capped.max(), self.longest_tour / bound)
            found = self._checked(self._improve(np.rint(capped * factor), best))
            best = min(best, found, key=exact_cost)
            if factor == 1 or tour_length(costs, best) * RESCALE_RATIO > bound:
                break
        return best

    @abstractmethod
    def _improve(self, costs: Matrix, start: Tour) -> Cities:
        """The back end's best tour. The costs are whole numbers within its limits."""

    def _first_tour(self, weights: Sequence[int], costs: Matrix, start: Tour | None) -> Tour:
        """A proof is quick only from a good tour. A heuristic's result should be its own."""
        if not self.exact:
            return _nearest_neighbour_tour(costs) if start is None else start
        return self._native.solve(weights, self._native.solve(weights, start))

    @cached_property
    def _native(self) -> WeightedSumSolver:
        return Native(self._instance, self._next_seed(), self._budget)

    @property
    def _out_of_time(self) -> bool:
        return not self._budget.seconds_left or self._budget.interrupt.is_set()

    def _next_seed(self) -> int:
        return int(self._rng.integers(1, 2**30))

    def _checked(self, cities: Cities) -> Tour:
        if not np.array_equal(np.sort(cities), np.arange(self._instance.n_cities)):
            raise SolverError(f"{self.name} returned a tour that does not visit each city once")
        return np.array(cities, dtype=np.int16)

    @cached_property
    def _efficient_tours(self) -> list[Tour]:
        orders = permutations(range(1, self._instance.n_cities))
        tours = np.array([(0, *order) for order in orders], dtype=np.int16)
        return list(Front(self._instance.evaluate(tours), tours).nondominated().solutions)


def _nearest_neighbour_tour(costs: Matrix) -> Tour:
    tour = np.zeros(len(costs), dtype=np.int16)
    visited = np.zeros(len(costs))
    for position in range(1, len(costs)):
        visited[tour[position - 1]] = np.inf
        tour[position] = np.argmin(costs[tour[position - 1]] + visited)
    return tour


class ReducedCosts:
    """Small non-negative integer costs that rank allowed tours as the instance's own do."""

    def __init__(self, instance: Instance) -> None:
        self._usable = usable_legs(instance)
        costs = [
            self._reduced(instance.edges[:, :, k], instance.symmetric)
            for k in range(instance.n_objectives)
        ]
        self._units = [int(np.gcd.reduce(matrix, axis=None)) or 1 for matrix in costs]
        self._costs = np.array([c // u for c, u in zip(costs, self._units, strict=True)], float)
        self._varies = [bool(matrix.any()) for matrix in self._costs]

    def weighted(self, weights: Sequence[int]) -> Matrix:
        """The weighted costs, up to a factor. An unusable leg costs more than any allowed tour."""
        terms = zip(weights, self._units, self._varies, strict=True)
        whole = lowest_terms(
            [int(weight) * unit if varies else 0 for weight, unit, varies in terms]
        )
        divisor = max(whole) // LARGEST_WEIGHT + 1
        matrix = np.einsum("k,kij->ij", [weight / divisor for weight in whole], self._costs)
        matrix[~self._usable] = matrix.max() * (len(matrix) + 1) + 1
        np.fill_diagonal(matrix, 0)
        return matrix

    def _reduced(self, costs: NDArray[np.int64], symmetric: bool) -> NDArray[np.int64]:
        """Every tour enters and leaves each city once, so a charge per city changes no ranking."""

        def cheapest(costs: NDArray[np.int64], axis: int | None) -> NDArray[np.int64]:
            return costs.min(axis, where=self._usable, initial=costs.max(), keepdims=True)

        if symmetric:
            costs = costs - cheapest(costs, None)
            unit = np.gcd.reduce(costs[self._usable]) or 1
            charge = cheapest(costs, 1) // (2 * unit) * unit
            costs = costs - charge - charge.T
        else:
            costs = costs - cheapest(costs, 1)
            costs = costs - cheapest(costs, 0)
        return np.where(self._usable, costs, 0)
