"""PyVRP as a peer. It gives one solution a run, so a front takes a run for each setting."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from motsp.errors import MotspError
from motsp.study.benchmark.routing_tasks import LENGTH, Routes, RoutingTask

# What a unit of prize is worth to PyVRP, in units of length: more than the detour to most stops.
_PRIZE_WEIGHT = 100


class PyVrpPeer:
    """Solves a task whose costs are whole numbers, afresh and for the same seconds each time."""

    def __init__(
        self,
        task: RoutingTask,
        seconds: float,
        seed: int,
        clock: Callable[[], float] = time.process_time,
    ) -> None:
        try:
            import pyvrp
        except ImportError:
            raise MotspError("PyVRP is missing: pip install 'motsp[benchmark]'") from None
        self._pyvrp, self._task = pyvrp, task
        self._seconds, self._seed, self._clock = seconds, seed, clock

    def by_weights(self, settings: int) -> Iterator[Routes | None]:
        """The best weighted sum of the two costs, for evenly spaced weights."""
        for weight in range(settings):
            yield self.solve(weights=(weight, settings - 1 - weight))

    def by_budgets(self, settings: int) -> Iterator[Routes | None]:
        """The whole tour, and then the greatest prize within evenly spaced limits on length."""
        yield (whole := self.solve(requires_all=True))
        for limit in np.linspace(self._length(whole), 0, settings, endpoint=False)[1:]:
            yield self.solve(longest=int(limit))

    def by_longest_routes(self, settings: int) -> Iterator[Routes | None]:
        """The least length, and then that within limits on a route, down to a lower bound."""
        yield (shortest := self.solve())
        total, from_start = self._length(shortest), self._task.costs[LENGTH][0]
        bound = max(2 * from_start.max(), total / self._task.asked["routes"])
        for limit in np.geomspace(total, bound, settings)[1:]:
            yield self.solve(longest=int(limit))

    def solve(
        self, weights: Sequence[int] = (1,), longest: int | None = None, requires_all: bool = False
    ) -> Routes | None:
        """The routes, or None if it finds none that are allowed. City 0 must be the start."""
        pyvrp, task = self._pyvrp, self._task
        capacity = [task.asked["capacity"]] if "capacity" in task.asked else []
        limit = {} if longest is None else {"max_distance": longest}
        distances = np.tensordot(weights, list(task.costs.values()), axes=1)
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(*point) for point in np.asarray(task.instance.coordinates)],
            clients=[self._client(city, requires_all) for city in range(1, len(task.visits))],
            depots=[pyvrp.Depot(0)],
            vehicle_types=[pyvrp.VehicleType(task.asked.get("routes", 1), capacity, **limit)],
            distance_matrices=[distances.astype(np.int64)],
            duration_matrices=[task.costs[LENGTH].astype(np.int64)],
        )
        end = self._clock() + self._seconds
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It warns of each limit that it cannot meet.
            best = pyvrp.solve(data, lambda _: self._clock() > end, self._seed, False).best
        if not best.is_feasible():
            return None
        stops = [[each.idx + 1 for each in route if each.is_client()] for route in best.routes()]
        return [[0, *route] for route in stops] or None

    def _client(self, city: int, requires_all: bool) -> Any:
        visit = self._task.visits[city]
        given = {
            "service_duration": visit.stay,
            "tw_early": visit.earliest,
            "tw_late": visit.latest,
        }
        return self._pyvrp.Client(
            city,
            delivery=[] if visit.load is None else [visit.load],
            prize=_PRIZE_WEIGHT * (visit.prize or 0),
            required=requires_all or visit.prize is None,
            **{key: value for key, value in given.items() if value is not None},
        )

    def _length(self, routes: Routes | None) -> float:
        if routes is None:
            raise MotspError("PyVRP found no solution even without a limit; give it more time")
        return self._task.point(routes)[0]
