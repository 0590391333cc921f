"""Phase 1, as far as an algorithm needs it."""

import logging
from collections.abc import Sequence
from functools import partial

import numpy as np

from motsp.budget import Budget
from motsp.instances.instance import Instance, Tour
from motsp.instances.spans import leg_spans
from motsp.parallel import Threads, WorkerLostError
from motsp.pareto.front import Front, Solutions
from motsp.phase1.solvers.native import Native
from motsp.phase1.solvers.registry import make_solver
from motsp.phase1.supported import overriding_weights, supported_front
from motsp.phase2.algorithms import Algorithm
from motsp.routes.problem import RoutingProblem
from motsp.tours.closing import Searched, front_of_tours

PHASE1_SHARE = 0.5  # Of the time.
# Of phase 1's time, and less still in a brief run: the rest of the front then gains far more.
_EXTREMES_SHARE, _AMPLE_SECONDS = 0.5, 0.5
_QUICK_KICKS = 2400
_SHALLOW = 3  # Beyond three objectives, the supported points alone outlast any budget.

log = logging.getLogger(__name__)


class _SolverWithReserve:
    """If a back end's processes keep being killed, the native solver finishes its phase."""

    def __init__(self, name: str, instance: Instance, seed: int, budget: Budget) -> None:
        self._solver = make_solver(name, instance, seed, budget)
        self._reserve = partial(Native, instance, seed, budget)
        self.name, self.exact = self._solver.name, self._solver.exact

    def solve(self, weights: Sequence[int], start: Tour | None = None) -> Tour:
        try:
            return self._solver.solve(weights, start)
        except WorkerLostError as failure:
            log.warning(f"Warning: {self.name} was lost, as {failure}. The native solver goes on.")
            self._solver = self._reserve()
            return self._solver.solve(weights, start)


def first_front(
    problem: Searched,
    algorithm: Algorithm,
    solver_name: str,
    seed: int,
    budget: Budget,
    threads: int = 1,
) -> Front:
    if isinstance(problem, RoutingProblem):  # Its search builds its own first routes.
        points = np.empty((0, problem.n_objectives), np.int64)
        return Front(points, np.empty((0, problem.width), np.int16))
    instance, needed = problem.instance, algorithm.start
    if instance.n_cities < 3 or needed == "none":
        tours = np.arange(instance.n_cities, dtype=np.int16)[None]
    elif needed == "extremes" and solver_name == "native":
        tours = _quick_extremes(instance, seed, budget, threads)
    else:
        depth = _SHALLOW if instance.n_objectives > 3 and algorithm.label != "none" else None
        solver = _SolverWithReserve(solver_name, instance, seed, budget)
        tours = supported_front(instance, solver, depth=depth, budget=budget).solutions
    return front_of_tours(problem, tours)


def _quick_extremes(instance: Instance, seed: int, budget: Budget, threads: int) -> Solutions:
    """Good ones are enough: auto improves them and finds the rest."""
    budget.max_seconds *= _EXTREMES_SHARE * min(budget.max_seconds / _AMPLE_SECONDS, 1)
    spans, objectives = leg_spans(instance), range(instance.n_objectives)
    solvers = [Native(instance, seed, budget, _QUICK_KICKS) for _ in objectives]

    def extreme(objective: int) -> Tour:
        return solvers[objective].solve(overriding_weights(instance, spans, objective))

    with Threads(threads) as pool:
        return np.array(list(pool.map(extreme, objectives)))
