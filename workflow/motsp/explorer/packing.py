"""A front as the data that web/data.js reads. Each place and step in use is stored once.

A *step* reaches a place: by a leg, or as the start of a route. A solution is a sequence of steps.
"""

import base64
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.names import name_key
from motsp.instances.units import find_unit, unit_seconds
from motsp.maps.means import MEASURES
from motsp.maps.polylines import UNITS_PER_DEGREE, decode
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.results.spelling import telling_decimals
from motsp.results.summary import what_is_proved
from motsp.routes.definition import NONE
from motsp.routes.route import Route
from motsp.routes.schedule import CALL, Itinerary, Scheduler, window_text

Packed = dict[str, Any]

ROLES = ("start", "stop", "passed", "return")
MOMENTS = ("arrives", "starts", "ends", "departs")

_ENDING = re.compile(r"(.*\S)(?:\s*[(\[](.+)[)\]]|_([^_]+))")
_MOST_EXACT_DECIMALS = 4  # A figure with more is shown rounded.
_MOST_TIME_DECIMALS = 2
# Android opens the first in the user's own app. An iPhone knows only the others.
_MAP_APPS = (
    ("Map app", "geo:0,0?q="),
    ("Google Maps", "https://www.google.com/maps/search/?api=1&query="),
    ("Apple Maps", "https://maps.apple.com/?daddr="),
)


@dataclass(frozen=True)
class PackedNumbers:
    """A long list of numbers, stored in the fewest bytes. JSON would take twice the room."""

    values: NDArray
    decimals: int = 0

    def stored(self) -> Packed:
        divisor = 10.0**self.decimals
        whole = np.rint(self.values * divisor)
        offset = float(whole.min()) if len(whole) else 0.0
        span = whole.max(initial=offset) - offset
        if span < 2**32 and np.array_equal(whole / divisor, self.values):
            array = (whole - offset).astype(np.min_scalar_type(int(span)).newbyteorder("<"))
        else:
            array, offset, divisor = self.values.astype("<f8"), 0.0, 1.0
        text = base64.b64encode(array.tobytes()).decode()
        return {"kind": array.dtype.str[1:], "offset": offset, "divisor": divisor, "bytes": text}


def as_json(packed: Packed) -> str:
    """In ASCII, and with no `<`, so that no name can end the script element that holds it."""
    text = json.dumps(packed, separators=(",", ":"), default=PackedNumbers.stored)
    return text.replace("<", r"\u003c")


def pack_objectives(fronts: Sequence[ShownFront]) -> list[Packed]:
    """Sentences put a unit after its figure, unless only the units tell the objectives apart."""
    objectives, points = fronts[0].objectives, np.vstack([front.points for front in fronts])
    words = list(map(_noun_and_unit, objectives))
    if len({noun for noun, _ in words}) < len(words):
        words = [(objective.title, "") for objective in objectives]
    return [
        objective._asdict()
        | {
            "noun": noun,
            "unit": unit,
            "title": objective.title,
            "decimals": _shown_decimals(values, objective.decimals),
            "exactDecimals": objective.decimals,
            "seconds": unit_seconds(objective.name, objective.unit),
        }
        for objective, (noun, unit), values in zip(objectives, words, points.T, strict=True)
    ]


def _noun_and_unit(objective: Objective) -> tuple[str, str]:
    """
    >>> [_noun_and_unit(Objective(name)) for name in ("Cost [€]", "co2_kg", "time (peak)")]
    [('Cost', '€'), ('co2', 'kg'), ('time (peak)', '')]
    >>> _noun_and_unit(Objective("minutes", "min"))
    ('minutes', '')
    >>> _noun_and_unit(Objective("toll_km"))  # It is no toll, but a distance on toll roads.
    ('toll_km', '')
    """
    if objective.name in MEASURES and objective.title == objective.name:
        return objective.name, ""
    if objective.unit and objective.title != objective.name:
        return objective.noun, objective.unit
    parts = _ENDING.fullmatch(objective.name)
    if parts and (find_unit(unit := parts[2] or parts[3]) or unit == objective.unit):
        return parts[1], unit
    return objective.name, ""


