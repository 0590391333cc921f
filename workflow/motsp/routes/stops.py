"""The stops of a trip with what is asked of each, checked and numbered as the model needs them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.limits import MAX_CITIES
from motsp.instances.names import name_key
from motsp.instances.times import Timeline
from motsp.instances.visits import Time, Visit
from motsp.routes.definition import NEVER, NODE, NONE, PLACE, SET, Records
from motsp.routes.trip import CityFinder, Trip

_MOST_NODES = 2**15 - 1  # A solution holds them in 16 bits.
_NEED_A_START = (
    *("earliest", "latest", "opens", "closes"),
    *("after", "cluster", "prize", "group", "load"),
)


class Window(NamedTuple):
    """When a visit may start, and how long it then takes, in the clock's unit."""

    earliest: Fraction = Fraction(0)
    latest: Fraction | None = None
    stay: Fraction = Fraction(0)


@dataclass
class Stop:
    """The rows of the table of visits that name one city, taken together."""

    city: int
    label: str
    rows: list[Visit] = field(default_factory=list)

    def value(self, name: str) -> Any:
        """What its rows say in a column that can have only one value, or None."""
        given = [row for row in self.rows if getattr(row, name) is not None]
        for row in given[1:]:
            if name_key(str(getattr(row, name))) != name_key(str(getattr(given[0], name))):
                raise InputError(f"{row.place}: {self.label!r} already has another {name}")
        return getattr(given[0], name) if given else None

    def amount(self, name: str) -> float | None:
        """Its prize or its load."""
        amount = self.value(name)
        if amount is not None and not _is_amount(amount):
            raise InputError(
                f"{self.rows[0].place}: the {name} of {self.label!r} must be a number from 0, "
                f"not {amount!r}"
            )
        return amount

    def key(self, name: str) -> str | None:
        """Its cluster or its group, in one spelling."""
        value = self.value(name)
        return None if value is None else name_key(str(value)) or None

    def windows(self, timeline: Timeline, has_stay: bool = True) -> list[Window]:
        """One for each row that has times, in order, or else one that is always open."""
        stays = [row for row in self.rows if row.stay is not None and has_stay]
        windows = set()
        for row in [row for row in self.rows if row.moments] or stays[:1]:
            own = row if row in stays else next(iter(stays), None)
            stay = _time(own, "stay", timeline.duration) if own else None
            windows.add(_window(row, stay or Fraction(0), timeline))
        return sorted(windows, key=lambda window: (window.earliest, str(window))) or [Window()]


