"""What plainly bars every route, found before any search: loads, and stops out of reach."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from motsp.routes.definition import NEVER, NONE, Integers, Model
from motsp.routes.problem import RoutingProblem
from motsp.routes.ways import listed_ways
from motsp.solving.no_route import PROVED, REVISIT_HINT, lateness_hint, names_of, window_words

_MOST_WAYS = 5_000_000  # To look through more would delay the search.
_MOST_TOLD = 3
_EARLIER_HINT = "An earlier departure may help, as a timetable does not repeat the next day"


def obstacles(problem: RoutingProblem) -> str | None:
    """A message, if some are found. Each is certain, unless paths had to be thinned."""
    found = list(_heavy_loads(problem))
    if not problem.thinned and len(problem.model.ways.costs) <= _MOST_WAYS:
        found += _out_of_reach(problem)
    if not found:
        return None
    causes, hints = zip(*found, strict=True)
    more = [f"{len(found) - _MOST_TOLD} more stops fail likewise"] if found[_MOST_TOLD:] else []
    sentences = [*causes[:_MOST_TOLD], *more, *filter(None, dict.fromkeys(hints[:_MOST_TOLD]))]
    return ". ".join([PROVED, *sentences])


def _required_sets(problem: RoutingProblem) -> list[list[int]]:
    return [places for places in problem.stops.sets if problem.stops.is_required(places)]


def _heavy_loads(problem: RoutingProblem) -> Iterator[tuple[str, str]]:
    """Each cause, and what would help."""
    stops, limits = problem.stops, {each.name: each.limit for each in problem.criteria}
    own = [*problem.measures.of_input, *problem.trip.measures]
    if (capacity := limits.get("max_load")) is None or {"load", "max_load"} & set(own):
        return
    loads = [Fraction(str(stop.amount("load") or 0)) for stop in stops.each]
    needed = [(min(loads[place] for place in each), each) for each in _required_sets(problem)]
    heavy = [(load, places) for load, places in needed if load > capacity]
    for load, places in heavy:
        amount = f"{'at least ' if places[1:] else ''}{float(load):.15g}"
        yield (
            f"The load of {names_of(problem, places, 'or')} is {amount}, "
            f"above the capacity of {float(capacity):.15g}",
            "Raise --capacity, or share the load between two stops",
        )
    if heavy or not capacity:
        return
    total = sum(load for load, _ in needed)
    large = sum(2 * load > capacity for load, _ in needed)
    routes, least = problem.most_routes, max(-(-total // capacity), large)
    if least > routes:
        cause = f"The loads add up to {float(total):.15g}"
        if total <= routes * capacity:
            cause = f"{large} loads each take more than half of a route"
        yield (
            f"{cause}, which is too much for {routes} route{'s' if routes > 1 else ''} "
            f"with a capacity of {float(capacity):.15g}",
            f"Give --routes {least} or more, or raise --capacity",
        )


def _out_of_reach(problem: RoutingProblem) -> Iterator[tuple[str, str]]:
    stops, times = problem.stops, _EarliestTimes(problem.model)
    if not stops.sets:
        return
    arrivals, leavings = times.from_start(stops.starts)
    homeward = times.to_end(stops.ends)
    last_arrival = min(times.deadlines[stops.ends].max(), NEVER - 1)
    is_stuck = leavings + homeward > last_arrival
    for places in _required_sets(problem):
        if is_stuck[places].all():
            causes = [_cause(problem, p, arrivals[p], leavings[p], homeward[p]) for p in places]
            group = f"One of {names_of(problem, places)} must be visited. " if places[1:] else ""
            yield group + ". ".join(cause for cause, _ in causes), causes[0][1]


def _cause(
    problem: RoutingProblem, place: int, arrival: int, leaving: int, homeward: int
) -> tuple[str, str]:
    stops, timing, trip = problem.stops, problem.tariff.timing, problem.trip
    name, legs = stops.each[place].label, "connection" if problem.instance.legs.timetable else "leg"
    revisit = "" if trip.revisit else REVISIT_HINT
    if arrival == NEVER:
        start = "the start" if trip.origin is None else trip.origin
        in_time = " in time" if timing else ""
        if problem.instance.legs.timetable and (trip.depart is not None or stops.has_windows):
            revisit = ". ".join(filter(None, [_EARLIER_HINT, revisit]))
        return f"No {legs}s lead from {start} to {name}{in_time}", revisit
    if homeward == NEVER or not timing:
        end = trip.destination or trip.origin or "the end"
        return f"No {legs}s lead from {name} to {end}", revisit
    if leaving == NEVER:
        nodes = problem.model.nodes[problem.model.nodes["place"] == place]
        cause = f"and cannot be reached before {timing.text(arrival)}"
        if (nodes["earliest"] > nodes["latest"]).all():
            cause = "which is too long"
        return f"{window_words(problem, place)}, {cause}", lateness_hint(problem)
    hint = lateness_hint(problem) if not trip.closed else f"Let {trip.origin} close later"
    return (
        f"{window_words(problem, stops.ends[0])}, but a route that visits {name} "
        f"cannot be there before {timing.text(leaving + homeward)}",
        hint,
    )


class _EarliestTimes:
    """Bellman and Ford's method over all ways, with no time for changes. NEVER is out of reach."""

    def __init__(self, model: Model) -> None:
        numbers, self._tails, self._heads = listed_ways(model.ways)
        details, count = model.ways.details, len(model.places)
        self._durations, self._departs = np.zeros_like(numbers), np.full_like(numbers, NONE)
        if len(details):
            self._durations, self._departs = (
                details["duration"][numbers],
                details["departs"][numbers],
            )
        self._model, self._nodes = model, model.nodes[model.members]
        self._latest = np.where(self._nodes["is_soft"], NEVER, self._nodes["latest"])
        self._between = model.places["set"] != NONE
        self.deadlines = np.zeros(count, np.int64)
        np.maximum.at(self.deadlines, self._nodes["place"], self._latest)

    def from_start(self, starts: list[int]) -> tuple[Integers, Integers]:
        """By place, when a route can arrive, and when it can leave after the visit."""
        arrivals, leavings = np.full((2, len(self._between)), NEVER)
        opening = self._nodes["earliest"][np.isin(self._nodes["place"], starts)].min()
        leavings[starts] = max(self._model.departure, opening)
        is_new = leavings < NEVER
        while len(ways := np.flatnonzero(is_new[self._tails])):
            ready, departs = leavings[self._tails[ways]], self._departs[ways]
            departs = np.where(departs == NONE, ready, np.where(departs < ready, NEVER, departs))
            np.minimum.at(arrivals, self._heads[ways], departs + self._durations[ways])
            places, before = self._nodes["place"], leavings.copy()
            begins = np.maximum(arrivals[places], self._nodes["earliest"])
            is_met = self._between[places] & (begins <= self._latest)
            np.minimum.at(leavings, places[is_met], (begins + self._nodes["stay"])[is_met])
            is_new = leavings < before
        return arrivals, leavings

    def to_end(self, ends: list[int]) -> Integers:
        """By place, the least travel time."""
        times = np.full(len(self._between), NEVER)
        times[ends] = 0
        is_new = times == 0
        while len(ways := np.flatnonzero(is_new[self._heads])):
            before = times.copy()
            np.minimum.at(
                times, self._tails[ways], times[self._heads[ways]] + self._durations[ways]
            )
            is_new = self._between & (times < before)
        return times
