"""The solve of a round trip through more cities than a table of costs could hold."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.exact.ledger import Ledger
from motsp.instances.limits import MAX_CITIES
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import NamedRoute, Route
from motsp.routes.trip import CityFinder
from motsp.solving.earlier_routes import Start
from motsp.solving.options import Options
from motsp.solving.phases import Found
from motsp.solving.progress import Stages


def search_large(
    problem: RoutingProblem,
    start: Start | None,
    options: Options,
    stages: Stages,
    ledger: Ledger | None,
) -> Found:
    """The solutions are rows of the `problem`."""
    from motsp.phase2.auto.computed_search import ComputedSearch

    is_default = (options.algorithm, options.phase1) == ("auto", "native")
    if not is_default or options.parameters or (ledger and ledger.certificate):
        raise InputError(
            f"{problem.instance.n_cities} cities, but above {MAX_CITIES} there is only the default "
            "search. Leave out --algorithm, --phase1, --set and --certificate, or give --cities"
        )
    columns: Any = [column.of_legs for column in problem.tariff.columns]
    with stages.stage("phase1") as budget:
        search = ComputedSearch(columns, options.seed, options.max_points, options.threads)
        if start is None:
            search.find_ends(budget)
        else:
            search.add(list(_start_tours(problem, start)))
    with stages.stage("phase2", options.evaluations) as budget:
        search.fill(budget, budget.count)
    rows = _rows(problem, search.front.solutions)
    return Found(Front(search.front.points, rows), budget.evaluations, search.thinned)


def _rows(problem: RoutingProblem, tours: NDArray[np.integer]) -> NDArray[Any]:
    """Each from the start, towards the lower of its two neighbours, and back to it."""
    start, end = problem.model.members[-2:]
    rows = np.full((len(tours), problem.width), end, np.int32)
    for row, tour in zip(rows, tours, strict=True):
        others = np.roll(tour, -np.argmax(tour == start))[1:]
        row[0], row[1:-1] = start, others if others[0] < others[-1] else others[::-1]
    return rows


def _start_tours(problem: RoutingProblem, start: Any) -> Iterator[NDArray[np.int32]]:
    cities, finder = problem.instance.n_cities, CityFinder(problem.instance)
    fault = f"above {MAX_CITIES} cities, each tour of the start must list all {cities} once"
    given = start.routes() if hasattr(start, "routes") else start
    is_one = isinstance(given, Route | NamedRoute) or not isinstance(given, Iterable)
    rest = iter([given] if is_one else given)
    first = next(rest, ())
    routes: Any = [[first, *rest]] if np.isscalar(first) else chain([first], rest)
    for route in routes:
        if isinstance(route, Route):
            is_own = not route.problem or route.problem.instance is problem.instance
            route = route.stops if is_own else route.named()
        if isinstance(route, NamedRoute):
            known = problem.stops.place_of
            route = [known[n] if n in known else finder.number(n, "--start") for n in route.stops]
        tour = np.atleast_1d(route)
        if tour.dtype.kind not in "iu" or not np.array_equal(np.sort(tour), np.arange(cities)):
            raise InputError(fault)
        yield tour.astype(np.int32)
