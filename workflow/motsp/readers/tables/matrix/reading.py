"""A square matrix of costs, with or without city names, full or one triangle."""

import warnings
from dataclasses import replace

import numpy as np

from motsp.errors import InputWarning
from motsp.instances.distances import Floats
from motsp.instances.limits import check_cities
from motsp.instances.names import name_key
from motsp.instances.units import find_unit, unit_in
from motsp.readers.cells.amounts import Amounts
from motsp.readers.cells.sheet import Sheet, trimmed
from motsp.readers.objective import (
    Cities,
    City,
    Objective,
    Table,
    check_known,
    checked_cities,
    warn,
    warn_of_zeros,
)
from motsp.readers.tables.matrix.gaps import fill_gaps
from motsp.readers.tables.matrix.labels import Frame, find_frame
from motsp.readers.tables.matrix.layout import Line, is_lower, lacks_diagonal, place
from motsp.readers.tables.matrix.relabelling import relabelled, without_notes
from motsp.readers.tables.matrix.stacks import split_stack


def matrix_tables(sheet: Sheet, no_leg: str | None) -> list[Table]:
    sheet, notes = without_notes(sheet)
    parts = split_stack(sheet)

    def read(picked: list[int]) -> list[Objective]:
        return [_objective(parts[at], no_leg) for at in picked]

    kind = "a matrix" if len(parts) == 1 else f"{len(parts)} matrices"
    left_out = [f"line {notes} (below the table)"] if notes else []
    return [Table(sheet.source, kind, [part.name for part in parts], read, left_out=left_out)]


def _objective(sheet: Sheet, no_leg: str | None) -> Objective:
    sheet, aliases = relabelled(sheet)
    frame = find_frame(sheet)
    lines, unit = _lines(sheet, frame, no_leg)
    across = down = None
    if frame.column_labels is not None:
        across = checked_cities(sheet.source, [(name, frame.after) for name in frame.column_labels])
    elif frame.row_labels and is_lower(lines) and lacks_diagonal(sheet, lines, None):
        # The first city has no costs in its row, and so looked like a title.
        titles = [row.line for row in sheet.head if row.line <= frame.after]
        lines, unit = _lines(sheet, replace(frame, after=max(titles, default=1) - 1), no_leg)
    if frame.row_labels:
        down = checked_cities(sheet.source, [(line.label, line.number) for line in lines])
    if across and down:
        check_known(down, sheet.source, across, "the header")
    size = place(sheet, lines, len(across) if across else None)
    matrix = np.full((size, size), np.nan)
    for line in lines:
        matrix[line.row, line.column : line.column + len(line.values)] = line.values
    columns = _column_order(across, down, size)
    if columns != sorted(columns):
        matrix = matrix[:, columns]
    _check_costs(sheet, frame, lines, matrix, columns)
    _check_zeros(sheet, lines, matrix)
    _warn_if_totals(sheet, lines, matrix)
    if not (across and down):
        _warn_if_no_diagonal(sheet, matrix)
    named = down or across
    _open_empty_triangle(sheet, matrix)
    fill_gaps(matrix, sheet.source, [city.name for city in named] if named else None)
    legs = matrix.size - size
    warn_of_zeros(sheet.source, legs - int(np.count_nonzero(matrix)), legs)
    return Objective(sheet.name, Cities(sheet.source, size, named, aliases), matrix, unit)


def _lines(sheet: Sheet, frame: Frame, no_leg: str | None) -> tuple[list[Line], str]:
    """And their unit, unless the objective's name says it."""
    lines: list[Line] = []
    amounts = Amounts(sheet, sheet.name, sheet.name, no_leg)
    for row in sheet.rows(after=frame.after):
        cells = trimmed(row.cells[frame.first :])
        check_cities(max(len(cells), len(lines) + 1), f"{sheet.source}, line {row.line}")
        label = row.cell(frame.first - 1) if frame.row_labels else ""
        blanks = next((column for column, cell in enumerate(cells) if cell), len(cells))
        width = len(row.cells) - frame.first
        values = amounts.add(cells, lambda _: row.line)  # noqa: B023
        lines.append(Line(row.line, label, values, blanks, width, row=len(lines)))
    unit = amounts.convert()
    return lines, "" if unit_in(sheet.name) == (find_unit(unit) or unit) else unit


def _open_empty_triangle(sheet: Sheet, matrix: Floats) -> None:
    """NA throughout one triangle, as R leaves it, does not mean that no leg has a way back."""
    if len(matrix) < 3:
        return
    for side in (matrix, matrix.T):
        is_empty = all((side[row, :row] == np.inf).all() for row in range(len(side)))
        if is_empty and not any("inf" in map(str.casefold, row.cells) for row in sheet.head):
            for row in range(len(side)):
                side[row, :row] = np.nan
            warn(f"{sheet.source}: one triangle has no legs, so it takes the costs of the other")
            return


def _column_order(across: list[City] | None, down: list[City] | None, size: int) -> list[int]:
    if not (across and down):
        return list(range(size))
    columns = {name_key(city.name): column for column, city in enumerate(across)}
    return [columns[name_key(city.name)] for city in down]


def _check_costs(
    sheet: Sheet, frame: Frame, lines: list[Line], matrix: Floats, columns: list[int]
) -> None:
    """Text counts as negative here, and `Sheet.cost_error` then says what is wrong with it."""
    faulty = matrix < 0
    np.fill_diagonal(faulty, False)
    for line in lines:
        if faulty[line.row].any():
            row = next(sheet.rows(after=line.number - 1))
            cell = row.cells[frame.first + columns[faulty[line.row].argmax()] - line.column]
            raise sheet.cost_error(cell, row.line)


def _check_zeros(sheet: Sheet, lines: list[Line], matrix: Floats) -> None:
    half = len(matrix) * (len(matrix) - 1) // 2
    zero = matrix == 0
    below, above = np.count_nonzero(np.tril(zero, -1)), np.count_nonzero(np.triu(zero, 1))
    if half > 1 and {below, above} == {0, half}:
        raise sheet.error(
            lines[1].number,
            "one triangle is all zeros, which is ambiguous. "
            "Give --no-leg 0, or leave it blank, if the way back costs the same",
        )


def _warn_if_totals(sheet: Sheet, lines: list[Line], matrix: Floats) -> None:
    """A row and a column of sums leave the matrix square. They are known by value, not by name."""
    rows = matrix[:-1]
    sums = (np.isclose(row[-1], np.nansum(row[:-1].clip(0)), rtol=1e-3, atol=0) for row in rows)
    if len(rows) > 2 and all(sums) and 0 < rows[:, -1].min() < np.inf:
        warnings.warn(
            f"{sheet.source}, line {lines[-1].number}: read as a city, although its column holds "
            "the sum of each row. Remove a row and column of totals",
            InputWarning,
            stacklevel=2,
        )


def _warn_if_no_diagonal(sheet: Sheet, matrix: Floats) -> None:
    """A short table of another kind, without its header, may happen to be square."""
    diagonal = matrix.diagonal()
    if len(set(diagonal[diagonal > 0])) > 1:
        warnings.warn(
            f"{sheet.source}: read as a matrix, whose diagonal is ignored although it holds "
            "costs. A list of legs or of coordinates needs a header such as from,to or x,y",
            InputWarning,
            stacklevel=2,
        )
