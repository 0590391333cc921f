"""A list of legs, read strictly by its schema."""

import re
import warnings
from dataclasses import replace
from functools import cached_property, partial
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.legs import pair_keys
from motsp.instances.names import distinct_city_names, name_key, tidy
from motsp.readers.amounts import Amounts
from motsp.readers.columns import CellColumn, Codes, first_rows
from motsp.readers.grids import Grid
from motsp.readers.headings import key
from motsp.readers.leg_ends import LegEnds
from motsp.readers.schema import (
    COST_ROLES,
    GIVEN,
    Field,
    check_single_roles,
    columns_flag,
    having,
    warn,
)
from motsp.readers.sheets import TEXT
from motsp.readers.tables import Cities, City, Cost, InputTable, Order, TableLegs, warn_of_ways_back
from motsp.readers.timetables import is_travel_time, read_timetable, travel_time_field, travel_times

JOINED = re.compile(r" (?:[-\u2013\u2014>→]|->) ")  # Between the names of both ends in one cell.
Keys = NDArray[np.int64]


def leg_table(grid: Grid, fields: list[Field], ends: LegEnds, no_leg: str | None) -> InputTable:
    reader = LegReader(grid, fields, ends, no_leg)
    start, end = (grid.label(having(fields, role)[0]) for role in ("from", "to"))
    kind = "a timetable" if having(fields, "departs") else "a list of legs"
    if not having(reader.fields, *COST_ROLES):
        raise grid.sheet.error(
            grid.lines[0],
            f"it seems to list legs from {start!r} to {end!r}, but they have no column of costs. "
            "Add one, or name it with --columns cost=HEADING",
        )
    kind += f" from {start!r} to {end!r}"
    return InputTable(grid.sheet.source, kind, reader.fields, reader.costs, left_out=grid.left_out)


