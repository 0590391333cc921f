"""Coordinates: which columns hold them, and reading them in degrees or on a plane."""

import re
from itertools import combinations

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import LARGEST_COORDINATE, Floats
from motsp.instances.units import words_of
from motsp.readers.cell_values import is_ambiguous, is_number, narrow
from motsp.readers.columns import CellColumn
from motsp.readers.grids import Grid
from motsp.readers.headings import (
    LATITUDE,
    LONGITUDE,
    X,
    Y,
    Z,
    key,
    suggests,
    suggests_cost,
    suggests_id,
)
from motsp.readers.schema import POSITION_ROLES, ColumnRoles, Field, columns_flag
from motsp.readers.tables import within_range

_MOST_LONGITUDE, _MOST_LATITUDE = 360.0, 90.0
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=\d+; ?)?(?:MULTI)?POINT ?Z?M? ?\(\(? ?"
    rf"({_NUMBER}) +({_NUMBER})(?: +{_NUMBER})* ?\)?\)",
    re.IGNORECASE,
)
_PART = r"(\d\d?(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([+-])?(\d{{1,3}}(?:[.,]\d+)?)(?: ?(?:[°º]|[d: ](?= ?\d)) ?"
    rf"(?:{_PART}(?: ?['\u2032\u2019m: ] ?"
    rf"(?:{_PART} ?(?:[\"\u2033\u201ds]|'')?)?)?)?)? ?([NSEW])?"
)
_DIALLED = re.compile(r"(?:0|\+)\d+ ?[ /] ?\d+|0\d{4,}")
_SIDES = {"lat": {"N", "S"}, "lon": {"E", "W"}}
_HEADINGS = {"lon": LONGITUDE, "lat": LATITUDE, "x": X, "y": Y, "z": Z}
_HINTS = {"lon": "longitude", "lat": "latitude", "x": "x", "y": "y"}
_PART_HEADINGS = {"minutes": r"m|min\w*|['\u2032]", "seconds": r"s|se[ck]\w*|[\"\u2033]"}
# In order: a comma may also be a decimal mark, and a space may stand inside an angle.
_BETWEEN = [re.compile(each) for each in (" ?[;/|] ?", ", ", ",", r"(?<=[NS]) ", " +")]


def infer_headed_position(grid: Grid, roles: ColumnRoles) -> bool:
    """Find the position under the headings lat and lon or x and y, or under the user's."""
    if roles.having("lat_lon", "lon_lat", "x_y"):
        return True
    kinds = [("lon", "lat"), ("x", "y", "z")]
    for axes in [each for each in kinds if roles.having(*each)] or kinds:
        found = [roles.having(axis) or _headed(grid, roles, axis) for axis in axes]
        if found[0] and found[1]:
            doubt = _doubt_of_a_plane(grid, found[0][0], found[1][0]) if "x" in axes else ""
            for axis, columns in zip(axes, found, strict=True):
                for at in columns:
                    roles.assign(at, axis, "its heading", doubt if axis == "x" else "")
            _infer_angle_parts(grid, roles)
            return True
    if roles.having(*POSITION_ROLES):
        raise InputError(f"{grid.sheet.source}: --columns must name both lat and lon, or x and y")
    sides = [[at for at in roles.free if _holds_sides(grid, at, axis)] for axis in _SIDES]
    if list(map(len, sides)) == [1, 1] and 1 < (span := abs(sides[0][0] - sides[1][0])) <= 4:
        firsts = [side + 1 - span for (side,) in sides]
        if min(firsts) >= 0 and all(grid.columns[at].is_numeric for at in firsts):
            for axis, at in zip(_SIDES, firsts, strict=True):
                roles.assign(at, axis, "degrees, as the letters after them show")
            _infer_angle_parts(grid, roles)
            return True
    return False


def infer_hinted_position(grid: Grid, roles: ColumnRoles) -> bool:
    """Find the position in one cell, or in two columns whose headings hold a telling word."""
    cells = [
        at
        for at in roles.free
        if _holds_positions(grid.columns[at].sample) and not _holds_contacts(grid, at)
    ]
    if len(cells) == 1:
        roles.assign(cells[0], *_role_of_pairs(grid, cells[0]))
        return True
    figures = [at for at in roles.free if _holds_angles(grid.columns[at].sample)]
    for axes in (("lon", "lat"), ("x", "y")):
        found = [[at for at in figures if suggests(grid.titles[at], _HINTS[a])] for a in axes]
        if "lat" in axes:
            found = [
                [at for at in each if not _part_headed(grid.titles[at])] or each for each in found
            ]
        if list(map(len, found)) == [1, 1] and found[0] != found[1]:
            columns = found[0] + found[1]
            are_degrees = _are_fine_degrees(grid, columns, decimals=3)
            for at, axis in zip(columns, ("lon", "lat") if are_degrees else axes, strict=True):
                roles.assign(at, axis, "a word of its heading")
            _infer_angle_parts(grid, roles)
            return True
    return False


