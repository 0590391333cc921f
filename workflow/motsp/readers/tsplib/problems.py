"""TSPLIB problems of type TSP and ATSP (G. Reinelt, 1991), one objective each."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputWarning
from motsp.instances.distances import (
    LARGEST_COORDINATE,
    TSPLIB_METRICS,
    Floats,
    Points,
    geo_degrees,
)
from motsp.instances.limits import check_cities
from motsp.readers.cells.amounts import no_leg_number
from motsp.readers.objective import Cities, Objective, Table, ready_table
from motsp.readers.tsplib.syntax import Entry, Problem, split_problems

# Which cells the numbers fill, row by row. A triangle's columns are the other triangle's rows.
_LAYOUTS: dict[str, Callable[..., NDArray[np.bool_]]] = {
    "FULL_MATRIX": lambda row, column: np.ones((row.size, column.size), dtype=bool),
    "UPPER_ROW": np.less,
    "LOWER_COL": np.less,
    "UPPER_DIAG_ROW": np.less_equal,
    "LOWER_DIAG_COL": np.less_equal,
    "LOWER_ROW": np.greater,
    "UPPER_COL": np.greater,
    "LOWER_DIAG_ROW": np.greater_equal,
    "UPPER_DIAG_COL": np.greater_equal,
}
_TYPES = "TSP, ATSP, SOP, OP, GTSP, AGTSP, CVRP and VRPTW"
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
# On a map this small, rounding to whole numbers leaves only a few different distances.
_FLAT_EXTENT = 20


def read_tsplib(text: str, source: str, name: str, no_leg: str | None) -> list[Table]:
    """The problems in a file. Several go by their NAME; one alone takes `name`."""
    problems = split_problems(text, source)
    if len(problems) == 1:
        return [ready_table("TSPLIB", [_objective(problems[0], source, name, no_leg)])]
    names = [p.entries["NAME"].value if "NAME" in p.entries else name for p in problems]
    return [
        ready_table("TSPLIB", [_objective(problem, f"{source} (problem {number})", own, no_leg)])
        for number, (problem, own) in enumerate(zip(problems, names, strict=True), 1)
    ]


def _objective(problem: Problem, source: str, name: str, no_leg: str | None) -> Objective:
    _check_type(problem)
    return problem_objective(problem, source, name, no_leg)


def problem_objective(problem: Problem, source: str, name: str, no_leg: str | None) -> Objective:
    """The cities and weights of a problem of any TYPE."""
    cities = problem_dimension(problem.require("DIMENSION"))
    kind = problem.require("EDGE_WEIGHT_TYPE")
    if kind.word == "EXPLICIT":
        matrix = _matrix(problem, cities, no_leg)
        return Objective(
            name, Cities(source, cities, coordinates=_display(problem, cities)), matrix
        )
    if kind.word not in TSPLIB_METRICS:
        known = ", ".join(["EXPLICIT", *TSPLIB_METRICS])
        raise kind.error(f"EDGE_WEIGHT_TYPE {kind.value!r} is not one of {known}")
    if weights := problem.entries.get("EDGE_WEIGHT_SECTION"):
        raise weights.error(f"weights are given, but EDGE_WEIGHT_TYPE is {kind.word}, not EXPLICIT")
    axes = 3 if kind.word.endswith("3D") else 2
    points = _points(problem.require("NODE_COORD_SECTION"), cities, axes)
    if kind.word == "GEO":
        drawn = geo_degrees(points)[:, ::-1]
    else:
        drawn = points[:, :2]
        _warn_if_flattened(points, kind)
    located = Cities(source, cities, coordinates=drawn, geographic=kind.word == "GEO")
    return Objective(name, located, Points(points, TSPLIB_METRICS[kind.word]))


def _check_type(problem: Problem) -> None:
    kind = problem.entries.get("TYPE")
    if kind and kind.word not in ("TSP", "ATSP"):
        raise kind.error(f"TYPE is {kind.value!r}, which is none of {_TYPES}")
    for section in problem.sections():
        if section.keyword not in _SECTIONS:
            raise section.error(f"{section.keyword} is not part of a plain TSP")


def problem_dimension(entry: Entry) -> int:
    if not entry.value.isdecimal() or len(entry.value) > 18 or int(entry.value) == 0:
        raise entry.error(f"DIMENSION is {entry.value!r}, not a number of cities")
    return int(entry.value)


def _points(section: Entry, cities: int, axes: int) -> Floats:
    points: dict[float, list[float]] = {}
    lines: dict[float, int] = {}
    line = section.line
    for line, words in section.rows():
        city, *point = (section.number(word, line) for word in words)
        if len(point) != axes:
            raise section.error(f"expected a city's number and {axes} coordinates", line)
        if max(map(abs, point)) > LARGEST_COORDINATE:
            raise section.error("a coordinate is infinite or too large", line)
        if city in points:
            raise section.error(f"city {words[0]} is repeated from line {lines[city]}", line)
        points[city], lines[city] = point, line
    if len(points) != cities:
        raise section.error(
            f"DIMENSION is {cities}, but {section.keyword} has {len(points)} cities; "
            "the file is truncated or DIMENSION is wrong",
            line,
        )
    first = 0 if 0 in points else 1
    for city, line in lines.items():
        if not (city.is_integer() and first <= city < first + cities):
            raise section.error(f"city {city:g} is unknown, as DIMENSION is {cities}", line)
    return np.array([points[city] for city in sorted(points)])


def _display(problem: Problem, cities: int) -> Floats | None:
    entries = problem.entries
    section = entries.get("DISPLAY_DATA_SECTION") or entries.get("NODE_COORD_SECTION")
    if section is None:
        return None
    spatial = "NODE_COORD_TYPE" in entries and entries["NODE_COORD_TYPE"].word == "THREED_COORDS"
    axes = 3 if spatial and section.keyword == "NODE_COORD_SECTION" else 2
    return _points(section, cities, axes)[:, :2]


def _matrix(problem: Problem, cities: int, no_leg: str | None) -> Floats:
    dimension, layout = problem.require("DIMENSION"), problem.require("EDGE_WEIGHT_FORMAT")
    check_cities(cities, f"{dimension.source}, line {dimension.line}")
    if layout.word not in _LAYOUTS:
        raise layout.error(
            f"EDGE_WEIGHT_FORMAT {layout.value!r} is not one of {', '.join(_LAYOUTS)}"
        )
    full = layout.word == "FULL_MATRIX"
    if not full and "TYPE" in problem.entries and problem.entries["TYPE"].word == "ATSP":
        raise layout.error(f"an ATSP needs a FULL_MATRIX, not {layout.word}")
    section = problem.require("EDGE_WEIGHT_SECTION")
    values = section.numbers()
    values[values == no_leg_number(no_leg)] = np.inf
    given = _LAYOUTS[layout.word](*np.ogrid[:cities, :cities])
    if len(values) != (needed := np.count_nonzero(given)):
        raise section.error(
            f"{layout.word} of DIMENSION {cities} takes {needed} numbers, but there are "
            f"{len(values)}; the file is truncated or its header is wrong",
            section.line_of(int(needed)),
        )
    negative = (values < 0) & ~np.eye(cities, dtype=bool)[given]
    if negative.any():
        position = int(negative.argmax())
        raise section.error(f"the cost {values[position]:g} is negative", section.line_of(position))
    if full:
        return values.reshape(cities, cities)
    matrix = np.zeros((cities, cities))
    matrix[given] = matrix.T[given] = values
    return matrix


def _warn_if_flattened(points: Floats, kind: Entry) -> None:
    extent = np.ptp(points, axis=0).max()
    if 0 < extent < _FLAT_EXTENT and (points != np.rint(points)).any():
        warnings.warn(
            f"{kind.source}, line {kind.line}: {kind.word} rounds distances to whole numbers, "
            f"and these cities span only {extent:.3g}. Scale the coordinates up, or give them "
            "as a table of x,y, which is not rounded",
            InputWarning,
            stacklevel=2,
        )
