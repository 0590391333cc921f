"""VROOM's problems and OR-Tools' data: their matrices, and the trip that they ask for.

Whatever a trip cannot honour is refused by name, for a route that ignored it could not be driven.
"""

import re
import shlex
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.visits import Visit
from motsp.readers.cell_values import parse_number
from motsp.readers.routing.asked import trip_in_words
from motsp.readers.schema import Field, listed, warn
from motsp.readers.services import Reply, plain_matrices
from motsp.readers.tables import Cities, Cost, InputTable, TableLegs, ready_table
from motsp.readers.timetables import is_travel_time

_VROOM_UNITS = {"durations": "s", "distances": "m"}
_JOB_KEYS = {
    "id",
    "description",
    "location",
    "location_index",
    "service",
    "time_windows",
    "priority",
    "delivery",
    "pickup",
    "amount",
}
_VEHICLE_KEYS = {
    "start",
    "start_index",
    "end",
    "end_index",
    "capacity",
    "time_window",
    "max_travel_time",
    "max_distance",
}
# These do not make vehicles unlike. A vehicle's skills matter only if a job needs one.
_VEHICLE_LABELS = {"id", "description", "profile", "skills", "type"}
_VEHICLE_DEFAULTS = {
    "speed_factor": 1,
    "fixed": 0,
    "per_hour": 3600,
    "per_km": 0,
    "per_task_hour": 0,
}
_LIMITED = {"max_travel_time": "durations", "max_distance": "distances"}
_FLEET_KEYS = (
    "num_vehicles",
    "depot",
    "starts",
    "ends",
    "time_windows",
    "demands",
    "vehicle_capacities",
    "vehicle_capacity",
    "service_times",
    "service_time",
)
_UNHONOURED = re.compile(
    r"pickup|deliver|break|skill|depot_|load_time|penalt|disjunction|max|allowed|speed"
)


def is_vroom(document: dict) -> bool:
    return isinstance(document.get("matrices"), dict) or (
        "vehicles" in document and not document.keys().isdisjoint({"jobs", "shipments"})
    )


def vroom_table(document: dict, source: str, no_leg: str | None) -> InputTable:
    """Each job is a city, and so are the vehicles' ends. The profiles are modes."""
    reply = Reply(source, no_leg, is_service=False)
    jobs, vehicles = (_as_numbers(document.get(name) or []) for name in ("jobs", "vehicles"))
    profiles = document.get("matrices") or (
        {"car": {"matrix": document["matrix"]}} if "matrix" in document else {}
    )
    _check_vroom(reply, document, jobs, vehicles)
    fleet = Counter(each.get("profile", "car") for each in vehicles)
    if any("profile" in each for each in vehicles) and profiles:
        if unknown := fleet.keys() - profiles.keys():
            raise reply.error(f"there are no matrices for the profile {min(unknown)!r}")
        profiles = {name: each for name, each in profiles.items() if name in fleet}
    vehicle = vehicles[0] if vehicles else {}
    size = len(next(iter(next(iter(profiles.values())).values()))) if profiles else 0
    stops = _vroom_stops(reply, jobs, vehicle, size)
    reply.names = [each.get("description") for each in stops]
    reply.positions = [each.get("location") for each in stops]
    cities = reply.cities(len(stops))
    if profiles:
        table = _profiles_table(reply, cities, profiles, [each["location_index"] for each in stops])
    elif cities.coordinates is None:
        raise reply.error("the VROOM problem has neither matrices nor a location for every job")
    else:
        line = cities.straight_line("km")
        table = replace(ready_table("a VROOM problem without matrices", line), is_list=True)
    asked = _vroom_trip(reply, stops, vehicle, [each.heading for each in table.fields])
    if (routes := min(fleet.values(), default=1)) > 1:
        asked["routes"] = routes
    if len(profiles) > 1:
        keep = " ".join(f"--keep {shlex.quote(str(name))}" for name in profiles)
        warn(
            f"{source}: its profiles are read as modes, among which each leg chooses, with the "
            f"vehicles of one profile. To keep a route to one, give {keep}"
        )
    return _asking(table, asked)