def infer_guessed_position(grid: Grid, roles: ColumnRoles) -> bool:
    """Take two columns of decimals in the ranges of degrees, or else the only two of numbers."""
    figures = [
        at
        for at in roles.free
        if _holds_angles(grid.columns[at].sample)
        and not (suggests_cost(grid.titles[at]) or suggests_id(grid.titles[at]))
        and not _holds_contacts(grid, at)
        and not grid.columns[at].counts_up
    ]
    if len(grid.lines) < (1 if grid.header else 3) or len(figures) > 30:
        return False
    decimals = {at: min(_decimals(grid, at), 4) for at in figures}
    pairs = [
        pair
        for pair in combinations([at for at in figures if decimals[at] >= 2], 2)
        if any(_are_fine_degrees(grid, list(pair[::way]), decimals=2) for way in (1, -1))
    ]
    if pairs:
        first, second = max(
            pairs, key=lambda pair: (min(map(decimals.__getitem__, pair)), pair[0] - pair[1])
        )
        is_turned = _must_be_longitude(grid, first) or suggests(grid.titles[second], "latitude")
        is_settled = _must_be_longitude(grid, second) or suggests(grid.titles[first], "latitude")
        north, east = (second, first) if is_turned else (first, second)
        doubt = (
            f"{grid.label(north)!r} is taken for the latitude and {grid.label(east)!r} for the "
            "longitude. "
            f"If that is wrong, give {columns_flag(lon=grid.label(north), lat=grid.label(east))}"
            ", or x and y"
        )
        reason = "decimals in the range of degrees"
        roles.assign(north, "lat", reason, "" if is_turned or is_settled else doubt)
        roles.assign(east, "lon", reason)
        return True
    if len(figures) != 2 or figures[1] != figures[0] + 1 or len(grid.lines) < 3:
        return False
    x, y = map(grid.label, figures)
    doubt = f"{x!r} and {y!r} are taken for x and y on a plane. If they are degrees, give "
    roles.assign(
        figures[0], "x", "the only two columns of numbers", doubt + columns_flag(lat=x, lon=y)
    )
    roles.assign(figures[1], "y", "the only two columns of numbers")
    return True


def read_points(grid: Grid, fields: list[Field]) -> tuple[Floats | None, bool]:
    """The rows' positions, if they have any, and whether these are longitude and latitude."""
    roles = {each.role: at for at, each in enumerate(fields)}
    axes = ("lon", "lat") if roles.keys() & {"lat", "lat_lon", "lon_lat"} else ("x", "y", "z")
    if joint := next((role for role in ("lat_lon", "lon_lat", "x_y") if role in roles), None):
        columns, points = [roles[joint]] * 2, _pairs(grid.columns[roles[joint]])
        points = points[:, ::-1] if joint == "lat_lon" else points
    elif columns := [roles[axis] for axis in axes if axis in roles]:
        points = np.column_stack([_coordinate(grid, roles, axis) for axis in axes if axis in roles])
    else:
        return None, False
    geographic = "lat" in axes
    limits = (
        [_MOST_LONGITUDE, _MOST_LATITUDE] if geographic else [LARGEST_COORDINATE] * len(columns)
    )
    for row, axis in np.argwhere(~(np.abs(points) <= limits))[:1]:
        at, line, limit, value = columns[axis], grid.lines[row], limits[axis], points[row, axis]
        cell = grid.columns[at].cell(row)
        if not cell:
            cause = f"a number is missing in {grid.label(at)!r}, so the place has no coordinates"
            raise grid.sheet.error(line, cause)
        if joint and np.isnan(value):
            raise grid.sheet.error(line, f"{cell[:40]!r} is not a position")
        value = value if np.isfinite(value) else grid.sheet.number(cell, line)
        cause = f"{grid.label(at)} is {value:g}, not between -{limit:g} and {limit:g}"
        if geographic and abs(value) <= 180 and _are_degrees(points[row, ::-1]):
            cause += ". Are latitude and longitude swapped?"
        raise grid.sheet.error(line, cause)
    return (within_range(points) if geographic else points), geographic


