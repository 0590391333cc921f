"""Phase 1: the tours that minimise a weighted sum, and the schemes that choose the weights."""

import heapq
import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence
from importlib import import_module
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.clock import cpu_clock, wall_clock
from motsp.errors import InputError
from motsp.instances.instance import Instance, Tour
from motsp.instances.spans import cost_step, even_weights, leg_spans
from motsp.pareto.front import Front
from motsp.pareto.simplex import even_shares
from motsp.phase1.solvers.base import WeightedSumSolver, Weights, lowest_terms, weighted_sum

Point = tuple[int, ...]
SCHEMES = ("decomposition", "grid")
# Qhull's time grows about as this power of the number of points.
HULL_GROWTH = 1.5


class KnownTours:
    """One tour for each point, and the weights that have been solved."""

    def __init__(self, instance: Instance, solver: WeightedSumSolver) -> None:
        self.tours: dict[Point, Tour] = {}
        self._instance = instance
        self._solver = solver
        self._answers: dict[Weights, Point] = {}
        self._points: list[Point] = []
        self._floats = array("d")  # The same points: it grows cheaply, and NumPy reads it in place.

    def add(self, tour: Tour) -> Point:
        point = tuple(self._instance.evaluate(tour).tolist())
        if point not in self.tours:
            self.tours[point] = np.array(tour, dtype=np.int16)
            self._points.append(point)
            self._floats.extend(point)
        return point

    def best(self, weights: Sequence[int]) -> Point:
        """The known point with the least weighted sum, to floating-point precision."""
        total = sum(weights)
        points = np.frombuffer(self._floats).reshape(-1, len(weights))
        return self._points[np.argmin(points @ [weight / total for weight in weights])]

    def solve(self, weights: Sequence[int], near: Point | None = None) -> Point:
        """The point found for these weights, starting from a known one. None is solved twice."""
        weights = lowest_terms(weights)
        if weights not in self._answers:
            tour = self._solver.solve(weights, None if near is None else self.tours[near])
            self._answers[weights] = self.add(tour)
        return self._answers[weights]

    def front(self) -> Front:
        points = np.array(self._points, dtype=np.int64)
        return Front(points, np.array(list(self.tours.values()))).nondominated()


def supported_front(
    instance: Instance,
    solver: WeightedSumSolver,
    *,
    scheme: str = "decomposition",
    depth: int | None = None,
    divisions: int = 20,
    budget: Budget | None = None,
) -> Front:
    """Every non-dominated solution that the solver finds for the scheme's weights.

    With an exact solver and no limit, `decomposition` finds every extreme supported point. `depth`
    limits its levels, and `divisions` is the number of steps along each side of the `grid`. At
    depth 0, or with no budget left, the result is the best tour in each objective.
    """
    if scheme not in SCHEMES:
        raise InputError(f"unknown weight scheme {scheme!r}: choose from {', '.join(SCHEMES)}")
    if depth is not None and depth < 0:
        raise InputError(f"depth must be 0 or more, not {depth}")
    if divisions < 1:
        raise InputError(f"divisions must be 1 or more, not {divisions}")
    budget = budget or Budget()
    levels = math.inf if depth is None else depth
    spans = leg_spans(instance)
    known_tours = KnownTours(instance, solver)
    for tour in extreme_tours(instance, spans, solver, budget):
        known_tours.add(tour)

    if instance.n_objectives == 1 or levels == 0:
        return known_tours.front()
    if scheme == "grid":
        grid(known_tours, spans, divisions, budget)
    elif instance.n_objectives == 2:
        dichotomy(known_tours, levels, budget)
    else:
        decomposition(known_tours, levels, budget)
    return known_tours.front()


def extreme_tours(
    instance: Instance, spans: list[int], solver: WeightedSumSolver, budget: Budget
) -> list[Tour]:
    """Find the best tour in each objective, whatever the budget.

    Ties are broken by the other objectives, so an exact solver gives lexicographic optima.
    """
    objectives = range(instance.n_objectives)
    if not solver.exact:
        return [solver.solve(overriding_weights(instance, spans, first)) for first in objectives]
    known_tours = KnownTours(instance, solver)
    # The optima come first, so that breaking ties cannot use up their time.
    optima = [known_tours.solve([int(k == first) for k in objectives]) for first in objectives]
    return [
        known_tours.tours[_break_ties(known_tours, optimum, first, spans, budget)]
        for first, optimum in enumerate(optima)
    ]


