"""MOACO, a multi-objective ant colony whose pheromone comes from archived tours.

That source of pheromone is Guntsch and Middendorf's (2003). It needs no matrix for each objective
or region, and no evaporation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, kernel
from motsp.instances.instance import Edges, Tour
from motsp.pareto.front import Solutions
from motsp.phase2.checks import check_counts, check_name, check_range
from motsp.phase2.rivals.weighted_search import WeightedSearch
from motsp.phase2.task import SearchResult, Task
from motsp.randomness import RandomState, below, new_random_state, uniform


@dataclass(frozen=True)
class MoacoSettings:
    ants: int = 5  # For each set of weights.
    guides: int = 5  # The archived tours, best under the weights, that lay the pheromone.
    deposit: float = 1.0  # What they lay together, per city, on a leg whose own is 1.
    beta: float = 2.0  # The power of a leg's cheapness in an ant's choice.
    exchange: int = 3  # 2 or 3: the neighbourhood of each ant's local search.
    patience: int = 100  # Stop after so many fruitless colonies per archived point.

    def __post_init__(self) -> None:
        check_counts(self, "ants", "guides", "exchange", "patience")
        check_range(self, "deposit", above=0)
        check_range(self, "beta", above=0, most=5)
        check_name("exchange", str(self.exchange), ("2", "3"))


class _Trails(NamedTuple):
    edges: Edges
    weights: NDArray[np.float64]  # The least is 1.
    guides: Solutions  # By city, the cities that the guides join it to.
    deposit: float  # Of one guide.
    beta: float
    appeal: NDArray[np.float64]  # Room for that of each city.
    is_visited: NDArray[np.bool_]


def run(task: Task, settings: MoacoSettings) -> SearchResult:
    search, n = WeightedSearch(task, settings.exchange), task.instance.n_cities
    random_state, tour = new_random_state(search.rng), np.empty(n, np.int16)
    for _ in search.until_stalled(settings.patience):
        search.weigh_at_random()
        guides = search.best_tours(settings.guides)
        trails = _Trails(
            edges=task.instance.edges,
            weights=search.weights / search.weights.min(),
            guides=_adjacent_cities(guides, task.instance.symmetric),
            deposit=settings.deposit * n / len(guides),
            beta=float(settings.beta),
            appeal=np.empty(n),
            is_visited=np.empty(n, bool),
        )
        for _ in range(settings.ants):
            if task.budget.exhausted:
                break
            _construct(trails, random_state, tour)
            search.spend(n)  # As for setting weights, it reads as many legs as n tours have.
            search.improve(tour)
            if not task.instance.symmetric:  # No move turns a whole tour round.
                search.offer(tour[None, ::-1])
    return SearchResult.of(search.archive)


def _adjacent_cities(tours: Solutions, symmetric: bool) -> Solutions:
    places = np.argsort(tours, axis=1)
    shifts = (-1, 1) if symmetric else (-1,)
    sides = [np.take_along_axis(np.roll(tours, shift, axis=1), places, axis=1) for shift in shifts]
    return np.ascontiguousarray(np.vstack(sides).T)


@kernel
def _construct(trails: _Trails, random_state: RandomState, tour: Tour) -> None:
    for city in range(len(tour)):
        trails.is_visited[city] = False
    tour[0] = below(random_state, len(tour))
    for at in range(1, len(tour)):
        trails.is_visited[tour[at - 1]] = True
        tour[at] = _next_city(trails, random_state, tour[at - 1])


@helper
def _next_city(trails: _Trails, random_state: RandomState, city: int) -> int:
    """Draw a city that is not visited, in proportion to pheromone times cheapness to the beta."""
    appeal, total = trails.appeal, 0.0
    for other in range(len(appeal)):
        appeal[other] = 0.0 if trails.is_visited[other] else 1.0
    for other in trails.guides[city]:
        if appeal[other]:
            appeal[other] += trails.deposit
    for other in range(len(appeal)):
        if appeal[other]:
            cost = 1.0  # So that a free leg has a finite appeal.
            for k in range(len(trails.weights)):
                cost += trails.weights[k] * trails.edges[city, other, k]
            appeal[other] *= cost**-trails.beta
            total += appeal[other]
    left, chosen = total * uniform(random_state), city
    for other in range(len(appeal)):
        if appeal[other] and left >= 0:
            left, chosen = left - appeal[other], other
    return chosen
