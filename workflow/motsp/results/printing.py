"""An itinerary as lines for a terminal."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from motsp.files import xml_safe
from motsp.instances.names import tidy
from motsp.results.handover import MOMENTS, PASSED, START, Handover, moment_text
from motsp.results.shown import Objective
from motsp.results.spelling import aligned, telling_decimals
from motsp.routes.schedule import Itinerary

_DATE = re.compile(r"\d{4}-\d\d-\d\d ")
_DIGITS = 6
_MOST_DECIMALS = 6


def rounded(value: float) -> str:
    """
    >>> rounded(95.47943675), rounded(12345678.9), rounded(7)
    ('95.4794', '12345679', '7')
    """
    digits = max(_DIGITS, len(str(int(abs(value)))))
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def solution_lines(solution: Handover) -> Iterator[str]:
    yield solution.title
    yield ""
    if solution.itinerary:
        yield from itinerary_lines(solution.itinerary, with_details=True)
    else:
        yield from _table_lines(solution.table())
    if solution.left_out:
        yield f"Left out: {_text('; '.join(call.name for call in solution.left_out))}"
    if streets := solution.found.streets:
        yield f"Streets: {streets.credit}"


def itinerary_lines(itinerary: Itinerary, with_details: bool = False) -> Iterator[str]:
    """Each route's places with their times and legs, and then the measures that say something."""
    scheduler, parts = itinerary.scheduler, itinerary.parts
    table = itinerary.table(as_text=False)
    hidden = {"route", "change", *(f"total {column.name}" for column in scheduler.columns)}
    hidden |= (zeros := _always_zero(itinerary))
    if not with_details:
        hidden |= set(list(table)[len(table) - len(scheduler.detail_headings) :])
    if scheduler.timeline:
        times = zip(table["arrive"], table["leave"], strict=True)
        is_timed = scheduler.timeline.shows_time_of_day and scheduler.timeline.unit_seconds
        if not is_timed and all(None in pair or pair[0] == pair[1] for pair in times):
            hidden.add("leave")
        if not any(table["wait"]):
            hidden |= {"wait", "start"}
        for name in MOMENTS if is_timed else ():
            table[name] = [None if t is None else moment_text(itinerary, t) for t in table[name]]
        if scheduler.timeline.day:
            _drop_repeated_dates(table, [name for name in MOMENTS if name not in hidden])
    titles = {
        column.name: Objective(column.name, column.unit).title for column in scheduler.columns
    }
    shown = {titles.get(name, name): table[name] for name in table if name not in hidden}
    header, *lines = _table_lines(shown)
    for number, part in enumerate(parts, 1):
        if len(parts) > 1:
            yield f"Route {number}: {_measures(part, zeros, of_one_route=True)}"
        yield header
        yield from lines[: len(part.calls)]
        yield ""
        lines = lines[len(part.calls) :]
    if told := _measures(itinerary, zeros):
        yield f"In all: {told}"


def _drop_repeated_dates(table: dict[str, list[Any]], moments: list[str]) -> None:
    """A date stands where a route starts or the day changes, and in a window of another day."""
    day = None
    for row, kind in enumerate(table["kind"]):
        day = None if kind == START else day
        for name in moments:
            if dated := _DATE.match(table[name][row] or ""):
                table[name][row] = table[name][row].removeprefix(day or "")
                day = dated[0]
        if day and "window" in table and set(_DATE.findall(table["window"][row] or "")) == {day}:
            table["window"][row] = table["window"][row].replace(day, "")


def _always_zero(itinerary: Itinerary) -> set[str]:
    """The columns that nobody asked for and that say nothing, as toll_km on most maps."""
    scheduler = itinerary.scheduler
    asked = {each.name for each in scheduler.objectives} | set(scheduler.trip.limits)
    names = (column.name for column in scheduler.columns)
    return {name for name in names if itinerary.measures.get(name) == 0} - asked


def _measures(itinerary: Itinerary, hidden: set[str], of_one_route: bool = False) -> str:
    scheduler, measures = itinerary.scheduler, itinerary.measures
    names = [name for name in scheduler.telling if name in measures and name not in hidden]
    if of_one_route:
        totals = [
            name if name in scheduler.measures.of_input else name.removeprefix("max_")
            for name in names
        ]
        names = [name for name in dict.fromkeys(totals) if name != "routes" and name in measures]
    titles = {each.name: Objective(each.name, each.unit).title for each in scheduler.criteria}
    return _text(", ".join(f"{titles[name]} {_figures([measures[name]])[0]}" for name in names))


def _table_lines(table: dict[str, list[Any]]) -> list[str]:
    """A place that is only passed is marked so, in place of the column `kind`."""
    pairs = zip(table["place"], table["kind"], strict=True)
    table = table | {"place": [f"via {name}" if kind == PASSED else name for name, kind in pairs]}
    columns: list[list[str]] = []
    texts = []
    for heading, cells in table.items():
        if heading != "kind" and any(cell not in (None, "") for cell in cells):
            is_text = any(isinstance(cell, str) for cell in cells)
            if is_text and heading not in MOMENTS:
                texts.append(len(columns))
            columns.append([_text(heading), *(map(_text, cells) if is_text else _figures(cells))])
    return aligned(list(zip(*columns, strict=True)), texts)


def _figures(cells: list[float | None]) -> list[str]:
    """All with the same decimals, and no more of them than mean something."""
    known = [cell for cell in cells if cell is not None]
    decimals = telling_decimals([0, *known], _MOST_DECIMALS)
    if all(round(cell, 2) == round(cell, _MOST_DECIMALS) for cell in known):
        decimals = 2  # Prices and loads stay as they were typed.
    while decimals and all(round(cell, decimals) == round(cell, decimals - 1) for cell in known):
        decimals -= 1
    return ["" if cell is None else f"{cell:.{decimals}f}" for cell in cells]


def _text(cell: str | None) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return xml_safe(tidy(cell or ""))