def overriding_weights(instance: Instance, spans: list[int], first: int) -> list[int]:
    """Weights by which one step in the first objective outweighs any change in the others."""
    step, weights = cost_step(instance, first), even_weights(spans)
    weights[first] *= max(1, spans[first] // step) * instance.n_cities * len(weights)
    return weights


def _break_ties(
    known_tours: KnownTours, best: Point, first: int, spans: list[int], budget: Budget
) -> Point:
    """Minimise each other objective in turn without giving up anything in the earlier ones.

    Overriding weights would do it in one solve, but a back end's rounding erases their small
    terms. So each objective comes in with a large share, which shrinks only as far as it must.
    """
    weights = [int(k == first) for k in range(len(best))]
    for objective in (k for k in range(len(best)) if k != first):
        earlier = weights
        keep, share = spans[objective], weighted_sum(earlier, spans)
        while not budget.exhausted:
            weights = [keep * weight for weight in earlier]
            weights[objective] = share
            found = known_tours.solve(weights, near=best)
            loss = weighted_sum(earlier, found) - weighted_sum(earlier, best)
            gain = best[objective] - found[objective]
            best = min(best, found, key=lambda point: (point[first], point))
            if loss <= 0 or gain <= 0:
                break
            keep, share = 2 * gain, loss
        # Another tour may tie with the best at just these weights, but not halfway to them.
        weights = [weight + keep * before for weight, before in zip(weights, earlier, strict=True)]
    return best


def dichotomy(known_tours: KnownTours, depth: float, budget: Budget) -> None:
    """Run Aneja and Nair's dichotomy on two objectives, in at most 2**depth - 1 solves.

    It looks below each edge of the known hull, widest first.
    An inexact solver's point may dominate its parents or fall outside their interval. So the gaps
    are those of the current hull, and one that is no longer on it is dropped.
    """
    hull = _LowerHull()
    for point in known_tours.tours:
        hull.add(point)
    gaps = [(-_area(*edge), 1, *edge) for edge in pairwise(hull.points)]
    while gaps and not budget.exhausted:
        _, level, left, right = heapq.heappop(gaps)
        if level > depth or not hull.has_edge(left, right):
            continue
        found = known_tours.solve((left[1] - right[1], right[0] - left[0]), near=left)
        for edge in hull.add(found):
            heapq.heappush(gaps, (-_area(*edge), level + 1, *edge))


class _LowerHull:
    """The extreme supported points among those added, by rising first objective."""

    def __init__(self) -> None:
        self.points: list[Point] = []

    def has_edge(self, left: Point, right: Point) -> bool:
        place = bisect_left(self.points, left)
        return self.points[place : place + 2] == [left, right]

    def add(self, point: Point) -> list[tuple[Point, Point]]:
        """Returns the new edges: none unless the point is below the hull."""
        points = self.points
        place = bisect_left(points, point)
        if points[place : place + 1] == [point]:
            return []
        points.insert(place, point)
        if not self._is_corner(place):
            del points[place]
            return []
        while place + 1 < len(points) and not self._is_corner(place + 1):
            del points[place + 1]
        while place and not self._is_corner(place - 1):
            place -= 1
            del points[place]
        return list(pairwise(points[max(0, place - 1) : place + 2]))

    def _is_corner(self, place: int) -> bool:
        if place == 0:
            return True
        (left_x, left_y), (x, y) = self.points[place - 1 : place + 1]
        if y >= left_y or place == len(self.points) - 1:
            return y < left_y
        right_x, right_y = self.points[place + 1]
        return (left_y - y) * (right_x - x) > (y - right_y) * (x - left_x)


def _area(left: Point, right: Point) -> int:
    return (right[0] - left[0]) * (left[1] - right[1])


def decomposition(known_tours: KnownTours, depth: float, budget: Budget) -> None:
    """Decompose the space of three or more weights by the dual method, in at most `depth` rounds.

    Over the simplex of weights, the least weighted sum of the known points is a concave envelope,
    with a face for each extreme point. The true one is concave too and nowhere higher. So once a
    solve at each vertex has failed to lower it, no extreme supported point is missing. Each round
    solves at the envelope's new vertices.
    """
    # SciPy takes long to load. That must neither use up a short budget nor pass for Qhull's time.
    with wall_clock.paused(), cpu_clock.paused():
        import_module("scipy.spatial")
    rounds, seconds_per_size = 0, 0.0
    visited: set[frozenset[Point | int]] = set()
    while rounds < depth and not budget.exhausted:
        rounds += 1
        known = len(known_tours.tours)
        started = budget.seconds
        if seconds_per_size * known**HULL_GROWTH > budget.seconds_left:
            return  # Qhull cannot be stopped once it has begun.
        points = known_tours.front().points
        vertices = _envelope_vertices(points)
        seconds_per_size = (budget.seconds - started) / known**HULL_GROWTH
        faces = [*map(tuple, points.tolist()), *range(points.shape[1])]
        for vertex in vertices:
            if budget.exhausted:
                return
            meeting = [faces[face] for face in vertex]
            if frozenset(meeting) not in visited:
                visited.add(frozenset(meeting))
                _solve_at(known_tours, meeting)
        if len(known_tours.tours) == known:
            return


def _solve_at(known_tours: KnownTours, meeting: list[Point | int]) -> None:
    """Solve where the faces of these points meet the walls on which these weights are zero."""
    points = [face for face in meeting if isinstance(face, tuple)]
    objectives = range(len(points[0]))
    walls = [[int(k == face) for k in objectives] for face in meeting if isinstance(face, int)]
    ties = [[point[k] - points[0][k] for k in objectives] for point in points[1:]]
    weights = _perpendicular(walls + ties)
    known_tours.solve(weights, near=known_tours.best(weights))


def _perpendicular(rows: list[list[int]]) -> Weights:
    """Exact weights whose product with each row is zero, by elimination in integers."""
    size = len(rows[0])
    basis = [tuple(int(i == k) for k in range(size)) for i in range(size)]
    for row in rows:
        pivot = next((vector for vector in basis if weighted_sum(vector, row)), None)
        if pivot and len(basis) > 1:
            basis = [_eliminate(vector, pivot, row) for vector in basis if vector is not pivot]
    sign = 1 if sum(basis[0]) > 0 else -1
    return tuple(max(0, sign * weight) for weight in basis[0])


def _eliminate(vector: Weights, pivot: Weights, row: list[int]) -> Weights:
    keep, take = weighted_sum(pivot, row), weighted_sum(vector, row)
    return lowest_terms([keep * v - take * p for v, p in zip(vector, pivot, strict=True)])


def _envelope_vertices(points: NDArray[np.int64]) -> list[list[int]]:
    """The faces at each vertex, widest gap first. After the points' faces come the walls."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    count, objectives = points.shape
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1)
    # Each row is a half-space `row . (weights, height, 1) <= 0`.
    envelope = np.column_stack([-scaled, np.ones(count), np.zeros(count)])
    walls = -np.eye(objectives, objectives + 2)
    floor = np.r_[np.zeros(objectives), -1, -2]
    rows = np.vstack([envelope, walls, floor])
    # The last weight is 1 less the others.
    last = rows[:, objectives - 1 : objectives]
    halfspaces = np.column_stack(
        [rows[:, : objectives - 1] - last, rows[:, -2], rows[:, -1:] + last]
    )
    inside = np.r_[np.full(objectives - 1, 1 / objectives), -1]
    try:
        shape = HalfspaceIntersection(halfspaces, inside, qhull_options="Q12")
    except QhullError:
        shape = HalfspaceIntersection(halfspaces, inside, qhull_options="QJ")

    vertices, heights = shape.dual_facets, shape.intersections[:, -1]
    weights = shape.intersections[:, :-1]
    weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
    # A gap's width is how far the ideal of its points lies below the envelope.
    padded = np.vstack([scaled, np.ones((objectives + 1, objectives))])
    firsts = np.cumsum([0, *map(len, vertices[:-1])])
    ideals = np.minimum.reduceat(padded[list(chain.from_iterable(vertices))], firsts)
    widths = heights - (weights * ideals).sum(axis=1)
    return [vertices[i] for i in np.argsort(-widths, kind="stable") if heights[i] > -1]


def grid(known_tours: KnownTours, spans: list[int], divisions: int, budget: Budget) -> None:
    """Solve each way to share `divisions` parts among the objectives, scaled by their `spans`."""
    even = even_weights(spans)
    for shares in _scattered_shares(len(spans), divisions):
        if budget.exhausted:
            return
        weights = [share * weight for share, weight in zip(shares, even, strict=True)]
        known_tours.solve(weights, near=known_tours.best(weights))


def _scattered_shares(objectives: int, divisions: int) -> list[list[int]]:
    """Shuffle the grid, less its corners, so that one cut short still covers the whole front."""
    shares = np.random.default_rng(0).permutation(even_shares(objectives, divisions))
    return [each for each in shares.tolist() if max(each) < divisions]
