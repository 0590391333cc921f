"""Earlier tours or routes, as the solutions from which a search starts.

Stops are matched by name, and those that are gone are dropped. A tour gets its new stops here, by
cheapest insertion. Any other trip is left to its search, which inserts them and repairs the rest.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.instances.names import name_key
from motsp.pareto.front import Front, Solutions
from motsp.routes.definition import NONE, Integers
from motsp.routes.listing import listed_names
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import NamedRoute, Route
from motsp.routes.trip import CityFinder
from motsp.solving.earlier_ways import Paths, WayKeeper
from motsp.tours.closing import ClosedTour, Searched, front_of_tours

Start = ArrayLike | Iterable[Route] | Iterable[NamedRoute]

_MOST_NAMED = 10


class Started(NamedTuple):
    """For a trip that is no tour, the front may hold solutions that lack stops or break rules."""

    front: Front
    remarks: tuple[str, ...] = ()


class _Earlier(NamedTuple):
    """A solution in this instance's cities. Each city that is gone has a number below NONE."""

    stops: Integers
    places: Integers
    modes: Sequence[str] | None = None
    leg_ids: Any = None
    costs: Mapping[str, float] | None = None


def start_front(
    searched: Searched, start: Start, budget: Budget | None = None, flag: str = "--start"
) -> Started:
    """A route keeps its modes and paths, or gets better ones.

    Once the budget is exhausted, the rest of the start is passed over.
    """
    given: Any = _routes_of(start, searched.routing) if hasattr(start, "routes") else start
    if not isinstance(given, np.ndarray) and isinstance(given, Iterable):
        rest = iter([given] if isinstance(given, Route | NamedRoute) else given)
        first = next(rest, None)
        if isinstance(first, Route | NamedRoute):
            return _Fitter(searched, flag).fit(chain([first], rest), budget or Budget())
        given = [first, *rest]
    if isinstance(searched, ClosedTour):
        tours = searched.ends.closed_tours(_orders(searched, given))
        return Started(front_of_tours(searched, tours))
    routes = (Route(row, row, None, searched.trip.closed) for row in _rows(searched, given))
    return _Fitter(searched, flag).fit(routes, budget or Budget())


def like_front(searched: Searched) -> Started | None:
    """The plan that the trip is to be like, as a further solution to search from."""
    like = searched.routing.trip.like
    if not like:
        return None
    return start_front(searched, [NamedRoute(list(map(str, like)))], flag="--like")


def _routes_of(result: Any, problem: RoutingProblem) -> Iterator[Route | NamedRoute]:
    """Those of another instance have other leg ids, so their costs tell parallel legs apart."""
    for route, point in zip(result.routes(), result.points.tolist(), strict=True):
        costs = dict(zip(result.objective_names, point, strict=True))
        yield route if result.instance is problem.instance else route.named()._replace(costs=costs)


def _orders(tour: ClosedTour, start: ArrayLike) -> Solutions:
    """Bare numbers cannot be matched with anything, so they must be tours of this very trip."""
    problem, ends = tour.routing, tour.ends
    stops = problem.stops.cities
    try:
        tours = np.atleast_2d(np.asarray(start))
    except ValueError:
        tours = np.empty(0)
    if tours.shape[1:] != stops.shape or not len(tours) or tours.dtype.kind not in "iu":
        raise InputError(
            f"start must hold one or more tours, each a row of {len(stops)} city numbers"
        )
    if (wrong := (np.sort(tours, axis=1) != stops).any(axis=1)).any():
        each = "stop" if problem.trip.stops else f"city from 0 to {len(stops) - 1}"
        raise InputError(f"start[{wrong.argmax()}] must list each {each} once")
    every_city = len(stops) == problem.instance.n_cities
    orders = (tours if every_city else np.searchsorted(stops, tours)).astype(np.int16, copy=False)
    for place, end, flag in ((0, ends.origin, "--from"), (-1, ends.destination, "--to")):
        if not ends.closed and end is not None and (wrong := orders[:, place] != end).any():
            raise InputError(f"tour {wrong.argmax() + 1} of the start does not keep to {flag}")
    return orders


def _rows(problem: RoutingProblem, start: Any) -> Iterator[Integers]:
    """The cities of each row of `tours`, without what fills it up."""
    cities = problem.instance.n_cities
    is_table = isinstance(start, list | np.ndarray) and np.ndim(start[:1]) > 1
    for row in map(np.asarray, start if is_table else [start]):
        is_whole = row.ndim == 1 and row.dtype.kind in "iu"
        if not is_whole or not 0 <= row.max(initial=NONE) < cities:
            raise InputError(f"start must hold rows of city numbers from 0 to {cities - 1}")
        yield row[row >= 0]


