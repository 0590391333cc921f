"""The routes of a front file, checked against an instance."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from motsp.errors import InputError, InputWarning
from motsp.instances.instance import Instance
from motsp.instances.names import name_key
from motsp.results.front_file import FrontFile, Row
from motsp.results.spelling import MODES, ROUTE
from motsp.results.tour_numbers import tour_numbers
from motsp.routes.route import ARROW, Cities, Route, leg_costs
from motsp.routes.trip import Trip, as_asked_of, city_labels

_ROWS_COMPARED = 100


class StoredRoutes:
    """Turns a row of the front into its route. Named cities may have come in another order."""

    def __init__(self, front: FrontFile, instance: Instance, trip: Trip) -> None:
        self._front, self._instance, self.trip = front, instance, as_asked_of(instance, trip)
        self._stops = len(self.trip.stops or range(instance.n_cities))
        self._places = _Names(city_labels(instance))
        self._mode_names = instance.mode_names
        self._modes = _Names(self._mode_names)
        self._cities = np.arange(instance.n_cities, dtype=np.int32)
        first = next(front.rows())
        needed = [ROUTE] * self.trip.revisit + [MODES] * bool(self._mode_names)
        self.names_every_leg = all(front.words(first, column) for column in needed)
        numbers = tour_numbers(first, instance.n_cities, self._stops)
        separable = instance.city_names and ARROW.strip() not in "".join(instance.city_names)
        names = front.words(first, ROUTE) if separable else []
        if len(names) == len(numbers):
            self._cities[numbers] = self._places.find(names, first, once=True)

    def __call__(self, row: Row) -> Route:
        stops = self._cities[tour_numbers(row, self._instance.n_cities, self._stops)]
        places: Cities = stops
        if self.trip.revisit and (names := self._front.words(row, ROUTE)):
            places = np.array(self._places.find(names, row))
            passed = iter(places.tolist())
            if places[0] != stops[0] or not all(stop in passed for stop in stops.tolist()):
                raise InputError(f"{row.place}: the route does not pass the stops of its tour")
        route = Route(stops, places, None, self.trip.closed)
        if not self._mode_names or not (names := self._front.words(row, MODES)):
            return route
        modes = tuple(self._mode_names[mode] for mode in self._modes.find(names, row))
        if len(modes) != (legs := len(route.legs[0])):
            raise InputError(f"{row.place}: there are {len(modes)} modes for {legs} legs")
        return route._replace(modes=modes)


def start_routes(front: FrontFile, instance: Instance, trip: Trip) -> list[Route]:
    """All the routes. The costs in the file serve only to notice a mix-up."""
    if len(front.names) != instance.n_objectives:
        raise InputError(
            f"{front.path}: the front has {len(front.names)} objectives, "
            f"but the instance has {instance.n_objectives}"
        )
    route_of, routes, differs = StoredRoutes(front, instance, trip), [], False
    is_bottleneck = np.isin([*map(name_key, front.names)], [*map(name_key, trip.bottleneck)])
    has_gaps = not instance.has_matrices or instance.forbidden is not None
    for index, row in enumerate(front.rows()):
        routes.append(route_of(row))
        compared = index % -(-len(front.points) // _ROWS_COMPARED) == 0
        if route_of.names_every_leg and (has_gaps or compared):
            costs = leg_costs(instance, routes[-1])
            if np.isinf(costs).any():
                raise InputError(f"{row.place}: the tour uses a forbidden leg")
            totals = np.where(is_bottleneck, costs.max(axis=0, initial=0), costs.sum(axis=0))
            differs |= compared and not np.allclose(totals, front.points[index], rtol=1e-6, atol=0)
    if differs:
        warnings.warn(
            f"{front.path}: its tours have other costs in this instance; the new costs are used",
            InputWarning,
            stacklevel=2,
        )
    return routes


class _Names:
    def __init__(self, names: Sequence[str]) -> None:
        self._numbers = {name_key(name): number for number, name in enumerate(names)}
        self._numbers |= {name: number for number, name in enumerate(names)}  # The quick way.

    def find(self, words: list[str], row: Row, once: bool = False) -> list[int]:
        """The numbers of the names. One that holds an arrow has been split into several words."""
        found: list[int] = []
        pending: Iterator[str] = iter(words)
        for word in pending:
            name = word
            while name not in self._numbers and (name := name_key(name)) not in self._numbers:
                if (more := next(pending, None)) is None:
                    raise InputError(f"{row.place}: {word!r} is not in the instance")
                name += ARROW + more
            found.append(self._numbers[name])
        if once and len(set(found)) < len(words):
            raise InputError(f"{row.place}: the route names a city twice")
        return found
