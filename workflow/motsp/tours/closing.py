"""A trip that is a travelling salesman's, as the closed tour that the fast paths solve.

Dummy nodes, whose legs are free, close an open route. A gain becomes a cost by being taken from
the greatest gain: every route has as many legs, so their order is reversed exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, SolverError
from motsp.instances.instance import Edges, Instance
from motsp.instances.legs import ListedLegs
from motsp.instances.limits import largest_cost
from motsp.instances.scaling import check_cost
from motsp.pareto.front import Front, Points, Solutions
from motsp.routes.definition import COLUMNS, NEVER
from motsp.routes.problem import RoutingProblem
from motsp.routes.ways import ListedWays, MatrixWays, ways_back
from motsp.tours.tour_problem import NO_LIMIT, Alternatives, Problem

Mask = NDArray[np.bool_]

_UNSET: Any = None
_HINT = "Check its spelling, or give --revisit to let the route pass through any place, and again"


@dataclass(frozen=True)
class Ends:
    """Nodes below `stops` are real. An end that is None is free."""

    stops: int
    origin: int | None
    destination: int | None
    closed: bool
    symmetric: bool  # Whether the costs are. The dummies then keep them so: the search is stronger.

    @property
    def fixed(self) -> list[int]:
        return [] if self.closed else [e for e in (self.origin, self.destination) if e is not None]

    @property
    def nodes(self) -> int:
        """Without directions, only a second dummy can tie the first to a lone fixed end."""
        if self.closed:
            return self.stops
        return self.stops + (2 if self._undirected and len(self.fixed) == 1 else 1)

    @property
    def legs(self) -> int:
        """How many legs between real nodes a route has."""
        return self.stops if self.closed and self.stops > 1 else self.stops - 1

    @property
    def _undirected(self) -> bool:
        return self.symmetric and self.stops > 2

    def padded(self, edges: Edges, forbidden: Mask) -> tuple[Edges, Mask]:
        """Copies of the matrices between the stops, with the dummies' legs: free or forbidden."""
        added, dummy, anywhere = (0, self.nodes - self.stops), self.stops, slice(self.stops)
        edges = np.pad(edges, (added, added, (0, 0)))
        forbidden = np.pad(forbidden, (added, added), constant_values=True)
        if self.closed:
            return edges, forbidden
        legs: list[tuple] = [
            (dummy, anywhere if self.origin is None else self.origin),
            (anywhere if self.destination is None else self.destination, dummy),
        ]
        if self.nodes > dummy + 1:
            free = np.delete(np.arange(self.stops), self.fixed)
            legs = [(self.fixed[0], dummy), (dummy, dummy + 1), (dummy + 1, free)]
        for tail, head in legs + [leg[::-1] for leg in legs if self._undirected]:
            forbidden[tail, head] = False
        return edges, forbidden

    def closed_tours(self, orders: Solutions) -> Solutions:
        """Orders of the stops, each followed by the dummies."""
        dummies = np.arange(self.stops, self.nodes, dtype=np.int16)
        dummies = dummies if self.origin is None else dummies[::-1]
        return np.hstack([orders, np.tile(dummies, (len(orders), 1))]) if len(dummies) else orders

    def orient(self, solutions: Solutions) -> None:
        """Turn allowed solutions, in place, so that each begins at the route's start."""
        tours, choices = solutions[:, : self.nodes], solutions[:, self.nodes :]
        if self.closed:
            _rotate((tours == (self.origin or 0)).argmax(axis=1), tours, choices)
            return
        real = tours < self.stops
        _rotate((real & ~np.roll(real, 1, axis=1)).argmax(axis=1), tours, choices)
        if self.fixed:
            at_end = 0 if self.origin is not None else self.stops - 1
            turned = tours[:, at_end] != self.fixed[0]
            tours[turned, : self.stops] = tours[turned, : self.stops][:, ::-1]
            choices[turned, : self.legs] = choices[turned, : self.legs][:, ::-1]


def _rotate(offsets: NDArray[np.intp], *tables: Solutions) -> None:
    """A group of rows at a time, since a front can fill much of the memory."""
    by_offset = np.argsort(offsets)
    for rows in np.split(by_offset, np.flatnonzero(np.diff(offsets[by_offset])) + 1):
        for table in tables:
            table[rows] = np.roll(table[rows], -offsets[rows[:1]].sum(), axis=1)


