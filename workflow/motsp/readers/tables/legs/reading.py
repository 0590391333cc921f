"""A list of legs: two columns for their ends, and one for each objective."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.legs import Timetable
from motsp.readers.cells.numerals import has_figure
from motsp.readers.cells.quantities import is_date, is_text
from motsp.readers.objective import Cities, LegList, Objective, Table, warn, warn_of_zeros
from motsp.readers.tables.grid import Grid
from motsp.readers.tables.legs.cities import in_order_of_appearance, leg_cities
from motsp.readers.tables.legs.costs import Costs, read_column, read_costs
from motsp.readers.tables.legs.ends import Ends
from motsp.readers.tables.legs.modes import Modes, find_modes, labelled
from motsp.readers.tables.legs.roles import Roles, find_roles
from motsp.readers.tables.margins import are_made_up
from motsp.readers.timetables import read_timetable, timed_columns, with_travel_time


def legs_table(grid: Grid, ends: Ends, no_leg: str | None, one_way: bool = False) -> Table:
    """With `one_way`, no way back is filled in."""
    grid.check_titles()
    ends, lines = in_order_of_appearance(grid, ends)
    roles = find_roles(grid, ends)
    timetable, timed = None, timed_columns(grid, ends.columns)
    if timed:
        timetable = read_timetable(grid, *timed)
        spare = {at: why for at, why in roles.spare.items() if at not in timed}
        roles = replace(roles, spare=spare, texts=[at for at in roles.texts if at not in timed])
        roles.numeric = [at for at in roles.numeric if at not in timed]
        if with_time := with_travel_time(grid, timetable, roles.numeric):
            if set(roles.numeric) - set(spare):
                spare[len(grid.columns)] = "the time from departure to arrival"
            roles.numeric.append(len(grid.columns))
            grid = with_time
    if not roles.numeric:
        for at in roles.texts[-1:]:
            grid.sheet.number(grid.columns[at].sample[0], grid.lines[0])
        raise grid.sheet.error(grid.lines[0], "the legs have no column of costs")
    costs = [at for at in roles.numeric if at not in roles.spare]
    is_titled = not are_made_up(list(filter(None, grid.titles)))
    names = [
        (is_titled and grid.titles[at])
        or (f"cost{costs.index(at) + 1}" if at in costs else f"column {at + 1}")
        for at in roles.numeric
    ]
    left_out = list(grid.left_out)
    cities = leg_cities(grid, ends, lines, roles.attributes)
    reader = _Reader(grid, ends, roles, cities, names, no_leg, one_way, left_out, timetable)
    start, end = (
        repr(grid.titles[at]) if grid.titles[at] else grid.label(at) for at in ends.columns
    )
    spare = {roles.numeric.index(at): why for at, why in roles.spare.items()}
    kind = f"a list of legs from {start} to {end}"
    return Table(
        grid.sheet.source, kind, names, reader.objectives, spare, left_out, unit=reader.unit
    )


@dataclass(frozen=True)
class _Reader:
    grid: Grid
    ends: Ends
    roles: Roles
    cities: Cities
    names: list[str]
    no_leg: str | None
    one_way: bool
    left_out: list[str]
    timetable: Timetable | None

    def unit(self, place: int) -> str:
        at = self.roles.numeric[place]
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return read_column(self.grid, at, self.no_leg)[1]
        return ""

    def objectives(self, picked: list[int]) -> list[Objective]:
        columns = [self.roles.numeric[at] for at in picked]
        tails, heads, costs = self._rows(columns)
        rows = np.flatnonzero(costs.is_leg)
        keys = tails.astype(np.int64) * self.cities.count + heads
        values = costs.values if len(rows) == len(keys) else costs.values[rows]
        count, times = len(self.grid.lines), self.timetable
        is_timed = np.zeros(count, bool) if times is None else ~np.isnan(times.departs)
        modes = self._modes(keys[rows], values, rows % count, columns)
        if len(modes.rows) < len(rows):
            rows, values = rows[modes.rows], values[modes.rows]
        legs = LegList(tails[rows], heads[rows], values, modes.codes)
        is_free = np.logical_and.reduce([column == 0 for column in values.T])
        warn_of_zeros(self.cities.source, int(is_free.sum()), len(rows))
        if not self.one_way:
            legs, back = self._with_ways_back(legs, keys, costs.is_blank, is_timed[rows % count])
            rows = np.append(rows, rows[back])
        if times:
            times = times._replace(
                departs=times.departs[rows % count], arrives=times.arrives[rows % count]
            )

        def beside(place: int) -> Floats:
            found = self._rows([self.roles.numeric[place]])[2]
            own = np.where(found.is_leg, found.values[:, 0], np.inf)
            return own[rows % len(own)]

        return [
            Objective(
                self.names[at],
                self.cities,
                legs._replace(costs=own),
                unit,
                modes.names,
                times,
                beside,
            )
            for at, own, unit in zip(picked, legs.costs.T, costs.units, strict=True)
        ]

    def _rows(self, columns: list[int]) -> tuple[NDArray[np.int32], NDArray[np.int32], Costs]:
        """With a column such as pgRouting's reverse_cost, each row is two."""
        tails, heads, back = self.ends.tails, self.ends.heads, self.roles.back
        signed = [at in back for at in columns]
        there = read_costs(self.grid, columns, tails == heads, self.no_leg, signed)
        if not any(signed):
            return tails, heads, there
        columns = [back.get(at, at) for at in columns]
        again = read_costs(self.grid, columns, tails == heads, self.no_leg, signed)
        costs = Costs(
            np.concatenate([there.values, again.values]),
            there.units,
            np.append(there.is_leg, again.is_leg),
            np.append(there.is_blank, again.is_blank),
        )
        return np.append(tails, heads), np.append(heads, tails), costs

    def _modes(self, keys: NDArray, values: NDArray, rows: NDArray, picked: list[int]) -> Modes:
        grid, roles = self.grid, self.roles
        if self.timetable:
            at = grid.headed("mode")
            return Modes(np.arange(len(rows))) if at is None else labelled(grid.columns[at], rows)
        unpicked = [at for at in roles.numeric if at not in picked]
        lines = [
            at
            for at in unpicked
            if roles.spare.get(at) in ("modes", "times of day")
            or any(map(is_text, grid.columns[at].sample))
        ]
        modes = find_modes(keys, values, {at: grid.columns[at] for at in roles.texts + lines}, rows)
        if modes.numbered is not None:
            row = rows[modes.numbered]
            warn(
                f"{self.cities.source}, line {grid.lines[row]}: the leg "
                f"{self._leg(self.ends.tails[row], self.ends.heads[row])} is repeated with other "
                "costs. Such rows are read as parallel roads, and numbered in the column modes"
            )
        for at in roles.texts:
            if at not in modes.columns:
                self.left_out.append(f"{grid.label(at)} (text)")
                sample = grid.columns[at].sample
                figures = sum(has_figure(cell[:2]) and not is_date(cell) for cell in sample)
                if 3 * figures > len(sample):
                    warn(
                        f"{self.cities.source}: the column {grid.label(at)!r} is left out, "
                        "as too few of its cells are numbers"
                    )
        return modes

    def _with_ways_back(
        self,
        legs: LegList,
        listed: NDArray,
        is_blank: NDArray[np.bool_],
        is_timed: NDArray[np.bool_],
    ) -> tuple[LegList, NDArray[np.bool_]]:
        """They are filled in for the pairs that have no row at all in that direction."""
        count = self.cities.count
        back = legs.heads.astype(np.int64) * count + legs.tails
        is_open = ~np.isin(back, listed)
        if is_blank.any() and (facing := np.isin(back, listed[is_blank])).any():
            # One triangle of a matrix, unfolded with its blanks.
            if facing.all() and 2 * len(back) == count * (count - 1):
                is_open = facing
            elif (facing := facing & ~np.isin(back, listed[~is_blank])).any():
                leg = self._leg(legs.heads[facing.argmax()], legs.tails[facing.argmax()])
                warn(
                    f"{self.cities.source}: a row without costs, such as that {leg}, forbids the "
                    "leg. Delete it if the way back costs the same"
                )
        is_open &= ~is_timed
        if not is_open.any():
            return legs, is_open
        if _differ_by_direction(legs, count, ~is_open):
            leg = self._leg(legs.heads[is_open.argmax()], legs.tails[is_open.argmax()])
            warn(
                f"{self.cities.source}: costs differ by direction, but some legs, such as that "
                f"{leg}, are missing and take the cost of the way back. "
                "Write inf to forbid one direction"
            )
        return LegList(
            np.append(legs.tails, legs.heads[is_open]),
            np.append(legs.heads, legs.tails[is_open]),
            np.concatenate([legs.costs, legs.costs[is_open]]),
            None if legs.modes is None else np.append(legs.modes, legs.modes[is_open]),
        ), is_open

    def _leg(self, tail: int, head: int) -> str:
        names = self.cities.named or []
        return f"from {names[tail].name!r} to {names[head].name!r}"


def _differ_by_direction(legs: LegList, count: int, rows: NDArray[np.bool_]) -> bool:
    """Whether, among these rows, the costs of some pair add up to more in one direction."""
    tails, heads = legs.tails[rows].astype(np.int64), legs.heads[rows].astype(np.int64)
    keys = np.minimum(tails, heads) * count + np.maximum(tails, heads)
    pairs, signs = np.unique(keys, return_inverse=True)[1], np.sign(heads - tails)
    has_both = np.bincount(pairs, signs) == 0
    sums = (np.bincount(pairs, signs * column.clip(max=1e200)) for column in legs.costs[rows].T)
    return any((has_both & (np.abs(each) > 1e-9)).any() for each in sums)
