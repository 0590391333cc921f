"""The two plain-text formats with time windows: the TSPTW collection's and Solomon's."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from motsp.errors import InputError
from motsp.instances.limits import MAX_CITIES
from motsp.readers.cell_values import no_leg_number
from motsp.readers.routing.asked import LENGTH, routing_table, stop_visit
from motsp.readers.tables import Cities, Cost, InputTable
from motsp.readers.text_files import LINE

_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?", re.ASCII)
_WHOLE_NUMBER = re.compile(r"-?\d{1,15}", re.ASCII)
_SOLOMON_COLUMNS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
_SOLOMON_ROW = "a customer's number, x, y, demand, ready time, due date and service time"
# With two cities, the windows could not be told from a second matrix.
_FEWEST_CITIES = 3


class _TextLine(NamedTuple):
    source: str
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, line {self.number}: {cause}")

    def words(self, count: int, meaning: str, form: re.Pattern[str] = _NUMBER) -> list[str]:
        """Its words, which must be `count` numbers of this form."""
        words = self.text.split()
        if odd := next((word for word in words if not form.fullmatch(word)), None):
            kind = "number" if form is _NUMBER else "whole number"
            raise self.error(f"{odd[:40]!r} is not a {kind}")
        if len(words) != count:
            cause = f"expected {meaning}, but there are {len(words)} numbers"
            raise self.error(f"{cause}; the file is truncated or damaged")
        return words


def _lines(text: str, source: str = "") -> Iterator[_TextLine]:
    """Those that hold more than a comment."""
    for number, match in enumerate(LINE.finditer(text), 1):
        if content := match[0].partition("#")[0].strip():
            yield _TextLine(source, number, content)


def is_tsptw(text: str) -> bool:
    """Whether the number of cities and a matrix are followed by a pair of numbers."""
    lines = (line.text for line in _lines(text))
    first = next(lines, "")
    if not _WHOLE_NUMBER.fullmatch(first) or not _FEWEST_CITIES <= int(first) <= MAX_CITIES:
        return False
    cities = int(first)
    widths = [len(line.split()) for line in islice(lines, 2)]
    # Two lines of each part are looked at, so that a damaged one is reported as such.
    pairs = (line.split() for line in islice(lines, cities - 2, cities))
    return cities in widths and any(
        len(pair) == 2 and all(map(_NUMBER.fullmatch, pair)) for pair in pairs
    )


def tsptw_table(text: str, source: str, no_leg: str | None) -> InputTable:
    """The number of cities, a matrix of times that include the stays, and a window for each."""
    first, *lines = _lines(text, source)
    cities = int(first.text)
    matrix = np.empty((cities, cities))
    for city, line in enumerate(lines[:cities]):
        matrix[city] = line.words(cities, f"the {cities} travel times from city {city + 1}")
        matrix[city, matrix[city] == no_leg_number(no_leg)] = math.inf
        matrix[city, city] = 0
        if matrix[city].min() < 0:
            raise line.error(f"the travel time {matrix[city].min():g} is negative")
    visits = []
    for city, line in enumerate(lines[cities:], 1):
        earliest, latest = map(float, line.words(2, "the two ends of a window"))
        if earliest < 0:
            raise line.error(f"the time {earliest:g} is negative")
        visits.append(stop_visit(city, source, line.number, earliest=earliest, latest=latest))
    if len(visits) != cities:
        cause = f"there are {cities} cities, but {len(visits)} windows"
        raise lines[-1].error(f"{cause}; the file is truncated or damaged")
    return routing_table(
        "TSPTW",
        Cost(LENGTH, Cities(source, cities), matrix),
        {"from": 1, "visits": visits, "clock": LENGTH},
        "The travel times include the stays.",
    )


def solomon_table(text: str, source: str) -> InputTable:
    """The format of Solomon (1987), and of Gehring and Homberger's larger instances."""
    from vrplib.parse import parse_solomon

    header, rows = _solomon_lines(text, source)
    data = parse_solomon("\n".join([*header, *(row.text for row in rows)]), False)
    points = np.asarray(data["node_coord"], float)
    stops = zip(rows, data["demand"], data["time_window"], data["service_time"], strict=True)
    visits = [
        stop_visit(city, source, row.number, earliest=opens, latest=closes, stay=stay, load=load)
        if city > 1
        else stop_visit(city, source, row.number, earliest=opens, latest=closes)
        for city, (row, load, (opens, closes), stay) in enumerate(stops, 1)
    ]
    fleet = {"routes": data["vehicles"], "capacity": data["capacity"]}
    return routing_table(
        "Solomon",
        Cities(source, len(rows), coordinates=points).straight_line(LENGTH),
        {"from": 1, "visits": visits, "clock": LENGTH, **fleet},
        "Distances are not rounded, and the depot is city 1.",
    )


def _solomon_lines(text: str, source: str) -> tuple[list[str], list[_TextLine]]:
    """The header as vrplib expects it, and the rows. It would read a damaged number as -1."""
    lines = list(_lines(text, source))
    start = next((at for at, line in enumerate(lines) if line.text.upper().endswith("CAPACITY")), 0)
    if len(lines) < start + 6:
        raise lines[-1].error("there is no customer; the file is truncated")
    fleet, _, columns, *rows = lines[start + 1 :]
    numbers = fleet.words(2, "the number of vehicles and their capacity", _WHOLE_NUMBER)
    if min(map(int, numbers)) < 1:
        raise fleet.error("the number of vehicles and their capacity must be above 0")
    if "".join(columns.text.upper().split()) != _SOLOMON_COLUMNS.replace(" ", ""):
        raise columns.error(f"expected the headings {_SOLOMON_COLUMNS}")
    first = 1 if rows[0].text.split()[0] == "1" else 0
    for expected, row in enumerate(rows, first):
        customer, _, _, load, *times = map(int, row.words(7, _SOLOMON_ROW, _WHOLE_NUMBER))
        if customer != expected:
            raise row.error(f"expected customer {expected}, not {customer}")
        if min(load, *times) < 0:
            raise row.error("a demand or a time is negative")
        if expected == first and (load or times[-1]):
            raise row.error("the first row is the depot, which can have no demand or service time")
    return ["name", "VEHICLE", "NUMBER CAPACITY", fleet.text, "CUSTOMER", _SOLOMON_COLUMNS], rows