@dataclass(frozen=True, eq=False)
class ClosedTour(Problem):
    """Node p is the place p of `routing`. A point there is one here plus `offsets`."""

    routing: RoutingProblem = field(kw_only=True, default=_UNSET)
    ends: Ends = field(kw_only=True, default=_UNSET)
    offsets: Points = field(kw_only=True, default=_UNSET)

    def as_routes(self, front: Front) -> Front:
        """Allowed solutions as `routing` numbers them. Those given are turned in place."""
        model, ends, lead = self.routing.model, self.ends, self._lead
        ends.orient(front.solutions)
        rows = np.zeros((len(front), self.routing.width), np.int16)
        rows[:, lead : lead + ends.stops] = front.solutions[:, : ends.stops]
        rows[:, 0], rows[:, model.length - 1] = model.members[-2:]
        if self.alternatives is not None:
            choices = rows[:, model.length + lead + 1 :]
            choices[:, : ends.legs] = front.solutions[:, ends.nodes :][:, : ends.legs]
        return Front(front.points + self.offsets, rows)

    def as_tours(self, front: Front) -> Front:
        """The reverse of `as_routes`."""
        length, ends, lead = self.routing.model.length, self.ends, self._lead
        solutions = np.zeros((len(front), self.width), np.int16)
        solutions[:, : ends.nodes] = ends.closed_tours(front.solutions[:, lead : lead + ends.stops])
        if self.alternatives is not None:
            choices = front.solutions[:, length + lead + 1 :]
            solutions[:, ends.nodes :][:, : ends.legs] = choices[:, : ends.legs]
        return Front(front.points - self.offsets, solutions)

    @property
    def _lead(self) -> int:
        """The position of the first stop in a row: after the start, if that is anywhere."""
        return int(not self.ends.closed and self.ends.origin is None)


Searched = ClosedTour | RoutingProblem


def formulate(problem: RoutingProblem) -> Searched:
    """The form in which it is searched: a closed tour if it is one, since that has fast paths."""
    if not problem.is_tour:
        return problem
    tour = _close(problem)
    if cause := _dead_end(tour, [stop.label for stop in problem.stops.each], problem.trip.revisit):
        raise (InputError if isinstance(problem.instance.legs, ListedLegs) else SolverError)(cause)
    return tour


def _close(routing: RoutingProblem) -> ClosedTour:
    """The problem must be one that `is_tour`."""
    stops, table, trip = routing.stops, routing.table, routing.trip
    ends = Ends(len(stops.cities), stops.origin, stops.destination, trip.closed, symmetric=False)
    columns = routing.model.terms["total"] - COLUMNS
    least = np.zeros(len(columns), np.int64)
    alternatives = None
    if isinstance(table, ListedWays):
        ends, instance, alternatives = _from_list(routing, table, ends, columns, least)
    elif table.is_the_instance and trip.closed and np.array_equal(columns, range(len(columns))):
        instance = routing.instance
    else:
        ends, instance = _from_matrices(routing, table, ends, columns, least)
    offsets = routing.model.criteria["offset"] + least * ends.legs
    ceilings = np.where(routing.ceilings < NEVER, routing.ceilings - offsets, NO_LIMIT).clip(-1)
    return ClosedTour(
        instance,
        alternatives,
        bottlenecks=tuple(
            np.flatnonzero(routing.tariff.records["is_bottleneck"][columns]).tolist()
        ),
        limits=tuple(ceilings.tolist()) if (routing.ceilings < NEVER).any() else (),
        has_gains=bool(offsets.any()) or routing.has_gains,
        routing=routing,
        ends=ends,
        offsets=offsets,
    )


def _from_matrices(
    routing: RoutingProblem, table: MatrixWays, ends: Ends, columns: Points, least: Points
) -> tuple[Ends, Instance]:
    """`least` is set to what is taken off each leg, so that none costs less than 0."""
    count, real, ways = table.ways.places, slice(ends.stops), table.ways
    edges = ways.costs.reshape(count, count, -1)[real, real]
    if not np.array_equal(columns, range(edges.shape[2])):
        edges = edges[..., columns]
    barred = ways.barred if len(ways.barred) else np.zeros(count**2, bool)
    forbidden = barred.reshape(count, count)[real, real]
    pairs = (edges, edges.transpose(1, 0, 2)), (forbidden, forbidden.T)
    ends = replace(ends, symmetric=all(np.array_equal(*pair) for pair in pairs))
    edges, padded = ends.padded(edges, forbidden)
    usable = (~forbidden & ~np.eye(ends.stops, dtype=bool))[..., None]
    least[:] = edges[real, real].min(axis=(0, 1), where=usable, initial=0)
    np.subtract(edges[real, real], least, out=edges[real, real], where=usable)
    return ends, _instance(routing, edges, padded)


