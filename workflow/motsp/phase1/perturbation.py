"""Cost perturbation, after Lust and Teghem: good tours that no weighted sum would choose."""

import numpy as np

from motsp.budget import Budget
from motsp.instances.instance import Instance
from motsp.instances.spans import leg_spans
from motsp.pareto.front import Front
from motsp.phase1.solvers.base import Matrix
from motsp.phase1.solvers.registry import make_solver

NOISE = 0.1
# The noisy costs are rounded to whole numbers, with the starting tour this long.
TOUR_LENGTH = 1e8
_MOST_SHARE = 0.5  # Of the budget. The search that follows needs the rest.


def perturbed_front(
    instance: Instance,
    solver_name: str,
    start: Front,
    rounds: int,
    seed: int,
    budget: Budget | None = None,
) -> Front:
    """`start`, with the non-dominated results of `rounds` solves on noisy costs.

    Each round draws weights uniformly, relative to each objective's scale, and multiplies the
    weighted cost of every leg by its own factor within `NOISE` of 1.
    """
    budget = budget or Budget()
    rng = np.random.default_rng(seed)
    spans = np.array(leg_spans(instance), dtype=float)
    tours = list(start.solutions)
    for _ in range(rounds):
        if budget.share_used >= _MOST_SHARE:
            break
        weights = rng.dirichlet(np.ones(instance.n_objectives)) / spans
        near = np.argmin(start.points @ weights)
        if not (length := start.points[near] @ weights):
            break
        costs = instance.edges @ weights * (TOUR_LENGTH / length) * _noise(instance, rng)
        noisy = Instance(np.rint(np.minimum(costs, 2 * TOUR_LENGTH))[None])
        solver = make_solver(solver_name, noisy, int(rng.integers(2**30)), budget)
        tours.append(np.array(solver.solve([1], start.solutions[near]), dtype=np.int16))
    return Front(instance.evaluate(tours), np.array(tours)).nondominated()


def _noise(instance: Instance, rng: np.random.Generator) -> Matrix:
    factors = rng.uniform(1 - NOISE, 1 + NOISE, (instance.n_cities, instance.n_cities))
    return np.triu(factors) + np.triu(factors, 1).T if instance.symmetric else factors
