"""The paper's moves on one route with windows, for the hyper-heuristic and Pareto local search.

Every neighbour is replayed by the definition of a route, and counts as one evaluation. One that
breaks a rule is dropped. A move reverses one stretch of the stops, or exchanges two.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.tree import NONE
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.hyper.move import offer_in_turn
from motsp.phase2.task import Task
from motsp.routes.definition import COLUMNS
from motsp.routes.problem import RoutingProblem
from motsp.tours.moves.neighbourhoods import SEQUENCES

Cuts = NDArray[np.int16]  # A row for each neighbour: where its stretches begin, and end.

_BATCH = 256
_MOST_SAMPLED = 100_000  # Of the neighbours by 3EXC or DBRIDGE, in one scan.
# What the default search may spend on a first route: evaluations, and a share of the seconds.
_FIRST_EVALUATIONS, _FIRST_SHARE = 200_000, 0.5


class RouteMove:
    """A move by its name. `neighbours` is the length of a promising move's lists of near stops."""

    def __init__(
        self, name: str, problem: RoutingProblem, neighbours: int, rng: np.random.Generator
    ) -> None:
        self.name = name
        self._problem, self._neighbours, self._rng = problem, neighbours, rng
        self._end = problem.model.length - 1  # The stops lie between position 0 and this one.
        self._fixed: dict[str, Cuts] = {}
        self._near: dict[int, NDArray[np.intp]] = {}

    def scan(
        self, solution: Solutions, point: Points, objective: int, archive: Archive, limit: int
    ) -> Iterator[tuple[int, int]]:
        problem, route = self._problem, solution.copy()
        for name in SEQUENCES.get(self.name, [self.name]):
            cuts = self._cuts(name, route, objective)
            order = self._rng.permutation(len(cuts))[:limit]
            limit -= len(order)
            for first in range(0, len(order), _BATCH):
                rows = route[origins(cuts[order[first : first + _BATCH]], len(route))]
                values, broken = problem.replay(rows)
                allowed = np.flatnonzero((broken == 0) & (values <= problem.ceilings).all(axis=1))
                points = np.ascontiguousarray(values[allowed, : problem.n_objectives])
                offered = counted = 0
                for count, slot in offer_in_turn(archive, points, rows[allowed]):
                    offered += count
                    reached = int(allowed[offered - 1]) + 1
                    yield reached - counted, slot
                    counted = reached
                yield len(rows) - counted, NONE

    def _cuts(self, name: str, route: Solutions, objective: int) -> Cuts:
        if name.startswith("P"):
            return self._promising(name, route, objective)
        if name in ("3EXC", "DBRIDGE"):
            count = min(self._end**2, _MOST_SAMPLED)
            cuts = np.sort(self._rng.integers(1, self._end + 1, (count, 4), np.int16))
            if name == "3EXC":  # Only the kind that reverses nothing can keep windows.
                cuts[:, 2] = cuts[:, 1]
            return cuts[(cuts[:, 0] < cuts[:, 1]) & (cuts[:, 2] < cuts[:, 3])]
        if name not in self._fixed:
            self._fixed[name] = every_neighbour(name, self._end)
        return self._fixed[name]

    def _promising(self, name: str, route: Solutions, objective: int) -> Cuts:
        """Make each stop, at b, follow each of its near places, at a."""
        if objective not in self._near:
            self._near[objective] = _near_places(self._problem, objective, self._neighbours)
        places = self._problem.model.nodes["place"][route[: self._end]]
        positions = np.full(len(self._near[objective]), -1)
        positions[places] = np.arange(self._end)
        a = positions[self._near[objective][places[1:]]]
        b = np.broadcast_to(np.arange(1, self._end)[:, None], a.shape)
        is_move = (a >= 0) & (a != b) & (a + 1 != b) & (a + 1 < self._end)
        a, b = a[is_move], b[is_move]
        low, high = np.minimum(a + 1, b), np.maximum(a + 1, b)
        if name == "P1SWP":
            return _as_cuts(low, low + 1, high, high + 1)
        if name == "P2EXC":
            return _as_cuts(low, np.maximum(a, b) + 1)
        forwards = _as_cuts(b, b + 1, b + 1, a + 1)
        return np.where((b < a)[:, None], forwards, _as_cuts(a + 1, b, b, b + 1))


