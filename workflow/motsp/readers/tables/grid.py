"""A long table as columns, without its title, its header, its units and its notes."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from motsp.instances.names import name_key
from motsp.readers.cells.column import Column
from motsp.readers.cells.numerals import says_no_leg
from motsp.readers.cells.quantities import is_amount, is_text, split_quantity
from motsp.readers.cells.sheet import Row, Sheet, trimmed
from motsp.readers.tables.headings import key
from motsp.readers.tables.layout import Layout, is_figure
from motsp.readers.tables.margins import is_prose

MOST_COLUMNS = 200  # A wider row belongs to a matrix.
_BULK_ROWS = 20_000
_MOST_NOTES = 30
# A number that loses nothing as a float, as an id of 007 or of 18 digits would.
_PLAIN = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:[.,]\d+)?(?:[eE][+-]?\d+)?|inf")


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: Row | None
    titles: list[str]
    units: list[str]  # From a row of their own.
    columns: list[Column]
    lines: NDArray[np.intp]
    last_width: int  # The cells of the last record, which may be cut off.
    left_out: list[str]

    @classmethod
    def read(cls, sheet: Sheet, layout: Layout) -> "Grid":
        header, units, after = layout
        sheet = replace(sheet, samples=lambda: _samples(columns, head))
        head = [row for row in sheet.head if row.line > after]
        columns, lines, last_width = _in_bulk(sheet, layout, head) or _by_rows(sheet, layout)
        titles, unit_cells = (
            [row.cell(at) if row else "" for at in range(len(columns))] for row in (header, units)
        )
        grid = cls(sheet, header, titles, unit_cells, columns, lines, last_width, [])
        grid = grid._only_records()
        columns = grid.columns
        if not len(grid.lines):
            raise sheet.error(after, "there are no rows below the header")
        return grid

    def label(self, column: int) -> str:
        return self.titles[column] or f"column {column + 1}"

    def headed(self, role: str, usual: Collection[str] = ()) -> int | None:
        """The column that the user gives this role, or else the first with a usual heading."""
        given = {name_key(heading): each for heading, each in self.sheet.given.items()}
        roles = [given.get(name_key(title)) for title in self.titles]
        if role in roles:
            return roles.index(role)
        fitting = (at for at, title in enumerate(self.titles) if key(title) in (role, *usual))
        return next((at for at in fitting if not roles[at]), None)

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

    def _only_records(self) -> "Grid":
        """Files that were joined end to end repeat their header."""
        blank = np.ones(len(self.lines), bool)
        repeated = np.full(len(self.lines), self.header is not None)
        for column, title in zip(self.columns, self.titles, strict=True):
            blank &= column.holds("")
            repeated &= column.holds(title)
        kept = ~(blank | repeated)
        notes = self._notes(np.flatnonzero(kept))
        kept[notes] = False
        if kept.all():
            return self
        left_out = [f"line {self.lines[row]} (below the table)" for row in notes[:1]]
        return replace(
            self,
            columns=[column.take(kept) for column in self.columns],
            lines=self.lines[kept],
            last_width=self.last_width if kept[-1] else len(self.columns),
            left_out=left_out,
        )

    def _notes(self, rows: NDArray[np.intp]) -> list[int]:
        """The last rows, if they hold no costs and are prose or set apart, or else hold totals."""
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
        """It begins with a name that other rows have, or has figures where they do."""
        first = next(at for at, cell in enumerate(cells) if cell)
        if np.count_nonzero(self.columns[first].holds(cells[first])) > 1:
            return True
        figures = [at for at in numeric if is_figure(cells[at]) or says_no_leg(cells[at])]
        is_short = len(figures) < len(numeric) and not trimmed(cells)[numeric[-1] :]
        return not numeric or (bool(figures) and not (is_short and is_prose(cells)))

    def _holds_totals(self, above: NDArray[np.intp], cells: list[str], numeric: list[int]) -> bool:
        """Known by a sum, not by a word. Unlike a record, the row lacks a name."""
        filled = [at for at, cell in enumerate(cells) if cell]
        lacks = (at for at in range(len(cells)) if at not in filled)
        if len(above) < 3 or all(self.columns[at].holds("")[above].any() for at in lacks):
            return False
        for at in set(numeric) & set(filled):
            column = self.columns[at]
            values = self._bare(column.texts) if column.texts else np.zeros(0)
            values = column.spread(values, column.plain)[above]
            total = values[np.isfinite(values)].sum()
            if total > 0 and np.isclose(total, self._bare([cells[at]])[0], rtol=5e-3):
                return True
        return False

    def _bare(self, cells: list[str]) -> NDArray[np.float64]:
        quantities = map(split_quantity, cells)
        pairs = zip(cells, quantities, strict=True)
        return replace(self.sheet).numbers([q.terms[0][0] if q else cell for cell, q in pairs])


def _holds_figures(column: Column) -> bool:
    return column.is_numeric or 2 * sum(map(is_figure, column.sample)) >= len(column.sample) > 0


def _samples(columns: list[Column], head: list[Row]) -> Iterator[list[str]]:
    """The first rows, and then the distinct cells of the numeric columns."""
    yield from (row.cells for row in head)
    yield from (column.texts for column in columns if column.is_numeric)


def _by_rows(sheet: Sheet, layout: Layout) -> tuple[list[Column], NDArray[np.intp], int]:
    rows = list(sheet.rows(layout.after))
    width = len(layout.header.cells) if layout.header else 0
    for row in rows:
        if len(row.cells) > MOST_COLUMNS and len(trimmed(row.cells)) > MOST_COLUMNS:
            raise sheet.error(row.line, f"the row has more than {MOST_COLUMNS} cells")
    cells = zip_longest([""] * width, *(row.cells[:MOST_COLUMNS] for row in rows), fillvalue="")
    columns = [Column.of(each[1:]) for each in cells]
    return columns, np.array([row.line for row in rows], int), len(rows[-1].cells) if rows else 0


def _in_bulk(
    sheet: Sheet, layout: Layout, head: list[Row]
) -> tuple[list[Column], NDArray[np.intp], int] | None:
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
