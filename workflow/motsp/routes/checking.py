"""`motsp.check`: what a user's own route costs, which rules it breaks, and what beats it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.names import name_key
from motsp.routes.definition import NONE, Integers, Records
from motsp.routes.listing import (
    END,
    PASS,
    START,
    VISIT,
    Halt,
    Listing,
    Reading,
    hops,
    listed_names,
    route_name,
)
from motsp.routes.open_choices import aim_of, best_choices
from motsp.routes.problem import Criterion
from motsp.routes.route import ARROW, NamedRoute, Route
from motsp.routes.schedule import STEP, Itinerary, Scheduler
from motsp.routes.trip import City, CityFinder, Trip, find_name, warn_of_unused_visits

OwnRoute = Sequence[City] | str | NDArray[np.integer] | Route | NamedRoute

_SAME = 1e-9  # Relative. A front's file holds rounded costs.


class Costed(Protocol):
    """A front, such as a result."""

    @property
    def objective_names(self) -> Sequence[str]: ...

    @property
    def points(self) -> NDArray[Any]: ...


class Rival(NamedTuple):
    """A solution that is at least as good in every objective, and better in one."""

    row: int  # In the front, from 0.
    gains: dict[str, float]  # By objective, how much better it is.


@dataclass(frozen=True)
class Verdict:
    """What `motsp.check` finds."""

    route: Route  # With the legs that were taken. It has a `schedule`.
    broken: tuple[str, ...]  # A sentence for each rule and limit.
    remarks: tuple[str, ...] = ()  # What was taken where the route left a choice.
    beaten_by: tuple[Rival, ...] = ()

    @property
    def allowed(self) -> bool:
        return not self.broken

    @property
    def measures(self) -> dict[str, float]:
        """By name. One to which some leg gives no value is left out."""
        return self.route.measures


def check(
    instance: Instance,
    route: OwnRoute,
    *,
    modes: Sequence[str] | str | None = None,
    trip: Trip | None = None,
    objectives: Sequence[str] | None = None,
    against: Costed | None = None,
) -> Verdict:
    """Cost a route of your own, and list the rules of the `trip` that it breaks.

    `route` lists cities as a trip names them, in the order of front.csv's column `route`: with the
    places passed, and with the start before each further route. It may also be a route of a
    result, or a row of its `tours`. `modes` has one for each leg, or one for all.
    Where a choice of leg, window or departure is left, it takes one that keeps the rules, and is
    best in the `objectives`, in their order. With a result to set it `against`, the objectives
    and the trip are by default that result's.

    >>> instance = Instance([[[0, 1, 4], [1, 0, 2], [4, 2, 0]]], objective_names=["km"])
    >>> verdict = check(instance, [1, 2, 3], trip=Trip(limits={"km": 6}))
    >>> verdict.measures["km"], verdict.broken
    (7, ('km is 7, above the limit of 6.',))
    """
    if not isinstance(instance, Instance):
        raise InputError("check takes an Instance: build one with motsp.read or motsp.Instance")
    if not isinstance(trip, Trip | None):
        raise InputError("trip must be a motsp.Trip")
    trip = trip or getattr(against, "trip", None) or Trip()
    warn_of_unused_visits(instance, trip)
    if against is None:
        return Checker(instance, trip, objectives).check(route, modes)
    try:
        checker = Checker(instance, trip, objectives or instance.picked or against.objective_names)
    except InputError as failure:
        is_the_fronts = not (objectives or instance.picked)
        flag = "--against" if is_the_fronts else "--objectives"
        raise InputError(str(failure).replace("--objectives", flag)) from None
    verdict = checker.check(route, modes)
    return replace(verdict, beaten_by=tuple(rivals(verdict.route.itinerary, against)))


def rivals(itinerary: Itinerary, front: Costed) -> Iterator[Rival]:
    """None, if the route has no value in one of the front's objectives."""
    criteria = {each.name: each for each in itinerary.scheduler.criteria}
    fault = "--against: no measure"
    names = [find_name(list(criteria), name, fault) for name in front.objective_names]
    own = np.array([itinerary.measures.get(name, np.nan) for name in names], float)
    gains = (own - front.points) * [criteria[name].sign for name in names]
    gains[np.isclose(own, front.points, rtol=_SAME, atol=_SAME)] = 0
    for row in np.flatnonzero((gains >= 0).all(axis=1) & (gains > 0).any(axis=1)).tolist():
        found = zip(names, gains[row].tolist(), strict=True)
        yield Rival(row, {name: round(gain, criteria[name].decimals) for name, gain in found})


class _Attempt(NamedTuple):
    """One reading of the list, with its best legs and windows."""

    rank: tuple
    itinerary: Itinerary
    broken: list[str]
    open_choices: list[str]
    is_certain: bool