def _check_vroom(reply: Reply, document: dict, jobs: list[dict], vehicles: list[dict]) -> None:
    unusable = ["shipments"] if document.get("shipments") else []
    unusable += [
        f"{name} of jobs"
        for job in jobs
        for name, value in job.items()
        if value and name not in _JOB_KEYS
    ]
    for vehicle in vehicles:
        terms = {name: value for name, value in vehicle.items() if name != "costs"} | vehicle.get(
            "costs", {}
        )
        terms = {
            name: value
            for name, value in terms.items()
            if name not in _VEHICLE_KEYS | _VEHICLE_LABELS
        }
        if terms.get("max_tasks", 0) >= len(jobs):
            terms.pop("max_tasks", None)
        unusable += [
            f"{name} of vehicles"
            for name, value in terms.items()
            if value not in ([], None, _VEHICLE_DEFAULTS.get(name))
        ]
    loads = [job.get(name) or [] for job in jobs for name in ("delivery", "pickup", "amount")]
    if any(len(each) > 1 for each in [*loads, *(each.get("capacity") or [] for each in vehicles)]):
        unusable.append("loads and capacity in several dimensions")
    if all(any(sum(job.get(name) or []) for job in jobs) for name in ("delivery", "pickup")):
        unusable.append("a pickup and a delivery on one route")
    _refuse(reply, unusable)
    for name in sorted(_VEHICLE_KEYS):
        _alike(reply, name, [each.get(name) for each in vehicles])


def _vroom_stops(reply: Reply, jobs: list[dict], vehicle: dict, size: int) -> list[dict]:
    """The ends and the jobs, in the order of the matrices' rows. Without jobs, every row is one."""
    places = {
        end: {"location_index": vehicle.get(f"{end}_index"), "location": vehicle.get(end)}
        for end in ("start", "end")
        if vehicle.get(end) is not None or vehicle.get(f"{end}_index") is not None
    }
    deciding = "location_index" if size else "location"
    if len(places) == 2 and places["start"][deciding] == places["end"][deciding]:
        stops = [places["start"] | {"description": "depot", "ends": ("from",)}]
    else:
        stops = [
            place | {"description": end, "ends": ("from" if end == "start" else "to",)}
            for end, place in places.items()
        ]
    taken = [each["location_index"] for each in stops]
    stops += [
        job | {"description": job.get("description") or f"job {job.get('id', at)}"}
        for at, job in enumerate(jobs, 1)
    ]
    if not jobs:
        stops = [each | {"description": None} for each in stops]
        stops += [{"location_index": at} for at in range(size) if at not in taken]
    for stop in stops if size else ():
        if type(row := stop.get("location_index")) is not int or not 0 <= row < size:
            raise reply.error(
                f"{stop['description']!r} has the index {row}, but the matrices have the rows 0 to "
                f"{size - 1}"
            )
    return sorted(stops, key=lambda each: each["location_index"]) if size else stops


def _profiles_table(
    reply: Reply, cities: Cities, profiles: dict[str, dict], rows: list[int]
) -> InputTable:
    first = next(iter(profiles.values()))
    names = [name for name in first if all(name in each for each in profiles.values())]
    fields = [Field(str(name), "cost", "a matrix", _VROOM_UNITS.get(name, "")) for name in names]
    fields += [
        Field(f"{name} of {profile}", "ignore", "not given for every profile")
        for profile, each in profiles.items()
        for name in each
        if name not in names
    ]
    size, legs = len(next(iter(first.values()))), None
    is_leg = ~np.eye(len(rows), dtype=bool)
    if len(profiles) > 1:
        tails, heads = (
            np.tile(each, len(profiles)).astype(np.int32) for each in np.nonzero(is_leg)
        )
        modes = np.repeat(np.arange(len(profiles), dtype=np.int32), is_leg.sum())
        legs = TableLegs(tails, heads, modes, tuple(map(str, profiles)))

    def cost(at: int) -> Cost:
        matrices = [
            reply.matrix(names[at], each[names[at]], size)[np.ix_(rows, rows)]
            for each in profiles.values()
        ]
        values = np.concatenate([each[is_leg] for each in matrices]) if legs else matrices[0]
        return Cost(fields[at].heading, cities, values, fields[at].unit, legs)

    return InputTable(
        reply.source, "a VROOM problem", fields, lambda picked: list(map(cost, picked))
    )


