"""Inferring a sheet's schema: whether it holds legs, places or matrices, and each column's role."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.legs import pair_keys
from motsp.instances.names import first_repeat
from motsp.instances.units import Unit, unit_in
from motsp.readers.amounts import likely_unit
from motsp.readers.cell_values import is_amount, is_date, is_text, split_quantity
from motsp.readers.columns import CellColumn, Codes
from motsp.readers.grids import MOST_COLUMNS, Grid
from motsp.readers.headings import (
    FROM,
    LATITUDE,
    LONGITUDE,
    MODES,
    NAMES,
    NUMBERS,
    TO,
    X,
    Y,
    are_made_up,
    key,
    merit_as_names,
    suggests,
    suggests_cost,
    suggests_id,
)
from motsp.readers.leg_ends import LegEnds, cell_key, find_ends, function_of, numbered
from motsp.readers.leg_tables import (
    JOINED,
    comparable,
    first_of_each,
    labels_of_ends,
    leg_table,
    mode_labels,
)
from motsp.readers.matrix_frames import is_square, looks_like_a_matrix
from motsp.readers.place_lists import infer_visit_columns, place_list
from motsp.readers.positions import (
    infer_guessed_position,
    infer_headed_position,
    infer_hinted_position,
)
from motsp.readers.schema import (
    COST_ROLES,
    LEG_ROLES,
    PLACE_ROLES,
    POSITION_ROLES,
    VISIT_ROLES,
    ColumnRoles,
    Field,
    ReadingOptions,
    columns_flag,
    having,
    listed,
)
from motsp.readers.sheets import Row, Sheet, value_sheet
from motsp.readers.tables import Cost, InputTable
from motsp.readers.timetables import infer_times

# Fewer rows than this count up, or rank, by chance.
_FEWEST_ROWS = 6
_MOST_PAIRED = 30
_FIRST_ROWS = 2000
_MOST_MODE_CANDIDATES = 6
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_TELLING_HEADINGS: list[dict[str, Collection[str]]] = [
    {"from": FROM, "to": TO},
    {"lon": LONGITUDE, "lat": LATITUDE},
    {"x": X, "y": Y},
    {"name": ["name"], "stay": VISIT_ROLES},
]
# The units in which programs give a cost whose heading states none.
_USUAL_SIZES = {"length": (1, 1000, 1609.344), "time": (1, 60, 3600)}


def sheet_table(sheet: Sheet, options: ReadingOptions) -> InputTable:
    if not sheet.head:
        raise InputError(f"{sheet.source}: the table is empty")
    grid = None
    if sheet.width <= MOST_COLUMNS:
        header = _telling_header(sheet, options)
        names = sheet.head[0].cells
        if not header and len(sheet.head) == 1 and len(names) > 2 and all(map(is_text, names)):
            sheet = value_sheet(sheet.source, sheet.name, [["name"], *zip(names)])
        if header or not looks_like_a_matrix(sheet):
            grid = Grid.read(sheet, header or _named_header(sheet, options))
            if table := _long_table(grid, options):
                return table
    from motsp.readers.matrices import matrix_table

    matrix = matrix_table(sheet, options)
    return replace(matrix, read=partial(_as_last_resort, grid, matrix)) if grid else matrix


def _as_last_resort(grid: Grid, matrix: InputTable, picked: list[int]) -> list[Cost]:
    """A table with headings that is no matrix either is told all that it lacks."""
    try:
        return matrix.read(picked)
    except InputError as error:
        if grid.header is None or not re.search("not square|is unknown in the header", str(error)):
            raise
    raise grid.sheet.error(
        grid.header.line,
        f"it has {len(grid.lines)} rows under "
        f"{listed(list(map(repr, filter(None, grid.titles))))}. "
        "That is not square, as a matrix is. No two columns share names, as the ends of legs do, "
        "and none seem to be coordinates. Name from and to, or lat and lon, with --columns",
    )


def _telling_header(sheet: Sheet, options: ReadingOptions) -> Row | None:
    """The first row with a pair of headings that settles the kind of table."""
    for pair in _TELLING_HEADINGS:
        for at, row in enumerate(sheet.head):
            keys = set(map(key, row.cells))
            given = {
                role
                for heading, role in options.roles.items()
                if is_text(heading) and key(heading) in keys
            }
            if all(role in given or not keys.isdisjoint(usual) for role, usual in pair.items()):
                side = {below.cells[0] for below in sheet.head[at + 1 :]}
                if side != set(filter(None, row.cells[1:])):  # Cities too may be called X and Y.
                    return row
                break
    return None


def _named_header(sheet: Sheet, options: ReadingOptions) -> Row | None:
    """A table without costs has no numbers to set its header apart, so a known heading must."""
    known = {*NAMES, *NUMBERS, *(key(heading) for heading in options.roles if is_text(heading))}
    for row in takewhile(lambda row: not any(map(is_amount, row.cells)), sheet.head[:10]):
        words = [
            cell for cell in row.cells if row is sheet.head[0] and re.fullmatch(r"\D{1,30}", cell)
        ]
        is_hinted = any(suggests(cell, "name") or suggests(cell, "address") for cell in words)
        if len(row.cells) >= sheet.width and (
            is_hinted or not known.isdisjoint(map(key, row.cells))
        ):
            return row
    return None


def _long_table(grid: Grid, options: ReadingOptions) -> InputTable | None:
    """A list of legs, places or names, or None if it is none. The surer signs come first."""
    legs = ColumnRoles(grid.labels, options, LEG_ROLES)
    places = ColumnRoles(grid.labels, options, PLACE_ROLES)
    is_located = places.having(*POSITION_ROLES) and not legs.having("from", "to")
    ends = None if is_located else find_ends(grid, legs)
    if ends and ends.is_headed:
        return _legs(grid, options, ends, "its heading")
    infer_visit_columns(grid, places)
    is_sure = ends and (ends.is_complete or ends.is_hinted)
    if not is_sure and infer_headed_position(grid, places):
        return place_list(grid, places)
    if ends and (is_sure or ends.is_text):
        return _unheaded_legs(grid, options, ends, is_doubted=False)
    if infer_hinted_position(grid, places):
        return place_list(grid, places)
    if is_square(grid) and not places.having(*VISIT_ROLES):
        return None
    texts = [each for each in grid.columns if each.sample and not each.is_numeric]
    # Two columns of words that repeat are likelier to be ends than to describe places.
    repeating = [each for each in texts[:2] if 2 * len(each.texts) <= len(grid.lines)]
    is_located = len(repeating) < 2 and infer_guessed_position(grid, places)
    if ends and not _describes_places(grid, ends, places):
        return _unheaded_legs(grid, options, ends, is_doubted=True)
    numeric = [at for at in places.free if grid.columns[at].is_numeric]
    is_named = any(each.holds_words for each in texts) or places.having("name", *VISIT_ROLES)
    # With about as many numbers in a row as there are rows, it is a faulty matrix.
    most = min(len(grid.lines) - 1, _FEWEST_ROWS) + (grid.header is not None)
    return place_list(grid, places) if is_located or (is_named and len(numeric) < most) else None


def _describes_places(grid: Grid, ends: LegEnds, places: ColumnRoles) -> bool:
    """Two columns of small numbers overlap by chance, as after a place's name or position."""
    if (degrees := places.having("lat", "lon")) and max(degrees) < max(ends.columns):
        return True
    before = grid.columns[: min(ends.columns)]
    return any(not each.is_numeric and len(each.texts) > 0.7 * len(grid.lines) for each in before)


