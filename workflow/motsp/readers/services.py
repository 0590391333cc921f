"""The saved replies of routing services: where each keeps its matrices, places and units."""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.limits import check_cities
from motsp.instances.names import distinct_city_names, tidy
from motsp.instances.units import find_unit, likely_unit_of_name
from motsp.readers.cell_values import no_leg_number
from motsp.readers.schema import Field, warn
from motsp.readers.sheets import negative_cost
from motsp.readers.tables import Cities, City, Cost, InputTable

Element = dict[str, Any]

_NOT_COSTS = ("fallback_speed_cells", "locations", "coordinates", "time_windows", "points")
_ASK_AGAIN = "Ask the service for all pairs of one list"
_MISSING = "missing"  # What --no-leg calls a value that a reply does not give.
# OSRM's distances between places on one stretch of road come out up to this far below 0.
_SLIGHTLY_NEGATIVE = -100
# The Routes API gives its conditions by name, or by number.
_ROUTE_CONDITIONS = {
    1: "OK",
    "ROUTE_EXISTS": "OK",
    2: "ZERO_RESULTS",
    "ROUTE_NOT_FOUND": "ZERO_RESULTS",
}


class Reply:
    """Gathers a document's matrices. In them, null means that there is no leg in that direction."""

    def __init__(self, source: str, no_leg: str | None, is_service: bool = True) -> None:
        self.source, self._no_leg, self._is_service = source, no_leg, is_service
        self.fields: list[Field] = []
        self.names: list[Any] = []
        self.positions: list[Any] = []  # Longitude and latitude.
        self.snaps: list[Any] = []
        self._rows: list[Any] = []
        self._lacks: dict[str, str] = {}
        self._columns: list[int] | None = None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}")

    def add(self, key: str, rows: Any, unit: str = "", why_extra: str = "") -> None:
        role, reason = ("extra", why_extra) if why_extra else ("cost", "a matrix")
        self.fields.append(Field(key, role, reason, unit or likely_unit_of_name(key)))
        self._rows.append(rows)

    def routes(
        self, rows: list[list[Element]], status: Callable[[Element], str]
    ) -> list[list[Element]]:
        """The elements, emptied where there is no route. Any other failure is refused."""
        for start, row in enumerate(rows):
            for end, word in enumerate(map(status, row)):
                if word != "OK":
                    if start != end and word != "ZERO_RESULTS" and not self._means_no_leg(word):
                        raise self.error(
                            f"the leg {self._leg(start, end)} has the status {word[:60]}"
                            f"{_message(row[end])}, which does not mean that there is no route. "
                            f"Ask again, or forbid such legs with --no-leg {shlex.quote(word[:60])}"
                        )
                    row[end] = {}
        return rows

    def gather(
        self,
        key: str,
        routes: list[list[Element]],
        value: Callable[[Element], Any],
        unit: str,
        why_extra: str = "",
    ) -> None:
        """Add a matrix of the routes' values. One that some routes lack is no objective."""
        rows = [[value(each) if each else None for each in row] for row in routes]
        gaps = [
            (start, end)
            for start, row in enumerate(rows)
            for end, each in enumerate(row)
            if each is None and start != end and routes[start][end]
        ]
        if gaps and not self._means_no_leg(_MISSING):
            why_extra = "given for some legs only"
            lack = f"{self.source}: {key} is missing for {len(gaps)} of the legs"
            self._lacks[key] = (
                f"{lack}, such as that {self._leg(*gaps[0])}. "
                f"Leave it out, or forbid those legs with --no-leg {_MISSING}"
            )
            warn(f"{lack}, so it is no objective")
        self.add(key, rows, unit, why_extra)

    def match(self, origins: list[Any], destinations: list[Any]) -> None:
        """A square matrix may yet lead from some places to others, or to the same in any order."""
        if origins == destinations or not origins or not destinations:
            return
        starts, ends = ([tidy(str(each)) for each in side] for side in (origins, destinations))
        if sorted(starts) != sorted(ends):
            raise self.error(f"the origins are not the destinations. {_ASK_AGAIN}")
        columns = {place: at for at, place in enumerate(ends)}
        self._columns = [columns[place] for place in starts]

    def table(self, kind: str) -> InputTable:
        if not self.fields:
            raise self.error("there is no matrix of costs")
        cities = self.cities(len(self._rows[0]))

        def cost(at: int) -> Cost:
            name = self.fields[at].heading
            matrix = self.matrix(name, self._rows[at], cities.count)
            return Cost(name, cities, matrix, self.fields[at].unit, lack=self._lacks.get(name, ""))

        return InputTable(self.source, kind, self.fields, lambda picked: list(map(cost, picked)))

    def cities(self, count: int) -> Cities:
        check_cities(count, self.source)
        cities = Cities(self.source, count, are_loosely_named=True)
        if len(self.names) == count and any(self.names):
            names = distinct_city_names(str(name or "") for name in self.names)
            cities = replace(cities, named=[City(name, 1) for name in names])
        if len(self.snaps) == count:
            cities = replace(cities, snaps=np.array(self.snaps, float))
        if self.positions and None not in self.positions:
            cities = cities.on_globe(np.array(self.positions, dtype=float))
        return cities

    def matrix(self, key: str, rows: Any, count: int) -> Floats:
        if len(rows) != count or any(type(row) is not list or len(row) != count for row in rows):
            raise self.error(f"{key} is not a square matrix of {count} cities. {_ASK_AGAIN}")
        if self._no_leg and np.isnan(no_leg_number(self._no_leg)):
            rows = [[None if value == self._no_leg else value for value in row] for row in rows]
        try:
            matrix = np.array(rows, dtype=float).reshape(count, count)
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"{key} holds something that is not a number") from None
        matrix = matrix if self._columns is None else matrix[:, self._columns]
        matrix[np.isnan(matrix) | (matrix == no_leg_number(self._no_leg))] = np.inf
        self._check_diagonal(key, matrix)
        np.fill_diagonal(matrix, 0)
        if (least := matrix.min()) < 0:
            start, end = np.unravel_index(matrix.argmin(), matrix.shape)
            if not self._is_service or least < _SLIGHTLY_NEGATIVE:
                raise self.error(f"{key}, row {start + 1}: {negative_cost(least)}")
            warn(
                f"{self.source}: {key} has values just below 0, down to {least:g} "
                f"{self._leg(int(start), int(end))}. They are taken as 0"
            )
        return matrix.clip(0, out=matrix)

    def _check_diagonal(self, key: str, matrix: Floats) -> None:
        """From a place to itself costs next to nothing, so a real cost there joins two places."""
        diagonal = matrix.diagonal()
        if len(far := np.flatnonzero((diagonal > 0) & (diagonal < np.inf))):
            far = far[diagonal[far] > np.median(matrix[(matrix > 0) & (matrix < np.inf)]) / 20]
        if len(far) and (self._is_service or len(set(diagonal[far])) > 1):
            cause = f"the diagonal of {key} is not 0, but {diagonal[far[0]]:g} in row {far[0] + 1}"
            if self._is_service and 2 * len(far) > len(matrix):
                raise self.error(f"{cause}, so the origins are not the destinations. {_ASK_AGAIN}")
            warn(f"{self.source}: {cause}. It is ignored, but are the origins the destinations?")

    def _means_no_leg(self, word: str) -> bool:
        return word.casefold() == (self._no_leg or "").casefold()

    def _leg(self, *ends: int) -> str:
        start, end = (
            repr(self.names[at]) if at < len(self.names) and self.names[at] else f"place {at + 1}"
            for at in ends
        )
        return f"from {start} to {end}"


