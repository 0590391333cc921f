"""The trips that the benchmark poses: how they are made, solved and checked.

Each is an instance whose `asked` has a visit for every city, numbered from 1, with bare numbers
for times, as the benchmark formats give it. The check shares no code with the solver.
"""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import SolverError
from motsp.files import write_text
from motsp.instances.distances import distance_matrix, rounded_euclidean
from motsp.instances.instance import Instance
from motsp.instances.visits import Visit
from motsp.readers.reading import read
from motsp.solving import SolvedFront, solve
from motsp.study.benchmark.question import kro_files

Routes = list[list[int]]  # The cities of each route, from 0 and from its start.

LENGTH = "length"
FIRST_DAY = datetime(2027, 3, 1)
_TOLERANCE = 1e-6
_SIDE = 1000  # Of the square in which a fleet's stops lie.
_STAY = 10
_TIMETABLE_DAYS = 7


class RoutingTask:
    """An instance with its trip, and the measures that are its objectives."""

    def __init__(self, instance: Instance, objectives: Sequence[str], **asked: Any) -> None:
        """`asked` replaces those keys of the instance's own trip."""
        self.instance, self.objectives = instance, list(objectives)
        self.asked = instance.asked = {**instance.asked, **asked}
        self.start = self.asked["from"] - 1 if "from" in self.asked else None
        given = {int(visit.name) - 1: visit for visit in self.asked.get("visits", ())}
        self.visits: list[Any] = [given.get(at) or Visit(at + 1) for at in range(instance.n_cities)]

    @cached_property
    def costs(self) -> dict[str, NDArray[np.float64]]:
        return dict(zip(self.instance.objective_names, self.instance.costs, strict=True))

    def solve(self, seconds: float, **options: Any) -> SolvedFront:
        """On one thread, unless `options` say otherwise."""
        usual: dict[str, Any] = {"objectives": self.objectives, "time": seconds, "threads": 1}
        return solve(self.instance, **(usual | options))

    def checked_points(self, result: SolvedFront, rows: Sequence[int] | None = None) -> NDArray:
        """The points of these rows, or of all, once their routes are found to have them."""
        chosen = slice(None) if rows is None else list(rows)
        points, tours = result.points[chosen], result.to_frame()["tour"].to_numpy()[chosen]
        for point, tour in zip(points, tours, strict=True):
            replayed = self.point(self._split([int(city) - 1 for city in tour.split()]))
            if not np.allclose(point, replayed, rtol=0, atol=_TOLERANCE):
                raise SolverError(f"the tour {tour} costs {replayed}, not {point.tolist()}")
        return points

    def point(self, routes: Routes) -> list[float]:
        """The objectives of a solution. One that breaks a rule is a SolverError."""
        self._check_choice(routes)
        totals = [self._totals(route) for route in routes]
        measures = {name: sum(each[name] for each in totals) for name in totals[0]}
        measures |= {f"max_{name}": max(each[name] for each in totals) for name in totals[0]}
        visited = {city for route in routes for city in route}
        measures["prize"] = sum(self.visits[city].prize or 0 for city in visited)
        measures["routes"] = len(routes)
        limits = {"routes": self.asked.get("routes", 1) or math.inf, **self.asked.get("limits", {})}
        for name, limit in (limits | {"max_load": self.asked.get("capacity", math.inf)}).items():
            _require(measures[name] <= limit + _TOLERANCE, f"{name} is above {limit}")
        return [measures[name] for name in self.objectives]

    def _split(self, tour: list[int]) -> Routes:
        starts = [at for at, city in enumerate(tour) if at == 0 or city == self.start]
        return [tour[first:last] for first, last in pairwise([*starts, len(tour)])]

    def _check_choice(self, routes: Routes) -> None:
        _require(all(self.start in (None, route[0]) for route in routes), "it starts elsewhere")
        counts = Counter(city for route in routes for city in route if city != self.start)
        _require(max(counts.values(), default=0) == 1, "it repeats a stop, or has none")
        groups = Counter(self.visits[city].group for city in counts)
        for city, visit in enumerate(self.visits):
            if visit.group:
                _require(groups[visit.group] == 1, f"group {visit.group} is not visited once")
            elif visit.prize is None and city != self.start:
                _require(city in counts, f"city {city + 1} is left out")

    def _totals(self, route: list[int]) -> dict[str, float]:
        """The route leaves as early as it may, so `elapsed` holds only for a departure at 0."""
        if "to" in self.asked:
            _require(route[-1] + 1 == self.asked["to"], "it ends elsewhere")
        cities = route if "to" in self.asked else [*route, route[0]]
        totals = {name: costs[cities[:-1], cities[1:]].sum() for name, costs in self.costs.items()}
        now, seen = self.visits[route[0]].earliest or 0, {route[0] + 1}
        for tail, head in pairwise(cities):
            visit = self.visits[head]
            now = max(now + self.costs[LENGTH][tail, head], visit.earliest or 0)
            is_in_time = visit.latest is None or now <= visit.latest + _TOLERANCE
            _require(is_in_time, f"city {head + 1} is reached late")
            _require(seen.issuperset(map(int, visit.after)), f"city {head + 1} comes too soon")
            now += visit.stay or 0
            seen.add(head + 1)
        return totals | {"elapsed": now, "load": sum(self.visits[city].load or 0 for city in route)}


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise SolverError(f"a solution breaks a rule: {fault}")


