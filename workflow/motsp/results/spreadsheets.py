"""A front or one solution as a table for a spreadsheet, in which the user's text stays text."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.files import atomic_path, write_text, xml_safe
from motsp.instances.times import Timeline
from motsp.results.front_file import CONTINUED
from motsp.results.handover import MOMENTS, Handover, moment_text
from motsp.results.spelling import SOLUTION, guarded, spreadsheet_csv, unguarded

_LONGEST_CELL, _MOST_ROWS = 32_767, 1_048_576  # Of Excel.
_NARROWEST, _WIDEST, _ROWS_MEASURED = 8, 50, 200

Cells = Sequence[Any]


def write_front_table(path: Path, header: list[str], rows: list[list[str]], costs: int) -> None:
    """As .csv or .xlsx, from the cells of front.csv. The first `costs` of a row are numbers."""
    if path.suffix.lower() != ".xlsx":
        write_text(path, spreadsheet_csv([header, *rows]))
        return
    if len(rows) >= _MOST_ROWS:
        raise InputError(f"{path}: a worksheet cannot hold {len(rows)} solutions; choose with -k")
    headings: list[str] = []
    table: list[list[Any]] = [[] for _ in rows]
    for at, heading in enumerate(header):
        is_number = at < costs or heading == SOLUTION
        pieces = [[float(r[at])] if is_number else _pieces(unguarded(r[at])) for r in rows]
        width = max(map(len, pieces))
        headings += [unguarded(heading), *(heading + CONTINUED for _ in range(width - 1))]
        for cells, own in zip(table, pieces, strict=True):
            cells += [*own, *(None for _ in range(width - len(own)))]
    _write_workbook(path, {"front": [headings, *table]})


def _pieces(text: str) -> list[Any]:
    """The text, cut at spaces into as many cells as it needs. Excel counts some letters twice."""
    most, pieces = _LONGEST_CELL if text.isascii() else _LONGEST_CELL // 2, []
    while len(text) > most:
        cut = space if (space := text.rfind(" ", 0, most)) > 0 else most
        pieces.append(text[:cut])
        text = text[cut:].lstrip()
    return [*pieces, text]


def write_itinerary_csv(path: Path, solution: Handover) -> None:
    table = solution.table()
    if (itinerary := solution.itinerary) and solution.timeline:
        for name in MOMENTS:
            table[name] = [None if t is None else moment_text(itinerary, t) for t in table[name]]
    rows = [list(table), *zip(*table.values(), strict=True)]
    write_text(path, spreadsheet_csv(map(_csv_cell, row) for row in rows))


def _csv_cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return np.format_float_positional(value, 12, fractional=False, trim="-")
    return "" if value is None else guarded(value) if isinstance(value, str) else str(value)


def write_itinerary_workbook(path: Path, solution: Handover) -> None:
    """Its moments are a spreadsheet's own times. A second worksheet has the measures."""
    table = solution.table()
    if timeline := solution.timeline:
        for name in MOMENTS:
            table[name] = [None if t is None else _as_time(timeline, t) for t in table[name]]
    if solution.itinerary and solution.route.modes:
        table["change"] = ["yes" if is_change else None for is_change in table["change"]]
    calls = [list(table), *zip(*table.values(), strict=True)]
    _write_workbook(path, {"itinerary": calls, "totals": list(_totals(solution))})


def _as_time(timeline: Timeline, time: float) -> Any:
    if not (timeline.unit_seconds and timeline.shows_time_of_day):
        return time
    if timeline.day:
        return timeline.as_datetime(time, date.today())
    return timedelta(seconds=round(time * timeline.unit_seconds))


def _totals(solution: Handover) -> Iterator[Cells]:
    itinerary, front = solution.itinerary, solution.front
    parts = itinerary.parts if itinerary and len(solution.routes) > 1 else []
    yield ["measure", f"solution {solution.number}", *(f"route {n + 1}" for n in range(len(parts)))]
    if itinerary:
        for name in itinerary.scheduler.telling:
            yield [name, *(each.measures.get(name) for each in (itinerary, *parts))]
    else:
        names = (objective.name for objective in front.objectives)
        yield from zip(names, front.points[solution.row].tolist(), strict=True)
    if streets := solution.found.streets:
        yield [f"Streets: {streets.credit}"]


def _write_workbook(path: Path, sheets: dict[str, list[Any]]) -> None:
    """The first row of each worksheet is its header."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for at in range(len(rows[0])):
            cells = (row[at] for row in rows[:_ROWS_MEASURED] if at < len(row))
            longest = max(len(f"{c:.9g}" if isinstance(c, float) else str(c)) for c in cells)
            width = min(max(longest + 2, _NARROWEST), _WIDEST)
            sheet.column_dimensions[get_column_letter(at + 1)].width = width
        for number, row in enumerate(rows):
            sheet.append(list(_worksheet_cells(sheet, row, is_header=not number)))
    with atomic_path(path) as scratch:
        book.save(scratch)


def _worksheet_cells(sheet: Any, row: Iterable[Any], is_header: bool) -> Iterator[Any]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    for value in row:
        if value is None or isinstance(value, int | float):
            yield value
            continue
        cell = WriteOnlyCell(sheet, xml_safe(value) or None if isinstance(value, str) else value)
        if isinstance(value, str):
            cell.data_type = "s"  # openpyxl takes a text that begins with = for a formula.
            cell.quotePrefix = guarded(value) != value or value.isdecimal()
        else:
            cell.number_format = "[h]:mm" if isinstance(value, timedelta) else "yyyy-mm-dd h:mm"
        if is_header:
            cell.font = Font(bold=True)
        yield cell
