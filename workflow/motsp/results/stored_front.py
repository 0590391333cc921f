"""A stored front or shortlist, with the trip and the legs that its folder can still give it.

The legs come from its store. A front of an earlier release has none, and needs its inputs. With
neither, a route is only what its row spells.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from motsp.errors import InputError, InputWarning
from motsp.instances.instance import Instance
from motsp.instances.names import name_key, without_arrows
from motsp.results.folder import FRONT, RECORD
from motsp.results.front_file import FrontFile, FrontRow, read_front
from motsp.results.leg_store import LegStore
from motsp.results.record import read_record, record_beside
from motsp.results.shown import Routes, ShownFront, Values, objectives_of
from motsp.results.spelling import LEFT_OUT, MODES, ROUTE, SOLUTION, TOUR, guarded
from motsp.results.store_finding import SAME, differences, find_store
from motsp.results.stored_steps import TourSteps
from motsp.routes.definition import NONE, Integers, Records
from motsp.routes.route import ARROW, NamedRoute, Route
from motsp.routes.trip import Trip, city_labels

if TYPE_CHECKING:
    from motsp.routes.checking import Checker

_MOST_DECIMALS = 15
_MOST_WARNINGS = 5
_UNRECORDED = (
    f"No {RECORD} describes this front, so each objective is taken as a cost, "
    "and each route as a round trip unless its modes say otherwise."
)


def stored_front(path: Path, label: str, sources: Sequence[Path] = ()) -> ShownFront:
    return StoredFront(path, sources).shown(label)


class StoredFront:
    """The `sources` give coordinates and, if there is no store, stand in for the inputs.

    A row that was edited is costed again. If its route is not allowed, it is left out.
    """

    def __init__(self, path: Path, sources: Sequence[Path] = ()) -> None:
        self.path = path = path / FRONT if path.is_dir() else path
        self.file, self._sources = read_front(path), sources
        self.record = record_beside(path, self.file.names)
        self.store, self.in_store = find_store(
            self.file, nearby=not self.record and TOUR in self.file.positions
        )
        if self.store and not set(self.file.names) <= set(self.store.objectives):
            columns = self.store.columns_of(self.file.names) or []  # They differ in letter case.
            own = [guarded(self.store.objectives[k]) for k in columns]
            self.file = replace(self.file, columns=[*own, *self.file.columns[len(own) :]])
        described = self.store or self.record
        self.trip = described.trip if described else None
        self.points = self.file.points.copy()
        self.numbers = self._numbers()
        self.edited: dict[int, Route] = {}
        self.kept = np.arange(len(self.points))  # The file's rows, but for those refused.
        if self.store:
            self._settle_edits(self.store)

    def shown(self, label: str) -> ShownFront:
        described, names, first = self.store or self.record, self.file.names, next(self.file.rows())
        units = dict(zip(described.objectives, described.units, strict=False)) if described else {}
        decimals = list(map(_decimals, self.file.points.T, first.costs))
        if self.store:
            decimals = [self.store.decimals[self.store.objectives.index(name)] for name in names]
        numbers = self.numbers[self.kept]
        counts_rows = np.array_equal(numbers, np.arange(1, len(numbers) + 1))
        return ShownFront(
            label,
            objectives_of(names, [units.get(n, "") for n in names], decimals, self.trip or Trip()),
            self.points[self.kept],
            self.routes if first.tour or (self.store and self.store.has_steps) else None,
            self.trip,
            complete=self.is_whole and bool(self.record and self.record.complete),
            epsilon=self.record.epsilon if self.record and self.is_whole else None,
            note=" ".join(described.remarks) if described else _UNRECORDED,
            shortlisted=None if counts_rows else numbers,
            is_huge=bool(self.store and self.store.is_computed),
        )

    @property
    def files_behind(self) -> list[Path]:
        """The front itself and its inputs, which no export may replace."""
        inputs = [file for file, _ in self.record.inputs] if self.record else []
        return [self.path, *self._sources, *inputs]

    @property
    def is_whole(self) -> bool:
        """What was proved of a front does not hold for a selection from it."""
        is_intact = not self.edited and len(self.kept) == len(self.points)
        return bool(self.record and self.record.solutions == len(self.points) and is_intact)

    def table(self, rows: Sequence[int], numbered: bool) -> tuple[list[str], list[list[str]]]:
        """The header and some rows as the file has them, but for the totals of edited ones."""
        header, lines, chosen = list(self.file.columns), [], self.kept[list(rows)].tolist()
        for at, row in zip(chosen, self.file.picked(chosen), strict=True):
            cells = (row.cells + [""] * len(header))[: len(header)]
            if not np.array_equal(self.points[at], self.file.points[at]):
                costs = (np.format_float_positional(each, trim="-") for each in self.points[at])
                cells[: len(row.costs)] = costs
            for column, text in _texts(self.edited[at]).items() if at in self.edited else ():
                if column in self.file.positions:
                    cells[self.file.positions[column]] = guarded(text)
            lines.append(cells)
        if not numbered or SOLUTION in self.file.positions:
            return header, lines
        numbers = map(str, self.numbers[chosen])
        return [*header, SOLUTION], [[*c, n] for c, n in zip(lines, numbers, strict=True)]

    def named_routes(self) -> Iterator[NamedRoute]:
        """Of the rows that are kept, by name, so that they make sense on another day's input."""
        instance, kept = self.store.instance if self.store else None, set(self.kept.tolist())
        for at, row in enumerate(self.file.rows()):
            if at in kept:
                own = self.edited[at].named() if at in self.edited else None
                costs = dict(zip(self.file.names, self.points[at].tolist(), strict=True))
                yield (own or _named(self.file, row, instance))._replace(costs=costs)

    def steps(self, rows: Sequence[int]) -> list[Records | None]:
        """Of some of the file's rows. None where only the checker can find the legs."""
        scheduler = self.checker.scheduler
        if self.store and self.store.has_steps:
            stored = self.store.steps(scheduler, self.in_store[list(rows)].tolist())
            return [None if at in self.edited else s for at, s in zip(rows, stored, strict=True)]
        trip, instance = scheduler.trip, scheduler.instance
        if trip.revisit or scheduler.stops.has_windows or instance.legs.timetable:
            return [None] * len(rows)
        tour_steps, modes = TourSteps(scheduler), _Numbers(instance.mode_names)
        return [
            None
            if at in self.edited
            else tour_steps(self._stops(row, instance), modes(self.file.words(row, MODES), row))
            for at, row in zip(rows, self.file.picked(rows), strict=True)
        ]

    def routes(self, rows: Sequence[int]) -> Routes:
        chosen, instance = self.kept[list(rows)].tolist(), self._instance
        if isinstance(instance, str):
            return replace(self._as_spelled(chosen), lack=instance)
        try:
            return Routes.of(instance, self._costed(chosen))
        except InputError:
            # Other inputs than the run's may be only a table of coordinates.
            if self.store or (not self._sources and self._has_the_objectives(instance)):
                raise
        routes = [self._located(row, instance) for row in self.file.picked(chosen)]
        return Routes.of(instance, routes, costed=False)

    @cached_property
    def checker(self) -> "Checker":
        from motsp.routes.checking import Checker

        instance, trip = self._instance, self._known_trip
        assert not isinstance(instance, str)
        if self.store:
            return Checker(instance, trip, self.store.objectives)
        if self._has_the_objectives(instance):
            return Checker(instance, trip, self.file.names)
        return Checker(instance, replace(trip, limits={}, maximize=(), bottleneck=()))

    def _has_the_objectives(self, instance: Instance) -> bool:
        is_recorded = self.record and self.record.objectives and not self._sources
        return bool(is_recorded) or set(self.file.names) <= set(instance.objective_names)

    @cached_property
    def _known_trip(self) -> Trip:
        if self.trip:
            return self.trip
        first = next(self.file.rows())
        places = self.file.words(first, ROUTE) or first.tour.split()
        return Trip(open=0 < len(self.file.words(first, MODES)) < len(places))

    @cached_property
    def _instance(self) -> Instance | str:
        """Or why there is none."""
        if self._sources:
            given = self._read_sources()
            return _with_coordinates(self.store.instance, given) if self.store else given
        if self.store:
            return self.store.instance
        try:
            if self.record:
                return self.record.read_instance()
            stray = read_record(self.path.parent / RECORD)  # To say why it is of no use.
        except InputError as failure:
            return str(failure)
        return f"{stray.path}: it describes a front with other objectives"

    def _read_sources(self) -> Instance:
        from motsp.inputs import read

        recorded = self.record.reading if self.record else {}
        reading = {key: value for key, value in recorded.items() if key not in ("map", "travel")}
        with suppress(InputError):  # They may be the run's inputs, moved, or only coordinates.
            return read(*self._sources, **reading)
        return read(*self._sources, cities=None if self.store else reading.get("cities"))

    def _numbers(self) -> Integers:
        """From the store, the column `solution` or the front that it lies beside, or by row."""
        if self.file.numbers is not None:
            return self.file.numbers.copy()
        count, whole = len(self.points), self.path.with_name(FRONT)
        if self.store:
            numbers = self.store.numbers[self.in_store]
            unknown = np.flatnonzero(self.in_store == NONE)
            free = np.setdiff1d(self.store.numbers, np.delete(numbers, unknown))
            is_in_place = count == len(self.store.numbers) and len(free) == len(unknown)
            beyond = self.store.numbers.max() + 1 + np.arange(len(unknown))
            numbers[unknown] = free if is_in_place else beyond
            return numbers
        if self.record and self.record.solutions != count and whole.is_file():
            with suppress(InputError, KeyError):
                rows = {tuple(p): at for at, p in enumerate(read_front(whole).points.tolist(), 1)}
                return np.array([rows[tuple(point)] for point in self.points.tolist()])
        return np.arange(1, count + 1)

    def _settle_edits(self, store: LegStore) -> None:
        """Give each row the totals of the route that it spells now."""
        columns = [store.objectives.index(name) for name in self.file.names]
        stored, is_known = store.points[self.in_store][:, columns], self.in_store != NONE
        differs = differences(store, self.in_store, self.file)
        is_edited = ~is_known | differs.any(axis=1)
        self.points[~is_edited] = stored[~is_edited]
        notes, refused = {}, []
        edited = np.flatnonzero(is_edited).tolist()
        for at, row in zip(edited, self.file.picked(edited), strict=True):
            only_tour = is_known[at] and differs[at, 0] and not differs[at, 1]
            try:
                self.edited[at] = route = self._checked(row, self.points[at], by_tour=only_tour)
                self.points[at] = [route.measures[name] for name in self.file.names]
                notes[at] = "its route was edited, and is costed again"
            except InputError as failure:
                cause = str(failure).removeprefix(f"{row.place}: ")
                notes[at] = f"its route was edited, and is left out: {cause}"
                refused.append(at)
        digits = 0.5 * 10.0 ** -np.array([_decimals(each, "") for each in self.file.points.T])
        is_wrong = ~np.isclose(self.points, self.file.points, rtol=SAME, atol=digits).all(axis=1)
        for at in np.flatnonzero(is_wrong).tolist():
            notes.setdefault(at, "its totals were edited, and those of its route are used")
        self._report(notes, refused)
        self.kept = np.delete(self.kept, refused)

    def _report(self, notes: dict[int, str], refused: list[int]) -> None:
        told = sorted(notes)[:_MOST_WARNINGS]
        lines = [
            f"{row.place}, solution {self.numbers[at]}: {notes[at]}"
            for at, row in zip(told, self.file.picked(told), strict=True)
        ]
        if len(refused) == len(self.points):
            raise InputError(lines[0])
        if len(notes) > len(told):
            lines.append(f"{self.path}: {len(notes) - len(told)} more rows were edited")
        for line in lines:
            warnings.warn(line, InputWarning, stacklevel=2)

    def _checked(self, row: FrontRow, point: Values, by_tour: bool = False) -> Route:
        """Where the row leaves a choice of legs or windows, its totals settle it."""
        checker = self.checker
        instance = checker.scheduler.instance
        named = _named(self.file, row, instance)
        route: NamedRoute | Sequence[str] = named
        if by_tour or not named.places:
            route = named.stops
        elif self.store or not checker.scheduler.trip.revisit:
            route = named.places
        try:
            verdict = checker.check(
                route, named.modes, dict(zip(self.file.names, point, strict=True))
            )
        except InputError as failure:
            raise InputError(f"{row.place}: {str(failure).partition(': ')[2] or failure}") from None
        if self.store and verdict.broken:
            hint = "`motsp check` costs it from the inputs."
            raise InputError(f"{row.place}: {' '.join(verdict.broken[:2])} {hint}")
        return verdict.route

    def _costed(self, rows: list[int]) -> list[Route]:
        from motsp.routes.checking import route_along

        steps, routes = dict(zip(rows, self.steps(rows), strict=True)), dict(self.edited)
        if known := {at: own for at, own in steps.items() if own is not None}:
            counts = np.array([own["is_start"].sum() for own in known.values()])
            followed = self.checker.scheduler.follow(np.concatenate([*known.values()]), counts)
            routes |= zip(known, map(route_along, followed), strict=True)
        others = [at for at in rows if at not in routes]
        for at, row in zip(others, self.file.picked(others), strict=True):
            routes[at] = self._checked(row, self.points[at])
        for at in () if self.store else rows:
            itinerary = routes[at].itinerary
            totals = [
                itinerary.measures.get(c.name, np.nan) for c in itinerary.scheduler.objectives
            ]
            point = self.points[at]
            if len(totals) != len(point) or not np.allclose(totals, point, rtol=SAME, atol=0):
                raise InputError(
                    f"{self.file.picked([at])[0].place}: the route does not have the totals of its "
                    "row. If it was edited, `motsp check` costs it again"
                )
        return [routes[at] for at in rows]

    def _stops(self, row: FrontRow, instance: Instance) -> Integers:
        """Named cities may have come in another order than in the run's inputs."""
        names = self.file.words(row, ROUTE) if instance.city_names and not self.store else []
        if len(names) == len(row.tour.split()) > 0:
            return np.array(self._city_numbers(names, row))
        return row.stops(instance.n_cities)

    @cached_property
    def _city_numbers(self) -> "_Numbers":
        assert not isinstance(self._instance, str)
        return _Numbers(city_labels(self._instance))

    def _located(self, row: FrontRow, instance: Instance) -> Route:
        stops = places = self._stops(row, instance)
        if self._known_trip.revisit and (names := self.file.words(row, ROUTE)):
            places = np.array(self._city_numbers(names, row))
        return self._uncosted(row, stops, places)

    def _as_spelled(self, rows: list[int]) -> Routes:
        labels: dict[str, int] = {}
        routes, named = [], False
        for row in self.file.picked(rows):
            stops, names = row.stops(), self.file.words(row, ROUTE)
            named |= bool(names)
            places = [labels.setdefault(word, len(labels)) for word in names or row.tour.split()]
            routes.append(self._uncosted(row, stops, np.array(places)))
        return Routes(routes, list(labels), named)

    def _uncosted(self, row: FrontRow, stops: Integers, places: Integers) -> Route:
        """Where no place is only passed, each return of the start begins another route."""
        closed, modes = self._known_trip.closed, tuple(self.file.words(row, MODES))
        parts = [Route(stops, places, None, closed)]
        if len(stops) == len(places):
            bounds = pairwise([*np.flatnonzero(stops == stops[0]).tolist(), len(stops)])
            parts = [Route(stops[a:b], places[a:b], None, closed) for a, b in bounds]
        ends = np.cumsum([0, *(len(part.legs[0]) for part in parts)]).tolist()
        if modes and len(modes) == ends[-1]:
            spans = zip(parts, pairwise(ends), strict=True)
            parts = [part._replace(modes=modes[a:b]) for part, (a, b) in spans]
        return Route.of_parts(parts)


