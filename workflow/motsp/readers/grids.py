"""A long table as columns, without its title, its header, its units and its notes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.units import unit_in
from motsp.readers.cell_values import BLANKS, first_numeral, is_amount, is_text, says_no_leg
from motsp.readers.columns import CellColumn
from motsp.readers.headings import are_made_up, suggests
from motsp.readers.schema import ColumnRoles
from motsp.readers.sheets import Row, Sheet, trimmed

MOST_COLUMNS = 200  # A wider row belongs to a matrix.
_BULK_ROWS = 20_000
_MOST_NOTES = 30
# A number that loses nothing as a float, as an id of 007 or of 18 digits would.
_PLAIN = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:[.,]\d+)?(?:[eE][+-]?\d+)?|inf")
_POSITION = re.compile(
    r"(?i:(?:SRID=.{1,9})?(?:MULTI)?POINT).{4,200}"
    r"|[(\[NSEW+ -]*\d+(?:[.,]\d|°|(?= \d+ [\d. ]*[NSEW]))[\d\W_NSEW]{0,80}"
)
_DEGREES = re.compile(
    r"^\W*(?:[°º]|(?:decimal )?(?:deg|grad|degr[eé]+s?)\b|dd$|wgs)", re.IGNORECASE
)
_PROSE = re.compile(r"[:\uff1a]|^[*(\[†¹²³※`>]|\S+ \S+ \S+ \S")


class Layout(NamedTuple):
    header: Row | None
    units: Row | None
    after: int  # The line above the first record.


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: Row | None
    titles: list[str]
    units: list[str]  # From a row of their own.
    columns: list[CellColumn]
    lines: NDArray[np.intp]
    last_width: int  # The cells of the last record, which may be cut off.
    left_out: Sequence[str] = ()

    @classmethod
    def read(cls, sheet: Sheet, header: Row | None = None) -> "Grid":
        layout = _find_layout(sheet, header)
        header, units, after = layout
        sheet = replace(sheet, samples=lambda: _samples(columns, head))
        head = [row for row in sheet.head if row.line > after]
        columns, lines, last_width = _in_bulk(sheet, layout, head) or _by_rows(sheet, layout)
        titles, unit_cells = (
            [row.cell(at) if row else "" for at in range(len(columns))] for row in (header, units)
        )
        unit_cells = [cell.strip("()[] -") for cell in unit_cells]
        grid = cls(sheet, header, titles, unit_cells, columns, lines, last_width)._only_records()
        columns = grid.columns
        if not len(grid.lines):
            raise sheet.error(after, "there are no rows below the header")
        return grid

    def label(self, column: int) -> str:
        return self.titles[column] or f"column {column + 1}"

    @property
    def labels(self) -> list[str]:
        return list(map(self.label, range(len(self.columns))))

    def heading_of_unit(self, column: int) -> str:
        """What states a column's unit: its cell in the row of units, or else its title."""
        return f"({self.units[column]})" if self.units[column] else self.titles[column]

    def first_line(self, column: CellColumn, code: int) -> int:
        """The line on which one of a column's texts first stands."""
        return int(self.lines[(column.codes == code).argmax()])

    def numbers(self, column: int) -> NDArray[np.float64]:
        """The number in each row, as `Sheet.numbers` gives it."""
        return self.columns[column].spread(self.sheet.numbers(self.columns[column].texts))

    def check_titles(self) -> None:
        """A cell under no title is the mark of a stray separator."""
        first = next((at for at, title in enumerate(self.titles) if title), len(self.titles))
        for at, column in enumerate(self.columns[first:], first):
            if self.header and not self.titles[at] and not (blank := column.holds("")).all():
                is_merged = any(self.titles[at:]) and not blank.any() and not column.is_numeric
                if not is_merged:
                    raise self.sheet.error(
                        self.lines[blank.argmin()],
                        f"a cell has no column title on line {self.header.line}; "
                        "does a name or a number hold the separator?",
                    )

    def ignore_empty(self, roles: ColumnRoles) -> None:
        """Give the free columns without a value their role. Only one with a title is told of."""
        for at in roles.free:
            if not self.columns[at].sample:
                roles.assign(at, "ignore", "empty" if self.titles[at] else "")

    def take(self, kept: NDArray[np.bool_]) -> "Grid":
        if kept.all():
            return self
        columns = [column.take(kept) for column in self.columns]
        last_width = self.last_width if kept[-1] else len(columns)
        return replace(self, columns=columns, lines=self.lines[kept], last_width=last_width)

    def _only_records(self) -> "Grid":
        """Drop blank rows, notes, and the headers of files that were joined end to end."""
        blank = np.ones(len(self.lines), bool)
        repeated = np.full(len(self.lines), self.header is not None)
        for column, title in zip(self.columns, self.titles, strict=True):
            blank &= column.holds("")
            repeated &= column.holds(title)
        kept = ~(blank | repeated)
        notes = self._notes(np.flatnonzero(kept))
        kept[notes] = False
        left_out = [f"line {self.lines[row]} (below the table)" for row in notes[:1]]
        return replace(self.take(kept), left_out=left_out)

    def _notes(self, rows: NDArray[np.intp]) -> list[int]:
        """The last rows that are notes: prose or set apart, and without costs; or totals."""
        numeric = [at for at, column in enumerate(self.columns) if _holds_figures(column)]
        last, start = rows[-_MOST_NOTES:].tolist(), _MOST_NOTES
        for at in range(len(last) - 1, 0, -1):
            cells = [column.cell(last[at]) for column in self.columns]
            is_apart = self.lines[last[at]] > self.lines[last[at - 1]] + 1
            if self._holds_totals(rows[: len(rows) - len(last) + at], cells, numeric):
                start = at
            elif self._may_be_a_record(cells, numeric):
                break
            elif is_apart or is_prose(cells):
                start = at
        return last[start:]

    def _may_be_a_record(self, cells: list[str], numeric: list[int]) -> bool:
        """Whether it begins with a name that other rows have, or has figures where they do."""
        first = next(at for at, cell in enumerate(cells) if cell)
        if np.count_nonzero(self.columns[first].holds(cells[first])) > 1:
            return True
        figures = [at for at in numeric if _is_figure(cells[at]) or says_no_leg(cells[at])]
        is_short = len(figures) < len(numeric) and not trimmed(cells)[numeric[-1] :]
        return (
            not numeric
            or len(figures) > 1
            or (bool(figures) and not (is_short and is_prose(cells)))
        )

    def _holds_totals(self, above: NDArray[np.intp], cells: list[str], numeric: list[int]) -> bool:
        """Whether two of three signs agree: a word such as Total, a gap, and a column's sum."""
        filled = [at for at, cell in enumerate(cells) if cell not in BLANKS]
        lacks = (at for at in range(len(cells)) if at not in filled)
        has_gap = not all(self.columns[at].holds("")[above].any() for at in lacks)
        is_called = any(
            suggests(cells[at], "total") and self.columns[at].holds(cells[at]).sum() == 1
            for at in filled[:2]
        )
        if is_called == has_gap or (len(above) < 3 and not is_called):
            return is_called and has_gap
        for at in set(numeric) & set(filled):
            values = self.columns[at].spread(self._bare(self.columns[at].texts))[above]
            total = values[np.isfinite(values)].sum()
            if total > 0 and np.isclose(total, self._bare([cells[at]])[0], rtol=5e-3):
                return True
        return False

    def _bare(self, cells: list[str]) -> NDArray[np.float64]:
        # A copy of the sheet keeps notes from settling the decimal mark of the records.
        return replace(self.sheet).numbers(list(map(first_numeral, cells)))


