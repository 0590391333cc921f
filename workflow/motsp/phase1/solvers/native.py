"""The built-in back end: chains of 3-opt moves with double-bridge kicks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from motsp.budget import UNLIMITED, Budget
from motsp.instances.instance import Instance, Tour
from motsp.phase1.solvers.base import weighted_sum
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.greedy import greedy_tour
from motsp.tours.lin_kernighan.shortlists import shortlists_of
from motsp.tours.lin_kernighan.weighted_costs import NEIGHBOURS, Scalariser

COLD_KICKS = 12_000  # For a solve without a start, which is to say for an extreme.
_MOST_KICKS_A_CITY = 80
_KICKS_A_CALL = 400  # The clock is read between calls.
_SHAKING_NOISE = 0.3


class Native:
    name = "native"
    exact = False

    def __init__(
        self, instance: Instance, seed: int, budget: Budget, cold_kicks: int = COLD_KICKS
    ) -> None:
        self._instance, self._budget = instance, budget
        self._cold_kicks = min(cold_kicks, _MOST_KICKS_A_CITY * instance.n_cities)
        self._random_state = new_random_state(np.random.default_rng(seed))
        self._scalariser = Scalariser(instance, shortlists_of(instance))
        self._kicker = new_kicker(instance.n_cities)

    def solve(self, weights: Sequence[int], start: Tour | None = None) -> Tour:
        n, total = self._instance.n_cities, sum(weights) or 1
        shares = np.array([weight / total for weight in weights])
        # One solve must leave time for the other objectives' extremes.
        seconds = self._budget.seconds_left / len(weights)
        budget = Budget(seconds=seconds, interrupt=self._budget.interrupt)
        if start is not None:
            tours = [self._improved(start, shares, min(n, self._cold_kicks), budget)]
        else:
            tours = [self._improved(None, shares, min(2 * n, self._cold_kicks), budget)]
            # Kicks alone stay in one basin. A spell under noisy costs leads to another.
            while len(tours) < self._cold_kicks // (2 * n) and not budget.exhausted:
                shaken = self._improved(tours[-1], shares, n // 2, budget, _SHAKING_NOISE)
                tours.append(self._improved(shaken, shares, 3 * n // 2, budget))
        if not self._instance.symmetric:  # No move turns a whole tour round.
            tours += [tour[::-1].copy() for tour in tours]
        costs = [weighted_sum(weights, point) for point in self._instance.evaluate(tours).tolist()]
        return tours[costs.index(min(costs))]

    def _improved(
        self,
        start: Tour | None,
        weights: NDArray[np.float64],
        count: int,
        budget: Budget,
        noise: float = 0.0,
    ) -> Tour:
        weighted = self._scalariser.weighted
        self._scalariser.weigh(weights, self._random_state, noise)
        tour = greedy_tour(weighted) if start is None else np.array(start, np.int16)
        no_local_optima = np.empty((0, len(tour)), np.int16)
        for done in range(0, count, _KICKS_A_CALL):
            portion = 0 if budget.exhausted else min(_KICKS_A_CALL, count - done)
            kicks = Kicks(portion, NEIGHBOURS, UNLIMITED, tolerance=0)
            improve(self._kicker, weighted, tour, self._random_state, kicks, no_local_optima)
            if budget.exhausted:
                break
        return tour