def plain_matrices(document: dict, source: str, no_leg: str | None) -> InputTable | None:
    """OSRM and openrouteservice, or else every field that is a square matrix."""
    query = document.get("metadata", {}).get("query", {})
    is_service = "sources" in document or "code" in document or bool(query)
    reply = Reply(source, no_leg, is_service)
    units = {"durations": "s", "distances": query.get("units", "m")} if is_service else {}
    for name, rows in document.items():
        is_nested = isinstance(rows, list) and rows and isinstance(rows[0], list)
        if is_nested and name not in _NOT_COSTS and (len(rows) == len(rows[0]) or name in units):
            reply.add(str(name), rows, str(units.get(name, "")))
    if not reply.fields:
        return None
    if estimated := document.get("fallback_speed_cells"):
        warn(f"{source}: OSRM found no route for {len(estimated)} legs, and estimated them")
    starts, ends = (
        [point or {} for point in document.get(side, [])] for side in ("sources", "destinations")
    )
    reply.positions = [point.get("location") for point in starts]
    reply.snaps = [point.get("distance", point.get("snapped_distance")) for point in starts]
    reply.match(reply.positions, [point.get("location") for point in ends])
    names = [point.get("name") for point in starts]
    lists = (each for each in document.values() if isinstance(each, list) and each)
    texts = (each for each in lists if all(isinstance(name, str) for name in each))
    reply.names = names if names and all(names) else next(texts, [])
    return reply.table("an OSRM or openrouteservice table" if is_service else "matrices in JSON")


def valhalla(reply: Reply, document: dict) -> InputTable:
    unit = find_unit(document.get("units", "km"))
    length, found = unit.symbol if unit else "", document["sources_to_targets"]
    if isinstance(found, dict):  # The concise form.
        units = {"durations": "s", "distances": length}
        for name in filter(units.__contains__, found):
            reply.add(name, found[name], units[name])
    else:
        if all("from_index" in element for element in _flat(found)):
            found = _square(reply, _flat(found), "from_index", "to_index")
        units = {"distance": length, "time": "s"}
        for name in filter(units.__contains__, found[0][0]):
            reply.add(name, [[element.get(name) for element in row] for row in found], units[name])
    reply.positions, ends = (
        [[point["lon"], point["lat"]] if point else None for point in _flat(document.get(side, []))]
        for side in ("sources", "targets")
    )
    reply.match(reply.positions, ends)
    return reply.table("a Valhalla matrix")


