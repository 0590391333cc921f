"""An instance of the config with its trip, and how fronts on it are kept in runs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.storage import load_instance
from motsp.pareto.front import Front
from motsp.routes.trip import Trip
from motsp.trips.reduction import Reduction


def load_reduction(instance_path: str, trip: dict[str, Any] | None) -> Reduction:
    return Reduction(load_instance(instance_path), Trip.from_dict(trip or {}))


def objective_labels(reduction: Reduction) -> list[str]:
    gains = reduction.trip.maximize
    return [f"minus {n}" if n in gains else n for n in reduction.instance.objective_names]


def as_costs(reduction: Reduction, points: NDArray) -> NDArray:
    """In the user's units, but with each gain negated, because every measure minimises."""
    signs = reduction.trip.signs(reduction.instance.objective_names)
    return reduction.in_user_units(points) * np.array(signs)


def arrays_of(reduction: Reduction, front: Front) -> dict[str, NDArray]:
    """Where the search's solutions are more than tours of the cities, they are kept too."""
    arrays = {"points": as_costs(reduction, front.points), "tours": front.solutions}
    if reduction.trip == Trip() and not reduction.problem.features:
        return arrays
    solutions = front.solutions.copy()
    reduction.ends.orient(solutions)
    return arrays | {"tours": reduction.tours(solutions), "solutions": solutions}


def front_of(reduction: Reduction, solutions: NDArray) -> Front:
    return Front(reduction.problem.evaluate(solutions), solutions)