class _Fitter:
    """Fits earlier solutions to a trip, and remembers what had to change."""

    def __init__(self, searched: Searched, flag: str) -> None:
        self._searched, self._problem, self._flag = searched, searched.routing, flag
        self._stops, self._model = self._problem.stops, self._problem.model
        self._names = _Names(self._problem)
        self._ways = WayKeeper(self._problem)
        self._place_of = np.full(self._problem.instance.n_cities + 1, NONE)
        self._place_of[self._stops.cities] = np.arange(len(self._stops.cities))
        self._is_known = np.zeros(self._stops.count, bool)
        self._gone: dict[int, None] = {}

    def fit(self, routes: Iterable[Route | NamedRoute], budget: Budget) -> Started:
        searched, rows, bare = self._searched, [], []
        for route in routes:
            earlier = self._as_earlier(route)
            if parts := self._parts(earlier.stops):
                row, paths = self._row(parts), self._paths(earlier)
                if isinstance(searched, ClosedTour) and not paths:
                    bare.append(searched.as_tours(_uncosted(searched, [row])).solutions[0])
                else:
                    rows.append(self._ways.settled(row, paths, earlier.costs))
            if (rows or bare) and budget.exhausted:
                break
        if not self._is_known.any():
            raise InputError(f"{self._flag}: none of its stops is a stop of this trip")
        front = _uncosted(searched, rows)
        if not isinstance(searched, ClosedTour):
            return Started(Front(searched.evaluate(front.solutions), front.solutions), self._news())
        solutions = searched.as_tours(front).solutions
        front = Front(searched.evaluate(solutions), solutions)
        if bare:
            front = front.merged(front_of_tours(searched, searched.tours(np.array(bare))))
        return Started(front.nondominated(), self._news())

    def _as_earlier(self, route: Route | NamedRoute) -> _Earlier:
        if isinstance(route, Route):
            if route.problem is None or route.problem.instance is self._problem.instance:
                if not 0 <= route.places.min() <= route.places.max() < len(self._place_of) - 1:
                    raise InputError("start holds a route with a city that the instance lacks")
                return _Earlier(route.stops, route.places, route.modes, route.leg_ids)
            route = route.named()
        stops = self._names.cities(route.stops)
        is_same = not route.places or len(route.places) == len(stops)
        places = stops if is_same else self._names.cities(route.places or ())
        return _Earlier(stops, places, route.modes, costs=route.costs)

    def _parts(self, cities: Integers) -> list[Integers]:
        """The places of each route from its start to its end, in their earlier order."""
        stops, problem = self._stops, self._problem
        places = self._place_of[np.maximum(cities, NONE)]
        self._gone |= dict.fromkeys(cities[places == NONE].tolist())
        self._is_known[places[places != NONE]] = True
        numbers = np.cumsum(cities == cities[0]) - 1
        if len(cities) > 1 and cities[-1] == cities[0]:  # A return that is written out.
            numbers[-1] -= 1
        is_start = np.isin(places, stops.starts) if problem.trip.closed else np.zeros(1, bool)
        start = places[is_start.argmax()] if is_start.any() else stops.starts[0]
        if not numbers.any():
            places = np.roll(places, -is_start.argmax())
        sets = np.where(places == NONE, NONE, self._model.places["set"][places])
        found, firsts = np.unique(sets, return_index=True)
        kept = np.sort(firsts[found != NONE])
        places, numbers = places[kept], np.unique(numbers[kept], return_inverse=True)[1]
        cuts = (np.flatnonzero(np.diff(numbers)) + 1)[: problem.most_routes - 1]
        end = start if problem.trip.closed else stops.ends[0]
        parts = [np.concatenate([[start], part, [end]]) for part in np.split(places, cuts)]
        if isinstance(self._searched, ClosedTour):
            return [_with_new_stops(self._searched, parts[0])]
        return parts if len(places) or not stops.sets else []

    def _row(self, parts: list[Integers]) -> Solutions:
        """With each place's first window, and each pair's first way."""
        model, row = self._model, np.zeros(self._problem.width, np.int16)
        ends = model.members[model.sets["first"][-1] :]
        for part in parts:
            part[-1] = ends[model.nodes["place"][ends] == part[-1]][0]
        nodes = np.concatenate(parts)
        row[: model.length] = NONE
        row[: len(nodes)] = nodes
        return row

    def _paths(self, earlier: _Earlier) -> Paths:
        """By pair of places, the legs between them, as far as they matter and are known."""
        problem = self._problem
        is_told = earlier.modes or not problem.instance.mode_names
        if not problem.table.has_choices or not is_told:
            return {}
        places, stops = earlier.places.tolist(), earlier.stops.tolist()
        legs: list[Any] = list(pairwise([*places, places[0]]))
        known: Any = earlier.modes if earlier.leg_ids is None else earlier.leg_ids.tolist()
        travelled = list(range(len(legs)))
        if known is not None and len(known) < len(legs):  # Its routes did not return.
            travelled.pop()
            if len(known) < len(travelled):
                travelled = [at for at in travelled if legs[at][1] != places[0]]
        if known is not None and len(known) != len(travelled):
            return {}
        found: list[list[int]] = [[] for _ in legs]
        for number, at in enumerate(travelled):
            if earlier.leg_ids is not None:
                found[at] = [known[number]] if known[number] != NONE else []
            elif min(legs[at]) >= 0:
                found[at] = self._ways.legs_between(*legs[at], known and known[number])
        cuts = [0]
        try:  # A stop counts as made when its turn has come.
            cuts += (places.index(stop, cuts[-1] + 1) for stop in stops[1:])
        except ValueError:
            return {}
        own = self._place_of[np.maximum([*stops, stops[0]], NONE)].tolist()
        spans = zip(pairwise(own), pairwise([*cuts, len(legs)]), strict=True)
        return {pair: found[a:b] for pair, (a, b) in spans if all(found[a:b])}

    def _news(self) -> tuple[str, ...]:
        stops = self._stops
        ends = [[end] for end in (stops.origin, stops.destination) if end is not None]
        sets = ends + stops.sets + ([] if ends or stops.anywhere is not None else [stops.starts])
        new = [
            stops.each[places[0]].label
            for places in sets
            if len(places) == 1 and not self._is_known[places[0]]
            if places in ends or stops.is_required(places)
        ]
        gone = list(map(self._names.label, self._gone))
        news = {"Dropped, as no longer in the trip": gone, "Inserted, as new": new}
        return tuple(f"{self._flag}: {what}: {_some(n)}." for what, n in news.items() if n)