def _decimals(values: Values, spelled: str) -> int:
    """As many as one value is spelled with, or more if a spreadsheet has dropped its zeros."""
    least = len(spelled.partition(".")[2])
    enough = (d for d in range(least, _MOST_DECIMALS) if np.array_equal(values.round(d), values))
    return next(enough, max(least, _MOST_DECIMALS))


def _named(file: FrontFile, row: FrontRow, instance: Instance | None) -> NamedRoute:
    """`instance` is that of the run, if it is known."""
    places, modes = file.words(row, ROUTE), file.words(row, MODES)
    if not instance:
        stops = [str(city + 1) for city in row.stops().tolist()]
        return NamedRoute(
            places if len(places) == len(stops) else stops, places or None, modes or None
        )
    labels = city_labels(instance)
    stops = [labels[city] for city in row.stops(instance.n_cities).tolist()]
    places, modes = _with_arrows(places, labels), _with_arrows(modes, instance.mode_names)
    return NamedRoute(stops, places or None, modes or None)


def _with_arrows(words: list[str], names: Sequence[str]) -> list[str]:
    """The words, with the names that hold an arrow spelled as the input does."""
    if ">" not in "".join(words):
        return words
    spelled = {without_arrows(name): name for name in names}
    return [spelled.get(word, word) for word in words]