class Checker:
    """Checks any number of routes on one trip. It needs no table of ways and searches no paths."""

    def __init__(
        self, instance: Instance, trip: Trip, objectives: Sequence[str] | None = None
    ) -> None:
        self.scheduler = scheduler = Scheduler(instance, trip, objectives)
        self._instance, self._cities = instance, CityFinder(instance)
        stops, nodes = scheduler.stops, scheduler.model.nodes
        roles = {len(stops.sets): START, len(stops.sets) + 1: END}
        cities = [*stops.cities.tolist(), NONE]
        self._nodes = defaultdict(list)
        for node, (place, index) in enumerate(nodes[["place", "set"]].tolist()):
            self._nodes[Halt(cities[place], roles.get(index, VISIT))].append(node)
        for role, places in ((START, stops.starts), (END, stops.ends)):
            self._nodes[Halt(NONE, role)] = self._nodes[Halt(cities[places[0]], role)]

    def check(
        self,
        route: OwnRoute,
        modes: Sequence[str] | str | None = None,
        costs: Mapping[str, float] | None = None,
    ) -> Verdict:
        """If `costs` are known for some objectives, open choices are settled so as to match."""
        places, stops, own_modes = self._listed(route)
        listing, legs = Listing(self.scheduler, places, stops), None
        if isinstance(route, Route) and modes is None:
            if route.problem is None or route.problem.instance is self._instance:
                legs = route.leg_ids
            if costs is None and route.solution is not None:
                costs = route.measures
        if isinstance(route, NamedRoute):
            costs = costs or route.costs
        wanted = self._mode_numbers(own_modes if modes is None else modes)
        attempt = self._best_attempt(listing, wanted, legs, aim_of(self.scheduler, costs or {}))
        remarks = tuple(self._remarks(listing, attempt))
        return Verdict(route_along(attempt.itinerary), tuple(attempt.broken), remarks)

    def _listed(self, route: OwnRoute) -> tuple[list[int], list[int] | None, Sequence[str] | None]:
        """The cities of its places, those of its stops if they are told apart, and its modes."""
        if isinstance(route, np.ndarray) and route.dtype.kind in "iu":
            if route.ndim != 1 or (route >= self._instance.n_cities).any() or route.max(0) < 0:
                raise InputError("an array for a route must be one row of cities, counted from 0")
            return route[route >= 0].tolist(), None, None
        if isinstance(route, Route):
            if route.problem is None or route.problem.instance is self._instance:
                return route.places.tolist(), route.stops.tolist(), route.modes
            route = route.named()
        if isinstance(route, NamedRoute):
            stops = self._numbers(route.stops)
            return self._numbers(route.places) if route.places else stops, stops, route.modes
        return self._numbers([route] if isinstance(route, str | int) else route), None, None

    def _numbers(self, names: Any) -> list[int]:
        cities = []
        for name in map(str, names):
            parts = [name]
            if self._cities.get(name) is None:  # It may be a whole cell of `route` or of `tour`.
                is_tour = name.replace(" ", "").isdecimal()
                parts = name.split() if is_tour else name.split(ARROW.strip())
            cities += [self._cities.number(part.strip(), "--route") for part in parts]
        if not cities:
            raise InputError("--route names no city")
        return cities

    def _mode_numbers(self, modes: Sequence[str] | str | None) -> list[int] | None:
        known = self._instance.mode_names
        if modes is None or not len(modes):
            return None
        if not known:
            raise InputError("--modes needs modes, but the input has none")
        numbers = {name_key(name): number for number, name in enumerate(known)}
        names = []
        for mode in map(str, [modes] if isinstance(modes, str) else modes):
            names += [mode] if name_key(mode) in numbers else mode.split(ARROW.strip())
        for name in names:
            if name_key(name) not in numbers:
                find_name(known, name.strip(), "--modes: no mode")
        return [numbers[name_key(name)] for name in names]

    def _best_attempt(
        self, listing: Listing, modes: list[int] | None, legs: Any, aim: Integers | None
    ) -> _Attempt:
        scheduler, best, counts = self.scheduler, None, []
        do_readings_differ = (
            scheduler.times_count or scheduler.trip.like or scheduler.most_routes > 1
        )
        for reading in listing.readings():
            counts.append(count := sum(tail != NONE for tail, _ in hops(reading)))
            given = legs if legs is not None else modes
            if given is not None and len(given) != count and (legs is not None or len(given) > 1):
                continue
            broken = listing.broken(reading)
            if best and len(broken) > len(best.broken):
                continue
            turned = None if given is None else np.roll(np.resize(given, count), -listing.turned_by)
            options = list(self._options(reading, turned, are_legs=legs is not None))
            attempt = self._attempt(
                reading, options, broken, aim, None if legs is not None else turned
            )
            best = attempt if best is None or attempt.rank < best.rank else best
            if not best.broken and (not do_readings_differ if aim is None else not best.rank[1]):
                break
        if best is None:
            count = len(modes or legs)
            back = ", counting the way back" if scheduler.trip.closed else ""
            raise InputError(f"--modes: there are {count} modes for {counts[0]} legs{back}")
        return best

    def _options(
        self, reading: Reading, given: Integers | None, are_legs: bool
    ) -> Iterator[Records]:
        """For each halt, the steps that may lead there. `given` has each leg's mode or id."""
        table, wishes = self._instance.legs, iter([] if given is None else given.tolist())
        for tail, halt in hops(reading):
            legs = [NONE]
            if tail != NONE:
                found = table.between(tail, halt.city)
                if given is not None:
                    kinds = found if are_legs or table.modes is None else table.modes[found]
                    found = found[kinds == next(wishes)]
                legs = found[self.scheduler.usable(found)].tolist()
            marks = halt.role == START, halt.role == END, not legs
            nodes = (
                [NONE]
                if halt.role == PASS
                else self._nodes[halt] or self._nodes[Halt(halt.city, END)]
            )
            steps = [(leg, node, halt.city, *marks) for leg in legs or [NONE] for node in nodes]
            yield np.array(steps, STEP)

    def _attempt(
        self,
        reading: Reading,
        options: list[Records],
        broken: list[str],
        aim: Integers | None,
        modes: Integers | None,
    ) -> _Attempt:
        scheduler = self.scheduler
        steps, sizes, is_certain = np.concatenate(options), list(map(len, options)), True
        if len(steps) > len(options):
            tails = scheduler.stops_before(steps[np.cumsum(sizes) - sizes]).repeat(sizes)
            ways = scheduler.ways_along(steps, tails)
            rows, is_certain = best_choices(scheduler, steps, ways, sizes, aim)
            steps = steps[rows]
        [itinerary] = scheduler.follow(steps, np.array([len(reading)]))
        broken = [*self._missing_legs(reading, steps, modes), *broken]
        broken += [*_unkept_modes(itinerary), *_delays(itinerary), *_excesses(itinerary)]
        point = itinerary.values[: scheduler.n_objectives]
        misses_aim = aim is not None and bool((point > aim).any())
        rank = len(broken), misses_aim, -int((steps["node"] != NONE).sum()), point.tolist()
        return _Attempt(rank, itinerary, broken, self._open_choices(options), is_certain)

    def _missing_legs(
        self, reading: Reading, steps: Records, modes: Integers | None
    ) -> Iterator[str]:
        labels, trip = self.scheduler.labels, self.scheduler.trip
        legs = [
            (at, tail, halt.city) for at, (tail, halt) in enumerate(hops(reading)) if tail != NONE
        ]
        for number, (at, tail, head) in enumerate(legs):
            if steps["is_missing"][at]:
                how = "" if modes is None else f" by {self._instance.mode_names[modes[number]]}"
                hint = " List the places that the route passes on the way." if trip.revisit else ""
                yield f"There is no leg{how} from {labels[tail]} to {labels[head]}.{hint}"

    def _open_choices(self, options: list[Records]) -> list[str]:
        table = self._instance.legs
        kinds: dict[str, bool] = {}
        for steps in (each for each in options if len(each) > 1):
            legs = np.unique(steps["leg"])
            modes = 1 if table.modes is None else len(np.unique(table.modes[legs]))
            found = {
                "modes": modes > 1,
                "connections" if table.timetable else "parallel legs": len(legs) > modes,
                "windows": len(legs) < len(steps),
            }
            kinds |= {kind: True for kind, is_open in found.items() if is_open}
        return list(kinds)

    def _remarks(self, listing: Listing, attempt: _Attempt) -> Iterator[str]:
        scheduler, trip = self.scheduler, self.scheduler.trip
        if listing.turned_by and (trip.origin is not None or scheduler.tariff.has_details):
            start = scheduler.labels[listing.places[0]]
            hint = " Name another start with --from." if trip.origin is None else ""
            yield f"The round trip is counted from {start}.{hint}"
        kinds = attempt.open_choices + (["places of the visits"] if listing.is_ambiguous else [])
        if kinds:
            order = ", then ".join(each.name for each in scheduler.objectives)
            which = "come nearest to the rules" if attempt.broken else "keep the rules"
            yield (
                f"The route leaves the {listed_names(kinds)} open. "
                f"Of those that {which}, the best in {order} were taken."
            )
        if not attempt.is_certain and (attempt.broken or scheduler.times_count or trip.limits):
            yield "There were too many choices to try them all, so others may do better."
        is_timed = scheduler.stops.has_windows or self._instance.legs.timetable
        if is_timed and trip.depart is None:
            yield "Without --depart, a route leaves when that makes its elapsed time least."