def _shown_decimals(values: NDArray[np.float64], decimals: int) -> int:
    if decimals <= _MOST_EXACT_DECIMALS:
        return decimals
    return min(_telling_decimals(values, decimals) + 1, decimals)


def _telling_decimals(values: NDArray[np.float64], decimals: int) -> int:
    known = values[np.isfinite(values)]
    return telling_decimals([known.min(), known.max()] if len(known) else [], decimals)


def pack_front(front: ShownFront, rows: list[int]) -> Packed:
    """The costs of every solution, and the routes of those in `rows`."""
    found = front.routes(rows) if front.routes else None
    asked = f"{front.trip.describe()}." if front.trip else ""
    bound = "" if front.complete else what_is_proved(False, front.epsilon)
    bare = "Its inputs were not found, so there is no map and the legs have no costs."
    notes = [asked, bound, front.note, bare if found and not found.instance else ""]
    if found and found.streets and (front.complete or front.epsilon):
        notes.append(found.streets.caveat)
    columns = zip(front.points.T, front.objectives, strict=True)
    return {
        "label": front.label,
        "complete": front.complete,
        "notes": notes,
        "numbers": PackedNumbers(front.numbers),
        "points": [PackedNumbers(values, objective.decimals) for values, objective in columns],
        "routed": PackedNumbers(np.array(rows if found else [])),
        "routes": found and pack_routes(found),
    }


class _Calls(NamedTuple):
    """The lines of all the solutions' itineraries, end to end."""

    records: NDArray
    modes: NDArray[np.integer]  # Places among the sorted names of the modes, or NONE.
    counts: list[int]  # By solution.


def pack_routes(found: Routes) -> Packed:
    itineraries = found.itineraries
    scheduler = itineraries[0].scheduler if itineraries else None
    mode_names = sorted({mode for route in found.routes for mode in route.modes or ()})
    calls = (
        _calls_of(itineraries, mode_names) if itineraries else _bare_calls(found.routes, mode_names)
    )
    cities, closed = calls.records["city"], found.routes[0].closed
    asked = scheduler.stops.cities if scheduler else np.empty(0, np.int64)
    places = np.union1d(cities, asked)

    heads, roles = np.searchsorted(places, cities), _roles(calls, closed)
    tails = np.where(roles == ROLES.index("start"), NONE, np.roll(heads, 1))
    facts = [tails, heads, roles, calls.modes, calls.records["leg"], calls.records["is_change"]]
    firsts, sequences = _distinct_rows(facts)
    steps: Packed = dict.fromkeys(["costs", "added", "ways", "lines"])
    for name, values in zip(("tails", "heads", "roles", "modes"), facts, strict=False):
        steps[name] = values[firsts].tolist()
    streets = found.streets if itineraries else None
    if streets:
        legs = calls.records["leg"][firsts].tolist()
        steps["ways"] = [None if leg == NONE else streets.way(leg) for leg in legs]
        steps["lines"] = [None if leg == NONE else streets.lines[leg] for leg in legs]

    headings = scheduler.detail_headings if scheduler else []
    packed = {
        "closed": closed,
        "startsAtStop": bool(scheduler and not closed and scheduler.trip.origin is None),
        "named": found.named or (bool(found.instance) and ROLES.index("passed") in roles),
        "geographic": found.geographic,
        "modes": mode_names,
        "headings": headings,
        "links": _links(found, headings),
        "places": _pack_places(found, scheduler, places.tolist(), set(asked.tolist())),
        "steps": steps,
        "sequences": PackedNumbers(sequences),
        "ends": PackedNumbers(np.cumsum(calls.counts)),
        "streets": streets
        and {
            "background": streets.background,
            "corners": _corners_of(steps["lines"]),
            "credit": streets.credit,
            "licence": streets.licence,
        },
        "columns": [],
        "times": None,
    }
    if itineraries and scheduler:
        packed["columns"], steps["costs"], steps["added"] = _pack_costs(itineraries, firsts)
        packed |= _pack_times(scheduler, calls.records)
    return packed