def _vroom_trip(reply: Reply, stops: list[dict], vehicle: dict, costs: list[str]) -> dict[str, Any]:
    asked: dict[str, Any] = {
        end: city for city, stop in enumerate(stops, 1) for end in stop.get("ends", ())
    }
    has_end = any(vehicle.get(name) is not None for name in ("end", "end_index"))
    if asked and not has_end:
        asked["open"] = True
    shift, capacity = vehicle.get("time_window"), vehicle.get("capacity")
    has_prizes = any(stop.get("priority") for stop in stops)
    visits = []
    for city, stop in enumerate(stops, 1):
        windows, terms = stop.get("time_windows") or [], {}
        if "ends" in stop:
            windows = [shift] if shift else []
        else:
            load = sum(sum(stop.get(name) or []) for name in ("delivery", "pickup", "amount"))
            terms = {"stay": stop.get("service") or None, "load": load if capacity else None}
            terms["prize"] = stop.get("priority", 0) if has_prizes else None
            if shift and not has_end:  # The shift then ends with the last visit.
                last = shift[1] - stop.get("service", 0)
                windows = [
                    [first, min(end, last)] for first, end in windows or [shift] if first <= last
                ] or [[last, last]]
        visits += _visits(reply, city, windows, terms)
    if any(len(visit.as_dict()) > 1 for visit in visits):
        asked["visits"] = visits
    if capacity:
        asked["capacity"] = capacity[0]
    clock = "matrix" if "matrix" in costs else "durations"
    needed = {
        f"max_{clock if cost == 'durations' else cost}": vehicle[name]
        for name, cost in _LIMITED.items()
        if name in vehicle
    }
    if needed:
        asked["limits"] = needed
    if any(visit.stay or visit.latest is not None for visit in visits):
        asked["clock"] = clock
    for name in [*(each.removeprefix("max_") for each in needed), asked.get("clock")]:
        if name and name not in costs:
            raise reply.error(f"its times or limits need a matrix of {name}, and it has none")
    if has_prizes and not all(stop.get("priority") or "ends" in stop for stop in stops):
        warn(
            f"{reply.source}: a priority is read as a prize, so a job without one is worth 0, and "
            "may be left out"
        )
    return asked


def is_or_tools(document: dict) -> bool:
    return not document.keys().isdisjoint(_FLEET_KEYS)


def or_tools_table(document: dict, source: str, no_leg: str | None) -> InputTable | None:
    """The data of OR-Tools' routing examples, saved as JSON. Its nodes are numbered from 0."""
    reply = Reply(source, no_leg, is_service=False)
    _refuse(
        reply,
        [str(name) for name, value in document.items() if value and _UNHONOURED.search(str(name))],
    )
    table = plain_matrices(
        {name: each for name, each in document.items() if name not in _FLEET_KEYS}, source, no_leg
    )
    if table:
        count = len(document[table.fields[0].heading])
    elif "locations" in document:
        points = np.array(document["locations"], float).reshape(-1, 2)
        line = Cities(source, count := len(points), coordinates=points).straight_line("distance")
        table = replace(ready_table("", line), is_list=True)
    else:
        return None
    terms = {name: _as_numbers(document[name]) for name in _FLEET_KEYS if name in document}
    costs = [each.heading for each in table.fields]
    unused = [
        name
        for name in document
        if name not in (*_FLEET_KEYS, *costs)
        and name != "locations"
        and not _are_names(document[name])
    ]
    if unused:
        warn(
            f"{source}: {listed(list(map(str, unused)))} is not part of the trip, and was not used"
        )
    return _asking(
        replace(table, kind="OR-Tools' data"), _or_tools_trip(reply, terms, count, table.fields)
    )