def _coordinate(grid: Grid, roles: dict[str, int], axis: str) -> Floats:
    if axis not in _SIDES:
        return grid.numbers(roles[axis])
    angles = _angles(grid, roles[axis])
    for part, size in (("minutes", 60), ("seconds", 3600)):
        if (at := roles.get(f"{axis}_{part}")) is not None:
            values = _angles(grid, at)
            for row in np.flatnonzero(~((values >= 0) & (values <= 60)))[:1]:
                cell = grid.columns[at].cell(row)
                raise grid.sheet.error(grid.lines[row], f"{cell!r} is not 0 to 60 {part} of arc")
            angles = angles + np.copysign(values / size, angles)
    if (at := roles.get(f"{axis}_side")) is not None:
        is_negative = [cell[:1].upper() in ("S", "W") for cell in grid.columns[at].cells()]
        angles = np.where(is_negative, -np.abs(angles), angles)
    return angles


def _headed(grid: Grid, roles: ColumnRoles, axis: str) -> list[int]:
    """A form may repeat a heading, over a column that is empty or says the same."""
    columns = [at for at in roles.free if key(grid.titles[at]) in _HEADINGS[axis]]
    if len(columns) > 1:
        filled = {
            tuple(grid.columns[at].cells()): at for at in columns[::-1] if grid.columns[at].sample
        }
        columns = sorted(filled.values()) or columns
    return [at for at in columns if not _part_headed(grid.titles[at])] or columns


def _infer_angle_parts(grid: Grid, roles: ColumnRoles) -> None:
    """Minutes, seconds and the hemisphere may have columns too, known by heading or by order."""
    for axis in _SIDES:
        for at in roles.having(axis):
            sides = [each for each in roles.free if _holds_sides(grid, each, axis)]
            # A column of N for no is a hemisphere only if the other axis has one too.
            if sides and all(
                any(_holds_sides(grid, each, other) for each in range(len(grid.columns)))
                for other in _SIDES
            ):
                roles.assign(
                    side := min(sides, key=lambda each: (each < at, each)),
                    f"{axis}_side",
                    "the letters of a hemisphere",
                )
                between = [each for each in roles.free if at < each < side <= at + 3]
            else:
                between = []
            headed = {
                _part_headed(grid.titles[each]): each
                for each in roles.free
                if suggests(grid.titles[each], _HINTS[axis]) or at < each <= at + 2
            }
            parts = (
                headed if "minutes" in headed else dict(zip(_PART_HEADINGS, between, strict=False))
            )
            for part in _PART_HEADINGS if grid.columns[at].wholes is not None else ():
                if part in parts:
                    roles.assign(parts[part], f"{axis}_{part}", "it goes with whole degrees")


def _part_headed(title: str) -> str | None:
    words = [word.casefold() for word in words_of(title) if word not in "()[]"]
    fitting = (
        part for part, ending in _PART_HEADINGS.items() if words and re.fullmatch(ending, words[-1])
    )
    return next(fitting, None)


def _holds_sides(grid: Grid, at: int, axis: str) -> bool:
    sample = grid.columns[at].sample
    return bool(sample) and {cell.upper() for cell in sample} <= _SIDES[axis]


def _doubt_of_a_plane(grid: Grid, x: int, y: int) -> str:
    """Places in a small patch far from the origin, to four decimals, are rarely on a plane."""
    if not _are_fine_degrees(grid, [x, y], decimals=4):
        return ""
    east, north = (angles[np.isfinite(angles)] for angles in (_angles(grid, x), _angles(grid, y)))
    if not (len(east) and len(north)) or max(np.ptp(east), np.ptp(north)) > np.abs(north).min() / 2:
        return ""
    meant = columns_flag(lon=grid.label(x), lat=grid.label(y))
    return f"x and y are taken to lie on a plane, but look like degrees. If they are, give {meant}"


