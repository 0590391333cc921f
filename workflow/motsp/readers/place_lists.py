"""A list of places: their names, any positions, and what else is said of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import combinations

import numpy as np

from motsp.instances.distances import Points, euclidean, great_circle
from motsp.instances.names import distinct_city_names, first_repeat, name_key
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
from motsp.readers.tables import Cities, City, Cost, Table

_WINDOW_ROLES = ("earliest", "latest", "opens", "closes")
_SAME_PLACE = 1e-4  # In degrees, about ten metres.


def infer_visit_columns(grid: Grid, roles: ColumnRoles) -> None:
    """Columns that are headed as in the table of visits are never coordinates or names."""
    for at in roles.free:
        if (role := key(grid.titles[at])) in VISIT_ROLES and not roles.having(role):
            roles.assign(at, role, "its heading; it counts only with --visits")


def place_list(grid: Grid, roles: ColumnRoles) -> Table:
    """The table of a grid whose position, if any, has its roles."""
    for at in roles.free:
        if not grid.columns[at].sample:
            roles.assign(at, "ignore", "empty" if grid.titles[at] else "")
    if not roles.having("name") and (naming := _name_column(grid, roles.free)) is not None:
        roles.assign(
            naming,
            "name",
            "words that vary"
            if key(grid.titles[naming]) not in (*NAMES, *NUMBERS)
            else "its heading",
        )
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

    if not positions:
        return Table(
            grid.sheet.source, "a list of names", fields, lambda _: [], cities, True, grid.left_out
        )
    line = Field(
        grid.sheet.name, "cost", "straight lines between the places", "km" if geographic else ""
    )
    return Table(
        grid.sheet.source,
        kind,
        [*fields, line],
        partial(_straight_lines, line, cities),
        cities,
        True,
        grid.left_out,
    )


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
    assert places.coordinates is not None
    metric = great_circle if places.geographic else euclidean
    return [Cost(line.name, places, Points(places.coordinates, metric), line.unit)]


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


def joined_lists(tables: list[Table]) -> list[Table]:
    """The tables, with lists of different places joined, as for a depot in its own file."""
    lists = [each for each in tables if each.is_list and having(each.fields, "cost")]
    if len(lists) < 2:
        return tables
    parts = [each.places() for each in lists if each.places]
    largest = max(lists, key=lambda each: parts[lists.index(each)].count)
    if len(
        {(each.geographic, np.asarray(each.coordinates).shape[1]) for each in parts}
    ) > 1 or not _are_different(parts):
        return tables
    cities = _joined(parts)
    line = largest.fields[-1]
    joined = Table(
        cities.source,
        f"{len(lists)} lists of places, joined",
        [line],
        partial(_straight_lines, line, lambda: cities),
        lambda: cities,
        True,
    )
    result = []
    for table in tables:
        result.append(
            replace(table, fields=table.fields[:-1], places=None) if table in lists else table
        )
        if table is lists[0]:
            result.append(joined)
    return result


def _are_different(parts: list[Cities]) -> bool:
    """Lists that give the same cities other positions are several objectives instead."""
    for first, second in combinations(parts, 2):
        ours, theirs = (
            {name_key(name): at for at, name in enumerate(each.names)} for each in (first, second)
        )
        if not (ours and theirs):
            if first.count == second.count:
                return False
        elif ours.keys() == theirs.keys():
            return False
        else:
            moved = sum(
                not _is_same(first, ours[name], second, theirs[name])
                for name in ours.keys() & theirs.keys()
            )
            if 2 * moved > max(first.count, second.count):
                return False
    return True


def _is_same(first: Cities, ours: int, second: Cities, theirs: int) -> bool:
    assert first.coordinates is not None and second.coordinates is not None
    return bool(np.abs(first.coordinates[ours] - second.coordinates[theirs]).max() <= _SAME_PLACE)


def _joined(parts: list[Cities]) -> Cities:
    """A place that stands in two of the lists, under one name and at one position, counts once."""
    seen: dict[str, tuple[Cities, int]] = {}
    rows: list[tuple[Cities, int]] = []
    for part in parts:
        new = [
            at
            for at in range(part.count)
            if not (
                part.named
                and (known := seen.get(name_key(part.named[at].name)))
                and _is_same(*known, part, at)
            )
        ]
        if len(new) < part.count - 1:
            keys = set(map(name_key, part.names))
            only = [
                f"{each.shown(at)} ({each.source})"
                for each, at in [*rows, *((part, at) for at in new)]
                if each is part or not each.named or name_key(each.named[at].name) not in keys
            ]
            warn(
                f"{part.source} repeats places of an earlier list. "
                f"All places count, also those that only one list has: {listed(only)}"
            )
        rows += [(part, at) for at in new]
        seen = {name_key(name): (part, at) for at, name in enumerate(part.names)} | seen
    own = [part.named[at] if part.named else City("", 1) for part, at in rows]
    names = distinct_city_names(city.name for city in own)
    headings = dict.fromkeys(heading for part in parts for heading in part.details)
    return Cities(
        " and ".join(part.source for part in parts),
        len(rows),
        named=list(map(City, names, (city.line for city in own))) if seen else None,
        coordinates=np.array([np.asarray(part.coordinates)[at] for part, at in rows]),
        geographic=parts[0].geographic,
        details={
            heading: [
                part.details[heading][at] if heading in part.details else "" for part, at in rows
            ]
            for heading in headings
        },
    )
