"""The formats that extend TSPLIB's keywords: SOP, OPLib, GTSPLIB, CVRPLIB and VRPLIB's VRPTW."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.limits import check_cities
from motsp.instances.visits import Visit
from motsp.readers.routing.asked import (
    ANY_NUMBER,
    LENGTH,
    plain_number,
    routing_table,
    stop_visit,
)
from motsp.readers.tables import Cities, Cost, InputTable
from motsp.readers.tsplib import (
    TsplibEntry,
    TsplibProblem,
    problem_dimension,
    problem_objective,
    split_problems,
)

_TYPE = re.compile(r"^[^\S\n]*TYPE[^\S\n]*[:=]?[^\S\n]*(\w*)", re.IGNORECASE | re.MULTILINE)
_END_OF_LIST = -1
_COMES_BEFORE = -1
_VEHICLE_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW")
_GRAPH_KEYWORDS = (
    *("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("NODE_COORD_TYPE", "NODE_COORD_SECTION", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
)
# The fields of a visit that each section gives, after the number of the city.
_STOP_SECTIONS = {
    "NODE_SCORE_SECTION": ("prize",),
    "DEMAND_SECTION": ("load",),
    "SERVICE_TIME_SECTION": ("stay",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}
# What a keyword or a type asks for that no trip can express. The first that matches names it.
_OUT_OF_SCOPE = {
    r"VEHICLES?_DEPOT.*|MD.*VRP.*": "several depots",
    r".*RELOAD.*|MT.*VRP.*": "vehicles that reload",
    r"CAPACITY_SECTION|VEHICLES?_(?:.*_SECTION|KINDS)|(?:HF?|SD).*VRP.*": "unlike vehicles",
    r"(?:BACK|LINE)HAUL.*|VRPM?B.*": "backhauls",
    r"PICKUP.*|.*PD.*": "pickups and deliveries",
    r".*BREAK.*": "breaks",
    r"RELEASE_TIME.*": "release times",
}


def keyword_table(text: str, source: str, no_leg: str | None) -> InputTable | None:
    """None unless the file's TYPE, or for want of one its sections, name a routing problem."""
    if not (read := _reader(text)):
        return None
    problem, *further = split_problems(text, source)
    if further:
        raise next(iter(further[0].entries.values())).error(
            "a second problem begins; split the file"
        )
    return read(_RoutingFile(problem, source, no_leg))


class _RoutingFile:
    """A TSPLIB problem, with the keywords that the routing formats share."""

    def __init__(self, problem: TsplibProblem, source: str, no_leg: str | None) -> None:
        self.problem, self.entries, self.source = problem, problem.entries, source
        self.cities = problem_dimension(problem.require("DIMENSION"))
        self.kind = self.entries["TYPE"].word if "TYPE" in self.entries else ""
        self._no_leg = no_leg
        coordinates = self.entries.get("NODE_COORD_SECTION")
        sections = [coordinates] if coordinates else map(self.entries.get, _STOP_SECTIONS)
        rows = (words for section in sections if section for _, words in section.rows())
        # Some files number their cities from 0.
        self._first = 0 if any(words[0] == "0" for words in rows) else 1

    def allow(self, *keywords: str) -> None:
        """Refuse every other keyword, since to pass over one would solve another problem."""
        for keyword, entry in self.entries.items():
            if keyword not in (*_GRAPH_KEYWORDS, *keywords):
                raise entry.error(_unsupported(keyword, keyword))

    def length(self) -> Cost:
        return problem_objective(self.problem, self.source, LENGTH, self._no_leg)

    def amount(self, keyword: str) -> int | float:
        entry = self.problem.require(keyword)
        number = entry.number(entry.value, entry.line)
        if not 0 <= number < math.inf:
            raise entry.error(f"{keyword} is negative or infinite")
        return plain_number(number)

    def count(self, keyword: str) -> int:
        number = self.amount(keyword)
        if not isinstance(number, int) or number < 1:
            raise self.entries[keyword].error(f"{keyword} is {number}, not a whole number above 0")
        return number

    def city(self, section: TsplibEntry, word: str, line: int) -> int:
        """The number from 1 of the city that a word names."""
        city = section.number(word, line) - self._first + 1
        if not (city.is_integer() and 1 <= city <= self.cities):
            raise section.error(f"city {word} is unknown, as DIMENSION is {self.cities}", line)
        return int(city)

    def depot(self) -> int:
        section = self.problem.require("DEPOT_SECTION")
        depots = [
            self.city(section, word, line)
            for line, words in section.rows()
            for word in words
            if section.number(word, line) != _END_OF_LIST
        ]
        if not depots:
            raise section.error("DEPOT_SECTION names no city; is the file truncated?")
        if len(depots) > 1:
            raise section.error(f"several depots are not supported, and there are {len(depots)}")
        return depots[0]

    def visits(self) -> list[Visit]:
        """A visit for each city, from the sections that give a line to each."""
        from vrplib.parse import parse_vrplib

        asked: list[dict[str, Any]] = [{} for _ in range(self.cities)]
        lines = []
        for keyword, fields in _STOP_SECTIONS.items():
            if section := self.entries.get(keyword):
                lines = self._checked_lines(section, len(fields))
                (values,) = parse_vrplib(f"{keyword}\n{section.body}", False).values()
                for own, row in zip(asked, np.reshape(values, (self.cities, -1)), strict=True):
                    own.update(zip(fields, row, strict=True))
        return [stop_visit(at + 1, self.source, line, **asked[at]) for at, line in enumerate(lines)]

    def _checked_lines(self, section: TsplibEntry, width: int) -> list[int]:
        """The line of each city. vrplib drops the cities' numbers, and checks nothing."""
        lines: list[int] = []
        for line, (city, *words) in section.rows():
            if len(words) != width:
                values = "one value" if width == 1 else f"{width} values"
                raise section.error(f"expected a city's number and {values}", line)
            if self.city(section, city, line) != len(lines) + 1:
                raise section.error(f"expected city {len(lines) + self._first}, not {city}", line)
            if not all(0 <= section.number(word, line) < 2**53 for word in words):
                raise section.error(f"a value in {section.keyword} is negative or too large", line)
            lines.append(line)
        if len(lines) != self.cities:
            raise section.error(
                f"DIMENSION is {self.cities}, but {section.keyword} has {len(lines)} cities; "
                "the file is truncated or DIMENSION is wrong",
                max(lines, default=None),
            )
        return lines