def _unheaded_legs(
    grid: Grid, options: ReadingOptions, ends: LegEnds, is_doubted: bool
) -> InputTable:
    """Headings may be years. Then they pass for a leg between two cities that no other leg has."""
    first = [ends.tails[0], ends.heads[0]]
    if not (
        grid.header or np.isin(ends.tails[1:], first).any() or np.isin(ends.heads[1:], first).any()
    ):
        headed = Grid.read(
            grid.sheet, next(row for row in grid.sheet.head if row.line == grid.lines[0])
        )
        if others := find_ends(headed, ColumnRoles(headed.labels, options, LEG_ROLES)):
            grid, ends = headed, others
    start, end = map(grid.label, ends.columns)
    doubt = (
        f"{start!r} and {end!r} are taken for the ends of legs. If that is wrong, "
        "name from and to, or x and y, with --columns"
    )
    return _legs(
        grid, options, ends, "two columns share one set of names", doubt if is_doubted else ""
    )


def _legs(
    grid: Grid, options: ReadingOptions, ends: LegEnds, reason: str, doubt: str = ""
) -> InputTable:
    roles = ColumnRoles(grid.labels, options, LEG_ROLES)
    roles.assign(ends.columns[0], "from", reason, doubt)
    roles.assign(ends.columns[1], "to", reason)
    return leg_table(grid, leg_fields(grid, options, roles, ends), ends, options.no_leg)


