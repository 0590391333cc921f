"""A solution as the traveller sees it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.pareto.front import Solutions
from motsp.routes.definition import NONE
from motsp.routes.problem import RoutingProblem
from motsp.routes.schedule import Itinerary, itineraries

if TYPE_CHECKING:
    from pandas import DataFrame

Cities = NDArray[Any]

ARROW = " > "  # Between the places of a route, and between its modes.


class NamedRoute(NamedTuple):
    """A solution as front.csv lists it, which makes sense without its instance."""

    stops: Sequence[str]  # The start comes before each route. Cities without names count from 1.
    places: Sequence[str] | None = None  # The stops, and the places passed through.
    modes: Sequence[str] | None = None  # One for each leg.
    costs: Mapping[str, float] | None = None  # They tell parallel legs and windows apart.


class _RouteFields(NamedTuple):
    stops: Cities
    places: Cities  # The stops, and the places passed through.
    modes: tuple[str, ...] | None  # One for each leg.
    closed: bool


class Route(_RouteFields):
    """Cities count from 0. A closed route's return to its first place is implied.

    If a solution has several routes, this lists them one after the other, each from the start,
    and `parts` has each by itself. The attributes beyond the four fields are known only for a
    solution of a result.
    """

    leg_ids: NDArray[np.integer] | None = None  # Rows of the instance's table of legs.
    problem: RoutingProblem | None = None
    solution: Solutions | None = None  # As `problem` numbers it. None for one of several parts.
    _parts: tuple["Route", ...] = ()

    @classmethod
    def of_parts(cls, parts: list["Route"]) -> "Route":
        """The solution that consists of these routes."""
        if len(parts) == 1:
            return parts[0]
        first = parts[0]
        modes = tuple(mode for part in parts for mode in part.modes or ())
        whole = cls(
            np.concatenate([part.stops for part in parts]),
            np.concatenate([part.places for part in parts]),
            None if first.modes is None else modes,
            first.closed,
        )
        if first.leg_ids is not None:
            whole.leg_ids = np.concatenate([part.leg_ids for part in parts])
        whole._parts = tuple(parts)
        return whole

    @property
    def parts(self) -> tuple["Route", ...]:
        """Each route that is travelled."""
        return self._parts or (self,)

    @property
    def legs(self) -> tuple[Cities, Cities]:
        """The place where each leg begins, and where it ends."""
        if self._parts:
            tails, heads = zip(*(part.legs for part in self._parts), strict=True)
            return np.concatenate(tails), np.concatenate(heads)
        if self.closed and len(self.places) > 1:
            return self.places, np.concatenate([self.places[1:], self.places[:1]])
        return self.places[:-1], self.places[1:]

    @cached_property
    def left_out(self) -> Cities:
        """The stops of the trip that are not visited."""
        return np.setdiff1d(self.problem.stops.cities if self.problem else [], self.stops)

    def named(self) -> NamedRoute:
        """As front.csv lists it. Without its instance, the cities' numbers from 1 must do."""
        names = self.problem.instance.city_names if self.problem else None
        stops, places = (
            [names[city] if names else str(city + 1) for city in cities.tolist()]
            for cities in (self.stops, self.places)
        )
        return NamedRoute(stops, places, self.modes)

    @cached_property
    def itinerary(self) -> Itinerary:
        """Its times, costs and measures, in plain arrays."""
        if self.problem is None or self.solution is None:
            raise InputError("this route is not a whole solution. `motsp.check` gives its schedule")
        return itineraries(self.problem, self.solution[None])[0]

    @property
    def schedule(self) -> "DataFrame":
        """A row for each place, with the leg that leads there. Times are in the clock's unit."""
        return self.itinerary.to_frame()

    @property
    def measures(self) -> dict[str, float]:
        """Every measure by name, whether it is an objective or not."""
        return dict(self.itinerary.measures)


def route_of(problem: RoutingProblem, solution: Solutions) -> Route:
    """An allowed solution, with the legs that the search chose."""
    nodes, ways = problem.ways_of(solution)
    places, starts = problem.model.nodes["place"][nodes], np.flatnonzero(ways == NONE).tolist()
    spans = zip(starts, [*starts[1:], len(nodes)], strict=True)
    route = Route.of_parts([_one_route(problem, places[a:b], ways[a + 1 : b]) for a, b in spans])
    route.problem, route.solution = problem, solution
    return route


def _one_route(problem: RoutingProblem, places: Cities, ways: NDArray[np.integer]) -> Route:
    instance, cities, closed = problem.instance, problem.stops.cities, problem.trip.closed
    stops = cities[places[:-1] if closed else places[places < len(cities)]]
    legs, passed, modes = problem.table.legs(ways), stops, None
    if problem.trip.revisit:
        passed = np.append(stops[:1], instance.legs.ends(legs[:-1] if closed else legs)[1])
    if instance.legs.modes is not None:
        modes = tuple(map(instance.mode_names.__getitem__, instance.legs.modes[legs].tolist()))
    route = Route(stops, passed, modes, closed)
    route.leg_ids = legs
    return route


def tours_of(problem: RoutingProblem, solutions: Solutions) -> NDArray[np.integer]:
    """The stops of each solution, as cities. Shorter rows are filled up with -1."""
    stops, model = problem.stops, problem.model
    if problem.is_tour:  # Its nodes are its places, and a large front is not copied.
        orders = solutions[:, int(stops.starts == [stops.anywhere]) :][:, : len(stops.cities)]
        return orders if len(stops.cities) == problem.instance.n_cities else stops.cities[orders]
    cities = np.append(stops.cities, NONE)[model.nodes["place"]].astype(np.int32)
    if model.returns:
        cities[model.nodes["set"] == len(model.sets) - 1] = NONE
    tours = np.append(cities, np.int32(NONE))[solutions[:, : model.length]]
    tours = np.take_along_axis(tours, np.argsort(tours == NONE, axis=1, kind="stable"), axis=1)
    return tours[:, : (tours != NONE).sum(axis=1).max(initial=0)]
