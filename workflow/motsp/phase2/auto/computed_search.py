"""The default search where costs are computed: rounds of weighted sums, and nothing else.

One move changes so long a tour too little to be worth a point of its own.
"""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.instances.computed_legs import ComputedColumn
from motsp.parallel import Threads
from motsp.pareto.archive import thin_evenly
from motsp.pareto.front import Front
from motsp.phase2.partition import Floats, random_directions
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.greedy import greedy_tour
from motsp.tours.lin_kernighan.long_tours import go_on, new_long_descent
from motsp.tours.lin_kernighan.weighted_points import Atlas

_SOLVES_A_ROUND = 4
_COARSE_ROUNDS = 16  # These cover the range by descent alone.
_ENDS_EVERY = 8  # Rounds, after those.
_KICKS_A_CITY, _KICKS_A_CITY_AT_ENDS = 0.02, 0.5
_TIE_BREAK = 1e-7
_TILT = 0.2  # So that a gap which stays open is not tried again with the same weights.
_EVALUATIONS_AT_ONCE = 200_000  # Between two looks at the clock.


class _Solve(NamedTuple):
    weights: Floats
    kicks: int
    rng: np.random.Generator


class ComputedSearch:
    """Its `front` has tours of 32-bit cities. The threads change the speed, and nothing else."""

    def __init__(
        self, columns: Sequence[ComputedColumn], seed: int, max_points: int, threads: int
    ) -> None:
        self._columns, self._atlas, self._cities = columns, Atlas(columns), len(columns[0].points)
        self._rng, self._max_points, self._threads = (
            np.random.default_rng(seed),
            max_points,
            threads,
        )
        self.front = Front(
            np.empty((0, len(columns)), np.int64), np.empty((0, self._cities), np.int32)
        )
        self.thinned = False

    def add(self, tours: Sequence[NDArray[np.integer]]) -> None:
        points = np.array([self._point(tour) for tour in tours])
        self.front = self.front.merged(Front(points, np.array(tours, np.int32)))
        if len(self.front) > self._max_points:
            self.front = self.front.take(thin_evenly(self.front.points, self._max_points)[0])
            self.thinned = True

    def find_ends(self, budget: Budget, kicks_a_city: float = 0) -> None:
        """A tour for each objective. The first ones are built even if no time is left."""
        corners = np.eye(len(self._columns)) + _TIE_BREAK
        self._round(corners / self._atlas.sides, kicks_a_city, budget)

    def fill(self, budget: Budget, watch: Callable[[Front], None]) -> None:
        """Until the budget is spent. Without a limit, it covers the range and kicks the ends."""
        for number in count(-_COARSE_ROUNDS if len(self._columns) > 1 else 0):
            watch(self.front)
            if budget.exhausted or (number > 0 and not budget.limited):
                return
            if number >= 0 and (number % _ENDS_EVERY == 0 or len(self._columns) == 1):
                self.find_ends(budget, _KICKS_A_CITY_AT_ENDS)
            else:
                self._round(self._next_weights(), _KICKS_A_CITY * (number > 0), budget)

    def _next_weights(self) -> Floats:
        points = self.front.points
        if len(points) == 1:
            return (
                random_directions(_SOLVES_A_ROUND, points.shape[1], self._rng) / self._atlas.sides
            )
        spans = np.maximum(np.ptp(points, axis=0), 1)
        if len(spans) > 2:
            return random_directions(_SOLVES_A_ROUND, len(spans), self._rng) / spans
        sides = np.abs(np.diff(points, axis=0)) / spans
        normals = sides[np.argsort(-sides.sum(axis=1), kind="stable")[:_SOLVES_A_ROUND], ::-1]
        return normals * self._rng.lognormal(0, _TILT, normals.shape) / spans

    def _round(self, weights: Floats, kicks_a_city: float, budget: Budget) -> None:
        kicks, limit = (
            math.ceil(kicks_a_city * self._cities),
            -(-budget.evaluations_left // len(weights)),
        )
        seeded = zip(weights, self._rng.spawn(len(weights)), strict=True)
        solves = [_Solve(row, kicks, rng) for row, rng in seeded]
        with Threads(self._threads) as pool:
            done = list(filter(None, pool.map(lambda s: self._solve(s, limit, budget), solves)))
        budget.spend(sum(evaluations for _, evaluations in done))
        if done:
            self.add([tour for tour, _ in done])

    def _solve(self, solve: _Solve, limit: int, budget: Budget) -> tuple[NDArray, int] | None:
        """From the greedy tour or, if it has kicks, the front's best if that costs less.

        A mere descent would stay close to that member, and fill no gap.
        """
        if len(self.front) and budget.exhausted:
            return None
        weighted = self._atlas.weigh(solve.weights, solve.rng)
        tour = greedy_tour(weighted, np.int32)
        sums, greedy = self.front.points @ solve.weights, self._point(weighted.cities[tour])
        if solve.kicks and sums.min() < greedy @ solve.weights:
            tour = np.argsort(weighted.cities)[self.front.solutions[sums.argmin()]]
        descent = new_long_descent(tour, solve.kicks, solve.rng)
        random_state = new_random_state(solve.rng)
        evaluations, is_done = 0, False
        while not is_done and evaluations < limit and not budget.exhausted:
            pause = min(evaluations + _EVALUATIONS_AT_ONCE, limit)
            is_done = go_on(descent, weighted, random_state, pause)
            evaluations = int(descent.counts["evaluations"])
        return weighted.cities[descent.array.cities], evaluations

    def _point(self, tour: NDArray[np.integer]) -> list[int]:
        legs = tour.astype(np.int64) * self._cities + np.roll(tour, -1)
        return [column[legs].sum() for column in self._columns]