def _unkept_modes(itinerary: Itinerary) -> Iterator[str]:
    parts = itinerary.parts if itinerary.scheduler.trip.keep else []
    for number, part in enumerate(parts):
        used = [mode for mode in part.modes or () if mode]
        for mode in itinerary.scheduler.trip.keep:
            if 0 < used.count(mode) < len(used):
                yield (
                    f"{route_name(number, len(parts))} goes by {mode} on {used.count(mode)} of its "
                    f"{len(used)} legs, but --keep asks for all or none."
                )


def _delays(itinerary: Itinerary) -> Iterator[str]:
    """Windows whose ends are hard, and connections that are missed."""
    scheduler, calls = itinerary.scheduler, itinerary.calls
    if not (timing := scheduler.tariff.timing):
        return
    text, unit = timing.timeline.text, f" {scheduler.clock_unit}".rstrip()
    for row in np.flatnonzero((calls["late"] > 0) | (itinerary.missed > 0)).tolist():
        call, name = calls[row], scheduler.labels[calls["city"][row]]
        if itinerary.missed[row] and not np.isnan(call["arrive"]):
            departs, delay = calls["leave"][row - 1], itinerary.missed[row] / timing.ticks
            yield (
                f"The connection from {scheduler.labels[calls['city'][row - 1]]} to {name} leaves "
                f"at {text(departs)}, but the route is not ready until {text(departs + delay)}."
            )
        is_start = name == scheduler.trip.origin
        if call["late"] > 0 and (is_start or not scheduler.is_late_allowed):
            latest, delay = call["start"] - call["late"], f"{call['late']:.6g}{unit} too late"
            if is_start:
                fault = f"The route is back at {name} at {text(call['start'])}"
                yield f"{fault}, but must be back by {text(latest)}: {delay}."
            elif np.isclose(latest, call["window_to"], rtol=_SAME):
                fault = f"The visit to {name} starts at {text(call['start'])}"
                yield f"{fault}, but must start by {text(latest)}: {delay}."
            else:
                fault = f"The visit to {name} ends at {text(call['end'])}"
                yield f"{fault}, but it closes at {text(call['window_to'])}: {delay}."