def _corners_of(lines: Sequence[str | None]) -> list[list[float]]:
    """The points of these polylines that lie farthest west, south, east and north."""
    points = decode([line for line in lines if line]).points / UNITS_PER_DEGREE
    return points[[*points.argmin(axis=0), *points.argmax(axis=0)]].tolist() if len(points) else []


def _calls_of(itineraries: list[Itinerary], mode_names: list[str]) -> _Calls:
    records = np.concatenate([each.calls for each in itineraries], dtype=CALL)
    instance, modes = itineraries[0].scheduler.instance, np.full(len(records), NONE)
    if instance.legs.modes is not None:
        ranks = np.searchsorted(mode_names, instance.mode_names)
        has_leg = records["leg"] != NONE
        modes[has_leg] = ranks[instance.legs.modes[records["leg"][has_leg]]]
    return _Calls(records, modes, [len(each.calls) for each in itineraries])


def _bare_calls(routes: list[Route], mode_names: list[str]) -> _Calls:
    """Of a front whose legs are not known, from its places alone."""
    numbers = {name: number for number, name in enumerate(mode_names)}
    cities, parts, is_stop, modes, counts = [], [], [], [], []
    for route in routes:
        counts.append(0)
        for index, part in enumerate(route.parts):
            own = np.append(part.places[:1], part.legs[1])
            cities.append(own)
            parts.append(np.full(len(own), index))
            is_stop.append(_first_visits(own, part.stops, part.closed))
            modes.append(np.full(len(own), NONE))
            if part.modes:
                modes[-1][1:] = [numbers[mode] for mode in part.modes]
            counts[-1] += len(own)
    records = np.zeros(sum(counts), CALL)
    records["city"], records["route"] = np.concatenate(cities), np.concatenate(parts)
    records["is_stop"], records["leg"] = np.concatenate(is_stop), NONE
    return _Calls(records, np.concatenate(modes), counts)


def _first_visits(cities: NDArray, stops: NDArray, closed: bool) -> NDArray[np.bool_]:
    """Which of a route's places are its stops, which it takes in order."""
    is_stop = np.ones(len(cities), bool)
    if len(cities) > len(stops) + closed:
        due = iter(stops.tolist())
        stop = next(due)
        for at, city in enumerate(cities.tolist()):
            is_stop[at] = city == stop
            stop = next(due, NONE) if city == stop else stop
    return is_stop


def _roles(calls: _Calls, closed: bool) -> NDArray[np.integer]:
    is_start = np.diff(calls.records["route"], prepend=NONE) != 0
    is_start[np.cumsum(calls.counts)[:-1]] = True
    cases = {
        "start": is_start,
        "return": np.roll(is_start, -1) & closed,
        "stop": calls.records["is_stop"],
    }
    return np.select(list(cases.values()), list(map(ROLES.index, cases)), ROLES.index("passed"))