def _holds_figures(column: CellColumn) -> bool:
    return column.is_numeric or 2 * sum(map(_is_figure, column.sample)) >= len(column.sample) > 0


def _samples(columns: list[CellColumn], head: list[Row]) -> Iterator[list[str]]:
    """The first rows, and then the distinct cells of the numeric columns."""
    yield from (row.cells for row in head)
    yield from (column.texts for column in columns if column.is_numeric)


def _by_rows(sheet: Sheet, layout: Layout) -> tuple[list[CellColumn], NDArray[np.intp], int]:
    rows = list(sheet.rows(layout.after))
    width = len(layout.header.cells) if layout.header else 0
    for row in rows:
        if len(row.cells) > MOST_COLUMNS and len(trimmed(row.cells)) > MOST_COLUMNS:
            raise sheet.error(row.line, f"the row has more than {MOST_COLUMNS} cells")
    cells = zip_longest([""] * width, *(row.cells[:MOST_COLUMNS] for row in rows), fillvalue="")
    columns = [CellColumn.of(each[1:]) for each in cells]
    return columns, np.array([row.line for row in rows], int), len(rows[-1].cells) if rows else 0


def _in_bulk(
    sheet: Sheet, layout: Layout, head: list[Row]
) -> tuple[list[CellColumn], NDArray[np.intp], int] | None:
    if sheet.bulk is None or sheet.most_rows < _BULK_ROWS or not head:
        return None
    gaps: list[str | None] = []
    header = layout.header.cells if layout.header else []
    for _, *cells in zip_longest(header, *(row.cells for row in head), fillvalue=""):
        others = {cell for cell in cells if not _PLAIN.fullmatch(cell)}
        is_plain = len(others) < 2 and not any(is_text(cell) or is_amount(cell) for cell in others)
        gaps.append(next(iter(others), "") if is_plain and others != set(cells) else None)
    mark = replace(sheet, samples=lambda: (row.cells for row in head)).mark
    columns = sheet.bulk(layout.after, mark, gaps)
    # A later cell may prove the other decimal mark.
    if columns is None or replace(sheet, samples=lambda: _samples(columns, head)).mark != mark:
        return None
    lines = np.arange(len(columns[0].codes)) + layout.after + 1
    return columns, lines, len(columns)