class LegReader:
    """The legs are the same whichever costs are read, so a cost can be read when it is needed.

    With a column such as pgRouting's reverse_cost, each row counts twice: the ways back follow
    the grid's rows. A graph sets `ends` and `cities` itself, and may be `one_way`.
    """

    def __init__(
        self,
        grid: Grid,
        fields: list[Field],
        ends: LegEnds,
        no_leg: str | None,
        one_way: bool = False,
    ) -> None:
        self._grid, self._no_leg, self._one_way = grid, no_leg, one_way
        self._as_found = ends
        self._timetable = read_timetable(grid, fields) if having(fields, "departs") else None
        self.fields = fields + travel_time_field(fields, self._timetable)
        costs = having(fields, *COST_ROLES)
        keys = {f"reverse{key(fields[at].heading)}": at for at in costs}
        self._reverse = {
            keys.get(key(fields[at].heading), costs[0]): at
            for at in having(fields, "reverse")
            if costs
        }

    def costs(self, picked: list[int]) -> list[Cost]:
        """A leg has all of these costs, or one that says there is no leg, or blanks throughout."""
        self._grid.check_titles()
        check_single_roles(self._grid.sheet.source, self.fields)
        legs, rows = self._legs
        columns = [self._values(at) for at in picked]
        self._check(picked, [values for values, _ in columns])
        costs = []
        for at, (values, unit) in zip(picked, columns, strict=True):
            values = values[rows]
            if np.isnan(values).any():
                values = np.where(np.isnan(values), np.inf, values)
            costs.append(Cost(self.fields[at].name, self.cities, values, unit, legs))
        return costs

    @cached_property
    def ends(self) -> tuple[Codes, Codes]:
        """The cities of each row. They are numbered in the order of their first appearance."""
        return self._numbered[:2]

    @cached_property
    def _numbered(self) -> tuple[Codes, Codes, list[City]]:
        grid = self._grid
        columns = [grid.columns[at].spelled for at in self._as_found.columns]
        tails, heads, names = self._as_found.tails, self._as_found.heads, self._as_found.names
        firsts = np.minimum(
            2 * first_rows(tails, len(names)), 2 * first_rows(heads, len(names)) + 1
        )
        order, cities = np.argsort(firsts), []
        rows, sides = np.divmod(firsts[order], 2)
        spellings = np.choose(sides, [each.codes[rows] for each in columns]).tolist()
        for city, side, code, line in zip(
            order.tolist(), sides.tolist(), spellings, grid.lines[rows].tolist(), strict=True
        ):
            if not (spelling := columns[side].texts[code]):
                raise grid.sheet.error(line, "a leg needs two cities and its costs")
            cities.append(City(tidy(names[city] if spelling.endswith(".0") else spelling), line))
        places = np.argsort(order).astype(np.int32)
        return places[tails], places[heads], cities

    @cached_property
    def cities(self) -> Cities:
        """Names come before ids, which still serve to match other files."""
        source, own = self._grid.sheet.source, self._numbered[2]

        def about(part: str) -> list[list[str]]:
            starts, ends = (having(self.fields, f"{end}_{part}") for end in ("from", "to"))
            pairs = ([at for at in pair if at is not None] for pair in zip_longest(starts, ends))
            return [labels_of_ends(self._grid, pair, self.ends, len(own)) for pair in pairs]

        named, aliases = own, about("id")
        for names in about("name")[:1]:
            named = list(map(City, distinct_city_names(names), (city.line for city in own)))
            aliases.insert(0, [city.name for city in own])
        cities = Cities(source, len(own), named, aliases)
        if len(axes := about("lon") + about("lat")) == 2:
            return cities.on_globe(np.column_stack(list(map(self._grid.sheet.numbers, axes))))
        return cities

    def _column(self, at: int) -> tuple[Floats, str]:
        """A cost for each row, with NaN for a blank and -inf for text, and their unit."""
        grid, cost, timetable = self._grid, self.fields[at], self._timetable
        if at < len(grid.columns):
            column = grid.columns[at]
            amounts = Amounts(grid.sheet, grid.label(at), grid.heading_of_unit(at), self._no_leg)
            texts = amounts.add(column.texts, partial(grid.first_line, column))
            if column.plain is not None and (column.texts or self._no_leg):  # They may change.
                column = replace(column, plain=amounts.add_numbers(column.plain.copy()))
            cost = cost._replace(unit=amounts.convert() or cost.unit)
            values = column.spread(texts)
        else:
            values = np.full(len(grid.lines), np.nan)
        if timetable and is_travel_time(cost):  # A row with times needs no travel time besides.
            values = np.where(np.isnan(values), travel_times(timetable, cost), values)
        return values, cost.unit

    def _values(self, at: int) -> tuple[Floats, str]:
        values, unit = self._column(at)
        if at in self._reverse:
            values = np.append(values, self._column(self._reverse[at])[0])
            values[(values < 0) & (values != TEXT)] = np.inf
        elif self._reverse:
            values = np.tile(values, 2)
        return values, unit

    def _check(self, picked: list[int], columns: list[Floats]) -> None:
        grid, (tails, heads) = self._grid, self._both_ways
        is_forbidden = np.logical_or.reduce([each == np.inf for each in columns])
        needs_costs = ~np.logical_and.reduce([np.isnan(each) for each in columns])
        needs_costs[-1] |= grid.last_width <= max(picked) < len(grid.columns)  # It was cut off.
        needs_costs &= ~is_forbidden
        faults = np.array([(each < 0) | (np.isnan(each) & needs_costs) for each in columns])
        for row in np.flatnonzero(faults.any(axis=0) & (tails != heads))[:1]:
            raise self._fault(picked[faults[:, row].argmax()], int(row), len(picked) > 1)
        if self._timetable and not self._reverse:
            is_unpriced = ~(needs_costs | is_forbidden | np.isnan(self._timetable.departs))
            for row in (rows := np.flatnonzero(is_unpriced))[:1]:
                cause = f"the leg has times but no costs, and is left out ({len(rows)} such rows)"
                self._warn(row, f"{cause}. If it is free, write 0")
        if is_forbidden.any() and not self._reverse:
            # NA for a toll may have meant that there is none. Only inf is beyond doubt.
            has_costs = np.logical_or.reduce([(each > 0) & (each < np.inf) for each in columns])
            for row in (rows := np.flatnonzero(is_forbidden & has_costs & (tails != heads)))[:1]:
                at = picked[[each[row] for each in columns].index(np.inf)]
                if "inf" not in (cell := grid.columns[at].cell(row)).casefold():
                    cause = f"{cell!r} in {grid.label(at)!r} is read as no leg"
                    self._warn(row, f"{cause}, although it has other costs ({len(rows)} such rows)")

    def _fault(self, at: int, row: int, has_others: bool) -> InputError:
        grid = self._grid
        is_back, row = divmod(row, len(grid.lines))
        if at == len(grid.columns):
            return grid.sheet.error(grid.lines[row], "the leg has neither times nor a travel time")
        at = self._reverse.get(at, at) if is_back else at
        error = grid.sheet.cost_error(grid.columns[at].cell(row), grid.lines[row])
        hint = f"If {grid.label(at)!r} is no cost, give {columns_flag(ignore=grid.label(at))}"
        return InputError(f"{error}. {hint}") if has_others else error

    @cached_property
    def _both_ways(self) -> tuple[Codes, Codes]:
        tails, heads = self.ends
        return (np.append(tails, heads), np.append(heads, tails)) if self._reverse else self.ends

    @cached_property
    def _legs(self) -> tuple[TableLegs, Order | slice]:
        """The legs, and the row that gives each its costs."""
        (tails, heads), count, times = self._both_ways, len(self._grid.lines), self._timetable
        keys = pair_keys(tails, heads, self.cities.count)
        costs = self._comparable_costs()
        is_blank = np.logical_and.reduce([np.isnan(each) for each in costs])
        has_cost = np.logical_or.reduce([each < np.inf for each in costs])
        rows, modes, names = self._with_modes(
            np.flatnonzero(has_cost & (tails != heads)), keys, costs
        )
        is_open = self._lacks_way_back(rows, keys, is_blank)
        if len(rows) == count == len(tails) and not is_open.any():  # Then nothing is copied.
            return TableLegs(tails, heads, modes, names, times), np.s_[:]
        tails, heads = tails[rows], heads[rows]
        if is_open.any():
            self._doubt_ways_back(TableLegs(tails, heads), is_open, [each[rows] for each in costs])
            tails, heads = np.append(tails, heads[is_open]), np.append(heads, tails[is_open])
            modes = None if modes is None else np.append(modes, modes[is_open])
            rows = np.append(rows, rows[is_open])
        return TableLegs(tails, heads, modes, names, times and times.take(rows % count)), rows

    def _comparable_costs(self) -> list[Floats]:
        """All the costs, picked or not, so that rows can be compared. Faults are not told yet."""
        costs = []
        for at in having(self.fields, *COST_ROLES):
            try:
                with warnings.catch_warnings(action="ignore"):
                    costs.append(self._values(at)[0])
            except InputError:
                costs.append(np.resize(comparable(self._grid, at), len(self._both_ways[0])))
        return costs

    def _with_modes(
        self, rows: Order, keys: Keys, costs: list[Floats]
    ) -> tuple[Order, Codes | None, tuple[str, ...]]:
        """The rows that do not merely repeat another, their modes, and the names of these."""
        columns = having(self.fields, "mode")
        labels = [mode_labels(self._grid.columns[at]) for at in columns]
        told: list[NDArray] = [keys, *(np.resize(codes, len(keys)) for codes, _ in labels)]
        repeats = np.zeros(len(rows), np.intp)
        may_repeat = not self._timetable and (self._reverse or self._as_found.has_repeats)
        if may_repeat and not np.diff(np.sort(keys[rows])).all():
            values = [np.nan_to_num(each[rows], nan=-1) for each in costs]
            rows = rows[first_of_each(*(each[rows] for each in told), *values)]
            repeats = _earlier_alike(*(each[rows] for each in told))
        # Legs of one mode may be parallel. Without a mode, only a number tells them apart.
        if any(self.fields[at].reason in (GIVEN, "its heading") for at in columns):
            repeats[:] = 0
        for row in rows[repeats > 0][:1]:
            leg = self._leg(*(end[row] for end in self._both_ways))
            read_as = "Such rows are read as parallel roads, and numbered in the column modes"
            self._warn(row, f"the leg {leg} is repeated with other costs. {read_as}")
        if not columns and not repeats.any():
            return rows, None, ()
        own = [(codes[rows % len(codes)], texts) for codes, texts in labels]
        return rows, *_named_modes(own, repeats)

    def _lacks_way_back(
        self, rows: Order, listed: Keys, is_blank: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        """Which of these rows also serve backwards, as that direction has no row at all."""
        if self._one_way or self._reverse:
            return np.zeros(len(rows), bool)
        (tails, heads), count = self.ends, self.cities.count
        back = pair_keys(heads, tails, count)[rows]
        if self._timetable:
            return np.isnan(self._timetable.departs[rows]) & ~np.isin(back, listed)
        if is_blank.any() and (facing := np.isin(back, listed[is_blank])).any():
            if facing.all() and 2 * len(back) == count * (count - 1):
                return facing  # One triangle of a matrix, unfolded with its blanks.
            for row in rows[facing & ~np.isin(back, listed[~is_blank])][:1]:
                leg = self._leg(heads[row], tails[row])
                warn(
                    f"{self.cities.source}: a row without costs, such as that {leg}, forbids the "
                    "leg. Delete it if the way back costs the same"
                )
        return ~np.isin(back, listed)

    def _doubt_ways_back(
        self, legs: TableLegs, is_open: NDArray[np.bool_], costs: list[Floats]
    ) -> None:
        """Where the two directions of other pairs differ, a missing one may be a one-way road."""
        tails, heads = (each[~is_open].astype(np.int64) for each in (legs.tails, legs.heads))
        keys = np.minimum(tails, heads) * self.cities.count + np.maximum(tails, heads)
        pairs, signs = np.unique(keys, return_inverse=True)[1], np.sign(heads - tails)
        sums = (np.bincount(pairs, signs * each[~is_open].clip(0, 1e200)) for each in costs)
        has_both = np.bincount(pairs, signs) == 0
        if not self._timetable and any((has_both & (np.abs(each) > 1e-9)).any() for each in sums):
            leg = self._leg(legs.heads[is_open.argmax()], legs.tails[is_open.argmax()])
            warn_of_ways_back(self.cities, f"that {leg}")

    def _leg(self, tail: int, head: int) -> str:
        return f"from {self.cities.shown(tail)} to {self.cities.shown(head)}"

    def _warn(self, row: int, message: str) -> None:
        self._grid.sheet.warn(self._grid.lines[row % len(self._grid.lines)], message)


def labels_of_ends(
    grid: Grid, columns: list[int], ends: tuple[Codes, Codes], count: int
) -> list[str]:
    """What a column for each end says of each city. A single column may name both ends."""
    labels = [""] * count
    for side in (1, 0):
        column = grid.columns[columns[side % len(columns)]].spelled
        for city, row in enumerate(first_rows(ends[side], count).tolist()):
            if row < len(column.codes):
                parts = (
                    JOINED.split(column.cell(row)) if len(columns) == 1 else [column.cell(row)] * 2
                )
                labels[city] = parts[side].removesuffix(".0") if side < len(parts) else labels[city]
    return labels


def comparable(grid: Grid, at: int) -> Floats:
    """A number for each cell of a column, which is the same for cells that say the same."""
    column = grid.columns[at]
    values = grid.sheet.numbers(column.texts)
    values = np.where(np.isfinite(values), values, -1.0 - np.arange(len(values)))
    return column.spread(values)


def mode_labels(column: CellColumn) -> tuple[Codes, list[str]]:
    """Each row's place among a column's texts, whatever their case and spacing."""
    column = column.spelled
    places: dict[str, int] = {}
    own = [places.setdefault(name_key(text), at) for at, text in enumerate(column.texts)]
    return np.array(own, np.int32)[column.codes], list(map(tidy, column.texts))


def _named_modes(
    labels: list[tuple[Codes, list[str]]], repeats: Order
) -> tuple[Codes, tuple[str, ...]]:
    """A mode for each combination of labels. A repeat gets a number, as in "bus 2"."""
    kinds = repeats
    for codes, texts in labels:
        kinds = kinds * len(texts) + codes
    distinct, kinds = np.unique(kinds, return_inverse=True)
    places: dict[str, int] = {}
    modes = np.empty(len(distinct), np.int32)
    for row in np.sort(first_rows(kinds, len(distinct))).tolist():
        name = " ".join(filter(None, (texts[codes[row]] for codes, texts in labels)))
        name = f"{name} {repeats[row] + 1}".strip() if repeats[row] or not name else name
        while name in places:  # A label may itself be "bus 2".
            name += "'"
        modes[kinds[row]] = places.setdefault(name, len(places))
    return modes[kinds], tuple(places)


def first_of_each(*keys: NDArray) -> Order:
    """The first row of each distinct combination, in the rows' order."""
    return np.flatnonzero(_earlier_alike(*keys) == 0)


def _earlier_alike(*keys: NDArray) -> Order:
    """For each row, how many earlier rows have the same keys."""
    order = np.lexsort(keys)
    places = np.arange(len(order))
    is_new = places == 0
    for each in keys:
        is_new[1:] |= each[order[1:]] != each[order[:-1]]
    counts = np.empty_like(order)
    counts[order] = places - np.maximum.accumulate(places * is_new)
    return counts