def _reader(text: str) -> Callable[[_RoutingFile], InputTable] | None:
    stated = _TYPE.search(text[:20_000])
    kind = stated[1].upper() if stated else ""
    if kind == "SOP":
        return _ordering
    if kind == "OP" or (not kind and "NODE_SCORE_SECTION" in text):
        return _orienteering
    if kind in ("GTSP", "AGTSP") or (not kind and "GTSP_SET_SECTION" in text):
        return _generalized
    if kind in _VEHICLE_TYPES or re.search("VRP|PD", kind) or (not kind and "DEMAND_SEC" in text):
        return _vehicles
    return None


def _unsupported(word: str, shown: str) -> str:
    for pattern, feature in _OUT_OF_SCOPE.items():
        if re.fullmatch(pattern, word):
            return f"{shown} asks for {feature}, which are not supported"
    return f"{shown} is not supported here. Without it the file may pose another problem"


def _ordering(file: _RoutingFile) -> InputTable:
    """The sequential ordering problem. A -1 in row i and column j puts j before i."""
    file.allow()
    for keyword, word in (("EDGE_WEIGHT_TYPE", "EXPLICIT"), ("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")):
        if (entry := file.problem.require(keyword)).word != word:
            raise entry.error(f"a SOP needs {word}, not {entry.value!r}")
    cities, section = file.cities, file.problem.require("EDGE_WEIGHT_SECTION")
    check_cities(cities, file.source)
    values = section.numbers()
    # TSPLIB's own files repeat the dimension before the matrix.
    skipped = int(len(values) > 0 and values[0] == cities)
    if len(values) - skipped != cities**2:
        raise section.error(
            f"a matrix of DIMENSION {cities} takes {cities**2} numbers, but there are "
            f"{len(values) - skipped}; the file is truncated or its header is wrong",
            section.line_of(cities**2 + skipped),
        )
    if (is_odd := (values < 0) & (values != _COMES_BEFORE)).any():
        position = int(is_odd.argmax())
        raise section.error(f"the cost {values[position]:g} is negative", section.line_of(position))
    matrix = values[skipped:].reshape(cities, cities)
    np.fill_diagonal(matrix, 0)
    follows = matrix == _COMES_BEFORE
    matrix[follows] = math.inf
    word_lines = [line for line, words in section.rows() for _ in words]
    lines = word_lines[skipped::cities]
    visits = [
        Visit(
            city + 1, after=(np.flatnonzero(row) + 1).tolist(), source=f"{file.source}, line {line}"
        )
        for city, (row, line) in enumerate(zip(_direct_order(follows, section), lines, strict=True))
    ]
    objective = Cost(LENGTH, Cities(file.source, cities), matrix)
    return routing_table("SOP", objective, {"from": 1, "to": cities, "visits": visits})


def _direct_order(follows: NDArray[np.bool_], section: TsplibEntry) -> NDArray[np.bool_]:
    """Which city follows which, without what the route's ends or two other rules imply."""
    from scipy.sparse.csgraph import connected_components

    follows[1:, 0] = follows[-1, :-1] = True
    _, components = connected_components(follows, connection="strong")
    circle = np.flatnonzero(components == np.bincount(components).argmax()) + 1
    if len(circle) > 1:
        cities = ", ".join(map(str, circle[:10]))
        raise section.error(f"each of the cities {cities} must come after another of them")
    follows[:, 0] = follows[-1] = False
    steps = follows.astype(np.float32)  # Floats multiply fast.
    return follows & (steps @ steps == 0)