class Stops:
    """Place p is the city `cities[p]`. If an end is free, one more place stands for anywhere."""

    def __init__(self, instance: Instance, trip: Trip) -> None:
        """The trip must be spelled as the instance is."""
        self._trip, finder = trip, CityFinder(instance)
        ends = [city for city in (trip.origin, trip.destination) if city is not None]
        named = trip.stops or ([*(v.name for v in trip.visits), *ends] if trip.visits else [])
        cities = sorted({finder.number(name, "") for name in named}) or range(instance.n_cities)
        if instance.is_computed:
            _check_that_it_is_plain(trip, instance.n_cities)
        elif len(cities) > MAX_CITIES:
            raise InputError(
                f"{len(cities)} cities to visit, but the limit is {MAX_CITIES}. "
                "To visit only some places of a network, give --stops and --revisit"
            )
        self.cities = np.array(cities, np.int64)
        self.each = [Stop(city, finder.labels[city]) for city in cities]
        self.place_of: dict[Any, int] = {stop.label: at for at, stop in enumerate(self.each)}
        for visit in trip.visits:
            if visit.name in self.place_of:
                self.each[self.place_of[visit.name]].rows.append(visit)
        if trip.origin is None and "visits" not in instance.asked:
            _check_that_no_start_is_needed(trip)

        self.origin = self.place_of.get(trip.origin)
        self.destination = None if trip.closed else self.place_of.get(trip.destination)
        has_free_end = not trip.closed and None in (self.origin, self.destination)
        self.anywhere = len(cities) if has_free_end else None
        self.count = len(cities) + has_free_end
        self.sets, self.starts, self.ends = self._sets()
        self.earlier = self._earlier()
        names = dict.fromkeys(filter(None, (stop.key("cluster") for stop in self.each)))
        numbers: dict[Any, int] = {name: number for number, name in enumerate(names)}
        self.clusters = self.by_place(lambda stop: numbers.get(stop.key("cluster"), NONE), NONE)

    def by_place(self, value: Callable[[Stop], Any], anywhere: Any = 0) -> NDArray:
        return np.array([*map(value, self.each), anywhere][: self.count])

    def is_required(self, places: Iterable[int]) -> bool:
        """Whether one place of a set must be visited."""
        return any(self.each[place].amount("prize") is None for place in places)

    @property
    def has_windows(self) -> bool:
        return any(row.moments for stop in self.each for row in stop.rows)

    def windows(self, timeline: Timeline) -> list[tuple[int, int, Window]]:
        """The set, the place and the window of each node. Node p is one of place p."""
        nodes = []
        for index, places in enumerate([*self.sets, self.starts, self.ends]):
            for place in places:
                has_stay = place != self.origin and index != len(self.sets)
                stop = Stop(NONE, "") if place == self.anywhere else self.each[place]
                nodes += [(index, place, window) for window in stop.windows(timeline, has_stay)]
        if len(nodes) > max(_MOST_NODES, self.count + 1):  # Computed costs go with 32 bits.
            raise InputError(f"the stops have {len(nodes)} windows, but the limit is {_MOST_NODES}")
        firsts = {place: at for at, (_, place, _) in reversed(list(enumerate(nodes)))}
        leading = [nodes[firsts[p]] if p in firsts else (0, p, Window()) for p in range(self.count)]
        return leading + [node for at, node in enumerate(nodes) if firsts[node[1]] != at]

    def records(self, nodes: Records) -> dict[str, NDArray]:
        """The fields of the model that follow from its nodes."""
        places = np.zeros(self.count, PLACE)
        places["set"], places["cluster"] = NONE, self.clusters
        for index, own in enumerate(self.sets):
            places["set"][own] = index
        counts = [len(self.earlier.get(place, ())) for place in range(self.count)]
        places["last_earlier"] = np.cumsum(counts)
        places["first_earlier"] = places["last_earlier"] - counts
        earlier = [each for place in sorted(self.earlier) for each in sorted(self.earlier[place])]

        usable = np.flatnonzero(np.isin(nodes["place"], self._usable_places()))
        members = usable[np.argsort(nodes["set"][usable], kind="stable")].astype(np.int32)
        sets = np.zeros(len(self.sets) + 2, SET)
        bounds = np.searchsorted(nodes["set"][members], np.arange(len(sets) + 1))
        sets["first"], sets["last"] = bounds[:-1], bounds[1:]
        sets["is_required"] = [*map(self.is_required, self.sets), True, True]
        return {
            "nodes": nodes,
            "places": places,
            "sets": sets,
            "members": members,
            "earlier": np.array(earlier, np.int32),
        }

    def _usable_places(self) -> list[int]:
        """All but those that share a group with an end."""
        return [place for places in [*self.sets, self.starts, self.ends] for place in places]

    def _sets(self) -> tuple[list[list[int]], list[int], list[int]]:
        """The places of each set between the ends, and those at which routes start and end."""
        groups: dict[Any, list[int]] = {}
        for place, stop in enumerate(self.each):
            groups.setdefault(stop.key("group") or place, []).append(place)
        fixed = {self.origin, self.destination}
        sets = [places for places in groups.values() if fixed.isdisjoint(places)]
        if not self._trip.closed:
            start, end = (
                self.anywhere if e is None else e for e in (self.origin, self.destination)
            )
            return sets, [start], [end]  # type: ignore[list-item]
        if self.origin is not None:
            return sets, [self.origin], [self.origin]
        # A round trip is the same from any of its stops, so one group can serve as its start.
        starts = min(sets, key=len)
        return [places for places in sets if places is not starts], starts, starts

    def _earlier(self) -> dict[int, set[int]]:
        """By place, those that must come before it, less those that others imply."""
        earlier: dict[int, set[int]] = {}
        for place, stop in enumerate(self.each):
            for row in stop.rows:
                for name in row.after:
                    self._check_order(row, place, str(name))
                    if self.place_of[name] != self.origin:
                        earlier.setdefault(place, set()).add(self.place_of[name])
        try:
            order = list(TopologicalSorter(earlier).static_order())
        except CycleError as failure:
            circle = [self.each[place] for place in reversed(failure.args[1])]
            raise InputError(
                f"{next(row for row in circle[0].rows if row.after).place}: `after` goes round "
                f"in a circle: {' after '.join(repr(stop.label) for stop in circle)}"
            ) from None
        self.ancestors: dict[int, set[int]] = {}
        for place in order:
            direct = earlier.get(place, set())
            implied = set().union(*(self.ancestors[each] for each in direct))
            self.ancestors[place] = direct | implied
            direct -= implied
        return earlier

    def _check_order(self, row: Visit, place: int, name: str) -> None:
        cause = None
        if name not in self.place_of:
            cause = f"{name!r} is not among the stops"
        elif place == self.origin:
            cause = f"{row.name!r} is the start"
        elif self.place_of[name] == self.destination:
            cause = f"{name!r} is the end"
        if cause:
            raise InputError(f"{row.place}: {row.name!r} comes after {name!r}, but {cause}")


