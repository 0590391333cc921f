"""A list of places: their names, any positions, and what else is said of them."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from motsp.instances.names import distinct_city_names, first_repeat, name_key
from motsp.instances.units import find_unit, words_of
from motsp.readers.grids import Grid
from motsp.readers.headings import NAMES, NUMBERS, key, suggests, suggests_id
from motsp.readers.positions import read_points
from motsp.readers.schema import (
    POSITION_ROLES,
    VISIT_ROLES,
    WINDOW_ROLES,
    ColumnRoles,
    Field,
    check_single_roles,
    having,
)
from motsp.readers.tables import Cities, City, InputTable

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
    grid.ignore_empty(roles)
    if not roles.having("name") and (naming := _name_column(grid, roles.free)) is not None:
        is_headed = key(grid.titles[naming]) in (*NAMES, *NUMBERS)
        roles.assign(naming, "name", "its heading" if is_headed else "words that vary")
    for at in roles.free:
        column, title = grid.columns[at], grid.titles[at]
        if not title and column.counts_up:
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

    name = "straight_line" if name_key(grid.sheet.name) in _TAKEN_NAMES else grid.sheet.name
    line = Field(name, "cost", "straight lines between the places", "km" if geographic else "")
    return InputTable(
        grid.sheet.source,
        kind if positions else "a list of names",
        [*fields, line] if positions else fields,
        lambda _: [cities().straight_line(name)] if positions else [],
        cities,
        is_list=True,
        left_out=grid.left_out,
    )


def first_rows(names: Sequence[str], positions: Sequence[Sequence[str]]) -> list[int]:
    """For each row of visits, the first that is of the same stop. `positions` are columns.

    A name at another position is another stop, such as a second branch of a shop.

    >>> first_rows(["Shop", "Inn", "shop", "Shop", "Shop"], [["1", "2", "3", "1", ""]])
    [0, 1, 2, 0, 0]
    """
    firsts: dict[tuple[str | int, ...], int] = {}
    found = []
    for row, (name, *position) in enumerate(zip(names, *positions, strict=True)):
        stop = name_key(name) or row
        of_name = firsts.setdefault((stop,), row)
        found.append(firsts.setdefault((stop, *position), row) if any(position) else of_name)
    return found


def _read_places(grid: Grid, fields: list[Field]) -> Cities:
    for at in having(fields, "name") if having(fields, *WINDOW_ROLES) else ():
        # In a table of visits, a name's further rows are only further windows.
        positions = [grid.columns[each].cells() for each in having(fields, *POSITION_ROLES)]
        firsts = first_rows(grid.columns[at].cells(), positions)
        grid = grid.take(np.arange(len(firsts)) == firsts)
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
