"""Where the records of a long table begin, and which rows above them are its header and units."""

import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from motsp.instances.units import unit_in
from motsp.readers.cells.numerals import BLANKS, says_no_leg
from motsp.readers.cells.quantities import is_amount, is_text
from motsp.readers.cells.sheet import Row, Sheet, trimmed
from motsp.readers.tables.margins import are_made_up

_POSITION = re.compile(
    r"(?i:(?:SRID=.{1,9})?(?:MULTI)?POINT).{4,200}|[(\[NSEW+ -]*\d+(?:[.,]\d|°)[\d\W_NSEW]{0,80}"
)


class Layout(NamedTuple):
    header: Row | None
    units: Row | None
    after: int  # The line above the first record.


def find_layout(sheet: Sheet, header: Row | None = None) -> Layout:
    """The header, if it is not given, is the last row of words above the first record."""
    rows = [row for row in sheet.head if header is None or row.line > header.line]
    numeric = _numeric_columns(rows)
    if header is None:
        start = _first_record(rows, numeric)
        usual = _filled(rows[start]) if rows else 0
        while start and _is_a_faulty_record(rows, start - 1, numeric):
            start -= 1
        above = [row for row in rows[:start] if _is_heading(row, numeric, usual)]
        if len(above) > 1 and _holds_units(above[-1], numeric):
            above.pop()
        if not above:
            return Layout(None, None, rows[start].line - 1 if rows else 0)
        header = above[-1]
        rows = [row for row in rows if row.line > header.line]
    units = rows[0] if len(rows) > 1 and _holds_units(rows[0], numeric) else None
    records = rows[bool(units) : 1 + len(rows) // 2]
    if _has_row_names(header, records):
        header = Row(header.line, ["", *header.cells])
    return Layout(header, units, (units or header).line)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def is_figure(cell: str) -> bool:
    """An amount, or a position."""
    return is_amount(cell) or bool(_POSITION.fullmatch(cell))


def _numeric_columns(rows: list[Row]) -> list[int]:
    widths = Counter(map(_filled, rows))
    full = [row for row in rows if 2 * _filled(row) > max(widths, key=lambda w: w * widths[w])]
    columns = zip_longest(*(row.cells for row in full[len(full) // 3 :]), fillvalue="")
    balances = (sum(is_figure(cell) or -is_text(cell) for cell in cells) for cells in columns)
    return [at for at, balance in enumerate(balances) if balance > 0]


def _first_record(rows: list[Row], numeric: list[int]) -> int:
    usual = Counter(map(_filled, rows)).most_common(1)[0][0] if rows else 0
    for at, row in enumerate(rows):
        cells = [row.cell(column) for column in numeric]
        figures = sum(is_figure(cell) or says_no_leg(cell) for cell in cells)
        is_header = are_made_up(list(filter(None, row.cells))) and len(numeric) < _filled(row)
        # A depot may have no name, but a lone whole number is a count or a year.
        has_all = figures == len(numeric) and (figures > 1 or not "".join(cells).isdecimal())
        is_full = has_all or 3 * _filled(row) > 2 * usual or _filled(row) > 2
        if 2 * figures > sum(map(bool, cells)) and is_full and not is_header:
            return at
    return 0


def _is_a_faulty_record(rows: list[Row], place: int, numeric: list[int]) -> bool:
    """It has some figure and lies under a full row, or it shares names with the records."""

    def has_figure(row: Row) -> bool:
        return any(is_figure(row.cell(at)) for at in numeric)

    row, below = rows[place], rows[place + 1 :]
    if place and has_figure(row) and _filled(rows[place - 1]) >= _filled(below[0]):
        return True
    records = filter(has_figure, below)
    names = {cell for each in records for cell in each.cells if is_text(cell)}
    return sum(cell in names for cell in row.cells) > 1 and _filled(row) >= _filled(below[0])


def _is_heading(row: Row, numeric: list[int], usual: int) -> bool:
    if _filled(row) < usual and not any(map(is_text, row.cells)) and row.cells[0]:
        return False  # The counts of cities and legs.
    titled = sum(bool(row.cell(at)) for at in numeric)
    is_wide = 2 * titled >= len(numeric) or _filled(row) >= usual - 1 > 1
    return is_wide and (_filled(row) > 1 or usual < 3 or not row.cells[0])


def _holds_units(row: Row, numeric: list[int]) -> bool:
    """Words under the numbers' headings, and no names under the others."""
    under = [row.cell(at) for at in numeric if row.cell(at) not in BLANKS]
    if not under or not all(map(is_text, under)) or any(map(is_figure, under)):
        return False
    others = [cell for at, cell in enumerate(row.cells) if at not in numeric and cell not in BLANKS]
    is_bracketed = all(cell[0] in "([" for cell in others)
    return is_bracketed or (len(others) < 2 and all(map(unit_in, under)))


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """R's write.table gives them no heading."""
    if len(rows) < 2 or any(len(trimmed(row.cells)) != len(header.cells) + 1 for row in rows):
        return False
    numbers = [int(row.cells[0]) for row in rows if re.fullmatch("[0-9]{1,9}", row.cells[0])]
    return len(numbers) == len(rows) and numbers == sorted(set(numbers))