def _excesses(itinerary: Itinerary) -> Iterator[str]:
    """The limits that it passes. One on the greatest route is told for each route."""
    scheduler, count = itinerary.scheduler, len(itinerary.of_routes)
    for k in np.flatnonzero(itinerary.values > scheduler.ceilings).tolist():
        criterion, name = scheduler.criteria[k], scheduler.criteria[k].name
        if name not in itinerary.measures:
            continue
        is_own = name in scheduler.measures.of_input or name in scheduler.trip.measures
        if is_own or not name.startswith("max_"):
            yield f"{name} is {_beyond(criterion, itinerary.values[k], 'limit')}."
            continue
        is_capacity = name == "max_load" and criterion.limit == scheduler.trip.capacity
        for number in np.flatnonzero(itinerary.of_routes[:, k] > scheduler.ceilings[k]).tolist():
            excess = _beyond(
                criterion, itinerary.of_routes[number, k], "capacity" if is_capacity else name
            )
            subject = route_name(number, count).lower()
            yield f"The {name.removeprefix('max_')} of {subject} is {excess}."


def _beyond(criterion: Criterion, value: int, noun: str) -> str:
    assert criterion.limit is not None
    side, unit = "above" if criterion.sign > 0 else "below", f" {criterion.unit}".rstrip()
    amount, limit = criterion.in_user_units(value), float(criterion.limit)
    return f"{amount:.12g}{unit}, {side} the {noun} of {limit:.12g}{unit}"


def route_along(itinerary: Itinerary) -> Route:
    closed, parts = itinerary.scheduler.trip.closed, []
    for part in itinerary.parts:
        calls, modes = part.calls, part.modes
        listed = calls[:-1] if closed else calls
        places = listed["city"].astype(np.int64)
        own_modes = None if modes is None else tuple(modes[1 : len(places) + int(len(places) > 1)])
        route = Route(places[listed["is_stop"]], places, own_modes, closed)
        route.leg_ids = calls["leg"][1:] if len(places) > 1 else calls["leg"][:0]
        parts.append(route)
    whole = Route.of_parts(parts)
    whole.problem, whole.itinerary = itinerary.scheduler, itinerary
    return whole
