"""A route as its user lists it: what the list can mean, and which rules on the stops it breaks.

A list of places says neither where a place that comes twice is visited, nor whether an optional
stop is only passed. A *reading* settles that.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise, product
from typing import NamedTuple

from motsp.errors import InputError
from motsp.routes.definition import NONE
from motsp.routes.schedule import Scheduler

MOST_READINGS = 512
START, VISIT, PASS, END = "start", "visit", "pass", "end"


class Halt(NamedTuple):
    """A place of a route. The city is NONE at a free end, or at one that the route misses."""

    city: int
    role: str


Reading = list[list[Halt]]  # Each route runs from a START to an END.


class Listing:
    """`places` are cities, with the start before each route. `stops` are the visits among them."""

    def __init__(
        self, scheduler: Scheduler, places: Sequence[int], stops: Sequence[int] | None = None
    ) -> None:
        self._scheduler, self._trip, self._stops = scheduler, scheduler.trip, scheduler.stops
        cities = [*self._stops.cities.tolist(), NONE]
        self._place_of = {city: place for place, city in enumerate(cities[:-1])}
        self._starts = {cities[place] for place in self._stops.starts}
        self._origin, self._destination = (
            NONE if end is None else cities[end]
            for end in (self._stops.origin, self._stops.destination)
        )
        self.first, places = places[0], list(places)
        if self._trip.closed and len(places) > 1 and places[-1] == places[0]:
            places.pop()
        starts = (at for at, city in enumerate(places) if city in self._starts)
        self.turned_by = next(starts, 0) if self._trip.closed else 0
        self.places = places[self.turned_by :] + places[: self.turned_by]
        self._has_start = self.places[0] in self._starts
        is_told = stops is not None and self._trip.revisit and not self.turned_by
        self._choices = self._told_choices(stops or ()) if is_told else self._open_choices()

    @property
    def is_ambiguous(self) -> bool:
        return any(len(positions) > 1 for positions in self._choices)

    def readings(self) -> Iterator[Reading]:
        """The first visits each stop as soon as it can."""
        for chosen in islice(product(*self._choices), MOST_READINGS):
            yield self._reading(set(chosen))

    def _open_choices(self) -> list[list[int]]:
        """For each visit and each further route, the positions that it may have. NONE is none."""
        positions = defaultdict(list)
        for at, city in enumerate(self.places):
            positions[city].append(at)
        choices = []
        for city, found in positions.items():
            if self._has_start and city == self.places[0]:
                further = found[1:] if city == self._origin else []
                choices += [self._as_further_start(at) for at in further]
            elif city in self._place_of and city not in (self._origin, self._destination):
                may_pass = [NONE] if self._may_be_left_out(self._place_of[city]) else []
                choices.append(found + may_pass if self._trip.revisit else found[:1])
        return choices

    def _as_further_start(self, position: int) -> list[int]:
        if not self._trip.revisit:
            return [position]
        return [position, NONE] if self._scheduler.most_routes > 1 else [NONE]

    def _may_be_left_out(self, place: int) -> bool:
        stop = self._stops.each[place]
        return stop.amount("prize") is not None or stop.key("group") is not None

    def _told_choices(self, stops: Sequence[int]) -> list[list[int]]:
        """Each stop lies between where it is first possible, and where the rest still fit."""
        lead = int(self._has_start)
        visits = [city for city in stops[lead:] if city != self._destination]
        numbered = list(enumerate(self.places))[lead:]
        earliest, latest = _found_in(visits, numbered), _found_in(visits[::-1], numbered[::-1])
        return [
            [at for at in range(first, last + 1) if self.places[at] == city]
            for city, first, last in zip(visits, earliest, latest[::-1], strict=True)
        ]

    def _reading(self, chosen: set[int]) -> Reading:
        routes: Reading = [[]]
        for at, city in enumerate(self.places):
            if at in chosen and city == self._origin:
                routes.append([])
            is_visit = at in chosen and city in self._place_of
            routes[-1].append(Halt(city, VISIT if is_visit else PASS))
        travelled = [route for route in routes if len(route) > 1] or routes[:1]
        return [self._with_ends(route) for route in travelled]

    def _with_ends(self, route: list[Halt]) -> list[Halt]:
        first = route[0].city
        start = first if self._has_start else NONE
        route = [Halt(start, START), *route[int(self._has_start) :]]
        if self._trip.closed:
            back = [] if self._has_start else [Halt(first, PASS)]
            return [*route, *back, Halt(start, END)]
        if len(route) > 1 and route[-1].city == self._destination:
            return [*route[:-1], Halt(self._destination, END)]
        return [*route, Halt(NONE, END)]

    def broken(self, reading: Reading) -> list[str]:
        """A sentence for each rule that it breaks, whatever its legs and times."""
        checks = self._wrong_ends, self._wrong_stops, self._wrong_order, self._split_clusters
        return list(dict.fromkeys(sentence for check in checks for sentence in check(reading)))

    def _name(self, city: int) -> str:
        return self._scheduler.labels[city]

    def _wrong_ends(self, reading: Reading) -> Iterator[str]:
        if self._origin not in (NONE, self.first):
            yield f"The route starts at {self._name(self.first)}, not at {self._trip.origin}."
        allowed = 1 if self._trip.routes is None else self._trip.routes
        if allowed and len(reading) > allowed:
            yield (
                f"The start, {self._trip.origin}, comes {len(reading)} times, which makes as many "
                f"routes, but --routes allows {allowed}."
            )
        for number, route in enumerate(reading):
            subject = route_name(number, len(reading))
            if self._destination not in (NONE, route[-1].city):
                last = self._name(route[-2].city)
                yield f"{subject} ends at {last}, not at {self._trip.destination}."
            if self._stops.sets and all(halt.role != VISIT for halt in route):
                yield f"{subject} visits no stop besides its ends."

    def _wrong_stops(self, reading: Reading) -> Iterator[str]:
        halts = [halt for route in reading for halt in route]
        if not self._trip.revisit:
            # A round trip that misses its start comes back to the place where it began.
            listed = halts[:-2] if self._trip.closed and not self._has_start else halts
            yield from (self._needless_pass(city) for city, role in listed if role == PASS)
        made = {city for city, role in halts if role != PASS}
        groups = defaultdict(list)
        for place, stop in enumerate(self._stops.each):
            groups[stop.key("group") or place].append(place)
        missing = []
        for places in groups.values():
            stops = [self._stops.each[place] for place in places]
            visited = [stop.label for stop in stops if stop.city in made]
            has_end = any(stop.city in (self._origin, self._destination) for stop in stops)
            group = f"the group {stops[0].value('group')}"
            if len(visited) > 1 and not all(map(self._is_end, visited)):
                yield f"Only one stop of {group} may be visited, not {listed_names(visited)}."
            elif visited or has_end or not self._stops.is_required(places):
                continue
            elif len(stops) > 1:
                names = listed_names([stop.label for stop in stops], "or")
                yield f"One stop of {group} must be visited: {names}."
            else:
                missing.append(stops[0].label)
        if missing:
            verb = "is a required stop, but is" if len(missing) == 1 else "are required, but are"
            yield f"{listed_names(missing)} {verb} not visited."

    def _is_end(self, label: str) -> bool:
        return label in (self._trip.origin, self._trip.destination)

    def _needless_pass(self, city: int) -> str:
        name = self._name(city)
        if city not in self._place_of:
            return f"{name} is not among the stops. Only --revisit lets a route pass through it."
        if self._is_end(name):
            return f"{name} is an end of the trip. Only --revisit lets a route pass through it."
        return f"{name} comes more than once. Only --revisit allows that."

    def _visited_places(self, route: list[Halt]) -> list[int]:
        """A round trip's return is no visit."""
        halts = route[:-1] if self._trip.closed else route
        return [self._place_of[city] for city, role in halts if role != PASS and city != NONE]

    def _wrong_order(self, reading: Reading) -> Iterator[str]:
        routes, each = [self._visited_places(route) for route in reading], self._stops.each
        for places in routes if self._stops.earlier else ():
            position = {place: at for at, place in enumerate(places)}
            for at, place in enumerate(places):
                for name in (str(name) for row in each[place].rows for name in row.after):
                    other = self._stops.place_of[name]
                    if other == self._stops.origin or position.get(other, at) < at:
                        continue
                    fault = "comes later" if other in position else "is on another route"
                    if not any(other in route for route in routes):
                        fault = "is not visited"
                    yield f"{each[place].label} must come after {name}, but {name} {fault}."

    def _split_clusters(self, reading: Reading) -> Iterator[str]:
        """The start's own cluster may follow the start on every route."""
        entered, each, clusters = set(), self._stops.each, self._stops.clusters
        for route in reading:
            for cluster, run in groupby(self._visited_places(route), key=clusters.__getitem__):
                first = next(run)
                is_start = self._has_start and first == self._place_of[route[0].city]
                if cluster != NONE and cluster in entered and not is_start:
                    yield (
                        f"The stops of the cluster {each[first].value('cluster')} must follow one "
                        f"another, but {each[first].label} lies apart from the earlier ones."
                    )
                entered.add(cluster)


def hops(reading: Reading) -> Iterator[tuple[int, Halt]]:
    """Each halt, with the city from which a leg leads there, or NONE if none does."""
    for route in reading:
        yield NONE, route[0]
        for before, halt in pairwise(route):
            yield (NONE if halt.city in (NONE, before.city) else before.city), halt


def route_name(number: int, count: int) -> str:
    """To begin a sentence with."""
    return f"Route {number + 1}" if count > 1 else "The route"


def listed_names(names: Sequence[str], last_word: str = "and") -> str:
    """
    >>> listed_names(["Kiln"]), listed_names(["Kiln", "Quay", "Forge"])
    ('Kiln', 'Kiln, Quay and Forge')
    """
    return f" {last_word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _found_in(cities: Sequence[int], numbered: Sequence[tuple[int, int]]) -> list[int]:
    """The first positions at which these cities come in this order."""
    rest = iter(numbered)
    found = [next((at for at, own in rest if own == city), NONE) for city in cities]
    if NONE in found:
        raise InputError("the route does not pass the stops of its tour")
    return found