def _from_list(
    routing: RoutingProblem, table: ListedWays, ends: Ends, columns: Points, least: Points
) -> tuple[Ends, Instance, Alternatives | None]:
    found = table.connections.take(np.flatnonzero(table.connections.lengths))
    tails, heads, costs = found.tails, found.heads, found.costs[:, columns]
    least[:] = costs.min(axis=0, initial=0)
    costs -= least
    ends = replace(ends, symmetric=ways_back(tails, heads, costs) is not None)
    edges = np.full((ends.stops, ends.stops, len(columns)), NEVER)
    np.minimum.at(edges, (tails, heads), costs)
    instance = _instance(routing, *ends.padded(edges, edges[..., 0] == NEVER), costs)
    if not table.has_choices:
        return ends, instance, None
    instance.symmetric &= ends.symmetric
    if instance.forbidden is not None:  # It must also outweigh the dearest alternatives.
        instance.edges[instance.forbidden] = costs.max(axis=0) * ends.nodes + 1
    counts = np.bincount(tails.astype(np.int64) * ends.nodes + heads, minlength=ends.nodes**2)
    rows = np.maximum(counts, 1)
    offered = np.repeat(instance.edges.reshape(-1, len(columns)), rows, axis=0)
    offered[np.repeat(counts > 0, rows)] = costs
    return ends, instance, Alternatives(np.concatenate([[0], np.cumsum(rows)]), offered)


def _instance(
    routing: RoutingProblem, edges: Edges, forbidden: Mask, costs: Points | None = None
) -> Instance:
    """`costs` are those of all ways, if `edges` has only the least of each pair."""
    names = [each.name for each in routing.objectives]
    np.fill_diagonal(forbidden, False)
    if costs is None:
        dearest = edges.max(axis=(0, 1), where=~forbidden[..., None], initial=0)
    else:
        dearest = costs.max(axis=0, initial=0)
    for name, cost in zip(names, dearest, strict=True):
        check_cost(name, cost, largest_cost(len(edges), bool(forbidden.any())))
    decimals = [each.decimals for each in routing.objectives]
    return Instance.from_scaled(edges, forbidden, decimals, objective_names=names)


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


def _dead_end(tour: ClosedTour, labels: Sequence[str], revisit: bool) -> str | None:
    """Why there is no route, if a stop or two show it. With `revisit`, they always do."""
    ends, forbidden = tour.ends, tour.instance.forbidden
    if forbidden is None or ends.stops < 2:
        return None
    between_stops = forbidden[: ends.stops, : ends.stops]
    if revisit:
        return _missing_path(between_stops, ends, labels)
    if cause := _too_few_neighbours(between_stops, ends, labels):
        return f"{cause}. {_HINT}"
    for axis, word in enumerate(("reach", "leave")):
        # The diagonal is never forbidden.
        if (stuck := (~forbidden).sum(axis=axis)[: ends.stops] == 1).any():
            return f"no tour can {word} {labels[stuck.argmax()]!r} by an allowed leg. {_HINT}"
    return None


def _too_few_neighbours(
    forbidden: NDArray[np.bool_], ends: Ends, labels: Sequence[str]
) -> str | None:
    neighbours = (~(forbidden & forbidden.T)).sum(axis=1) - 1
    lacking = neighbours < min(2, ends.stops - 1)
    lacking[ends.fixed] = False
    free_ends = 0 if ends.closed else 2 - len(ends.fixed)
    if neighbours.all() and np.count_nonzero(lacking) <= free_ends:
        return None
    stop = int(lacking.argmax() if neighbours.all() else neighbours.argmin())
    others = "only one other stop" if neighbours[stop] else "no other stop"
    return f"no tour can visit {labels[stop]!r}, which has legs with {others}"


def _missing_path(no_path: NDArray[np.bool_], ends: Ends, labels: Sequence[str]) -> str | None:
    """An open route needs a path only one way between two stops, unless one is a fixed end."""
    needed = no_path.T | ends.closed
    if ends.origin is not None:
        needed[ends.origin] = True
    if ends.destination is not None:
        needed[:, ends.destination] = True
    for tail, head in np.argwhere(no_path & needed)[:1]:
        back = ", or back" * bool(no_path[head, tail])
        return f"no route exists: no path leads from {labels[tail]!r} to {labels[head]!r}{back}"
    return None