def _role_of_pairs(grid: Grid, at: int) -> tuple[str, str]:
    """WKT has the longitude first. Two bare numbers have the latitude first, as maps copy them."""
    column, title = grid.columns[at], grid.titles[at]
    points = _pairs(column)
    if _WKT.fullmatch(column.sample[0]):
        return "lon_lat" if _are_degrees(points, _MOST_LONGITUDE) else "x_y", "WKT points"
    named = [axis for word in words_of(title) for axis in _HINTS if suggests(word, _HINTS[axis])]
    if named[:1] != ["x"] and key(title) != "xy" and (points != np.rint(points)).any():
        is_turned = named[:1] == ["lon"] or key(title) in ("lonlat", "lnglat")
        if not is_turned and _are_degrees(points[:, ::-1]):
            return "lat_lon", "pairs of numbers in the ranges of degrees"
        if _are_degrees(points):
            return "lon_lat", "pairs of degrees, whose first is the longitude"
    return "x_y", "pairs of numbers"


def _pairs(column: CellColumn) -> Floats:
    pairs = [_pair(text) or (np.nan, np.nan) for text in column.spelled.texts]
    return np.array(pairs)[column.spelled.codes]


def _pair(cell: str) -> tuple[float, float] | None:
    if match := _WKT.fullmatch(cell := narrow(cell[:200])):
        return float(match[1]), float(match[2])
    for between in _BETWEEN:
        if len(parts := between.split(cell.strip("()[] "))) == 2:
            first, second = (float(p) if re.fullmatch(_NUMBER, p) else _angle(p) for p in parts)
            if any(":" in part and part[-1].isdigit() for part in parts):
                return None  # Times of day, such as opening hours.
            if not np.isnan([first, second]).any():
                return first, second
    return None


def _angle(cell: str) -> float:
    """Degrees, from 47.38, 47,38° N or 47°22'48"N. An angle has no thousands."""
    match = _ANGLE.fullmatch(narrow(cell).replace("\u2212", "-"))
    if not match:
        return np.nan
    before, sign, *parts, after = match.groups("")
    value = sum(float(part.replace(",", ".") or 0) / 60**at for at, part in enumerate(parts))
    return -value if sign == "-" or (before or after) in ("S", "W") else value


def _holds_positions(sample: list[str]) -> bool:
    return 2 * sum(not is_number(cell) and bool(_pair(cell)) for cell in sample) > len(sample)


def _holds_contacts(grid: Grid, at: int) -> bool:
    """Phone numbers and postcodes are numbers too, and often come in two parts."""
    is_dialled = any(map(_DIALLED.fullmatch, grid.columns[at].sample))
    return is_dialled or suggests(grid.titles[at], "contact")


def _holds_angles(sample: list[str]) -> bool:
    return 2 * sum(is_number(cell) or _is_marked_angle(cell) for cell in sample) > len(sample)


def _is_marked_angle(cell: str) -> bool:
    return ("°" in cell or (cell[-1] in "NSEW" and len(cell) > 5)) and not np.isnan(_angle(cell))


def _decimals(grid: Grid, at: int) -> int:
    cells = grid.columns[at].sample
    counts = [
        4 if _is_marked_angle(c) else len((re.findall(r"[.,](\d+)$", narrow(c)) or [""])[0])
        for c in cells
    ]
    return sorted(counts)[2 * len(counts) // 3] if counts else 0


def _angles(grid: Grid, at: int) -> Floats:
    column = grid.columns[at]
    values = grid.sheet.numbers(column.texts)
    for place, text in enumerate(column.texts):
        if (values[place] == -np.inf or is_ambiguous(text)) and not np.isnan(angle := _angle(text)):
            values[place] = angle
    return column.spread(values)


def _are_degrees(points: Floats, most_longitude: float = 180) -> bool:
    return not (np.isfinite(points) & (np.abs(points) > (most_longitude, _MOST_LATITUDE))).any()


def _are_fine_degrees(grid: Grid, columns: list[int], decimals: int) -> bool:
    """Whether two columns can be longitude and latitude, and have that many decimals."""
    if min(_decimals(grid, at) for at in columns) < decimals:
        return False
    return _are_degrees(np.column_stack([_angles(grid, at) for at in columns]))


def _must_be_longitude(grid: Grid, at: int) -> bool:
    angles = _angles(grid, at)
    is_marked = any(cell[-1] in "EW" or cell[0] in "EW" for cell in grid.columns[at].sample)
    is_beyond = (np.abs(angles[np.isfinite(angles)]) > _MOST_LATITUDE).any()
    return bool(is_marked or is_beyond or suggests(grid.titles[at], "longitude"))