def _orienteering(file: _RoutingFile) -> InputTable:
    file.allow("COST_LIMIT", "TSPSOL", "NODE_SCORE_SECTION", "DEPOT_SECTION")
    length = file.length()
    file.problem.require("NODE_SCORE_SECTION")
    asked = {"visits": file.visits(), "from": file.depot()}
    if "COST_LIMIT" in file.entries:
        asked["limits"] = {LENGTH: file.amount("COST_LIMIT")}
    return routing_table("OPLib", length, asked, "The start's prize counts.")


def _generalized(file: _RoutingFile) -> InputTable:
    """A set is its own number, its cities and -1, over any number of lines."""
    file.allow("GTSP_SETS", "GTSP_SET_SECTION")
    length, section = file.length(), file.problem.require("GTSP_SET_SECTION")
    visits: dict[int, Visit] = {}
    groups: list[str] = []
    is_inside, line = False, section.line
    for line, word in ((line, word) for line, words in section.rows() for word in words):
        number = section.number(word, line)
        if not is_inside:
            if number < 0 or word in groups:
                raise section.error(f"expected the number of a further set, not {word}", line)
            groups.append(word)
        elif number != _END_OF_LIST:
            if (city := file.city(section, word, line)) in visits:
                raise section.error(f"city {word} is in set {visits[city].group} already", line)
            visits[city] = Visit(city, group=groups[-1], source=f"{file.source}, line {line}")
        is_inside = number != _END_OF_LIST
    sets, wanted = len({visit.group for visit in visits.values()}), file.count("GTSP_SETS")
    if is_inside or (sets, len(visits)) != (wanted, file.cities):
        raise section.error(
            f"expected {wanted} sets of {file.cities} cities in all, each ending in -1, but there "
            f"are {sets} of {len(visits)}; the file is truncated or its header is wrong",
            line,
        )
    return routing_table("GTSPLIB", length, {"visits": [visits[city] for city in sorted(visits)]})


def _vehicles(file: _RoutingFile) -> InputTable:
    """Like vehicles from one depot, with loads, windows or both."""
    entries = file.entries
    file.allow(
        *("VEHICLES", "CAPACITY", "DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION"),
        *("DEPOT_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION"),
        *("SERVICE_TIME", "SERVICE_TIME_SECTION"),
    )
    if file.kind and file.kind not in _VEHICLE_TYPES:
        raise entries["TYPE"].error(_unsupported(file.kind, f"TYPE {file.kind}"))
    length = file.length()
    file.problem.require("TIME_WINDOW_SECTION" if file.kind.endswith("TW") else "DEMAND_SECTION")
    visits, depot = file.visits(), file.depot()
    if "SERVICE_TIME" in entries:
        if "SERVICE_TIME_SECTION" in entries:
            raise entries["SERVICE_TIME"].error("SERVICE_TIME is also given as a section")
        stay = file.amount("SERVICE_TIME")
        visits = [each if each.name == depot else replace(each, stay=stay) for each in visits]
    if visits[depot - 1].load or visits[depot - 1].stay:
        section = entries["DEMAND_SECTION" if visits[depot - 1].load else "SERVICE_TIME_SECTION"]
        raise section.error(f"the depot can have no value but 0 in {section.keyword}")
    visits[depot - 1] = replace(visits[depot - 1], load=None, stay=None)

    has_windows, has_stays = "TIME_WINDOW_SECTION" in entries, any(each.stay for each in visits)
    asked: dict[str, Any] = {"from": depot, "visits": visits}
    usual_routes = 1 if file.kind == "TSPTW" else ANY_NUMBER
    asked["routes"] = file.count("VEHICLES") if "VEHICLES" in entries else usual_routes
    if "DEMAND_SECTION" in entries:
        asked["capacity"] = file.amount("CAPACITY")
    if limits := _route_limits(file, has_stays):
        asked["limits"] = limits
    if has_windows or has_stays or "max_elapsed" in limits:
        asked["clock"] = LENGTH
    # Most files with windows restate Solomon's and Homberger's, and keep their convention.
    is_plane = entries["EDGE_WEIGHT_TYPE"].word == "EUC_2D"
    if has_windows and is_plane:
        unrounded = length.cities.straight_line(LENGTH)
        return routing_table("VRPLIB", unrounded, asked, "Distances are not rounded.")
    return routing_table("VRPLIB" if has_windows else "CVRPLIB", length, asked)


def _route_limits(file: _RoutingFile, has_stays: bool) -> dict[str, float]:
    """The DISTANCE of the classic instances includes their service times."""
    measures = {
        "DISTANCE": "max_elapsed" if has_stays else f"max_{LENGTH}",
        "VEHICLES_MAX_DISTANCE": f"max_{LENGTH}",
        "VEHICLES_MAX_DURATION": "max_elapsed",
    }
    limits: dict[str, float] = {}
    for keyword, measure in measures.items():
        if keyword in file.entries:
            limits[measure] = min(file.amount(keyword), limits.get(measure, math.inf))
    return limits
