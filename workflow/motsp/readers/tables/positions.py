"""Which columns hold a position, and what it is."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from motsp.instances.distances import LARGEST_COORDINATE, Floats
from motsp.instances.units import words_of
from motsp.readers.cells.numerals import is_ambiguous, is_number, narrow
from motsp.readers.tables import headings
from motsp.readers.tables.grid import Grid
from motsp.readers.tables.headings import key, suggests, suggests_cost, suggests_id

_MOST_LONGITUDE, _MOST_LATITUDE = 360.0, 90.0
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=\d+; ?)?(?:MULTI)?POINT ?Z?M? ?\(\(? ?"
    rf"({_NUMBER}) +({_NUMBER})(?: +{_NUMBER})* ?\)?\)",
    re.IGNORECASE,
)
_ANGLE = re.compile(
    r"([NSEW])? ?([+-])?(\d{1,3}(?:[.,]\d+)?) ?(?:[°º] ?(?:(\d\d?(?:[.,]\d+)?) ?['\u2032\u2019] ?"
    r"(?:(\d\d?(?:[.,]\d+)?) ?(?:[\"\u2033\u201d]|'') ?)?)?)?([NSEW])?"
)
# In order: a comma may also be a decimal mark, and a space may stand inside an angle.
_BETWEEN = [re.compile(each) for each in (" ?[;/|] ?", ", ", ",", r"(?<=[NS]) ", " +")]


class Position(NamedTuple):
    columns: list[int]
    points: Floats  # Longitude before latitude.
    geographic: bool
    doubt: str = ""  # What was guessed, to be told to the user.


def headed_position(grid: Grid) -> Position | None:
    """Under the headings lat and lon, or x and y."""
    kinds = ((headings.LONGITUDE, headings.LATITUDE), (headings.X, headings.Y, headings.Z))
    for axes, geographic in zip(kinds, (True, False), strict=True):
        found = [[at for at, title in enumerate(grid.titles) if key(title) in a] for a in axes]
        if found[0] and found[1]:
            for columns in found:
                if len(columns) > 1:
                    titles = " and ".join(repr(grid.titles[at]) for at in columns)
                    line = grid.header.line if grid.header else 1
                    raise grid.sheet.error(line, f"the columns {titles} mean the same; keep one")
            return _checked(grid, [columns[0] for columns in found if columns], geographic)
    return None


def hinted_position(grid: Grid) -> Position | None:
    """In one cell, or in two columns whose headings hold a telling word."""
    cells = [at for at, each in enumerate(grid.columns) if _holds_positions(each.sample)]
    if len(cells) == 1:
        return cell_position(grid, cells[0])
    figures = [at for at, each in enumerate(grid.columns) if _holds_angles(each.sample)]
    for axes, geographic in ((("longitude", "latitude"), True), (("x", "y"), False)):
        found = [[at for at in figures if suggests(grid.titles[at], axis)] for axis in axes]
        if list(map(len, found)) == [1, 1] and found[0] != found[1]:
            columns = [found[0][0], found[1][0]]
            points = np.column_stack([_angles(grid, at) for at in columns])
            is_fine = min(_decimals(grid, at) for at in columns) >= 3
            return _checked(grid, columns, geographic or (_are_degrees(points) and is_fine))
    return None


def guessed_position(grid: Grid) -> Position | None:
    """Two columns of decimals in the ranges of degrees, or else the only two of numbers."""
    figures = [
        at
        for at, column in enumerate(grid.columns)
        if _holds_angles(column.sample)
        and not (suggests_cost(grid.titles[at]) or suggests_id(grid.titles[at]))
        and not (column.wholes is not None and (np.diff(column.wholes) == 1).all())
    ]
    if len(grid.lines) < 3 or len(figures) > 30:
        return None
    angles = {at: _angles(grid, at) for at in figures}
    decimals = {at: min(_decimals(grid, at), 4) for at in figures}
    pairs = [
        pair
        for pair in combinations(figures, 2)
        if min(map(decimals.__getitem__, pair)) >= 2
        and any(
            _are_degrees(np.column_stack([angles[at] for at in pair[::way]])) for way in (1, -1)
        )
    ]
    if pairs:
        best = max(
            pairs, key=lambda pair: (min(map(decimals.__getitem__, pair)), pair[0] - pair[1])
        )
        first, second = best
        is_longitude = [_must_be_longitude(grid, at, angles[at]) for at in best]
        is_latitude = [suggests(grid.titles[at], "latitude") for at in best]
        if is_longitude[0] or is_latitude[1]:
            return _checked(grid, [first, second], geographic=True)
        doubt = (
            f"{grid.label(first)!r} is taken for the latitude and {grid.label(second)!r} for the "
            "longitude. If that is wrong, head them lat and lon, or x and y"
        )
        is_settled = is_longitude[1] or is_latitude[0]
        return _checked(grid, [second, first], True)._replace(doubt="" if is_settled else doubt)
    if len(figures) != 2 or figures[1] != figures[0] + 1:
        return None
    labels = " and ".join(repr(grid.label(at)) for at in figures)
    doubt = f"{labels} are taken for x and y on a plane. If they are degrees, head them lat and lon"
    return _checked(grid, figures, geographic=False)._replace(doubt=doubt)


def cell_position(grid: Grid, at: int) -> Position:
    """WKT has the longitude first. Two bare numbers have the latitude first, as maps copy them."""
    column, title = grid.columns[at].spelled, grid.titles[at]
    pairs = [_pair(text) or (np.nan, np.nan) for text in column.texts]
    points = np.array(pairs)[column.codes]
    if (faulty := ~(np.abs(points) <= LARGEST_COORDINATE).all(axis=1)).any():
        row = int(faulty.argmax())
        raise grid.sheet.error(grid.lines[row], f"{column.cell(row)[:40]!r} is not a position")
    if _WKT.fullmatch(column.cell(0)):
        return Position([at], points, _are_degrees(points))
    named = [axis for word in words_of(title) for axis in _AXES if suggests(word, axis)]
    is_plane = named[:1] == ["x"] or key(title) == "xy" or (points == np.rint(points)).all()
    is_turned = named[:1] == ["longitude"] or key(title) in ("lonlat", "lnglat")
    if not is_plane and not is_turned and _are_degrees(points[:, ::-1]):
        return Position([at], points[:, ::-1], True)
    return Position([at], points, not is_plane and _are_degrees(points))


_AXES = ("latitude", "longitude", "x", "y")


def _pair(cell: str) -> tuple[float, float] | None:
    if match := _WKT.fullmatch(cell := narrow(cell[:200])):
        return float(match[1]), float(match[2])
    for between in _BETWEEN:
        if len(parts := between.split(cell.strip("()[] "))) == 2:
            first, second = (float(p) if re.fullmatch(_NUMBER, p) else _angle(p) for p in parts)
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


def _holds_angles(sample: list[str]) -> bool:
    fitting = (is_number(cell) or ("°" in cell and not np.isnan(_angle(cell))) for cell in sample)
    return 2 * sum(fitting) > len(sample)


def _decimals(grid: Grid, at: int) -> int:
    cells = grid.columns[at].sample
    counts = [
        4 if "°" in c else len((re.findall(r"[.,](\d+)$", narrow(c)) or [""])[0]) for c in cells
    ]
    return sorted(counts)[2 * len(counts) // 3]


def _angles(grid: Grid, at: int) -> Floats:
    column = grid.columns[at]
    values = grid.sheet.numbers(column.texts)
    for place, text in enumerate(column.texts):
        if (values[place] == -np.inf or is_ambiguous(text)) and not np.isnan(angle := _angle(text)):
            values[place] = angle
    return column.spread(values, column.plain)


def _are_degrees(points: Floats) -> bool:
    return not (np.isfinite(points) & (np.abs(points) > (180, _MOST_LATITUDE))).any()


def _must_be_longitude(grid: Grid, at: int, angles: Floats) -> bool:
    is_marked = any(cell[-1] in "EW" or cell[0] in "EW" for cell in grid.columns[at].sample)
    is_beyond = (np.abs(angles[np.isfinite(angles)]) > _MOST_LATITUDE).any()
    return bool(is_marked or is_beyond or suggests(grid.titles[at], "longitude"))


def _checked(grid: Grid, columns: list[int], geographic: bool) -> Position:
    limits = [_MOST_LONGITUDE, _MOST_LATITUDE] if geographic else [LARGEST_COORDINATE] * 3
    axes = [
        _angles(grid, at) if geographic else each.spread(grid.sheet.numbers(each.texts), each.plain)
        for at, each in ((at, grid.columns[at]) for at in columns)
    ]
    points = np.column_stack(axes)
    for row, axis in np.argwhere(~(np.abs(points) <= limits[: len(columns)]))[:1]:
        at, line, limit, value = columns[axis], grid.lines[row], limits[axis], points[row, axis]
        value = value if np.isfinite(value) else grid.sheet.number(grid.columns[at].cell(row), line)
        cause = f"{grid.label(at)} is {value:g}, not between -{limit:g} and {limit:g}"
        raise grid.sheet.error(line, cause)
    return Position(columns, points, geographic)
