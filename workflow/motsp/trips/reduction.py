"""A trip on an instance, as the problem that the search solves; and its solutions as routes."""

import math
from collections.abc import Collection, Iterator
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.errors import InputError, SolverError
from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs
from motsp.instances.limits import MAX_CITIES
from motsp.instances.problem import NO_LIMIT, Problem
from motsp.instances.scaling import unscaled
from motsp.pareto.front import Points, Solutions
from motsp.routes.lookup import as_spelled_in, city_labels
from motsp.routes.route import Route, legs_of
from motsp.routes.trip import Trip
from motsp.trips import closing
from motsp.trips.connections import Connections, Rows, direct
from motsp.trips.dead_ends import dead_end
from motsp.trips.ends import MOST_DUMMIES, Ends


class Reduction:
    """Node i of `problem` is the city `stops[i]`. Any later nodes are dummies.

    `budget` and `threads` serve the search for paths, which are `thinned` if there are too many.
    """

    def __init__(
        self, instance: Instance, trip: Trip, budget: Budget | None = None, threads: int = 1
    ) -> None:
        self.instance, self.trip = instance, as_spelled_in(instance, trip)
        self.mode_names = instance.mode_names
        self.thinned = False
        self.connections: Connections | None = None
        self._gains = self._objectives(self.trip.maximize)
        self._bottlenecks = self._objectives(self.trip.bottleneck)
        self._greatest_gains = [0] * instance.n_objectives
        self.stops, ends = self._stops_and_ends()

        if (
            self.mode_names
            or trip.revisit
            or (trip.stops and isinstance(instance.legs, ListedLegs))
        ):
            self.connections = self._connect(ends, budget or Budget(), threads)
            tour = closing.from_connections(self.connections, instance.objective_names, ends)
        else:
            if ends.closed and len(self.stops) == instance.n_cities and not self._gains:
                tour = closing.ClosedTour(ends, instance)
            else:
                tour = closing.from_matrices(instance, self.stops, ends)
                self._greatest_gains = closing.turn_gains_into_costs(tour, self._gains)
            self.decimals = tour.instance.decimals
        self.ends = tour.ends
        labels = city_labels(instance)
        if cause := dead_end(tour, [labels[city] for city in self.stops], trip.revisit):
            raise (InputError if isinstance(instance.legs, ListedLegs) else SolverError)(cause)
        asked = tuple(self._bottlenecks), self._ceilings(), bool(self._gains)
        self.problem = Problem(tour.instance, tour.alternatives, *asked)

    def exact_points(self, points: Points) -> Points:
        """The problem's points in the user's sign."""
        if not self._gains:
            return points
        is_gain = np.isin(np.arange(points.shape[-1]), self._gains)
        return np.where(is_gain, np.array(self._greatest_gains) * self.ends.legs - points, points)

    def in_user_units(self, points: Points) -> NDArray[np.int64] | NDArray[np.float64]:
        return unscaled(self.exact_points(points), self.decimals)

    def leg_costs_in_problem(self, costs: NDArray[np.float64]) -> NDArray[np.float64]:
        """Rows of the input's costs, scaled, and with gains turned into costs."""
        costs = np.rint(costs * 10.0 ** np.array(self.decimals))
        costs[:, self._gains] = (self._greatest_gains - costs)[:, self._gains]
        return costs

    def tours(self, solutions: Solutions) -> NDArray[np.integer]:
        """The stops of solutions that `ends` has oriented, as cities of the input."""
        orders = solutions[:, : len(self.stops)]
        return orders if len(self.stops) == self.instance.n_cities else self.stops[orders]

    def routes(self, solutions: Solutions) -> Iterator[Route]:
        """Of solutions that `ends` has oriented."""
        ways, closed, nodes = self.connections, self.ends.closed, self.ends.nodes
        if ways is None:
            yield from (Route(tour, tour, None, closed) for tour in self.tours(solutions))
            return
        pairs, modes = ways.tails * nodes + ways.heads, np.array(self.mode_names, object)
        for solution, stops in zip(solutions, self.tours(solutions), strict=True):
            tour = solution[:nodes].astype(np.int64)
            rows = np.searchsorted(pairs, (tour * nodes + np.roll(tour, -1))[: self.ends.legs])
            if self.problem.alternatives is not None:
                rows += solution[nodes : nodes + len(rows)]
            steps = ways.paths(rows)
            places = np.concatenate([stops[:1], self._legs.heads[steps[: -1 if closed else None]]])
            used = None if self._legs.modes is None else tuple(modes[self._legs.modes[steps]])
            yield Route(stops, places, used, closed)

    def _objectives(self, names: Collection[str]) -> list[int]:
        return [k for k, name in enumerate(self.instance.objective_names) if name in names]

    def _stops_and_ends(self) -> tuple[Rows, Ends]:
        trip, labels = self.trip, city_labels(self.instance)
        wanted = set(trip.stops or labels)
        stops = np.flatnonzero([label in wanted for label in labels])
        if len(stops) > (most := MAX_CITIES - (0 if trip.closed else MOST_DUMMIES)):
            raise InputError(
                f"{len(stops)} cities to visit, but the limit is {most}. "
                "To visit only some places of a network, give --stops and --revisit"
            )
        places: dict[object, int] = {labels[c]: place for place, c in enumerate(stops.tolist())}
        origin, destination = places.get(trip.origin), places.get(trip.destination)
        return stops, Ends(len(stops), origin, destination, trip.closed, symmetric=False)

    def _connect(self, ends: Ends, budget: Budget, threads: int) -> Connections:
        instance, revisit = self.instance, self.trip.revisit
        self._legs = legs = legs_of(instance)
        costs, self.decimals = legs.costs.copy(), instance.decimals
        for k in self._gains:
            self._greatest_gains[k] = int(costs[:, k].max(initial=0))
            costs[:, k] = self._greatest_gains[k] - costs[:, k]
        if not revisit:
            stop_at = np.full(instance.n_cities, -1)
            stop_at[self.stops] = np.arange(len(self.stops))
            return direct(legs.tails, legs.heads, costs, stop_at).nondominated()
        from motsp.trips.paths import PathFinder

        roads = direct(legs.tails, legs.heads, costs, np.arange(instance.n_cities))
        is_bottleneck = np.isin(np.arange(instance.n_objectives), self._bottlenecks)
        finder = PathFinder(instance.n_cities, roads, is_bottleneck, self.stops)
        connections, self.thinned = finder.find(budget, threads)
        return connections

    def _ceilings(self) -> tuple[int, ...]:
        ceilings = [NO_LIMIT] * self.instance.n_objectives
        for name, limit in self.trip.limits.items():
            [k] = self._objectives([name])
            scaled = Decimal(repr(limit)).scaleb(self.decimals[k])  # 20.15 must not be 2014.99...
            if k in self._gains:
                scaled = self._greatest_gains[k] * self.ends.legs - scaled
            ceilings[k] = max(-1, min(math.floor(scaled), NO_LIMIT))
        return tuple(ceilings) if self.trip.limits else ()
