"""Timetables: the times at which the legs of a list depart and arrive."""

import datetime
import re

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.legs import Timetable
from motsp.instances.times import timeline_for, unit_seconds
from motsp.readers.cell_values import BLANKS, date_respeller, is_number, says_no_leg
from motsp.readers.grids import Grid
from motsp.readers.headings import key, suggests
from motsp.readers.schema import COST_ROLES, ColumnRoles, Field, having, warn

_DAY = 86400
# A spreadsheet counts days from this one, and shows the count where a cell has lost its format.
_SERIAL_START = datetime.date(1899, 12, 30)
_SERIAL_DAYS = (36526, 73050)  # The years 2000 to 2099.


def infer_times(grid: Grid, roles: ColumnRoles) -> None:
    """Both columns must be there. Under headings as vague as start and end, so must real times."""
    found = {
        role: roles.having(role) or [at for at in roles.free if _holds_times(grid, at, role)]
        for role in ("departs", "arrives")
    }
    if all(found.values()) and found["departs"][0] != found["arrives"][0]:
        for role, columns in found.items():
            roles.assign(columns[0], role, "its heading")
    elif roles.having(*found):
        raise InputError(f"{grid.sheet.source}: --columns must name both departs and arrives")


def _holds_times(grid: Grid, at: int, role: str) -> bool:
    title, sample = grid.titles[at], grid.columns[at].sample
    if not suggests(title, role):
        return False
    if re.fullmatch(r"(?:depart(?:s|ure)?|arriv(?:es?|al)|dep|arr)(?:time|at)?", key(title)):
        return 2 * sum(any(map(str.isdigit, cell)) for cell in sample) > len(sample)
    return 2 * sum(bool(re.search(r"\d:\d\d|\d ?[ap]\.?m", cell)) for cell in sample) > len(sample)


def read_timetable(grid: Grid, departs: int, arrives: int) -> Timetable:
    """The times of each row. Without a date, an arrival before the departure is on the next day."""
    columns = [grid.columns[at].spelled for at in (departs, arrives)]
    texts = {t for each in columns for t in each.texts if t not in BLANKS and not says_no_leg(t)}
    respelled = date_respeller(texts)
    timeline, times = timeline_for(1, map(respelled, texts)), []
    for column in columns:
        values = np.full(len(column.texts), np.nan)
        for code, text in enumerate(column.texts):
            try:
                if text in texts and timeline.shows_time_of_day and is_number(text):
                    raise InputError(f"{text!r} is a bare number, but other times are not")
                values[code] = timeline.moment(respelled(text)) if text in texts else np.nan
            except InputError as error:
                line = grid.lines[column.holds(text).argmax()]
                raise grid.sheet.error(line, str(error)) from None
        times.append(values[column.codes])
    leave, reach = times
    for row in np.flatnonzero(np.isnan(leave) != np.isnan(reach))[:1]:
        raise grid.sheet.error(grid.lines[row], "a leg needs both of its times, or neither")
    for row in np.flatnonzero(reach < leave).tolist():
        if not timeline.shows_time_of_day or timeline_for(1, [respelled(columns[1].cell(row))]).day:
            raise grid.sheet.error(grid.lines[row], "the leg arrives before it departs")
        reach[row] += _DAY * np.ceil((leave[row] - reach[row]) / _DAY)
    known = np.concatenate(times)[~np.isnan(np.concatenate(times))]
    is_serial = len(known) and _SERIAL_DAYS[0] < known.min() < _SERIAL_DAYS[1] and (known % 1).any()
    if is_serial and not timeline.shows_time_of_day and np.nanmedian(reach - leave) < 1:
        day = _SERIAL_START + datetime.timedelta(first := int(known.min()))
        warn(
            f"{grid.sheet.source}: times such as {known[0]:.10g} are read as a spreadsheet's "
            f"dates, from {day}"
        )
        return Timetable(np.rint((leave - first) * _DAY), np.rint((reach - first) * _DAY), day=day)
    return Timetable(leave, reach, timeline.shows_time_of_day, timeline.day)


def travel_time_field(fields: list[Field], timetable: Timetable | None) -> list[Field]:
    """The cost that a timetable gains if it has no column of travel time."""
    costs = [fields[at] for at in having(fields, *COST_ROLES)]
    if not timetable or any(map(is_travel_time, costs)):
        return []
    name, unit = ("minutes", "min") if timetable.in_seconds else ("time", "")
    return [Field(name, "extra" if costs else "cost", "from departure to arrival", unit)]


def is_travel_time(cost: Field) -> bool:
    return bool(unit_seconds(cost.name, cost.unit)) or key(cost.name) in (
        "time",
        "duration",
        "traveltime",
    )


def travel_times(timetable: Timetable, cost: Field) -> Floats:
    """The time between each row's departure and arrival, in the unit of that cost."""
    size = unit_seconds(cost.name, cost.unit) if timetable.in_seconds else 1
    return (timetable.arrives - timetable.departs) / (size or np.nan)