def node_records(
    windows: Sequence[tuple[int, int, Window]], ticks: int, is_soft: NDArray[np.bool_]
) -> Records:
    """With times in `ticks` to the clock's unit. `is_soft` is by place."""
    nodes = np.zeros(len(windows), NODE)
    nodes["set"], nodes["place"], times = zip(*windows, strict=True)
    scaled = {
        window: [NEVER if time is None else round(time * ticks) for time in window]
        for window in set(times)
    }
    nodes["earliest"], nodes["latest"], nodes["stay"] = np.array([scaled[w] for w in times]).T
    nodes["is_soft"] = is_soft[nodes["place"]]
    return nodes


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < math.inf


def _check_that_it_is_plain(trip: Trip, cities: int) -> None:
    if not trip.closed or replace(trip, origin=None, destination=None) != Trip():
        raise InputError(
            f"{cities} cities, but above {MAX_CITIES} the only trip is a round trip through all, "
            "with no rule, limit or measure but --from. Give fewer places, or --cities"
        )


def _check_that_no_start_is_needed(trip: Trip) -> None:
    for visit in trip.visits:
        for name in _NEED_A_START:
            if getattr(visit, name) not in (None, ()):
                raise InputError(f"{visit.place}: `{name}` needs a start. Name it with --from")


def _window(row: Visit, stay: Fraction, timeline: Timeline) -> Window:
    earliest, latest, opens, closes = (
        _time(row, name, timeline.moment) for name in ("earliest", "latest", "opens", "closes")
    )
    begins = max(earliest or 0, opens or 0)
    for name, end in (("latest", latest), ("closes", closes)):
        if end is not None and end < begins:
            raise InputError(
                f"{row.place}: the window of {row.name!r} ends before it begins: `{name}` is "
                f"{timeline.text(float(end))}, but the visit cannot start until "
                f"{timeline.text(float(begins))}. For the next day, write a date or 25:30"
            )
    last_starts = [
        end for end in (latest, closes if closes is None else closes - stay) if end is not None
    ]
    return Window(Fraction(begins), min(last_starts, default=None), stay)


def _time(row: Visit, name: str, parse: Callable[[Time], Fraction]) -> Fraction | None:
    try:
        return None if getattr(row, name) is None else parse(getattr(row, name))
    except InputError as failure:
        raise InputError(f"{row.place}, {name} of {row.name!r}: {failure}") from None