def _find_layout(sheet: Sheet, header: Row | None) -> Layout:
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


def _is_figure(cell: str) -> bool:
    """An amount, or a position."""
    return is_amount(cell) or bool(_POSITION.fullmatch(cell))


def _numeric_columns(rows: list[Row]) -> list[int]:
    widths = Counter(map(_filled, rows))
    full = [row for row in rows if 2 * _filled(row) > max(widths, key=lambda w: w * widths[w])]
    columns = zip_longest(*(row.cells for row in full[len(full) // 3 :]), fillvalue="")
    balances = (sum(_is_figure(cell) or -is_text(cell) for cell in cells) for cells in columns)
    return [at for at, balance in enumerate(balances) if balance > 0]


def _first_record(rows: list[Row], numeric: list[int]) -> int:
    usual = Counter(map(_filled, rows)).most_common(1)[0][0] if rows else 0
    for at, row in enumerate(rows):
        cells = [row.cell(column) for column in numeric]
        figures = sum(_is_figure(cell) or says_no_leg(cell) for cell in cells)
        is_header = are_made_up(list(filter(None, row.cells))) and len(numeric) < _filled(row)
        # A depot may have no name, but a lone whole number is a count or a year.
        has_all = figures == len(numeric) and (figures > 1 or not "".join(cells).isdecimal())
        is_full = has_all or 3 * _filled(row) > 2 * usual or _filled(row) > 2
        if 2 * figures > sum(map(bool, cells)) and is_full and not is_header:
            return at
    return 0


def _is_a_faulty_record(rows: list[Row], place: int, numeric: list[int]) -> bool:
    """Whether it has a figure and lies under a full row, or shares names with the records."""

    def has_figure(row: Row) -> bool:
        return any(_is_figure(row.cell(at)) for at in numeric)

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
    """Whether it has words or dashes under the numbers' headings, and no names under the others."""
    under = [row.cell(at) for at in numeric if row.cell(at) not in BLANKS]
    if not all(map(is_text, under)) or any(map(_is_figure, under)):
        return False
    others = [cell for at, cell in enumerate(row.cells) if at not in numeric and cell not in BLANKS]
    units = sum(bool(unit_in(cell) or _DEGREES.search(cell)) for cell in under)
    is_bracketed = all(cell[0] in "([" for cell in others)
    return is_bracketed or units > 1 or (len(others) < 2 and units == len(under) > 0)


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether the rows begin with numbers that have no heading, as R's write.table has them."""
    if len(rows) < 2 or any(len(trimmed(row.cells)) != len(header.cells) + 1 for row in rows):
        return False
    numbers = [int(row.cells[0]) for row in rows if re.fullmatch("[0-9]{1,9}", row.cells[0])]
    return len(numbers) == len(rows) and numbers == sorted(set(numbers))


def is_prose(cells: Sequence[str]) -> bool:
    return bool(_PROSE.search(next(filter(None, cells), "")[:200]))
