"""The tasks of the default search, and the worker that carries them out.

Each task concerns the part of the front that one weight vector points at. Each thread has its own
worker, and what a task finds depends on the task alone.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import UNLIMITED
from motsp.instances.instance import Instance
from motsp.pareto.archive import Slots
from motsp.pareto.candidates import collect, restart
from motsp.pareto.front import Front, Solutions
from motsp.pareto.store import Store, best_slots
from motsp.phase2.auto.visiting import cross, evaluate, new_visit_buffers, visit
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.greedy import greedy_tour
from motsp.tours.lin_kernighan.shortlists import shortlists_of
from motsp.tours.lin_kernighan.three_opt import Scope
from motsp.tours.lin_kernighan.weighted_costs import Scalariser

_NO_SLOTS = np.empty(0, np.intp)

# All in spreads.
_OPTIMUM_TOLERANCE = 0.5  # How far a local optimum may lie above the best, to be of use.
_TEMPERATURE = 0.25
_RESTART_NOISE = 0.3


@dataclass(frozen=True)
class Effort:
    """Costs are in spreads: what a typical listed neighbour of a city costs beyond the nearest."""

    breadth: int  # How much of each neighbour list is used.
    slack: float  # What a move may lose, for each of its legs, and still be tried.
    partners: int  # How many tours a visited one is recombined with.
    noise: float  # How far a perturbation's legs typically are from their true costs.
    local_optima: int  # How many of the near-best local optima on a perturbation's way are visited.
    focus: float  # The share of perturbations that go where the newest members are.


class Perturbation(NamedTuple):
    kicks: int
    noise: float
    restarts: bool  # Whether to solve from a greedy tour, and cross the result with the best.


class Visits(NamedTuple):
    """A task that visits members. A perturbation first solves the sum again, from the first."""

    weights: NDArray[np.float64]
    seed: int
    members: Slots
    partners: Slots  # A row for each member.
    effort: Effort
    perturbation: Perturbation | None = None
    room: int = UNLIMITED  # No further member is visited once there are more candidates.


class WeightedSums(NamedTuple):
    """A task that solves a weighted sum for each row of weights, from the best member."""

    weights: NDArray[np.float64]
    seed: int
    kicks: int
    breadth: int
    greedy: bool  # Whether a greedy tour may be a better start.


class Harvest(NamedTuple):
    """What a task has found."""

    candidates: Front
    evaluations: int
    visited: int  # The leading members that were done before the room for candidates ran out.
    starts: Slots = _NO_SLOTS  # Of weighted sums: the members that were best.
    gain: float = 0.0  # And by how many spreads a city these were beaten, in all.


class TourWorker:
    def __init__(self, instance: Instance, accepts_worse: bool = True) -> None:
        self._temperature = _TEMPERATURE if accepts_worse else 0
        self._instance = instance
        self._scalariser = Scalariser(instance, shortlists_of(instance))
        self._weighted = self._scalariser.weighted
        self._kicker = new_kicker(instance.n_cities)
        self._buffers = new_visit_buffers(instance, self._weighted)
        self._random_state = self._buffers.random_state

    def run(self, task: Visits | WeightedSums, store: Store, limit: int) -> Harvest:
        """Do the task, or as much of it as about `limit` evaluations allow."""
        self._random_state[0] = task.seed
        if isinstance(task, WeightedSums):
            return self._solve_sums(task, store, limit)
        tours, spent = store.solutions[task.members], 0
        if task.perturbation:
            spread, spent = self._perturb(task, task.perturbation, tours, store, limit)
        else:
            spread = self._scalariser.weigh(task.weights, self._random_state)
        candidates = self._buffers.candidates
        restart(candidates, limit, task.room)
        candidates.counts["evaluations"] = spent
        breadth = min(task.effort.breadth, self._weighted.near.shape[1])
        scope = Scope(breadth, int(task.effort.slack * spread) + 1, may_turn=True)
        visited = visit(self._buffers, store, tours, task.partners, scope)
        return Harvest(*collect(candidates), visited)

    def _perturb(
        self, task: Visits, perturbation: Perturbation, tours: Solutions, store: Store, limit: int
    ) -> tuple[float, int]:
        """Solve into `tours`, as `_improve` does. Returns the spread and the evaluations."""
        kicks, noise, restarts = perturbation
        if restarts:
            noise = 0.0  # The greedy tour is different enough.
            self._scalariser.weigh(task.weights, self._random_state, _RESTART_NOISE)
            tours[0] = greedy_tour(self._weighted)
        spread = self._scalariser.weigh(task.weights, self._random_state, noise)
        spent = self._improve(tours, Kicks(kicks, task.effort.breadth, limit, 0), spread)
        if restarts and task.partners.size:
            best = store.solutions[task.partners[0, 0]].copy()
            cross(self._buffers, task.weights, tours[0], best)
        return spread, spent

    def _solve_sums(self, task: WeightedSums, store: Store, limit: int) -> Harvest:
        starts = best_slots(store, task.weights)
        # For each sum, its best tour and room for one near-best.
        tours = np.repeat(store.solutions[starts, None], 2, axis=1)
        spent, units = 0, np.zeros(len(starts))
        for row, (weights, own) in enumerate(zip(task.weights, tours, strict=True)):
            spread = self._scalariser.weigh(weights, self._random_state)
            units[row] = self._scalariser.scale / (max(spread, 1) * self._instance.n_cities)
            if task.greedy:
                both = np.array([own[0], greedy_tour(self._weighted)])
                own[0] = both[(self._instance.evaluate(both) @ weights).argmin()]
            spent += self._improve(own, Kicks(task.kicks, task.breadth, limit - spent, 0), spread)
            if spent >= limit:
                break
        found = tours.reshape(-1, self._instance.n_cities)
        points = np.empty((len(found), self._instance.n_objectives), np.int64)
        undominated = np.empty(len(found), bool)
        evaluate(self._buffers.current, store, found, points, undominated)
        gain = ((store.points[starts] - points[::2]) * task.weights).sum(axis=1) @ units
        return Harvest(Front(points, found).take(undominated), spent, 0, starts, gain)

    def _improve(self, tours: Solutions, kicks: Kicks, spread: float) -> int:
        """Improve the first tour. Near-best local optima, if any, replace the others."""
        tolerance, temperature = int(_OPTIMUM_TOLERANCE * spread), self._temperature * spread
        kicks = kicks._replace(tolerance=tolerance, temperature=temperature)
        return improve(self._kicker, self._weighted, tours[0], self._random_state, kicks, tours[1:])
