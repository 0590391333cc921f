"""Carrying out tasks. Weights, and caps on the bottlenecks, make the problem a plain TSP."""

import numpy as np

from motsp.pareto.candidates import collect, new_candidates, restart
from motsp.pareto.front import Points, Solutions
from motsp.pareto.store import Store
from motsp.phase2.auto.routes.current_route import new_current_route
from motsp.phase2.auto.routes.moves import explore
from motsp.phase2.auto.routes.pricing import Pricer
from motsp.phase2.auto.worker import Harvest, Visits
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from motsp.tours.problem import NO_LIMIT, Problem

_CAP_SHIFT = 0.2  # How far a cap may be from a member's bottleneck, as a share of it.
# In spreads. A cap bars so many legs that kicks alone seldom leave a local optimum.
_ESCAPE_NOISE = (0.6, 2.0)
_OPTIMUM_TOLERANCE = 0.5  # In spreads, as for plain tours.


class RouteWorker:
    def __init__(self, problem: Problem) -> None:
        instance = problem.instance
        self._problem, self._pricer = problem, Pricer(problem)
        choices = self._pricer.prices.choices
        self._scalariser = Scalariser(instance)
        self._kicker = new_kicker(instance.n_cities)
        self._route = new_current_route(problem, choices, self._scalariser.weighted.near)
        self._candidates = new_candidates(problem.width, instance.n_objectives)

    def run(self, task: Visits, store: Store, limit: int) -> Harvest:
        """Do the task, or as much of it as about `limit` evaluations allow."""
        rng, perturbation = np.random.default_rng(task.seed), task.perturbation
        members, random_state = task.members, new_random_state(rng)
        caps = store.points[members].max(axis=0)
        noises = [perturbation.noise * rng.integers(2) if perturbation else 0.0]
        if perturbation and self._problem.bottlenecks:
            # Weights point only at the front's hull, from which a bottleneck's front lies far.
            members = rng.choice(np.unique(task.partners), 1)
            caps = self._caps_near(store.points[members[0]], rng)
            if rng.integers(2):
                noises = [rng.uniform(*_ESCAPE_NOISE), 0.0]
        barred = self._pricer.price(
            task.weights, np.where(self._problem.is_bottleneck, caps, NO_LIMIT)
        )
        solutions, spent = store.solutions[members], 0
        tours = self._problem.tours(solutions).copy()
        for noise in noises:
            spread = self._scalariser.adopt(self._pricer.prices.edges, barred, random_state, noise)
            if perturbation:
                tolerance = int(_OPTIMUM_TOLERANCE * spread)
                kicks = Kicks(perturbation.kicks, task.effort.breadth, limit - spent, tolerance)
                weighted = self._scalariser.weighted
                spent += improve(self._kicker, weighted, tours[0], random_state, kicks, tours[1:])
                solutions = self._with_best_choices(tours)
        restart(self._candidates, limit)
        self._candidates.counts["evaluations"] = spent
        visited = explore(self._route, solutions, task.weights, store, self._candidates)
        return Harvest(*collect(self._candidates), visited)

    def _caps_near(self, point: Points, rng: np.random.Generator) -> Points:
        """Just below the point, which leads to the next one of the front, or else round about."""
        shifts = rng.uniform(-_CAP_SHIFT, _CAP_SHIFT, len(point)) * rng.integers(2, size=len(point))
        return np.minimum(point - 1 + (point * shifts).astype(np.int64), self._problem.ceilings)

    def _with_best_choices(self, tours: Solutions) -> Solutions:
        if self._problem.alternatives is None:
            return tours
        return np.hstack([tours, self._pricer.prices.choices[tours, np.roll(tours, -1, axis=1)]])