def every_neighbour(name: str, end: int) -> Cuts:
    """List the neighbours of a route whose stops lie at the positions from 1 up to `end`.

    >>> origins(every_neighbour("2EXC", 4), 5).tolist()
    [[0, 2, 1, 3, 4], [0, 3, 2, 1, 4], [0, 1, 3, 2, 4]]
    """
    if name == "DUM":
        return every_neighbour("1SWP", min(end, 3))
    low, high = (each + 1 for each in np.triu_indices(end, 1))
    length, span = int(name[0]), high - low
    if name == "2EXC":
        return _as_cuts(low, high)[span > 1]
    if name.endswith("SWP"):
        return _as_cuts(low, low + length, high - length, high)[span >= 2 * length]
    forwards = _as_cuts(low, low + length, low + length, high)[span > length]
    # Where both stretches are as long, moving one forwards is moving the other back.
    back = _as_cuts(low, high - length, high - length, high)[(span > length) & (span != 2 * length)]
    return np.vstack([forwards, back])


def origins(cuts: Cuts, width: int) -> NDArray[np.int16]:
    """For each neighbour, give the position from which each of its nodes comes."""
    at, (start, *others) = np.arange(width, dtype=np.int16), cuts.T[:, :, None]
    if len(others) == 1:
        moved = start + others[0] - 1 - at
    else:
        first_end, second, end = others
        middle, last = start + end - second, end - (first_end - start)
        shift = np.where(
            at < middle, second - start, np.where(at < last, first_end - middle, start - last)
        )
        moved = at + shift
    return np.where((at >= start) & (at < others[-1]), moved, at)


def first_routes(task: Task) -> Front:
    """Give the start: the task's, the stops by their deadlines, or a short default search's.

    If no route was found that is allowed, it holds the nearest that the search found.
    """
    problem, budget = task.problem, task.budget
    assert isinstance(problem, RoutingProblem)
    model = problem.model
    stops = model.members[:-2][np.argsort(model.nodes["latest"][model.members[:-2]], kind="stable")]
    by_deadline = np.array([[model.members[-2], *stops, model.members[-1]]], np.int16)
    for rows in (task.start.solutions, by_deadline):
        if len(rows := rows[problem.allowed(rows)]):
            return Front(problem.evaluate(rows), rows).nondominated()
    seconds = _FIRST_SHARE * budget.seconds_left
    brief = Budget(_FIRST_EVALUATIONS, seconds, interrupt=budget.interrupt)
    return ALGORITHMS["auto"].run(Task(problem, task.start, brief, task.seed)).front


def _as_cuts(*positions: NDArray[np.integer]) -> Cuts:
    return np.column_stack(positions).astype(np.int16)


def _near_places(problem: RoutingProblem, objective: int, count: int) -> NDArray[np.intp]:
    """For each place, find those from which it is cheapest to reach.

    An objective that is no sum of legs, such as `elapsed`, goes by the time that they take.
    """
    ways, terms = problem.model.ways, problem.model.terms
    totals = terms["total"][(terms["criterion"] == objective) & (terms["total"] >= COLUMNS)]
    by_way = ways.costs[:, totals[0] - COLUMNS] if len(totals) else ways.details["duration"]
    costs = np.full(ways.places**2, np.inf)
    if len(ways.first):
        exists = np.diff(ways.first) > 0
        costs[exists] = by_way[ways.first[:-1][exists]]
    else:
        costs = np.where(ways.barred, np.inf, by_way) if len(ways.barred) else by_way.astype(float)
    matrix = costs.reshape(ways.places, ways.places)
    np.fill_diagonal(matrix, np.inf)
    return np.argsort(matrix.T, axis=1, kind="stable")[:, :count]
