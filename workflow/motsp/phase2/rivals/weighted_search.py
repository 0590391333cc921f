"""What the rivals share: local search on weighted sums, an archive and a budget."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Tour
from motsp.instances.spans import leg_spans
from motsp.pareto.archive import Archive
from motsp.pareto.front import Points, Solutions
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.phase2.pls import pareto_local_search
from motsp.phase2.task import SearchResult, Task
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from motsp.tours.moves.local_search import begin, new_local_search, proceed

Weights = NDArray[np.float64]

_EVALUATIONS_PER_CALL = 2**13
_FEWEST_CALLS = 1000  # In a budget of evaluations, so that even a small one can be shared out.
_FEWEST_SUMS = 100  # In a sweep: a small budget shortens the searches to fit so many.
_LEAST_SHARE = 1e-6  # So that an objective with no weight still breaks ties.


class WeightedSearch:
    """`weigh` sets the weighted sum that the other methods then use."""

    def __init__(self, task: Task, exchange: int) -> None:
        self.instance, self.budget, self.rng = task.instance, task.budget, task.new_rng()
        self.archive = Archive.of(task.start, task.max_points)
        if not len(self.archive):
            self.offer(self.random_tour()[None])
        self._task = task
        self._spans = np.array(leg_spans(task.instance), float)
        self.weights = 1 / self._spans
        self._random_state = new_random_state(self.rng)
        self._scalariser = Scalariser(task.instance)
        self.local = new_local_search(self._scalariser.weighted, three_opt=exchange == 3)

    def weigh(self, shares: Weights) -> None:
        """Shares are relative to each objective's scale. This reads as many legs as n tours do."""
        self.weights = (shares + _LEAST_SHARE) / self._spans
        self._scalariser.weigh(self.weights, self._random_state)
        self.spend(self.instance.n_cities)
        self._task.watch(self.archive)

    def weigh_at_random(self) -> None:
        self.weigh(self.rng.dirichlet(np.ones(self.instance.n_objectives)))

    def sweep(self, grid: Weights, until: float) -> Iterator[float]:
        """Weigh by each row in turn, skipping enough to end when `until` of the budget is used.

        It yields the share of the budget at which the search of that row should stop kicking.
        """
        since, row = self.budget.share_used, 0
        while row < len(grid) and not self.budget.exhausted:
            self.weigh(grid[row])
            yield self.budget.share_used + (until - since) / min(len(grid), _FEWEST_SUMS)
            progress = (self.budget.share_used - since) / (until - since) if until > since else 1
            row = max(row + 1, min(int(progress * len(grid)), len(grid) - 1))

    def costs(self, points: Points) -> NDArray[np.float64]:
        return (points * self.weights).sum(axis=-1)

    def random_tour(self) -> Tour:
        return self.rng.permutation(self.instance.n_cities).astype(np.int16)

    def best_tours(self, count: int) -> Solutions:
        store, slots = self.archive.store, self.archive.slots()
        order = np.argsort(self.costs(store.points[slots]), kind="stable")
        return store.solutions[slots[order[:count]]]

    def until_stalled(self, patience: int, until: float = 1.0) -> Iterator[None]:
        """Yield until that share of the budget is used, or the archive has stopped changing."""
        fruitless = 0
        while self.budget.share_used < until and fruitless < patience * len(self.archive):
            before = int(self.archive.store.counts["inserted"])
            yield
            fruitless = fruitless + 1 if self.archive.store.counts["inserted"] == before else 0

    def improve(self, tour: Tour, kicks: int = 0, until: float = 1.0) -> Points:
        """Improve a tour in place, and archive it. Kicks end when `until` of the budget is used."""
        portion = min(_EVALUATIONS_PER_CALL, 1 + self.budget.max_evaluations // _FEWEST_CALLS)
        begin(self.local, tour, kicks)
        while self.local.counts["waiting"] and not self.budget.exhausted:
            if self.budget.share_used >= until:
                self.local.counts["kicks"] = 0
            most = min(self.budget.evaluations_left, portion)
            self.spend(proceed(self.local, tour, self._random_state, most))
        return self.offer(tour[None])[0]

    def offer(self, tours: Solutions) -> Points:
        points = self.instance.evaluate(tours)
        self.archive.merge(points, tours)
        return points

    def spend(self, evaluations: int) -> None:
        self.budget.spend(min(evaluations, self.budget.evaluations_left))

    def finish_with_pls(self) -> SearchResult:
        front = self.archive.front()
        archive = pareto_local_search(self.instance, front, self.budget, self._task.max_points)
        return SearchResult(archive.front(), archive.thinned or self.archive.thinned)


def adjacent_weights(objectives: int, most: int) -> Weights:
    """An even grid of at most so many weights, or its corners, each one step from the last.

    >>> (2 * adjacent_weights(3, 6)).astype(int).tolist()
    [[0, 0, 2], [0, 1, 1], [0, 2, 0], [1, 1, 0], [1, 0, 1], [2, 0, 0]]
    """
    divisions = most_divisions(objectives, most)
    shares = even_shares(objectives, divisions)
    directions = (-1) ** (shares.cumsum(axis=1) - shares)
    return shares[np.lexsort((shares * directions).T[::-1])] / divisions