def windows_task(stops: int, width: float) -> RoutingTask:
    """The costs of kroA100 and kroB100. A window is `width` legs of a greedy tour wide."""
    instance = _kro("AB", stops, [LENGTH, "toll"])
    lengths = instance.costs[0]
    tour = _greedy_route(instance.costs.sum(axis=0), range(1, stops))
    mean_leg = lengths[tour[:-1], tour[1:]].mean()
    windows = _windows_along(tour, lengths, round(width * mean_leg), 0, np.random.default_rng(0))
    visits = [Visit(1), *(Visit(city + 1, **windows[city]) for city in range(1, stops))]
    return RoutingTask(instance, [LENGTH, "toll"], visits=visits, clock=LENGTH)


def prize_task(stops: int) -> RoutingTask:
    """The places of kroA100, each worth 1 to 100."""
    prizes = np.random.default_rng(0).integers(1, 101, stops).tolist()
    visits = [Visit(1), *(Visit(city + 1, prize=prizes[city]) for city in range(1, stops))]
    return RoutingTask(_kro("A", stops, [LENGTH]), [LENGTH, "prize"], visits=visits)


def balance_task(stops: int, routes: int) -> RoutingTask:
    return RoutingTask(_kro("A", stops, [LENGTH]), [LENGTH, f"max_{LENGTH}"], routes=routes)


def fleet_task(stops: int, routes: int, objectives: Sequence[str]) -> RoutingTask:
    """Random stops around a depot. Windows and capacity are laid around a plan by sectors."""
    rng = np.random.default_rng(0)
    points = np.vstack([[_SIDE / 2, _SIDE / 2], rng.uniform(0, _SIDE, (stops, 2))])
    lengths, loads = distance_matrix(points, rounded_euclidean), rng.integers(1, 21, stops + 1)
    by_angle = np.argsort(np.arctan2(*(points[1:] - points[0]).T)) + 1
    sectors = np.array_split(by_angle, routes)
    asked: dict[int, dict[str, Any]] = {}
    for sector in sectors:
        route = _greedy_route(lengths, sector.tolist())
        asked |= _windows_along(route, lengths, _SIDE // 4, _STAY, rng)
    visits = [Visit(1)]
    for city in range(1, stops + 1):
        visits.append(Visit(city + 1, stay=_STAY, load=int(loads[city]), **asked[city]))
    instance = Instance([lengths], objective_names=[LENGTH], coordinates=points)
    instance.asked = {"from": 1, "visits": visits, "clock": LENGTH}
    capacity = max(int(loads[sector].sum()) for sector in sectors)
    return RoutingTask(instance, objectives, routes=routes, capacity=capacity)


def write_timetable(path: Path, towns: int, connections: int) -> None:
    """A week of trains between all pairs of towns. The faster a train is, the more it costs."""
    rng = np.random.default_rng(0)
    kilometres = distance_matrix(rng.uniform(0, 300, (towns, 2)), rounded_euclidean) + 10
    pairs = list(permutations(range(towns), 2))
    lines = ["from,to,departs,arrives,euros"]
    for connection in range(connections):
        tail, head = pairs[connection % len(pairs)]
        speed = rng.uniform(60, 180)
        departs = FIRST_DAY + timedelta(minutes=int(rng.integers(_TIMETABLE_DAYS * 24 * 60)))
        arrives = departs + timedelta(minutes=round(60 * kilometres[tail, head] / speed))
        euros = kilometres[tail, head] * speed / 600 * rng.uniform(0.7, 1.3)
        times = f"{departs:%Y-%m-%d %H:%M},{arrives:%Y-%m-%d %H:%M}"
        lines.append(f"Town {tail + 1},Town {head + 1},{times},{euros:.2f}")
    write_text(path, "\n".join(lines) + "\n")


def _kro(letters: str, stops: int, names: list[str]) -> Instance:
    kro = read(*kro_files(letters, 100), cities=stops)
    instance = Instance(kro.costs, objective_names=names, coordinates=kro.coordinates)
    instance.asked = {"from": 1}
    return instance


def _greedy_route(costs: NDArray, stops: Sequence[int]) -> list[int]:
    """From city 0, always to the nearest of the stops that are left."""
    route, left = [0], list(stops)
    while left:
        route.append(left.pop(int(costs[route[-1], left].argmin())))
    return route


def _windows_along(
    route: list[int], times: NDArray, width: int, stay: int, rng: np.random.Generator
) -> dict[int, dict[str, Any]]:
    """For each stop of the route, a window that holds the time at which the route arrives."""
    arrivals = np.cumsum(times[route[:-1], route[1:]] + stay) - stay
    opens = np.maximum(arrivals - rng.integers(0, width + 1, len(arrivals)), 0).astype(int).tolist()
    return {
        city: {"earliest": earliest, "latest": earliest + width}
        for city, earliest in zip(route[1:], opens, strict=True)
    }