def leg_fields(
    grid: Grid, options: ReadingOptions, roles: ColumnRoles, ends: LegEnds
) -> list[Field]:
    """The fields of a list of legs whose ends have their roles."""
    grid.ignore_empty(roles)
    infer_times(grid, roles)
    numeric = [at for at in roles.free if grid.columns[at].is_numeric]
    keys = {key(grid.titles[at]): at for at in numeric}
    for at in numeric:
        if options.picks(grid.label(at)):
            roles.assign(at, "cost", "named by --objectives")
        elif (own := key(grid.titles[at])).startswith("reverse") and own[len("reverse") :] in keys:
            roles.assign(at, "reverse", "the way back, as pgRouting has it")
    _infer_about_ends(grid, roles, ends)
    _infer_costs(grid, options, roles, ends)
    _infer_modes(grid, roles, ends)
    for at in roles.free:
        sample, label = grid.columns[at].sample, grid.label(at)
        figures = sum(any(map(str.isdigit, cell[:2])) and not is_date(cell) for cell in sample)
        doubt = (
            f"the column {label!r} is left out, as too few of its cells are numbers. "
            f"If it is a cost, give {columns_flag(cost=label)}"
        )
        roles.assign(at, "ignore", "text", doubt if 3 * figures > len(sample) else "")
    fields = roles.finished("ignore", "text")
    is_titled = not are_made_up(list(filter(None, grid.titles)))
    for number, at in enumerate(having(fields, "cost"), 1):
        if not (is_titled and grid.titles[at]) and not options.picks(grid.label(at)):
            fields[at] = fields[at]._replace(
                cost_name=f"cost{number}", reason=f"numbers, called cost{number}"
            )
    for at in having(fields, *COST_ROLES):
        unit = likely_unit(grid.sheet, grid.heading_of_unit(at), grid.columns[at].sample)
        fields[at] = fields[at]._replace(unit=unit or grid.units[at])
    return fields


def _infer_costs(grid: Grid, options: ReadingOptions, roles: ColumnRoles, ends: LegEnds) -> None:
    numeric = [
        at for at in roles.free if grid.columns[at].is_numeric and key(grid.titles[at]) != "mode"
    ]
    reasons = {at: _why_no_cost(grid, ends, at) for at in numeric}
    if all(reasons.values()) and not roles.having("cost", "departs"):  # The likeness was chance.
        reasons = {at: why if at < max(ends.columns) else "" for at, why in reasons.items()}
    for at, why in reasons.items():
        label, title = grid.label(at), grid.titles[at]
        doubt = f"{label!r} is taken for {why}. If it is a cost, give {columns_flag(cost=label)}"
        is_open = why in ("row numbers", "ranks") and title and not suggests(title, "rank")
        if why:
            roles.assign(at, "ignore", why, doubt if is_open and options.objectives is None else "")
    costs = sorted([*roles.having("cost"), *(at for at in numeric if not reasons[at])])
    measured = {at: _measured(grid, at) for at in costs}
    for at in costs:
        is_mixed = any(map(is_text, grid.columns[at].sample)) and not suggests_cost(grid.titles[at])
        if is_mixed and options.objectives is not None and grid.titles[at]:
            continue  # It may name lines, such as 12 and S1.
        if (
            original := next(
                (each for each in costs if _is_copy(measured[at], measured[each])), None
            )
        ) is None:
            roles.assign(at, "cost", "numbers")
            continue
        label, source = grid.label(at), grid.label(original)
        doubt = (
            f"{label!r} repeats {source!r}, and is left out. "
            f"To keep it, give {columns_flag(cost=label)}"
        )
        roles.assign(
            at, "ignore", f"the same cost as {source}", doubt if options.objectives is None else ""
        )


def _why_no_cost(grid: Grid, ends: LegEnds, at: int) -> str:
    column, title = grid.columns[at], grid.titles[at]
    if not title and any(grid.titles) and at < max(ends.columns):
        return "row numbers"
    if all(map(_COMPACT_DATE.fullmatch, column.sample)):
        return "dates"
    is_clock = suggests(title, "departs") or suggests(title, "arrives") or key(title) == "timestamp"
    if is_clock and all(map(is_date, column.sample)):
        return "times of day"
    is_of_an_end = suggests(title, "from") or suggests(title, "to")
    if is_of_an_end and any(suggests(title, axis) for axis in ("latitude", "longitude", "x", "y")):
        return "a position"
    if key(title) in ("shapelength", "shapeleng"):
        return "the length of the drawn line"
    if suggests_cost(title):
        return ""
    if suggests_id(title):
        return "ids"
    if (values := column.wholes) is None:
        return ""
    if _counts_rows(values, is_leading=at < min(ends.columns)):
        return "row numbers"
    return "ranks" if suggests(title, "rank") or _are_ranks(values, ends) else ""


