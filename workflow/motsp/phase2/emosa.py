"""EMOSA, evolutionary multi-objective simulated annealing, as section 2.6 of the paper has it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.compiled import helper, kernel
from motsp.errors import InputError
from motsp.instances.instance import Edges, Instance, Tour
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.pareto.store import Store, insert, is_full, rejects
from motsp.pareto.tree import copy_row
from motsp.phase2.checks import check_counts, check_range
from motsp.phase2.task import SearchResult, Task
from motsp.randomness import RandomState, below, new_random_state, uniform

Weights = NDArray[np.float64]

_STEPS_PER_CALL = 2**12


@dataclass(frozen=True)
class EmosaSettings:
    """EMOSA. Temperatures are in mean legs; distances in steps of the grid of weights."""

    population_size: int = 50  # At most: the weights form a full grid.
    steps: int = 250  # The paper's K: swaps tried on each solution at each temperature.
    initial_temperature: float = 0.3
    final_temperature: float = 0.01  # Reached as the budget ends.
    radius: float = 2.0  # Solutions whose weights are this near compete.
    weight_step: float = 0.05  # The share by which a weight grows or shrinks when it adapts.

    def __post_init__(self) -> None:
        check_counts(self, "population_size", "steps")
        check_range(self, "initial_temperature", "radius", "weight_step", above=0)
        check_range(self, "final_temperature", above=0, most=self.initial_temperature)


def run(task: Task, settings: EmosaSettings) -> SearchResult:
    archive = run_emosa(task.instance, task.budget, task.new_rng(), settings, task.max_points)
    archive.merge(task.start.points, task.start.solutions)
    return SearchResult.of(archive)


def run_emosa(
    instance: Instance,
    budget: Budget,
    rng: np.random.Generator,
    settings: EmosaSettings,
    max_points: int | None = None,
) -> Archive:
    """Anneal random tours, one for each weight vector, cooling as the budget is spent."""
    if not budget.limited:
        raise InputError("EMOSA cools as its budget is spent: give it evaluations or a time")
    grid, spacing = weight_grid(instance.n_objectives, settings.population_size)
    tours = np.array([rng.permutation(instance.n_cities) for _ in grid], np.int16)
    points = instance.evaluate(tours)
    archive = Archive.of(Front(points, tours), max_points)
    weights, units, random_state = grid, _mean_legs(instance, tours), new_random_state(rng)
    trial = np.empty(instance.n_objectives, np.int64)
    cooling = settings.final_temperature / settings.initial_temperature
    while not budget.exhausted:
        temperature = settings.initial_temperature * cooling**budget.share_used
        prices = weights / units / temperature
        rivals = _distances(weights, weights) <= settings.radius * spacing * (1 + 1e-9)
        for member, (tour, point) in enumerate(zip(tours, points, strict=True)):
            left = min(settings.steps, budget.evaluations_left)
            while left and not budget.exhausted:
                archive.make_room()
                steps = min(left, _STEPS_PER_CALL)
                steps = anneal(
                    archive.store,
                    instance.edges,
                    tour,
                    point,
                    prices[member],
                    steps,
                    random_state,
                    trial,
                )
                budget.spend(steps)
                left -= steps
            beaten = rivals[member] & (((point - points) * prices).sum(axis=1) < 0)
            tours[beaten], points[beaten] = tour, point
        weights = adapted(weights, grid, points, units, settings.weight_step)
    return archive


def weight_grid(objectives: int, most: int) -> tuple[Weights, float]:
    """The finest even grid of at most so many weights, or its corners; and the grid's spacing.

    >>> weight_grid(2, 3)[0].tolist()
    [[1.0, 0.0], [0.5, 0.5], [0.0, 1.0]]
    """
    divisions = most_divisions(objectives, most)
    return even_shares(objectives, divisions)[::-1] / divisions, 2**0.5 / divisions


def adapted(
    weights: Weights, grid: Weights, points: Points, units: Weights, step: float
) -> Weights:
    """Turn each weight vector away from the nearest point that is incomparable with its own.

    A vector stays nearer to its place in the grid than to any other, so the spread is kept.
    """
    leads = (points - points[:, None]) / units
    incomparable = (leads.max(axis=2) > 0) & (leads.min(axis=2) < 0)
    nearest = np.where(incomparable, (leads**2).sum(axis=2), np.inf).argmin(axis=1)
    members = np.arange(len(points))
    turned = np.where(leads[members, nearest] > 0, weights * (1 + step), weights / (1 + step))
    turned /= turned.sum(axis=1, keepdims=True)
    turns = incomparable.any(axis=1) & (_distances(turned, grid).argmin(axis=1) == members)
    return np.where(turns[:, None], turned, weights)


def _distances(first: Weights, second: Weights) -> NDArray[np.float64]:
    return np.sqrt(((first[:, None] - second) ** 2).sum(axis=2))


def _mean_legs(instance: Instance, tours: Solutions) -> Weights:
    """Each objective's unit: the mean size of the legs of random tours, forbidden ones aside."""
    legs = tours, np.roll(tours, -1, axis=1)
    costs = np.abs(instance.edges[legs])
    if instance.forbidden is not None:
        costs[instance.forbidden[legs]] = 0
    return np.maximum(costs.mean(axis=(0, 1)), 1.0)


@kernel
def anneal(
    store: Store,
    edges: Edges,
    tour: Tour,
    point: Points,
    prices: NDArray[np.float64],
    steps: int,
    random_state: RandomState,
    trial: Points,
) -> int:
    """Change a tour and its point in place, and tell how many steps were made.

    `prices` are the weights over the temperature. Every neighbour is offered to the archive.
    """
    n = len(tour)
    for step in range(steps):
        if is_full(store):
            return step
        i = below(random_state, n)
        j = (i + 1 + below(random_state, n - 1)) % n
        first, second = tour[i], tour[j]
        copy_row(point, trial)
        _replace_city(edges, tour, i, second, trial)
        _replace_city(edges, tour, j, first, trial)
        if not rejects(store, trial):
            copy_row(tour, store.solutions[insert(store, trial)])
        rise = 0.0
        for k in range(len(point)):
            rise += prices[k] * (trial[k] - point[k])
        if rise <= 0 or uniform(random_state) < math.exp(-rise):
            copy_row(trial, point)
        else:
            tour[i], tour[j] = first, second
    return steps


@helper
def _replace_city(edges: Edges, tour: Tour, at: int, city: int, point: Points) -> None:
    """Two of these make a swap, of adjacent cities too: what the first adds, the second undoes."""
    before, old, after = tour[at - 1], tour[at], tour[at + 1 - len(tour)]
    for k in range(len(point)):
        point[k] += edges[before, city, k] + edges[city, after, k]
        point[k] -= edges[before, old, k] + edges[old, after, k]
    tour[at] = city
