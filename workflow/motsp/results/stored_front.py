"""A stored front, with whatever its run.json and its inputs can still add."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

import motsp
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.results.folder import RECORD
from motsp.results.front_file import FrontFile, Row, read_front
from motsp.results.record import Record, read_record, record_beside
from motsp.results.routes import StoredRoutes
from motsp.results.shown import Routes, ShownFront, Values, objectives_of
from motsp.results.spelling import MODES, ROUTE
from motsp.routes.route import Route, leg_costs
from motsp.routes.trip import Trip

_MOST_DECIMALS = 15
_UNRECORDED = (
    f"No {RECORD} describes this front, so each objective is taken as a cost, "
    "and each route as a round trip unless its modes say otherwise."
)


def stored_front(path: Path, label: str, sources: Sequence[Path] = ()) -> ShownFront:
    """Its inputs, or the `sources` in their place, are read only if routes are asked for."""
    front = read_front(path)
    record, first = record_beside(path, front.names), next(front.rows())
    units = dict(zip(record.objectives, record.units, strict=False)) if record else {}
    objectives = objectives_of(
        front.names,
        [units.get(name, "") for name in front.names],
        list(map(_decimals, front.points.T, first.costs)),
        record.trip if record else Trip(),
    )
    routes = _RouteReader(front, record, sources) if first.tour else None
    if not record:
        return ShownFront(label, objectives, front.points, routes, note=_UNRECORDED)
    shown = ShownFront(
        label, objectives, front.points, routes, record.trip, note=" ".join(record.remarks)
    )
    # What was proved of a front does not hold for a selection from it.
    if record.solutions != len(front.points):
        return shown
    return replace(shown, complete=record.complete, epsilon=record.epsilon)


def _decimals(values: Values, spelled: str) -> int:
    """As many as one value is spelled with, or more if a spreadsheet has dropped its zeros."""
    least = len(spelled.partition(".")[2])
    enough = (d for d in range(least, _MOST_DECIMALS) if np.array_equal(values.round(d), values))
    return next(enough, max(least, _MOST_DECIMALS))


class _RouteReader:
    def __init__(self, front: FrontFile, record: Record | None, sources: Sequence[Path]) -> None:
        self._front, self._record, self._sources = front, record, sources
        self._trip = record.trip if record else _apparent_trip(front)

    def __call__(self, rows: Sequence[int]) -> Routes:
        if isinstance(self._instance, str):
            return replace(_routes_as_spelled(self._front, self._trip, rows), lack=self._instance)
        return _routes_in(self._instance, self._front, self._trip, rows)

    @cached_property
    def _instance(self) -> Instance | str:
        """Or why there is none."""
        record = self._record
        if self._sources:
            reading = record.reading if record else {}
            with suppress(InputError):  # They may be the run's inputs, moved, or only coordinates.
                return motsp.read(*self._sources, **reading)
            return motsp.read(*self._sources, cities=reading.get("cities"))
        try:
            if record:
                return record.read_instance()
            stray = read_record(self._front.path.parent / RECORD)  # To say why it is of no use.
        except InputError as failure:
            return str(failure)
        return f"{stray.path}: it describes a front with other objectives"


def _apparent_trip(front: FrontFile) -> Trip:
    first = next(front.rows())
    places = front.words(first, ROUTE) or first.tour.split()
    return Trip(open=0 < len(front.words(first, MODES)) < len(places))


def _routes_in(instance: Instance, front: FrontFile, trip: Trip, rows: Sequence[int]) -> Routes:
    """The instance may be only a table of coordinates, with other objectives and no modes."""
    route_of = StoredRoutes(front, instance, replace(trip, limits={}, maximize=(), bottleneck=()))
    routes = [_with_modes(route_of(row), front, row) for row in _picked(front, rows)]
    costed = False
    if instance.n_objectives == len(front.names):
        with suppress(ValueError):  # The instance lacks a mode.
            costs = leg_costs(instance, routes[0])
            greatest = np.isin(front.names, trip.bottleneck)
            totals = np.where(greatest, costs.max(axis=0, initial=0), costs.sum(axis=0))
            costed = np.allclose(totals, front.points[rows[0]], rtol=1e-6, atol=0)
    return Routes.of(instance, routes, costed)


def _routes_as_spelled(front: FrontFile, trip: Trip, rows: Sequence[int]) -> Routes:
    labels: dict[str, int] = {}
    routes, named = [], False
    for row in _picked(front, rows):
        numbers, names = row.tour.split(), front.words(row, ROUTE)
        if not numbers or not all(n.isdecimal() and 0 < int(n[:12]) < 2**31 for n in numbers):
            raise InputError(f"{row.place}: the tour is not a list of city numbers from 1")
        named |= bool(names)
        places = [labels.setdefault(word, len(labels)) for word in names or numbers]
        route = Route(np.array(numbers, np.int32) - 1, np.array(places), None, trip.closed)
        routes.append(_with_modes(route, front, row))
    return Routes(routes, list(labels), named)


def _with_modes(route: Route, front: FrontFile, row: Row) -> Route:
    if route.modes or len(front.columns) == len(front.names) + 1:
        return route
    modes = tuple(front.words(row, MODES))
    return route._replace(modes=modes) if modes and len(modes) == len(route.legs[0]) else route


def _picked(front: FrontFile, rows: Sequence[int]) -> Iterator[Row]:
    wanted = set(rows)
    return (row for at, row in enumerate(islice(front.rows(), rows[-1] + 1)) if at in wanted)