def _counts_rows(values: Floats, is_leading: bool) -> bool:
    """Rows may have been sorted or deleted since they were numbered."""
    steps, rows = np.diff(values), len(values)
    if rows >= (2 if is_leading else _FEWEST_ROWS - 1) and (steps == 1).all():
        return True
    if rows < _FEWEST_ROWS:
        return False
    if is_leading and ((steps > 0).all() or (steps < 0).all()):
        return True
    span = np.ptp(values) + 1
    # Costs that are drawn from so few values would repeat.
    most = rows * rows / 20 if rows > 20 else rows
    return bool(rows <= span <= most and (np.diff(np.sort(values)) > 0).all())


def _are_ranks(values: Floats, ends: LegEnds) -> bool:
    """Whether they count the legs from each city. Tied legs share the first of their ranks."""
    first = values.min()
    if (
        len(values) < _FEWEST_ROWS
        or first not in (0, 1)
        or not 2 <= values.max() <= len(ends.names)
    ):
        return False
    order = np.lexsort((values, ends.tails))
    tails, ranks = ends.tails[order], values[order]
    counted = np.arange(len(ranks)) - np.searchsorted(tails, tails) + first
    is_tied = (np.diff(ranks, prepend=-1) == 0) & (counted > first)
    return bool(((ranks == counted) | is_tied).all() and 4 * is_tied.sum() < len(ranks))


class _Measured(NamedTuple):
    """The first values of a cost, in the base unit of their dimension."""

    unit: Unit | None
    is_written: bool  # Whether the cells have the unit.
    values: Floats
    steps: Floats  # What the last digit of each is worth.


def _is_copy(copy: _Measured, other: _Measured) -> bool:
    """Whether one cost is another in a coarser unit or as text, as "5.7 km" is 5650 metres."""
    both = np.isfinite(copy.values) & np.isfinite(other.values)
    if not copy.unit or len(set(copy.values[both])) < 3:
        return False
    is_text_of = copy.is_written and not other.is_written
    sizes: Sequence[float] = ()
    if other.unit and other.unit.dimension == copy.unit.dimension:
        is_coarser = other.unit.size < copy.unit.size and copy.is_written == other.is_written
        sizes = [1] if is_text_of or is_coarser else []
    elif is_text_of and not other.unit:
        sizes = _USUAL_SIZES.get(copy.unit.dimension, [1])
    gaps = (np.abs(other.values[both] * size - copy.values[both]) for size in sizes)
    return any((gap <= copy.steps[both]).all() for gap in gaps)


def _measured(grid: Grid, at: int) -> _Measured:
    unit, found = unit_in(grid.heading_of_unit(at)), []
    for cell in map(grid.columns[at].cell, range(min(len(grid.lines), 60))):
        quantity = split_quantity(cell)
        unit = quantity.unit if quantity else unit
        terms, size = quantity.terms if quantity else ((cell, 1),), unit.size if unit else 1
        value = sum(grid.sheet.value(numeral) * count for numeral, count in terms)
        decimals = len(terms[-1][0].partition(grid.sheet.mark)[2])
        found.append((value * size, terms[-1][1] * size / 10 ** min(decimals, 20)))
    return _Measured(unit, any(map(split_quantity, grid.columns[at].sample)), *np.array(found).T)