def _texts(route: Route) -> dict[str, str]:
    """The cells of front.csv for a route that was costed again."""
    named, labels = route.named(), route.itinerary.scheduler.labels
    return {
        TOUR: " ".join(map(str, (route.stops + 1).tolist())),
        ROUTE: ARROW.join(map(without_arrows, named.places or ())),
        MODES: ARROW.join(map(without_arrows, named.modes or ())),
        LEFT_OUT: "; ".join(labels[city] for city in route.left_out),
    }


def _with_coordinates(instance: Instance, given: Instance) -> Instance:
    """A copy with the coordinates of the other's cities, matched by name or else by position."""
    if given.coordinates is None:
        return instance
    used = list(range(instance.n_cities))
    if not instance.is_computed:
        used = np.unique(instance.legs.ends(np.arange(len(instance.legs.costs)))).tolist()
    by_name = instance.city_names and given.city_names
    own, theirs = (
        [name_key(name) for name in each.city_names or ()] if by_name else range(each.n_cities)
        for each in (instance, given)
    )
    numbers = {name: city for city, name in enumerate(theirs)}
    if lacking := [city for city in used if own[city] not in numbers]:
        raise InputError(f"--instance has no place {city_labels(instance)[lacking[0]]!r}")
    placed = copy(instance)
    placed.coordinates = given.coordinates[[numbers.get(name, 0) for name in own]]
    placed.geographic = given.geographic
    return placed


class _Numbers:
    """Finds the numbers of a row's names. Earlier releases split a name that holds an arrow."""

    def __init__(self, names: Sequence[str]) -> None:
        self._numbers = {name_key(without_arrows(name)): at for at, name in enumerate(names)}
        self._numbers |= {name: number for number, name in enumerate(names)}  # The quick way.

    def __call__(self, words: list[str], row: FrontRow) -> list[int]:
        found, pending = [], iter(words if self._numbers else ())
        for word in pending:
            name = word
            while name not in self._numbers and (name := name_key(name)) not in self._numbers:
                if (more := next(pending, None)) is None:
                    raise InputError(f"{row.place}: {word!r} is not in the instance")
                name += f">{more}"
            found.append(self._numbers[name])
        return found
