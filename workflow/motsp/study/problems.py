"""An instance of the config with its trip, and how fronts on it are kept in runs."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.scaling import unscaled
from motsp.instances.storage import load_instance
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import tours_of
from motsp.routes.trip import Trip
from motsp.tours.closing import ClosedTour, formulate

_ROUNDING = 1e-9  # A sum of decimals that a program made in floating point may be so much too low.


class StudyProblem:
    """What the runs on one instance solve. `source` is the instance, or the file that stores it.

    A run's points are in the user's units, with each gain negated, as every indicator minimises.
    """

    def __init__(self, source: Instance | str | Path, trip: dict[str, Any] | None = None) -> None:
        instance = source if isinstance(source, Instance) else load_instance(source)
        self.routing = RoutingProblem(instance, Trip.from_dict(trip or {}))
        self.problem = formulate(self.routing)
        self.stops = self.routing.stops.cities
        self.is_plain = self.routing.trip == Trip() and not self.problem.features
        criteria = self.routing.objectives
        self.signs = np.array([each.sign for each in criteria])
        self.objectives = [
            each.name if each.sign > 0 else f"minus {each.name}" for each in criteria
        ]

    def as_costs(self, points: NDArray) -> NDArray:
        """Turn the problem's integers into the points of a run."""
        offsets = self.problem.offsets if isinstance(self.problem, ClosedTour) else 0
        decimals = [each.decimals for each in self.routing.objectives]
        return unscaled(self.routing.exact_points(points + offsets), decimals) * self.signs

    def arrays_of(self, front: Front) -> dict[str, NDArray]:
        """Keep the solutions that are allowed, and also in the search's form if that differs."""
        problem = self.problem
        front = front.take(problem.allowed(front.solutions) & problem.within_limits(front.points))
        return self.start_arrays_of(front)

    def start_arrays_of(self, front: Front) -> dict[str, NDArray]:
        """A start may lie beyond the limits."""
        arrays = {"points": self.as_costs(front.points), "tours": front.solutions}
        if self.is_plain:
            return arrays
        oriented = Front(front.points, front.solutions.copy())
        tours = tours_of(self.routing, self.problem.as_routes(oriented).solutions)
        return arrays | {"tours": tours, "solutions": oriented.solutions}

    def front_of(self, solutions: NDArray) -> Front:
        return Front(self.problem.evaluate(solutions), solutions)

    def could_be_tour(self, numbers: Sequence[float]) -> bool:
        """Whether a line as long as a point lists different stops, and no fewer than it must."""
        fewest = len(self.stops) if self.routing.is_tour else 1
        is_list = fewest <= len(set(numbers)) == len(numbers)
        return is_list and any(
            set(numbers) <= set((self.stops + first).tolist()) for first in (0, 1)
        )

    def checked_tour(self, numbers: Sequence[float], first_city: int) -> list[int]:
        """Turn the numbers that a program wrote into cities from 0, or say what is wrong."""
        if len(numbers) > 1 and numbers[0] == numbers[-1]:  # It names its return.
            numbers = numbers[:-1]
        visits, stops = Counter(numbers), set((self.stops + first_city).tolist())
        if strays := visits.keys() - stops:
            raise InputError(
                f"{min(strays):g} is no city to visit; a line holds a tour of {len(stops)} cities "
                f"or {len(self.objectives)} costs"
            )
        if not self.routing.is_tour:  # Which stops it must visit is for the rules to say.
            return [int(number) - first_city for number in numbers]
        if missing := stops - visits.keys():
            raise InputError(f"the tour misses city {min(missing)}")
        if len(numbers) > len(stops):
            raise InputError(f"the tour repeats city {visits.most_common(1)[0][0]:g}")
        return [int(number) - first_city for number in numbers]

    def front_of_tours(self, tours: Sequence[Sequence[int]]) -> Front:
        """Cost checked tours. Where a leg has modes, each objective's best are taken in turn."""
        from motsp.solving.earlier_routes import start_front

        given = np.array(tours) if self.routing.is_tour else list(map(list, tours))
        front = start_front(self.problem, given).front
        if self.routing.is_tour:
            if not self.problem.allowed(front.solutions).all():
                raise InputError("every tour uses a forbidden leg")
            return front
        # A start is mended to fit its trip. An answer must fit as it is.
        fitted = [row[row >= 0].tolist() for row in tours_of(self.routing, front.solutions)]
        broken = self.routing.replay(front.solutions)[1].tolist()
        for number, (tour, same, faults) in enumerate(zip_longest(given, fitted, broken), 1):
            if tour != same or faults:
                raise InputError(f"tour {number} breaks a rule of the trip; motsp check says which")
        return front.take(self.problem.allowed(front.solutions)).nondominated()

    def lower_bounds(self) -> NDArray:
        """Bound each objective: a round trip leaves each city by its cheapest leg at best."""
        if not self.is_plain:
            return np.where(self.signs > 0, 0, -np.inf)
        edges = self.problem.instance.edges
        others = ~np.eye(len(edges), dtype=bool)[..., None]
        cheapest = edges.min(axis=1, where=others, initial=edges.max())
        return self.as_costs(cheapest.sum(axis=0)) * (1 - _ROUNDING)
