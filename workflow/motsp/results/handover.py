"""One solution as it is handed to those who travel it: every call of every route, in order."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from motsp.errors import InputError
from motsp.instances.times import Timeline
from motsp.results.shown import Routes, ShownFront
from motsp.routes.definition import NONE
from motsp.routes.route import Route
from motsp.routes.schedule import Itinerary

START, STOP, PASSED, END, LEFT_OUT = "start", "stop", "passed", "end", "left out"
MOMENTS = ("arrive", "start", "leave")

_MINUTE = 60
_LEAST_TRIP_IN_MINUTES = 30  # On a shorter one, seconds still mean something.


class Call(NamedTuple):
    """A place of a route, with the leg that leads there."""

    city: int
    name: str
    kind: str
    number: int | None  # Among its route's stops.
    mode: str = ""
    leg: int = NONE
    costs: dict[str, float] = {}  # noqa: RUF012
    times: dict[str, float] = {}  # noqa: RUF012
    details: dict[str, str] = {}  # noqa: RUF012


@dataclass(frozen=True)
class Handover:
    front: ShownFront
    row: int
    found: Routes  # Of that one row.

    @classmethod
    def of(cls, front: ShownFront, row: int) -> "Handover":
        if not front.routes:
            raise InputError(f"{front.label}: the solutions have no tours")
        return cls(front, row, front.routes([row]))

    @property
    def number(self) -> int:
        return int(self.front.numbers[self.row])

    @property
    def title(self) -> str:
        values = zip(self.front.objectives, self.front.rounded(self.row), strict=True)
        return f"Solution {self.number}: {', '.join(f'{o.title} {v}' for o, v in values)}"

    @property
    def route(self) -> Route:
        return self.found.routes[0]

    @property
    def itinerary(self) -> Itinerary | None:
        return self.found.itineraries[0] if self.found.itineraries else None

    @property
    def timeline(self) -> Timeline | None:
        return self.itinerary.scheduler.timeline if self.itinerary else None

    @property
    def is_timed(self) -> bool:
        """Whether the trip asks anything of the clock."""
        scheduler = self.itinerary.scheduler if self.itinerary else None
        if not (scheduler and scheduler.timeline):
            return False
        return "elapsed" in scheduler.telling or scheduler.trip.depart is not None

    def route_name(self, index: int) -> str:
        several = f", route {index + 1}" if len(self.routes) > 1 else ""
        return f"Solution {self.number}{several}"

    @cached_property
    def routes(self) -> list[list[Call]]:
        """Each with its return, if it makes one."""
        if self.itinerary:
            return [list(_calls(part)) for part in self.itinerary.parts]
        return [list(self._uncosted_calls(part)) for part in self.route.parts]

    @cached_property
    def left_out(self) -> list[Call]:
        if not (itinerary := self.itinerary):
            return []
        return [
            Call(city, self.found.labels[city], LEFT_OUT, None, details=_details(itinerary, city))
            for city in itinerary.left_out.tolist()
        ]

    def table(self) -> dict[str, list[Any]]:
        """By heading, a cell for each call and then each stop left out. Moments are numbers."""
        calls = [call for route in self.routes for call in route]
        if self.itinerary:
            table = self.itinerary.table(as_text=False)
        else:
            numbers = [at for at, route in enumerate(self.routes, 1) for _ in route]
            table = {"route": numbers} if len(self.routes) > 1 else {}
            for heading, field in ("stop", "number"), ("place", "name"), ("kind", "kind"):
                table[heading] = [getattr(call, field) for call in calls]
            if self.route.modes:
                table["mode"] = [call.mode or None for call in calls]
        headings = self.itinerary.scheduler.detail_headings if self.itinerary else []
        as_listed = dict(zip(headings, list(table)[len(table) - len(headings) :], strict=True))
        for call in self.left_out:
            cells = {as_listed[heading]: text for heading, text in call.details.items()}
            cells |= {"place": call.name, "kind": call.kind}
            for heading, column in table.items():
                column.append(cells.get(heading))
        return table

    def _uncosted_calls(self, route: Route) -> Iterator[Call]:
        places = [int(route.places[0]), *route.legs[1].tolist()]
        modes, only_stops = (
            ["", *(route.modes or [""] * len(places))],
            len(route.stops) == len(route.places),
        )
        # Without an instance, stops and places are not numbered alike.
        pending, number = route.stops.tolist()[1:] if self.found.instance else None, 0
        for at, city in enumerate(places):
            kind = START if not at else END if at == len(places) - 1 else STOP
            if kind == STOP and not only_stops and pending is not None:
                kind = STOP if pending[:1] == [city] else PASSED
                pending = pending[int(kind == STOP) :]
            number += kind in (STOP, END)
            yield Call(
                city, self.found.labels[city], kind, None if kind == PASSED else number, modes[at]
            )


def moment_text(itinerary: Itinerary, time: float) -> str:
    """A moment as a traveller needs it: to the minute, unless the whole trip is very short."""
    timeline = itinerary.scheduler.timeline
    assert timeline
    return timeline.text(rounded_moment(itinerary, time))


def rounded_moment(itinerary: Itinerary, time: float) -> float:
    timeline = itinerary.scheduler.timeline
    if not (timeline and timeline.unit_seconds and timeline.shows_time_of_day):
        return float(f"{time:.6g}") if abs(time) < 10**5 else round(time)
    minutes = timeline.unit_seconds / _MINUTE
    if itinerary.measures.get("elapsed", math.inf) * minutes < _LEAST_TRIP_IN_MINUTES:
        return time
    return round(time * minutes) / minutes


def _calls(itinerary: Itinerary) -> Iterator[Call]:
    table, scheduler = itinerary.table(as_text=False), itinerary.scheduler
    modes = itinerary.modes or [""] * len(itinerary.calls)
    for at, call in enumerate(itinerary.calls):
        costs = zip(scheduler.columns, itinerary.costs[at].tolist(), strict=True)
        times = {name: float(call[name]) for name in (*MOMENTS, "end")}
        yield Call(
            int(call["city"]),
            table["place"][at],
            table["kind"][at],
            table["stop"][at],
            mode=modes[at],
            leg=int(call["leg"]),
            costs={column.name: cost for column, cost in costs if not math.isnan(cost)},
            times={name: time for name, time in times.items() if not math.isnan(time)},
            details=_details(itinerary, int(call["city"])),
        )


def _details(itinerary: Itinerary, city: int) -> dict[str, str]:
    return {heading: text for heading, text in itinerary.scheduler.details(city).items() if text}