def _distinct_rows(columns: Sequence[NDArray]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first of each kind of row, and the kind of every row. No value is below NONE."""
    keys, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        width = int(column.max()) - NONE + 1
        if size * width >= 2**62:
            keys, size = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, size = keys * width + column - NONE, size * width
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, kinds


def _pack_costs(
    itineraries: list[Itinerary], firsts: NDArray[np.intp]
) -> tuple[list[Packed], list, list | None]:
    """The columns, each step's costs and, if changes of mode make it more, what it adds."""
    scheduler = itineraries[0].scheduler
    costs = np.concatenate([each.costs for each in itineraries])[firsts]
    totals = np.concatenate([each.totals for each in itineraries])
    added, columns = totals[firsts] - totals[firsts - 1], []
    for k, column in enumerate(scheduler.columns):
        added[:, k] = added[:, k].round(column.decimals)
        # Where an earlier leg has no value, nor has the total.
        is_plain = np.isnan(added[:, k]) | np.isnan(costs[:, k]) | column.is_bottleneck
        added[is_plain, k] = costs[is_plain, k]
        columns.append(
            {
                "name": column.name,
                "title": Objective(column.name, column.unit).title,
                "decimals": _shown_decimals(costs[:, k], column.decimals),
                "exactDecimals": column.decimals,
                "totalDecimals": _telling_decimals(totals[:, k], column.decimals),
                "bottleneck": column.is_bottleneck,
            }
        )
    # A column that is 0 all along these routes, such as tolls in a town, would only take room.
    picked = [each.name for each in scheduler.objectives]
    kept = [
        k
        for k, each in enumerate(columns)
        if each["name"] in picked or (totals[:, k] > 0).any() or (totals[:, k] < 0).any()
    ]
    costs, added = costs[:, kept], added[:, kept]
    is_same = np.allclose(costs, added, rtol=1e-12, atol=0, equal_nan=True)
    return [columns[k] for k in kept], _with_nulls(costs), None if is_same else _with_nulls(added)


def _with_nulls(table: NDArray[np.float64]) -> list:
    cells = table.astype(object)
    is_whole = table == np.rint(table)
    cells[is_whole], cells[np.isnan(table)] = table[is_whole].astype(np.int64), None
    return cells.tolist()


def _pack_times(scheduler: Scheduler, calls: NDArray) -> Packed:
    """Times of day are in whole seconds. Where a moment does not apply, it is the one before."""
    if not (timeline := scheduler.timeline):
        return {}
    moments = [
        np.nan_to_num(
            np.where(
                np.isnan(calls["arrive"]), np.fmin(calls["start"], calls["leave"]), calls["arrive"]
            )
        )
    ]
    for name in "start", "end", "leave":
        moments.append(np.where(np.isnan(calls[name]), moments[-1], calls[name]))
    seconds = _seconds_of(scheduler)
    if not seconds and not scheduler.stops.has_windows and np.array_equal(moments[0], moments[-1]):
        return {}  # The times would only repeat the running total of the clock.
    are_whole = all(np.array_equal(times, np.rint(times)) for times in moments)
    decimals = 0 if seconds or are_whole else _MOST_TIME_DECIMALS
    return {
        "clock": {
            "isOfDay": bool(seconds),
            "day": timeline.day and str(timeline.day),
            "decimals": decimals,
        },
        "times": [PackedNumbers((t * (seconds or 1)).round(decimals), decimals) for t in moments],
    }


def _seconds_of(scheduler: Scheduler) -> float | None:
    """Those in a unit of the clock, if the trip has times of day."""
    timeline = scheduler.timeline
    return timeline.unit_seconds if timeline and timeline.shows_time_of_day else None


def _pack_places(
    found: Routes, scheduler: Scheduler | None, places: list[int], asked: set[int]
) -> Packed:
    details = [scheduler.details(place).values() for place in places] if scheduler else []
    return {
        "names": [found.labels[place] for place in places],
        "numbers": [place + 1 for place in places],
        "asked": [place in asked for place in places],
        "coordinates": None if found.coordinates is None else list(map(found.position, places)),
        "details": list(zip(*details, strict=True)),
        "windows": [_windows(scheduler, place) if place in asked else [] for place in places],
    }


def _windows(scheduler: Scheduler | None, city: int) -> list[Packed]:
    if not scheduler or not scheduler.timeline or not scheduler.stops.has_windows:
        return []
    factor, windows = _seconds_of(scheduler) or 1, []
    for span in scheduler.windows(city):
        begins, ends = (None if math.isnan(time) else time * factor for time in span)
        windows.append({"from": begins, "to": ends, "text": window_text(scheduler.timeline, *span)})
    return windows


def _links(found: Routes, headings: Sequence[str]) -> Packed | None:
    """A map app is given a stop's position, or else the text in the user's column `address`."""
    if found.geographic:
        return {"apps": _MAP_APPS, "address": None}
    keys = list(map(name_key, headings))
    return {"apps": _MAP_APPS, "address": keys.index("address")} if "address" in keys else None
