"""Where each routing service keeps its matrices, its places and its units."""

from collections.abc import Callable
from typing import Any

from motsp.instances.limits import check_cities
from motsp.instances.units import find_unit
from motsp.readers.objective import Table, warn
from motsp.readers.services.reply import Reply

Element = dict[str, Any]

_NOT_COSTS = ("fallback_speed_cells", "locations", "coordinates", "time_windows", "points")
_VROOM_UNITS = {"durations": "s", "distances": "m"}
_VROOM_REST = "the vehicles, and the terms of the jobs"


def plain_matrices(reply: Reply, document: dict) -> Table | None:
    """OSRM and openrouteservice, or else every field that is a square matrix."""
    query = document.get("metadata", {}).get("query", {})
    is_service = "sources" in document or "code" in document or bool(query)
    units = {"durations": "s", "distances": query.get("units", "m")} if is_service else {}
    for key, rows in document.items():
        is_nested = isinstance(rows, list) and rows and isinstance(rows[0], list)
        if is_nested and key not in _NOT_COSTS and (len(rows) == len(rows[0]) or key in units):
            reply.fields[str(key)] = rows, str(units.get(key, ""))
    if not reply.fields:
        return None
    if estimated := document.get("fallback_speed_cells"):
        warn(f"{reply.source}: OSRM found no route for {len(estimated)} legs, and estimated them")
    starts, ends = (
        [point or {} for point in document.get(key, [])] for key in ("sources", "destinations")
    )
    reply.positions = [point.get("location") for point in starts]
    reply.match(reply.positions, [point.get("location") for point in ends])
    names = [point.get("name") for point in starts]
    lists = (each for each in document.values() if isinstance(each, list) and each)
    texts = (each for each in lists if all(isinstance(name, str) for name in each))
    reply.names = names if names and all(names) else next(texts, None)
    if "vehicles" in document and "jobs" in document:
        return reply.table("a VROOM problem", [_VROOM_REST])
    return reply.table("an OSRM or openrouteservice table" if is_service else "matrices in JSON")


def valhalla(reply: Reply, document: dict) -> Table:
    unit = find_unit(document.get("units", "km"))
    length, found = unit.symbol if unit else "", document["sources_to_targets"]
    if isinstance(found, dict):  # The concise form.
        units = {"durations": "s", "distances": length}
        reply.fields = {key: (rows, units[key]) for key, rows in found.items() if key in units}
    else:
        rows = found
        if all("from_index" in element for element in _flat(found)):
            rows = _square(reply, _flat(found), "from_index", "to_index")
        units = {"distance": length, "time": "s"}
        for key in filter(units.__contains__, rows[0][0]):
            reply.fields[key] = [[element.get(key) for element in row] for row in rows], units[key]
    starts, ends = (
        [[point["lon"], point["lat"]] if point else None for point in _flat(document.get(key, []))]
        for key in ("sources", "targets")
    )
    reply.positions = starts
    reply.match(starts, ends)
    return reply.table("a Valhalla matrix")


def vroom(reply: Reply, document: dict) -> Table:
    """It has no way to say that a leg does not exist, short of a huge cost."""
    profiles = document["matrices"]
    for profile, matrices in profiles.items():
        for key, rows in matrices.items():
            name = f"{profile}_{key}" if len(profiles) > 1 else str(key)
            reply.fields[name] = rows, _VROOM_UNITS.get(key, "")
    count = len(next(iter(reply.fields.values()))[0]) if reply.fields else 0
    names: dict[int, Any] = {}
    positions: dict[int, Any] = {}
    for vehicle in document.get("vehicles", []):
        positions |= {vehicle.get(f"{end}_index"): vehicle.get(end) for end in ("start", "end")}
    for job in document.get("jobs", []):
        names[job.get("location_index")] = job.get("description")
        positions[job.get("location_index")] = job.get("location")
    reply.names, reply.positions = (
        list(map(each.get, range(count))) for each in (names, positions)
    )
    return reply.table("a VROOM problem", [_VROOM_REST] * ("vehicles" in document))


def google(reply: Reply, document: dict) -> Table:
    """The Distance Matrix API. Its values are metres and seconds, whatever its texts say."""
    rows = [row["elements"] for row in document["rows"]]
    found = [each for each in _flat(rows) if each.get("status", "OK") == "OK"]
    currencies = {each["fare"].get("currency", "") for each in found if "fare" in each}
    units = {"distance": "m", "duration": "s", "duration_in_traffic": "s"}
    if len(currencies) > 1:
        warn(f"{reply.source}: fare is left out, as it is in several currencies")
    elif currencies:
        units["fare"] = str(currencies.pop())
    for key, unit in units.items():
        if any(key in each for each in found):
            reply.fields[key] = _values(rows, lambda each: each.get(key, {}).get("value")), unit  # noqa: B023
            if any(key not in each and each.get("distance", {}).get("value") for each in found):
                reply.spare[key] = "given for some legs only"
    reply.names = document.get("origin_addresses", document.get("originAddresses", []))
    ends = document.get("destination_addresses", document.get("destinationAddresses", []))
    reply.match(reply.names or [], ends)
    return reply.table("a Google distance matrix")


def google_routes(reply: Reply, elements: list[Element]) -> Table:
    """The Routes API: elements in any order, from which a field that is 0 may be left out."""
    rows = _square(reply, elements, "originIndex", "destinationIndex")
    for key, unit in {"distanceMeters": "m", "duration": "s", "staticDuration": "s"}.items():
        if any(key in each for each in elements):
            reply.fields[key] = [[_route_cost(each, key) for each in row] for row in rows], unit
    if {"duration", "staticDuration"} <= reply.fields.keys():
        reply.spare["staticDuration"] = "the duration without traffic"
    return reply.table("a Google route matrix")


def _route_cost(element: Element, key: str) -> Any:
    has_costs = "duration" in element or "distanceMeters" in element
    condition = element.get("condition", "ROUTE_EXISTS" if has_costs else "")
    if condition != "ROUTE_EXISTS" or element.get("status", {}).get("code"):
        return None
    return float(str(element.get(key, 0)).removesuffix("s"))


def _values(rows: list[list[Element]], value: Callable[[Element], Any]) -> list[list[Any]]:
    return [[value(e) if e.get("status", "OK") == "OK" else None for e in row] for row in rows]


def _flat(items: list[Any]) -> list[Any]:
    return [each for item in items for each in (item if isinstance(item, list) else [item])]


def _square(reply: Reply, elements: list[Element], row: str, column: str) -> list[list[Element]]:
    placed = {(each.get(row, 0), each.get(column, 0)): each for each in elements}
    count = 1 + max(map(max, placed))
    check_cities(count, reply.source)
    if len(placed) != count * count or len(elements) != len(placed):
        raise reply.error(
            f"{len(elements)} elements are not a square matrix of {count} cities. "
            "Ask the service for all pairs of one list"
        )
    return [[placed[start, end] for end in range(count)] for start in range(count)]