def google(reply: Reply, document: dict) -> InputTable:
    """The Distance Matrix API. Its values are metres and seconds, whatever its texts say."""
    reply.names = document.get("origin_addresses", document.get("originAddresses")) or []
    reply.match(
        reply.names, document.get("destination_addresses", document.get("destinationAddresses", []))
    )
    routes = reply.routes(
        [row["elements"] for row in document["rows"]], lambda each: str(each.get("status", "OK"))
    )

    def value(name: str, element: Element) -> Any:
        is_in_place = element.get("distance", {}).get("value") == 0
        return element.get(name, {}).get("value", 0 if is_in_place else None)

    for name, unit in {"distance": "m", "duration": "s", "duration_in_traffic": "s"}.items():
        if any(name in each for each in _flat(routes)):
            reply.gather(name, routes, partial(value, name), unit)
    fares = [each["fare"] for each in _flat(routes) if "fare" in each]
    _gather_money(
        reply, "fare", routes, partial(value, "fare"), {each.get("currency", "") for each in fares}
    )
    return reply.table("a Google distance matrix")


def google_routes(reply: Reply, elements: list[Element]) -> InputTable:
    """The Routes API: elements in any order, from which a field that is 0 may be left out."""
    if any("_" in name for name in set().union(*elements)):
        elements = _camel_cased(elements)
    routes = reply.routes(
        _square(reply, elements, "originIndex", "destinationIndex"),
        _route_status,
    )
    found = _flat(routes)

    def value(name: str, element: Element) -> float:
        given = element.get(name, 0)
        return float(
            given.get("seconds", 0) if isinstance(given, dict) else str(given).removesuffix("s")
        )

    for name, unit in {"distanceMeters": "m", "duration": "s", "staticDuration": "s"}.items():
        if any(name in each for each in found):
            is_second = name == "staticDuration" and any("duration" in each for each in found)
            reply.gather(
                name,
                routes,
                partial(value, name),
                unit,
                "the duration without traffic" if is_second else "",
            )
    for name in ("toll", "fare"):
        currencies = {
            price.get("currencyCode", "") for each in found for price in _prices(name, each) or ()
        }
        _gather_money(reply, name, routes, partial(_price, name), currencies)
    return reply.table("a Google route matrix")


def _gather_money(
    reply: Reply,
    name: str,
    routes: list[list[Element]],
    value: Callable[[Element], Any],
    currencies: set[str],
) -> None:
    if len(currencies) > 1:
        warn(f"{reply.source}: {name} is left out, as it is in several currencies")
    elif currencies:
        reply.gather(name, routes, value, str(*currencies))


def _route_status(element: Element) -> str:
    if element.get("status", {}).get("code"):
        return "ERROR"
    has_costs = "duration" in element or "distanceMeters" in element
    return _ROUTE_CONDITIONS.get(element.get("condition"), "OK" if has_costs else "ERROR")


def _message(element: Element) -> str:
    status = element.get("status")
    return (
        f" ({str(status.get('message') or status.get('code'))[:200]})"
        if status and isinstance(status, dict)
        else ""
    )


def _prices(name: str, element: Element) -> list[Element] | None:
    """None if they are unknown. A route has no toll unless it has tollInfo."""
    advisory = element.get("travelAdvisory", {})
    if name == "fare":
        return [advisory["transitFare"]] if advisory.get("transitFare") else None
    return advisory["tollInfo"].get("estimatedPrice") or None if "tollInfo" in advisory else []


def _price(name: str, element: Element) -> float | None:
    if (prices := _prices(name, element)) is None:
        return None
    return round(sum(int(each.get("units", 0)) + each.get("nanos", 0) / 1e9 for each in prices), 9)


def _camel_cased(value: Any) -> Any:
    """Google's client libraries write origin_index for originIndex."""
    if isinstance(value, dict):
        return {
            re.sub("_(.)", lambda match: match[1].upper(), name): _camel_cased(each)
            for name, each in value.items()
        }
    return list(map(_camel_cased, value)) if isinstance(value, list) else value


def _flat(items: list[Any]) -> list[Any]:
    return [each for item in items for each in (item if isinstance(item, list) else [item])]


def _square(reply: Reply, elements: list[Element], row: str, column: str) -> list[list[Element]]:
    placed = {(each.get(row, 0), each.get(column, 0)): each for each in elements}
    count = 1 + max(map(max, placed))
    check_cities(count, reply.source)
    if len(placed) != count * count or len(elements) != len(placed):
        raise reply.error(
            f"{len(elements)} elements are not a square matrix of {count} cities. {_ASK_AGAIN}"
        )
    return [[placed[start, end] for end in range(count)] for start in range(count)]
