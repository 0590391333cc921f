"""Earlier tours or routes, as solutions of a trip's problem."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.errors import InputError
from motsp.instances.problem import Problem
from motsp.pareto.front import Front, Solutions
from motsp.routes.route import Route, leg_costs
from motsp.trips.reduction import Reduction

Start = ArrayLike | Iterable[Route]


def start_front(reduction: Reduction, start: Start) -> Front:
    """A route keeps its modes and paths, or gets better ones."""
    problem, ends = reduction.problem, reduction.ends
    given: Any = list(start) if isinstance(start, Iterator) else start
    has_routes = isinstance(given, list | tuple) and all(isinstance(r, Route) for r in given)
    orders = _orders(reduction, [route.stops for route in given] if has_routes else given)
    for place, end, flag in ((0, ends.origin, "--from"), (-1, ends.destination, "--to")):
        if not ends.closed and end is not None and (wrong := orders[:, place] != end).any():
            raise InputError(f"tour {wrong.argmax() + 1} of the start does not keep to {flag}")
    solutions = ends.closed_tours(orders)
    has_ways = has_routes and (not reduction.mode_names or all(route.modes for route in given))
    if problem.alternatives is None or not has_ways:
        return front_of_tours(problem, solutions)
    solutions = np.hstack([solutions, np.zeros_like(solutions)])
    for solution, route in zip(solutions, given, strict=True):
        _choose_alternatives(reduction, solution, route)
    return Front(problem.evaluate(solutions), solutions).nondominated()


def front_of_tours(problem: Problem, tours: Solutions) -> Front:
    """Closed tours of the problem's nodes, with each objective's best alternatives in turn."""
    solutions = tours
    if problem.alternatives is not None:
        (first, costs), n = problem.alternatives, problem.instance.n_cities
        bests = (_cheapest(first, column).reshape(n, n) for column in costs.T)
        heads = np.roll(tours, -1, axis=1)
        solutions = np.vstack([np.hstack([tours, best[tours, heads]]) for best in bests])
    return Front(problem.evaluate(solutions), solutions).nondominated()


def _cheapest(first: NDArray[np.int64], costs: NDArray[np.int64]) -> NDArray[np.int16]:
    """For each pair of nodes, which of its alternatives costs least."""
    least = np.repeat(np.minimum.reduceat(costs, first[:-1]), np.diff(first))
    rows = np.flatnonzero(costs == least)
    return (rows[np.searchsorted(rows, first[:-1])] - first[:-1]).astype(np.int16)


def _offered(problem: Problem, firsts: NDArray[np.int64]) -> NDArray[np.int64]:
    """The costs of the alternatives that begin at these rows. The last repeats, to fill a table."""
    first, costs = problem.legs
    lasts = first[np.searchsorted(first, firsts) + 1] - 1
    return costs[
        np.minimum(firsts[..., None] + np.arange((lasts - firsts).max() + 1), lasts[..., None])
    ]


def _orders(reduction: Reduction, start: ArrayLike) -> Solutions:
    stops = reduction.stops
    try:
        tours = np.atleast_2d(np.asarray(start))
    except ValueError:
        tours = np.empty(0)
    if tours.shape[1:] != stops.shape or not len(tours) or tours.dtype.kind not in "iu":
        raise InputError(
            f"start must hold one or more tours, each a row of {len(stops)} city numbers"
        )
    if (wrong := (np.sort(tours, axis=1) != stops).any(axis=1)).any():
        each = "stop" if reduction.trip.stops else f"city from 0 to {len(stops) - 1}"
        raise InputError(f"start[{wrong.argmax()}] must list each {each} once")
    every_city = len(stops) == reduction.instance.n_cities
    return (tours if every_city else np.searchsorted(stops, tours)).astype(np.int16, copy=False)


def _choose_alternatives(reduction: Reduction, solution: Solutions, route: Route) -> None:
    """For each leg, the alternative that is least behind the route's own way in any objective."""
    problem, legs = reduction.problem, reduction.ends.legs
    own = _costs_between_stops(reduction, route)
    offered = _offered(problem, problem.leg_rows(solution)[:legs])
    behind = (offered - own[:, None]) / (np.abs(own[:, None]) + 1)
    solution[reduction.ends.nodes :][:legs] = behind.max(axis=2).argmin(axis=1)


def _costs_between_stops(reduction: Reduction, route: Route) -> NDArray[np.float64]:
    """In the problem's integers and sign. A stop counts as made when its turn has come."""
    costs = np.nan_to_num(leg_costs(reduction.instance, route), posinf=0)
    costs = reduction.leg_costs_in_problem(costs)
    if len(route.places) == len(route.stops):
        return costs
    places, cuts = route.places.tolist(), [0]
    for stop in route.stops[1 : reduction.ends.legs].tolist():
        cuts.append(places.index(stop, cuts[-1] + 1))
    greatest, sums = np.maximum.reduceat(costs, cuts), np.add.reduceat(costs, cuts)
    return np.where(reduction.problem.is_bottleneck, greatest, sums)
