"""The times at which a list's legs depart and arrive."""

from dataclasses import replace

import numpy as np

from motsp.errors import InputError
from motsp.instances.legs import Timetable
from motsp.instances.times import timeline_for, unit_seconds
from motsp.readers.cells.column import Column
from motsp.readers.cells.numerals import BLANKS, is_number, says_no_leg
from motsp.readers.cells.quantities import is_date, split_quantity
from motsp.readers.tables.grid import Grid
from motsp.readers.tables.headings import key

_DAY = 86400
_ENDINGS = ("", "time", "at")
_DEPARTS = [a + b for a in ("departs", "depart", "departure", "dep", "leaves") for b in _ENDINGS]
_ARRIVES = [a + b for a in ("arrives", "arrive", "arrival", "arr") for b in _ENDINGS]


def timed_columns(grid: Grid, ends: tuple[int, int]) -> tuple[int, int] | None:
    departs, arrives = grid.headed("departs", _DEPARTS), grid.headed("arrives", _ARRIVES)
    if departs is None or arrives is None or {departs, arrives} & set(ends):
        return None
    sample = grid.columns[departs].sample
    return (departs, arrives) if any(is_date(c) or c[0].isdigit() for c in sample) else None


def read_timetable(grid: Grid, departs: int, arrives: int) -> Timetable:
    columns = [grid.columns[at].spelled for at in (departs, arrives)]
    texts = {t for each in columns for t in each.texts if t not in BLANKS and not says_no_leg(t)}
    timeline, times = timeline_for(1, texts), []
    for column in columns:
        values = np.full(len(column.texts), np.nan)
        for code, text in enumerate(column.texts):
            try:
                if text in texts and timeline.shows_time_of_day and is_number(text):
                    raise InputError(f"{text!r} is a bare number, but other times are not")
                values[code] = timeline.moment(text) if text in texts else np.nan
            except InputError as error:
                line = grid.lines[column.holds(text).argmax()]
                raise grid.sheet.error(line, str(error)) from None
        times.append(values[column.codes])
    leave, reach = times
    for row in np.flatnonzero(np.isnan(leave) != np.isnan(reach))[:1]:
        raise grid.sheet.error(grid.lines[row], "a leg needs both of its times, or neither")
    for row in np.flatnonzero(reach < leave).tolist():
        if not timeline.shows_time_of_day or timeline_for(1, [columns[1].cell(row)]).day:
            raise grid.sheet.error(grid.lines[row], "the leg arrives before it departs")
        reach[row] += _DAY * np.ceil((leave[row] - reach[row]) / _DAY)
    return Timetable(leave, reach, timeline.shows_time_of_day, timeline.day)


def with_travel_time(grid: Grid, timetable: Timetable, numeric: list[int]) -> Grid | None:
    """The grid with a column of travel time, if it has none."""
    for at in numeric:
        units = [each.unit for each in map(split_quantity, grid.columns[at].sample[:5]) if each]
        if unit_seconds(grid.titles[at], grid.units[at]) or key(grid.titles[at]) == "time":
            return None
        if any(unit.dimension == "time" for unit in units):
            return None
    name, size = ("minutes", 60) if timetable.in_seconds else ("time", 1)
    values = np.nan_to_num((timetable.arrives - timetable.departs) / size)
    column = Column(np.full(len(values), -1, np.int32), [], values)
    return replace(
        grid,
        titles=[*grid.titles, name],
        units=[*grid.units, ""],
        columns=[*grid.columns, column],
        last_width=len(grid.columns) + 1,
    )
