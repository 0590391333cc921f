"""A table of places: straight lines on a plane, or great-circle kilometres."""

from motsp.instances.distances import Points, euclidean, great_circle
from motsp.instances.names import distinct_city_names, first_repeat
from motsp.readers.cells.column import Column
from motsp.readers.cells.quantities import is_date, is_text
from motsp.readers.objective import Cities, City, Objective, Table, ready_table, warn
from motsp.readers.roles import VISIT_ROLES
from motsp.readers.tables.grid import Grid
from motsp.readers.tables.headings import key, suggests
from motsp.readers.tables.positions import Position

# In order of preference.
_NAME_TITLES = ("name", "cityname", "city", "town", "place", "location", "stop", "label")
_NUMBER_TITLES = ("id", "node", "number", "no")


def places_table(grid: Grid, position: Position) -> Table:
    grid.check_titles()
    sheet, count = grid.sheet, len(grid.lines)
    others = {
        at: column.spelled
        for at, column in enumerate(grid.columns)
        if at not in position.columns and column.sample
    }
    visit_columns = [at for role in VISIT_ROLES if (at := grid.headed(role)) in others]
    others = {at: column for at, column in others.items() if at not in visit_columns}
    naming, named = _name_column(grid, others), None
    if "name" in sheet.given.values() and (given := grid.headed("name")) in others:
        naming = given
    if naming is not None:
        names = distinct_city_names(_cells(others.pop(naming)))
        named = list(map(City, names, grid.lines.tolist()))
    labels = (_cells(column) for column in others.values() if len(column.texts) == count)
    aliases = [cells for cells in labels if first_repeat(cells) is None]
    points = position.points
    details = {grid.label(at): _cells(each) for at, each in others.items() if not each.is_numeric}
    cities = Cities(
        sheet.source, count, named, aliases, False, points[:, :2], position.geographic, details
    )
    costs = Points(points, great_circle if position.geographic else euclidean)
    objective = Objective(sheet.name, cities, costs, "km" if position.geographic else "")
    if position.doubt:
        warn(f"{sheet.source}: {position.doubt}")
    columns = position.columns[:: -1 if position.geographic else 1]
    meaning = "latitude and longitude" if position.geographic else "a plane"
    kind = f"places, with {meaning} in {', '.join(grid.label(at).strip() for at in columns)}"
    return ready_table(
        kind, [objective], [*map(grid.label, [*others, *visit_columns]), *grid.left_out]
    )


def _cells(column: Column) -> list[str]:
    return [column.texts[code] for code in column.codes.tolist()]


def _name_column(grid: Grid, columns: dict[int, Column]) -> int | None:
    """One titled as a name, or else one of varied words, or else one titled as a number."""
    count = len(grid.lines)
    variety = {at: len(each.texts) for at, each in columns.items() if _holds_words(each.sample)}
    most = max(variety.values(), default=0)
    texts = [at for at, distinct in variety.items() if distinct == most > count / 2]
    unique = texts if most == count else []
    keys = {at: key(grid.titles[at]) for at in columns}
    named = [at for title in _NAME_TITLES for at in columns if keys[at] == title]
    named += [at for at in variety if suggests(grid.titles[at], "name") and variety[at] > count / 2]
    numbers = [at for at in columns if keys[at] in _NUMBER_TITLES]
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
    return next(
        iter(named + [at for at in unique if at in wordy] + wordy + unique + numbers + texts), None
    )


def _holds_words(sample: list[str]) -> bool:
    words = sum(is_text(cell) and not is_date(cell) and "://" not in cell for cell in sample)
    return 2 * words > len(sample) or (is_text(sample[0]) and words == 1 and not is_date(sample[0]))


def _are_codes(sample: list[str]) -> bool:
    return all(" " not in cell and any(map(str.isdigit, cell)) for cell in sample)