def _or_tools_trip(reply: Reply, document: dict, count: int, costs: list[Field]) -> dict[str, Any]:
    def for_each_node(*names: str) -> list[Any]:
        values = next((document[name] for name in names if name in document), None)
        if isinstance(values, list) and len(values) != count:
            raise reply.error(f"{names[0]} has {len(values)} entries for {count} nodes")
        return values if isinstance(values, list) else [values] * count

    depot = _alike(reply, "depot", document.get("depot", 0))
    start, end = (_alike(reply, name, document.get(name, depot)) for name in ("starts", "ends"))
    if not all(type(node) is int and 0 <= node < count for node in (start, end)):
        raise reply.error(f"the vehicles' ends are not among the nodes 0 to {count - 1}")
    asked: dict[str, Any] = (
        {"from": start + 1} if start == end else {"from": start + 1, "to": end + 1}
    )
    if (routes := document.get("num_vehicles", 1)) > 1:
        asked["routes"] = routes
    capacity = _alike(
        reply, "capacity", document.get("vehicle_capacities", document.get("vehicle_capacity"))
    )
    loads = for_each_node("demands") if capacity is not None else [None] * count
    if any(isinstance(each, list) or (each or 0) < 0 for each in [capacity, *loads]):
        _refuse(reply, ["demands that are negative, or in several dimensions"])
    if capacity is not None:
        asked["capacity"] = capacity
    stays, windows = (
        for_each_node("service_times", "service_time"),
        list(for_each_node("time_windows")),
    )
    if any(stays) or any(windows):
        clocks = [
            each.heading
            for each in costs
            if is_travel_time(each) or "time" in each.heading.casefold()
        ]
        if not clocks:
            raise reply.error("its windows or service times need a time_matrix, and it has none")
        asked["clock"] = clocks[0]
    if windows[start] and windows[start][1] < max(each[0] for each in windows if each):
        # The examples bound only the departure, as no route could be back so soon.
        asked["depart"], windows[start] = windows[start][0], None
    visits = []
    for node, (stay, load, window) in enumerate(zip(stays, loads, windows, strict=True)):
        terms = {} if node == start else {"stay": stay or None, "load": load}
        visits += _visits(reply, node + 1, [window] if window else [], terms)
    return asked | {"visits": visits} if any(len(each.as_dict()) > 1 for each in visits) else asked


def _as_numbers(value: Any) -> Any:
    """The value with 3 for each 3.0 or "3" in it, as data frames write an index."""
    if isinstance(value, dict):
        return {
            name: each if name in ("description", "profile") else _as_numbers(each)
            for name, each in value.items()
        }
    if isinstance(value, list):
        return list(map(_as_numbers, value))
    if isinstance(value, str) and (number := parse_number(value, ".")) is not None:
        value = number
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _are_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _visits(reply: Reply, city: int, windows: list[Any], terms: dict[str, Any]) -> list[Visit]:
    """A visit for each window. Both formats bound the start of the service, not its end."""
    source = f"{reply.source}, stop {city}"
    for value in [*terms.values(), *(time for window in windows for time in window)]:
        if value is not None and not (type(value) in (int, float) and 0 <= value < np.inf):
            raise InputError(f"{source}: {str(value)[:40]!r} is not a number of 0 or more")
    bounds = [{"earliest": first, "latest": last} for first, last in windows]
    return [Visit(city, **terms, **each, source=source) for each in bounds or [{}]]


def _alike(reply: Reply, name: str, values: Any) -> Any:
    """What all the vehicles have in common, from one value or from a list of one for each."""
    if not isinstance(values, list):
        return values
    if any(each != values[0] for each in values):
        is_place = name.startswith(("start", "end", "depot"))
        _refuse(
            reply,
            [
                f"several depots (the vehicles differ in {name})"
                if is_place
                else f"unlike vehicles (they differ in {name})"
            ],
        )
    return values[0] if values else None


def _refuse(reply: Reply, unusable: list[str]) -> None:
    if unusable:
        raise reply.error(
            f"motsp cannot plan with {listed(list(dict.fromkeys(unusable)))}. "
            "Remove them from the file to solve without"
        )


def _asking(table: InputTable, asked: dict[str, Any]) -> InputTable:
    return replace(
        table, asked=asked, request=f"The file asks for {trip_in_words(asked)}." if asked else ""
    )