def _uncosted(searched: Searched, rows: list[Solutions]) -> Front:
    problem = searched.routing
    solutions = np.array(rows, np.int16).reshape(len(rows), problem.width)
    return Front(np.zeros((len(rows), problem.n_objectives), np.int64), solutions)


def _with_new_stops(tour: ClosedTour, places: Integers) -> Integers:
    """Each goes where it adds least, with every objective in proportion to the tour's own."""
    edges, real = tour.instance.edges, tour.ends.stops
    is_new = np.ones(real + 1, bool)
    is_new[places] = is_new[real] = False
    if not is_new.any():
        return places

    def costs(tails: Any, heads: Any) -> Any:
        is_leg = np.maximum(tails, heads) < real  # A free end is reached at no cost.
        return edges[np.minimum(tails, real - 1), np.minimum(heads, real - 1)] * is_leg[:, None]

    legs, forbidden = costs(places[:-1], places[1:]), tour.instance.forbidden
    if forbidden is not None:
        inner = np.minimum(places, real - 1)
        legs = legs[~forbidden[inner[:-1], inner[1:]]]
    weights = 1 / (legs.sum(axis=0) + 1)
    for place in np.flatnonzero(is_new):
        tails, heads = places[:-1], places[1:]
        added = costs(tails, place) + costs(place, heads) - costs(tails, heads)
        places = np.insert(places, (added @ weights).argmin() + 1, place)
    return places


class _Names:
    """Finds the cities of earlier names. Numbers are positions only if no name in a list fits."""

    def __init__(self, problem: RoutingProblem) -> None:
        self._finder = CityFinder(problem.instance)
        self._keys = {name_key(label): city for city, label in enumerate(self._finder.labels)}
        self._known: dict[bool, dict[str, int]] = {False: {}, True: {}}
        self._gone: list[str] = []

    def cities(self, names: Sequence[str]) -> Integers:
        if not len(names):
            raise InputError("start holds a route without stops")
        are_numbers = not any(name_key(str(name)) in self._keys for name in names)
        known = self._known[are_numbers]
        try:
            return np.fromiter(map(known.__getitem__, names), np.int64, len(names))
        except KeyError:
            unknown = dict.fromkeys(name for name in names if name not in known)
            known |= {name: self._find(str(name), are_numbers) for name in unknown}
            return self.cities(names)

    def label(self, city: int) -> str:
        return self._finder.labels[city] if city >= 0 else self._gone[NONE - 1 - city]

    def _find(self, name: str, is_number: bool) -> int:
        city = self._finder.get(name) if is_number else self._keys.get(name_key(name))
        if city is None:
            self._gone.append(name)
        return NONE - len(self._gone) if city is None else city


def _some(names: list[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return listed_names(names[:_MOST_NAMED] + more)
