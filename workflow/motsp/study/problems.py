"""An instance of the config with its trip, and how fronts on it are kept in runs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.scaling import unscaled
from motsp.instances.storage import load_instance
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import tours_of
from motsp.routes.trip import Trip
from motsp.tours.closing import ClosedTour, Searched, formulate


def load_problem(instance_path: str, trip: dict[str, Any] | None) -> Searched:
    return formulate(RoutingProblem(load_instance(instance_path), Trip.from_dict(trip or {})))


def objective_labels(problem: Searched) -> list[str]:
    objectives = problem.routing.objectives
    return [f"minus {each.name}" if each.sign < 0 else each.name for each in objectives]


def as_costs(problem: Searched, points: NDArray) -> NDArray:
    """In the user's units, but with each gain negated, because every measure minimises."""
    routing = problem.routing
    exact = routing.exact_points(
        points + problem.offsets if isinstance(problem, ClosedTour) else points
    )
    signs, decimals = zip(*((each.sign, each.decimals) for each in routing.objectives), strict=True)
    return unscaled(exact, decimals) * np.array(signs)


def arrays_of(problem: Searched, front: Front) -> dict[str, NDArray]:
    """Where the search's solutions are more than tours of the cities, they are kept too."""
    arrays = {"points": as_costs(problem, front.points), "tours": front.solutions}
    if problem.routing.trip == Trip() and not problem.features:
        return arrays
    oriented = Front(front.points, front.solutions.copy())
    tours = tours_of(problem.routing, problem.as_routes(oriented).solutions)
    return arrays | {"tours": tours, "solutions": oriented.solutions}


def front_of(problem: Searched, solutions: NDArray) -> Front:
    return Front(problem.evaluate(solutions), solutions)