def _infer_about_ends(grid: Grid, roles: ColumnRoles, ends: LegEnds) -> None:
    """Find the pairs of columns that say one thing of each city, such as its id or its name."""
    namings: dict[tuple[int, ...], list[str]] = {}
    costs = [at for at in roles.free if grid.columns[at].is_numeric]
    for group in ([at for at in roles.free if at not in costs], costs):
        paired: set[int] = set()
        for pair in combinations(group[:_MOST_PAIRED], 2):
            # A list has some cost, so its last two columns of numbers agree by chance.
            is_last = group is costs and len(paired) + 2 == len(costs)
            is_all = is_last and not roles.having("cost", "departs")
            if paired.isdisjoint(pair) and not is_all and (found := _about_ends(grid, ends, pair)):
                namings |= found
                paired.update(pair)
    for at in roles.free:
        if not any(at in pair for pair in namings) and _joins_names(grid.columns[at], ends):
            namings[at,] = labels_of_ends(grid, [at], (ends.tails, ends.heads), len(ends.names))
            break
    merits = {
        pair: merit_as_names(labels, grid.titles[pair[0]]) for pair, labels in namings.items()
    }
    best = max(merits, key=merits.__getitem__, default=())
    is_better = (
        best and merits[best][:-1] > merit_as_names(ends.names, grid.titles[ends.columns[0]])[:-1]
    )
    for columns, labels in namings.items():
        axes = [
            axis for axis in ("latitude", "longitude") if suggests(grid.titles[columns[0]], axis)
        ]
        if axes and not roles.having(f"from_{axes[0][:3]}"):
            part = axes[0][:3]
        elif columns == best and is_better and not roles.having("from_name"):
            part = "name"
        else:
            part = "id" if first_repeat(labels) is None and len(columns) == 2 else ""
        for end, at in zip(("from", "to"), columns, strict=False):
            roles.assign(at, f"{end}_{part}" if part else "ignore", "about the ends")


def _about_ends(
    grid: Grid, ends: LegEnds, pair: tuple[int, int]
) -> dict[tuple[int, ...], list[str]]:
    for start, end in (pair, pair[::-1]):
        first, second = grid.columns[start], grid.columns[end]
        if _may_describe(first, ends.tails) and _may_describe(second, ends.heads):
            tails, heads, texts = numbered(first, second)
            values = function_of(ends, tails, heads)
            # Two costs of a few legs may agree by chance.
            are_headed = any(grid.titles) and not any(suggests_cost(grid.titles[at]) for at in pair)
            is_telling = len(ends.tails) > 3 or not first.is_numeric or are_headed
            if values is not None and len(texts) > 1 and is_telling:
                return {(start, end): [texts[value] for value in values.tolist()]}
    return {}


def _may_describe(column: CellColumn, cities: Codes) -> bool:
    rows = enumerate(cities[:_FIRST_ROWS].tolist())
    return _agree((city, cell_key(column.cell(row))) for row, city in rows)


def _joins_names(column: CellColumn, ends: LegEnds) -> bool:
    """Whether its cells name both ends, as the "Bern - Chur" of ArcGIS does."""
    if column.plain is not None or any(len(JOINED.split(cell)) != 2 for cell in column.sample):
        return False
    return _agree(
        pair
        for row, leg in enumerate(zip(ends.tails[:_FIRST_ROWS], ends.heads, strict=False))
        for pair in zip(leg, JOINED.split(column.cell(row)), strict=False)
    )


def _agree(cells: Iterable[tuple[int, str]]) -> bool:
    """Whether each of these cities always comes with the same cell."""
    seen: dict[int, str] = {}
    return all(seen.setdefault(city, cell) == cell for city, cell in cells)


def _infer_modes(grid: Grid, roles: ColumnRoles, ends: LegEnds) -> None:
    """The modes are in the column headed so, or else in those that tell a leg's rows apart."""
    if roles.having("mode"):
        return
    if headed := [at for at in roles.free if key(grid.titles[at]) in MODES]:
        column = grid.columns[headed[0]]
        if ends.has_repeats or (len(column.sample) > 1 and not column.holds("").any()):
            roles.assign(headed[0], "mode", "its heading")
            return
    if not ends.has_repeats or roles.having("departs"):
        return
    legs = pair_keys(ends.tails, ends.heads, len(ends.names))
    costs = [comparable(grid, at) for at in roles.having(*COST_ROLES)]

    def clashes(columns: Sequence[int]) -> int:
        keys: list[NDArray] = [legs, *(labels[at][0] for at in columns)]
        return len(first_of_each(*keys, *costs)) - len(first_of_each(*keys))

    clocks = [at for at, each in roles.fields.items() if each.reason == "times of day"]
    labels = {at: mode_labels(grid.columns[at]) for at in roles.free + clocks}
    fewest = sorted(labels, key=lambda at: len(labels[at][1]))[:_MOST_MODE_CANDIDATES]
    best: Sequence[int] = ()
    least = clashes(best)
    for chosen in (*combinations(fewest, 1), *combinations(sorted(fewest), 2)):
        if least and (count := clashes(chosen)) < least:
            best, least = chosen, count
    for at in best:
        roles.fields[at] = Field(grid.label(at), "mode", "it tells the rows of one leg apart")
