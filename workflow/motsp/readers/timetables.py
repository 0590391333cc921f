"""Timetables: the times at which the legs of a list depart and arrive."""

import datetime
import re
from typing import TYPE_CHECKING

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.legs import Timetable
from motsp.instances.units import unit_seconds
from motsp.readers.cell_values import date_respeller, is_filled, is_number
from motsp.readers.grids import Grid
from motsp.readers.headings import key, suggests
from motsp.readers.schema import COST_ROLES, ColumnRoles, Field, columns_flag, having, warn

if TYPE_CHECKING:
    from motsp.instances.times import Timeline

_DAY = 86400
_DATE = re.compile(r"\b\d{4}\b|\b\d\d?\. ?\d\d?\. ?\d\d\b|\d{4}-\d")
_DATE_HEADINGS = ("date", "day", "datum", "tag", "fecha", "data", "servicedate", "traveldate")
_TIME_HEADINGS = ("time", "duration", "traveltime")
# A spreadsheet counts days from this one, and shows the count where a cell has lost its format.
_SERIAL_START = datetime.date(1899, 12, 30)
_SERIAL_DAYS = (36526, 73050)  # The years 2000 to 2099.


def infer_times(grid: Grid, roles: ColumnRoles) -> None:
    """Under headings as vague as start and end, there must be real times."""
    departs, arrives = (
        roles.having(role) or [at for at in roles.free if _holds_times(grid, at, role)]
        for role in ("departs", "arrives")
    )
    if departs and arrives and departs[0] != arrives[0]:
        roles.assign(departs[0], "departs", "its heading")
        roles.assign(arrives[0], "arrives", "its heading")
    elif departs and not arrives and _travel_column(grid) is not None:
        # A routing service's reply has a time of departure too, at which nobody has to leave.
        if roles.having("departs") or key(grid.titles[departs[0]]) == "departs":
            roles.assign(departs[0], "departs", "its heading")
        elif len(grid.columns[departs[0]].spelled.texts) > 2:
            heading = grid.label(departs[0])
            warn(
                f"{grid.sheet.source}: the legs can be taken at any time. If they leave only at "
                f"{heading!r}, give {columns_flag(departs=heading)}"
            )
    elif roles.having("departs", "arrives"):
        raise InputError(
            f"{grid.sheet.source}: --columns must name both departs and arrives, "
            "or departs where another column has the travel time"
        )
    for at in roles.free if roles.having("departs") else ():
        if key(grid.titles[at]) in _DATE_HEADINGS and all(
            map(_DATE.search, grid.columns[at].sample)
        ):
            roles.assign(at, "date", "its heading")


def _travel_column(grid: Grid) -> int | None:
    """The only column of numbers whose heading states a unit of time."""
    timed = [
        at
        for at, column in enumerate(grid.columns)
        if column.is_numeric and unit_seconds(grid.heading_of_unit(at), "")
    ]
    return timed[0] if len(timed) == 1 else None


def _holds_times(grid: Grid, at: int, role: str) -> bool:
    title, sample = grid.titles[at], grid.columns[at].sample
    if not suggests(title, role):
        return False
    if re.fullmatch(r"(?:depart(?:s|ure)?|arriv(?:es?|al)|dep|arr)(?:time|at)?", key(title)):
        return 2 * sum(any(map(str.isdigit, cell)) for cell in sample) > len(sample)
    return 2 * sum(bool(re.search(r"\d:\d\d|\d ?[ap]\.?m", cell)) for cell in sample) > len(sample)


def _moments(grid: Grid, places: list[int]) -> tuple["Timeline", list[Floats]]:
    """Those of each row in these columns, with NaN for a blank."""
    from motsp.instances.times import timeline_for  # Other lists of legs do without it.

    columns = [grid.columns[at].spelled for at in places]
    texts = {t for each in columns for t in each.texts if is_filled(t)}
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
                raise grid.sheet.error(grid.first_line(column, code), str(error)) from None
        times.append(values[column.codes])
    return timeline, times


def read_timetable(grid: Grid, fields: list[Field]) -> Timetable:
    """The times of each row. Without a date, an arrival before the departure is on the next day."""
    timed = having(fields, "departs")[:1] + having(fields, "arrives")[:1]
    timeline, times = _moments(grid, timed)
    if len(times) == 1:
        travel = _travel_column(grid)
        assert travel is not None
        size = unit_seconds(grid.heading_of_unit(travel), "") if timeline.shows_time_of_day else 1
        spans = grid.numbers(travel) * (size or 1)
        times.append(times[0] + np.where((spans >= 0) & (spans < np.inf), spans, np.nan))
    leave, reach = times
    for row in np.flatnonzero(np.isnan(leave) != np.isnan(reach))[:1]:
        raise grid.sheet.error(grid.lines[row], "a leg needs both of its times, or neither")
    for row in np.flatnonzero(reach < leave).tolist():
        if not timeline.shows_time_of_day or _DATE.search(grid.columns[timed[1]].cell(row)):
            raise grid.sheet.error(grid.lines[row], "the leg arrives before it departs")
        reach[row] += _DAY * np.ceil((leave[row] - reach[row]) / _DAY)
    if having(fields, "date") and timeline.shows_time_of_day and not timeline.day:
        timeline, [days] = _moments(grid, having(fields, "date"))
        for row in np.flatnonzero(np.isnan(days) & ~np.isnan(leave))[:1]:
            raise grid.sheet.error(grid.lines[row], "the date of the leg is missing")
        return Timetable(leave + days, reach + days, day=timeline.day)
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
    return bool(unit_seconds(cost.name, cost.unit)) or key(cost.name) in _TIME_HEADINGS


def travel_times(timetable: Timetable, cost: Field) -> Floats:
    """The time between each row's departure and arrival, in the unit of that cost."""
    size = unit_seconds(cost.name, cost.unit) if timetable.in_seconds else 1
    return (timetable.arrives - timetable.departs) / (size or np.nan)
