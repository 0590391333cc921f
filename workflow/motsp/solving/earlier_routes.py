"""Earlier tours or routes, as the solutions from which a search starts."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from motsp.errors import InputError
from motsp.pareto.front import Front, Solutions
from motsp.routes.definition import COLUMNS, NONE, Integers
from motsp.routes.route import Route, leg_ids
from motsp.tours.closing import ClosedTour, Searched, front_of_tours

Start = ArrayLike | Iterable[Route]


def start_front(tour: Searched, start: Start) -> Front:
    """A route keeps its modes and paths, or gets better ones."""
    if not isinstance(tour, ClosedTour):
        raise InputError("--start needs a trip through every stop, without a clock")
    ends = tour.ends
    given: Any = list(start) if isinstance(start, Iterator) else start
    has_routes = isinstance(given, list | tuple) and all(isinstance(r, Route) for r in given)
    orders = _orders(tour, [route.stops for route in given] if has_routes else given)
    for place, end, flag in ((0, ends.origin, "--from"), (-1, ends.destination, "--to")):
        if not ends.closed and end is not None and (wrong := orders[:, place] != end).any():
            raise InputError(f"tour {wrong.argmax() + 1} of the start does not keep to {flag}")
    solutions = ends.closed_tours(orders)
    has_modes = tour.routing.instance.mode_names
    has_ways = has_routes and (not has_modes or all(route.modes for route in given))
    if tour.alternatives is None or not has_ways:
        return front_of_tours(tour, solutions)
    solutions = np.hstack([solutions, np.zeros_like(solutions)])
    for solution, route in zip(solutions, given, strict=True):
        _choose_alternatives(tour, solution, route)
    return Front(tour.evaluate(solutions), solutions).nondominated()


def _orders(tour: ClosedTour, start: ArrayLike) -> Solutions:
    problem = tour.routing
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
    return (tours if every_city else np.searchsorted(stops, tours)).astype(np.int16, copy=False)


def _choose_alternatives(tour: ClosedTour, solution: Solutions, route: Route) -> None:
    """For each leg, the alternative that is least behind the route's own way in any objective."""
    legs, (first, costs) = tour.ends.legs, tour.legs
    firsts = tour.leg_rows(solution)[:legs]
    lasts = first[np.searchsorted(first, firsts) + 1] - 1
    # The last alternative of a leg repeats, to fill the table.
    rows = np.minimum(firsts[:, None] + np.arange((lasts - firsts).max() + 1), lasts[:, None])
    own = _costs_between_stops(tour, route, solution)[:, None]
    behind = (costs[rows] - own) / (np.abs(own) + 1)
    solution[tour.ends.nodes :][:legs] = behind.max(axis=2).argmin(axis=1)


def _costs_between_stops(tour: ClosedTour, route: Route, solution: Solutions) -> Integers:
    """In the tour's integers. A stop counts as made when its turn has come."""
    problem, legs = tour.routing, tour.ends.legs
    ids = leg_ids(problem.instance, route._replace())
    places, cuts = route.places.tolist(), [0]
    for stop in route.stops[1:legs].tolist():
        cuts.append(places.index(stop, cuts[-1] + 1))
    lengths = np.add.reduceat((ids != NONE).astype(np.int64), cuts)
    order = solution[: tour.ends.stops].astype(np.int64)
    own = problem.tariff.along(order[:legs], np.roll(order, -1)[:legs], lengths, ids[ids != NONE])
    problem.tariff.add_stops(own.costs, own.tails, own.heads)
    least = (tour.offsets - problem.model.criteria["offset"]) // legs
    return own.costs[:, problem.model.terms["total"] - COLUMNS] - least
