"""MOTS, a multi-objective tabu search after Hansen (1997)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, kernel, signed
from motsp.instances.instance import Tour
from motsp.pareto.front import Points, Solutions
from motsp.phase2.checks import check_counts
from motsp.phase2.rivals.weighted_search import WeightedSearch, Weights
from motsp.phase2.task import SearchResult, Task
from motsp.randomness import RandomState, below, new_random_state
from motsp.tours.moves.local_search import LocalSearch
from motsp.tours.moves.operators import EXCHANGE, INSERTION, Ring, build, change, set_tour

_LONGEST_INSERTION = 3
_EVALUATIONS_BETWEEN_CHECKS = 2**15  # Of the clock, and for an interrupt.


@dataclass(frozen=True)
class MotsSettings:
    population_size: int = 20  # The current tours.
    steps: int = 100  # That a tour takes before its weights are renewed.
    tenure: int = 15  # A dropped leg is tabu for between one and two times so many steps.
    drift: int = 5  # After so many rounds, one current tour gives way to an archived one.
    patience: int = 100  # Stop after so many fruitless turns per archived point.

    def __post_init__(self) -> None:
        check_counts(self, "population_size", "steps", "tenure", "drift", "patience")


class _Walk(NamedTuple):
    tabu_until: NDArray[np.int32]  # By leg, the step from which it may be added again.
    tenure: int
    random_state: RandomState
    path: Solutions  # Room for the tour after each step.


def run(task: Task, settings: MotsSettings) -> SearchResult:
    """Each tour in turn walks under weights that lead it away from the others."""
    search, n = WeightedSearch(task, exchange=2), task.instance.n_cities
    tours = np.array([search.random_tour() for _ in range(settings.population_size)])
    points = search.offer(tours)
    path = np.empty((settings.steps, n), np.int16)
    walk = _Walk(np.empty((n, n), np.int32), settings.tenure, new_random_state(search.rng), path)
    for turn, _ in enumerate(search.until_stalled(settings.patience)):
        rounds, member = divmod(turn, len(tours))
        if rounds % settings.drift == member == 0 and rounds:
            slot, replaced = (
                search.rng.choice(search.archive.slots()),
                search.rng.integers(len(tours)),
            )
            tours[replaced] = search.archive.store.solutions[slot]
            points[replaced] = search.archive.store.points[slot]
        search.weigh(repelling_weights(points, member, search.rng))
        points[member] = search.improve(tours[member])
        walk.tabu_until.fill(0)
        steps, excess, goes_on = 0, 0, True
        while goes_on and not task.budget.exhausted:
            tour, limit = path[steps - 1] if steps else tours[member], task.budget.evaluations_left
            steps, excess, spent, goes_on = _walk(search.local, walk, tour, steps, excess, limit)
            search.spend(spent)
        if steps:
            passed = search.offer(path[:steps])
            best = search.costs(passed).argmin()
            tours[member], points[member] = path[best], passed[best]
    return SearchResult.of(search.archive)


def repelling_weights(points: Points, member: int, rng: np.random.Generator) -> Weights:
    """Weigh the objectives in which a point beats the others, the more the nearer those are.

    Only those count that it does not dominate. Without any, the weights are random.
    """
    leads = (points - points[member]) / np.maximum(np.ptp(points, axis=0), 1)
    rivals = leads[(leads < 0).any(axis=1)]
    weights = ((rivals > 0) / np.abs(rivals).sum(axis=1, keepdims=True)).sum(axis=0)
    return weights / weights.sum() if weights.any() else rng.dirichlet(np.ones(len(weights)))


@kernel
def _walk(
    search: LocalSearch, walk: _Walk, tour: Tour, taken: int, excess: int, limit: int
) -> tuple[int, int, int, bool]:
    """Go on with a walk for a while, each time by the best step that is not tabu, better or worse.

    A step makes a city follow one of its near cities, by a 2-exchange or by inserting a subpath.
    It is tabu if that leg was dropped lately, unless it leads to the best tour of the walk.
    `excess` is what the tour costs beyond that one. Give the steps taken so far, the new excess,
    the evaluations, and whether the walk can go on.
    """
    ring, n, symmetric = search.ring, len(tour), search.weighted.symmetric
    evaluations = 0
    set_tour(ring, tour, symmetric)
    for step in range(taken, len(walk.path)):
        if evaluations >= _EVALUATIONS_BETWEEN_CHECKS:
            return step, excess, evaluations, True
        least, chosen = 0, (-1, 0, 0, 0)
        for a in range(n):
            city = ring.cities[a]
            for near in search.weighted.near[city]:
                b = a + (signed(ring.positions[near]) - a) % n
                is_tabu = walk.tabu_until[city, near] > step
                for length in range(_LONGEST_INSERTION + 1):  # A length of 0 is the 2-exchange.
                    if b - a < 2 or b + max(length, 2) > a + n:
                        continue
                    operator = INSERTION if length else EXCHANGE
                    rise = change(ring, operator, length, a, b, 0)
                    evaluations += 1
                    if (chosen[0] < 0 or rise < least) and (not is_tabu or excess + rise < 0):
                        least, chosen = rise, (a, b, operator, length)
        if chosen[0] < 0 or evaluations > limit:
            return step, excess, evaluations, False
        a, b, operator, length = chosen
        build(ring, operator, length, a, b, walk.path[step])
        _forbid_dropped_legs(ring, walk, step)
        set_tour(ring, walk.path[step], symmetric)
        excess = max(excess + least, 0)
    return len(walk.path), excess, evaluations, False


@helper
def _forbid_dropped_legs(ring: Ring, walk: _Walk, step: int) -> None:
    """The ring still holds the tour before the step."""
    tour, n = walk.path[step], len(ring.positions)
    until = step + 1 + walk.tenure + below(walk.random_state, walk.tenure)
    for at in range(n):
        city, old = tour[at], ring.cities[signed(ring.positions[tour[at]]) + 1]
        if old != tour[(at + 1) % n] and old != tour[at - 1]:
            walk.tabu_until[city, old] = walk.tabu_until[old, city] = until
