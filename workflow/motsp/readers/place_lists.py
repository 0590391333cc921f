"""A list of places: their names, any positions, and what else is said of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import combinations

import numpy as np

from motsp.instances.distances import Floats, Points, euclidean, great_circle
from motsp.instances.names import distinct_city_names, first_repeat, name_key
from motsp.instances.units import find_unit, words_of
from motsp.readers.grids import Grid
from motsp.readers.headings import NAMES, NUMBERS, key, suggests, suggests_id
from motsp.readers.positions import read_points
from motsp.readers.schema import (
    POSITION_ROLES,
    VISIT_ROLES,
    ColumnRoles,
    Field,
    check_single_roles,
    having,
    listed,
    warn,
)
from motsp.readers.tables import Cities, City, Cost, InputTable

_WINDOW_ROLES = ("earliest", "latest", "opens", "closes")
_SAME_PLACE = 1e-4  # In degrees, about ten metres.
# Usual names of files, whose straight line would hide the measure of that name.
_TAKEN_NAMES = ("visits", "routes", "changes", "load", "prize")


def _visit_role(heading: str) -> str | None:
    """The role that a heading spells out, perhaps with a unit, as stay_min does."""
    words = [word for word in words_of(heading) if not find_unit(word)]
    return next((each for each in (key(heading), key("".join(words))) if each in VISIT_ROLES), None)


def infer_visit_columns(grid: Grid, roles: ColumnRoles) -> None:
    """Columns that are headed as in the table of visits are never coordinates or names."""
    for at in roles.free:
        role = _visit_role(grid.titles[at])
        if role and not roles.having(role):
            roles.assign(at, role, "its heading; it counts only with --visits")


def place_list(grid: Grid, roles: ColumnRoles) -> InputTable:
    """The table of a grid whose position, if any, has its roles."""
    for at in roles.free:
        if not grid.columns[at].sample:
            roles.assign(at, "ignore", "empty" if grid.titles[at] else "")
    if not roles.having("name") and (naming := _name_column(grid, roles.free)) is not None:
        is_headed = key(grid.titles[naming]) in (*NAMES, *NUMBERS)
        roles.assign(naming, "name", "its heading" if is_headed else "words that vary")
    for at in roles.free:
        column, title = grid.columns[at], grid.titles[at]
        if not title and column.wholes is not None and (np.diff(column.wholes) == 1).all():
            roles.assign(at, "id", "row numbers")
        elif suggests_id(title) and len(column.spelled.texts) == len(grid.lines):
            roles.assign(at, "id", "its heading")
    fields = roles.finished("detail", "a detail")
    positions = ", ".join(grid.label(at).strip() for at in having(fields, *POSITION_ROLES))
    geographic = bool(having(fields, "lat", "lat_lon", "lon_lat"))
    kind = f"places, with {'latitude and longitude' if geographic else 'a plane'} in {positions}"

    @cache
    def cities() -> Cities:
        if positions:
            grid.check_titles()
        check_single_roles(grid.sheet.source, fields)
        return _read_places(grid, fields)

    table = InputTable(
        grid.sheet.source, "a list of names", fields, lambda _: [], cities, is_list=True
    )
    if positions:
        unit = "km" if geographic else ""
        name = "straight_line" if name_key(grid.sheet.name) in _TAKEN_NAMES else grid.sheet.name
        line = Field(name, "cost", "straight lines between the places", unit)
        read = partial(_straight_lines, line, cities)
        table = replace(table, kind=kind, fields=[*fields, line], read=read)
    return replace(table, left_out=grid.left_out)


def _read_places(grid: Grid, fields: list[Field]) -> Cities:
    for at in having(fields, "name") if having(fields, *_WINDOW_ROLES) else ():
        # In a table of visits, a name's further rows are only further windows.
        firsts = {
            name_key(name) or row: row
            for row, name in reversed(list(enumerate(grid.columns[at].cells())))
        }
        grid = grid.take(np.isin(np.arange(len(grid.lines)), list(firsts.values())))
    points, geographic = read_points(grid, fields)
    cells = {at: grid.columns[at].cells() for at in having(fields, "name", "id", "detail")}
    names = next((distinct_city_names(cells.pop(at)) for at in having(fields, "name")), [])
    return Cities(
        grid.sheet.source,
        len(grid.lines),
        named=list(map(City, names, grid.lines.tolist())) or None,
        aliases=[each for each in cells.values() if first_repeat(each) is None],
        coordinates=points,
        geographic=geographic,
        is_headless=points is None and grid.header is None,
        details={fields[at].heading: cells[at] for at in having(fields, "detail")},
    )


def _straight_lines(line: Field, cities: Callable[[], Cities], picked: list[int]) -> list[Cost]:
    places = cities()
    metric = great_circle if places.geographic else euclidean
    return [Cost(line.name, places, Points(_points(places), metric), line.unit)]


def _name_column(grid: Grid, free: list[int]) -> int | None:
    """The column headed as a name, or else one of varied words, or else one headed as a number."""
    count, columns = len(grid.lines), {at: grid.columns[at].spelled for at in free}
    variety = {at: len(each.texts) for at, each in columns.items() if each.holds_words}
    most = max(variety.values(), default=0)
    texts = [at for at, distinct in variety.items() if distinct == most > count / 2]
    unique = texts if most == count else []
    keys = {at: key(grid.titles[at]) for at in columns}
    named = [at for title in NAMES for at in columns if keys[at] == title]
    named += [at for at in variety if suggests(grid.titles[at], "name") and variety[at] > count / 2]
    numbers = [at for at in columns if keys[at] in NUMBERS]
    if named and unique and not suggests(grid.titles[named[0]], "name"):
        # Several customers may share a city, and stops may only be counted.
        is_shared = unique[0] < named[0] and len(columns[named[0]].texts) < count
        if is_shared or named[0] not in variety:
            return unique[0]
    # Codes such as S01 come after names, even if two of those are the same.
    wordy = [
        at for at in variety if variety[at] > 0.7 * count and not _are_codes(columns[at].sample)
    ]
    wordy.sort(key=lambda at: -variety[at])
    return next(iter(named + wordy + unique + numbers + texts), None)


def _are_codes(sample: list[str]) -> bool:
    return all(" " not in cell and any(map(str.isdigit, cell)) for cell in sample)


def joined_lists(tables: list[InputTable]) -> list[InputTable]:
    """The tables, with lists of different places joined, as for a depot in its own file."""
    lists = {
        each: each.places()
        for each in tables
        if each.is_list and each.places and having(each.fields, "cost")
    }
    pairs = list(combinations(lists.values(), 2))
    if not pairs or not all(_are_different(*pair) for pair in pairs):
        return tables
    cities = _joined(list(lists.values()))
    line = max(lists, key=lambda each: lists[each].count).fields[-1]
    read, kind = (
        partial(_straight_lines, line, lambda: cities),
        f"{len(lists)} lists of places, joined",
    )
    rest = [
        replace(each, fields=each.fields[:-1], places=None) if each in lists else each
        for each in tables
    ]
    rest.insert(
        tables.index(next(iter(lists))),
        InputTable(cities.source, kind, [line], read, lambda: cities, is_list=True),
    )
    return rest


def _are_different(first: Cities, second: Cities) -> bool:
    """Lists that give the same cities other positions are several objectives instead."""
    if first.geographic != second.geographic or _points(first).shape[1] != _points(second).shape[1]:
        return False
    ours, theirs = (set(map(name_key, each.names)) for each in (first, second))
    if first.count == second.count and (ours == theirs or not (ours and theirs)):
        if first.geographic:
            warn(
                f"{first.source} and {second.source} are taken for the same places, with an "
                "objective each. If they are different places, give them different names"
            )
        return False
    moved = len(ours & theirs) - len(_shared(first, second))
    return first.geographic or 2 * moved <= max(first.count, second.count)


def _shared(first: Cities, second: Cities) -> set[int]:
    """The rows of the second list that the first has too, under that name and at that position."""
    known = dict(zip(map(name_key, first.names), _points(first), strict=False))
    places = enumerate(zip(map(name_key, second.names), _points(second), strict=False))
    return {
        row
        for row, (name, point) in places
        if name in known and np.abs(known[name] - point).max() <= _SAME_PLACE
    }


def _joined(parts: list[Cities]) -> Cities:
    rows: list[tuple[Cities, int]] = []
    for at, part in enumerate(parts):
        repeats = set().union(*(_shared(earlier, part) for earlier in parts[:at]))
        rows += [(part, row) for row in range(part.count) if row not in repeats]
        if len(repeats) > 1:  # More than a depot, so one list may be an edited copy of the other.
            shared = {name_key(part.names[row]) for row in repeats}
            only = [
                f"{each.shown(row)} ({each.source})"
                for each, row in rows
                if each.named and name_key(each.names[row]) not in shared
            ]
            warn(
                f"{part.source} repeats places of an earlier list. "
                f"Those that only one list has count too: {listed(only)}"
            )
    source = " and ".join(part.source for part in parts)
    own = [part.named[row] if part.named else City("", 1) for part, row in rows]
    named = list(
        map(City, distinct_city_names(city.name for city in own), (city.line for city in own))
    )
    if renamed := [
        repr(new.name)
        for old, new in zip(own, named, strict=True)
        if old.name not in ("", new.name)
    ]:
        warn(f"{source} give one name to different places. The later are called {listed(renamed)}")
    details = {
        heading: [
            part.details[heading][row] if heading in part.details else "" for part, row in rows
        ]
        for heading in dict.fromkeys(heading for part in parts for heading in part.details)
    }
    points = np.array([_points(part)[row] for part, row in rows])
    cities = Cities(source, len(rows), named if any(part.named for part in parts) else None)
    return replace(cities, coordinates=points, geographic=parts[0].geographic, details=details)


def _points(places: Cities) -> Floats:
    assert places.coordinates is not None
    return places.coordinates
