"""The genetic rivals, MOGLS and PMA: a population of local optima, recombined and relinked."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.instances.instance import Tour
from motsp.pareto.front import Front, Points, Solutions
from motsp.phase2.checks import check_counts, check_range
from motsp.phase2.rivals.weighted_search import WeightedSearch
from motsp.phase2.task import SearchResult, Task
from motsp.tours.moves.local_search import LocalSearch
from motsp.tours.moves.operators import EXCHANGE, Ring, build, change, set_tour

_MEAN_RANK_OF_BEST_TWO = 1.5
Places = NDArray[np.intp]  # Of each city in the guide.


@dataclass(frozen=True)
class MoglsSettings:
    """Jaszkiewicz's multi-objective genetic local search."""

    initial_size: int = 100  # The population starts so large, and grows to `elite` times that.
    elite: int = 16  # The paper's k: the best tours under some weights, among which parents are.
    patience: int = 100  # Stop after so many fruitless generations per archived point.

    def __post_init__(self) -> None:
        check_counts(self, "initial_size", "elite", "patience")


def run_mogls(task: Task, settings: MoglsSettings) -> SearchResult:
    search = WeightedSearch(task, exchange=2)
    capacity = settings.initial_size * settings.elite
    population = GenePool(search, task.start, settings.initial_size, capacity)
    for _ in search.until_stalled(settings.patience):
        search.weigh_at_random()
        costs = search.costs(population.points)
        elite = np.argsort(costs, kind="stable")[: settings.elite]
        population.breed(search, search.rng.permutation(elite)[:2], to_beat=costs[elite[-1]])
    return SearchResult.of(search.archive)


@dataclass(frozen=True)
class PmaSettings:
    """Jaszkiewicz and Zielniewicz's Pareto memetic algorithm with path relinking."""

    initial_size: int = 100
    population_size: int = 1600  # At most.
    expected_rank: float = 8.0  # Of a parent in the population: lower converges sooner.
    pls_share: float = 0.2  # Of the budget, kept for the closing Pareto local search.
    patience: int = 100  # Go on to that after so many fruitless generations per archived point.

    def __post_init__(self) -> None:
        check_counts(self, "initial_size", "population_size", "patience")
        check_range(self, "expected_rank", above=0)
        check_range(self, "pls_share", above=0, most=1)


def run_pma(task: Task, settings: PmaSettings) -> SearchResult:
    search = WeightedSearch(task, exchange=2)
    population = GenePool(search, task.start, settings.initial_size, settings.population_size)
    path = np.empty((task.instance.n_cities,) * 2, np.int16)
    for _ in search.until_stalled(settings.patience, 1 - settings.pls_share):
        search.weigh_at_random()
        costs = search.costs(population.points)
        size = max(2, round(_MEAN_RANK_OF_BEST_TWO * len(costs) / settings.expected_rank))
        tournament = search.rng.choice(len(costs), min(size, len(costs)), replace=False)
        parents = tournament[np.argsort(costs[tournament], kind="stable")[:2]]
        origin, guide = population.tours[parents[0]], population.tours[parents[-1]]
        steps, evaluations = relink(search.local, origin, guide, np.argsort(guide), path)
        search.spend(evaluations)
        search.offer(path[:steps])
        population.breed(search, parents, to_beat=costs[parents[-1]])
    return search.finish_with_pls()


class GenePool:
    """Tours with distinct costs. Once it is full, a newcomer replaces the oldest."""

    def __init__(self, search: WeightedSearch, start: Front, initial: int, capacity: int) -> None:
        """The start, and `initial` random tours, each improved under random weights."""
        self._points = np.empty((capacity + len(start), search.instance.n_objectives), np.int64)
        self.tours = np.empty((len(self._points), search.instance.n_cities), np.int16)
        self._points[: len(start)], self.tours[: len(start)] = start.points, start.solutions
        self._added = len(start)
        for _ in range(initial):
            if search.budget.exhausted:
                break
            search.weigh_at_random()
            tour = search.random_tour()
            self.add(search.improve(tour), tour)

    @property
    def points(self) -> Points:
        return self._points[: self._added]

    def add(self, point: Points, tour: Tour) -> None:
        if not (self.points == point).all(axis=1).any():
            row = self._added % len(self.tours)
            self._points[row], self.tours[row] = point, tour
            self._added += 1

    def breed(self, search: WeightedSearch, parents: NDArray[np.intp], to_beat: float) -> None:
        """Recombine two members and improve the child, which joins if it costs under `to_beat`."""
        first, second = self.tours[parents[0]], self.tours[parents[-1]]
        child = recombined(first, second, search.instance.symmetric, search.rng)
        point = search.improve(child)
        if search.costs(point) < to_beat:
            self.add(point, child)


def recombined(first: Tour, second: Tour, symmetric: bool, rng: np.random.Generator) -> Tour:
    """The subpaths that both parents share, joined in a random order."""
    successors = np.empty_like(second)
    successors[second] = np.roll(second, -1)
    previous = np.roll(first, 1)
    is_shared = (successors[previous] == first) | (symmetric & (successors[first] == previous))
    shift = -int(is_shared.argmin())  # So that no subpath runs round the end of the array.
    subpaths = np.cumsum(~np.roll(is_shared, shift))
    ranks = rng.permutation(subpaths[-1] + 1)
    directions = np.where(symmetric & (rng.random(len(ranks)) < 0.5), -1, 1)
    order = np.lexsort((np.arange(len(first)) * directions[subpaths], ranks[subpaths]))
    return np.roll(first, shift)[order]


@kernel
def relink(
    search: LocalSearch, origin: Tour, guide: Tour, places: Places, path: Solutions
) -> tuple[int, int]:
    """Write the tours along the way into `path`, and count them and the evaluations.

    Each step is the cheapest 2-exchange that adds a leg of the guide and drops none, whichever way
    it runs. The path ends where there is no such step, so after at most n.
    """
    ring, symmetric = search.ring, search.weighted.symmetric
    steps = evaluations = 0
    set_tour(ring, origin, symmetric)
    while True:
        a, b, scored = _cheapest_step(ring, guide, places)
        if not scored:
            return steps, evaluations
        build(ring, EXCHANGE, 1, a, b, path[steps])
        set_tour(ring, path[steps], symmetric)
        steps, evaluations = steps + 1, evaluations + scored


@helper
def _cheapest_step(ring: Ring, guide: Tour, places: Places) -> tuple[int, int, int]:
    """The two cuts of the step, and how many steps there were to choose from."""
    n = len(guide)
    least = best_a = best_b = scored = 0
    for a in range(n):
        if _is_shared(ring, places, a):
            continue
        for end in range(2):  # Either city of the dropped leg may get a neighbour from the guide.
            for side in (-1, 1):
                wanted = guide[(places[ring.cities[a + end]] + side) % n]
                b = a + (signed(ring.positions[wanted]) - end - a) % n
                if 2 <= b - a <= n - 2 and not _is_shared(ring, places, b):
                    rise = change(ring, EXCHANGE, 1, a, b, 0)
                    if not scored or rise < least:
                        least, best_a, best_b = rise, a, b
                    scored += 1
    return best_a, best_b, scored


@inlined
def _is_shared(ring: Ring, places: Places, at: int) -> bool:
    distance = abs(places[ring.cities[at]] - places[ring.cities[at + 1]])
    return distance == 1 or distance == len(places) - 1
