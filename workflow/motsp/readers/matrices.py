"""A square matrix of costs, with or without city names, full or one triangle."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from motsp.errors import InputError
from motsp.instances.blocks import row_blocks
from motsp.instances.distances import Floats
from motsp.instances.limits import check_cities
from motsp.instances.names import are_numbering, first_repeat, name_key, tidy
from motsp.readers.amounts import Amounts, likely_unit
from motsp.readers.cell_values import is_amount, is_text
from motsp.readers.matrix_frames import (
    is_label,
    relabelled,
    split_stack,
    with_names_first,
    without_notes,
)
from motsp.readers.schema import Field, ReadingOptions, warn
from motsp.readers.sheets import Row, Sheet, trimmed
from motsp.readers.tables import Cities, City, Cost, InputTable, check_known, warn_of_ways_back

# Costs of exactly 1, 2, 3 and so on are less likely than a header.
_FEWEST_DOUBTFUL = 3
_NINES = re.compile(r"9{4,}")
_HINT = (
    "Is the file truncated? If it lists legs or places, name from and to, or lat and lon, with "
    "--columns. If it holds no costs, name the others with --objectives"
)


@dataclass(frozen=True)
class _Frame:
    """Where the numbers are: below line `after`, and from column `first` on."""

    after: int
    first: int
    row_labels: bool
    column_labels: list[str] | None


@dataclass
class _Line:
    """One row of the table, without its label and its trailing blanks."""

    number: int
    label: str
    values: Floats
    leading_blanks: int
    # The cells that the file has, trailing blanks included.
    width: int
    # Where the first value belongs in the square.
    row: int
    column: int = 0

    def at(self, column: int) -> float:
        position = column - self.column
        return self.values[position] if 0 <= position < len(self.values) else np.nan


def matrix_table(sheet: Sheet, options: ReadingOptions) -> InputTable:
    sheet, left_out = without_notes(with_names_first(sheet))
    parts = split_stack(sheet)
    fields = []
    for part in parts:
        sample = [cell for row in part.head[:10] for cell in row.cells[1:20] if is_amount(cell)]
        fields.append(Field(part.name, "cost", "a matrix", likely_unit(part, part.name, sample)))

    def read(picked: list[int]) -> list[Cost]:
        return [_cost(parts[at], options.no_leg) for at in picked]

    kind = "a matrix" if len(parts) == 1 else f"{len(parts)} matrices"
    return InputTable(sheet.source, kind, fields, read, left_out=left_out)


def _cost(sheet: Sheet, no_leg: str | None) -> Cost:
    sheet, aliases = relabelled(sheet)
    frame = _find_frame(sheet)
    lines, unit = _lines(sheet, frame, no_leg)
    across = down = None
    if frame.column_labels is not None:
        across = _checked_cities(sheet, [(name, frame.after) for name in frame.column_labels])
    elif frame.row_labels and _is_lower(lines) and _lacks_diagonal(sheet, lines, None):
        # The first city has no costs in its row, and so looked like a title.
        titles = [row.line for row in sheet.head if row.line <= frame.after]
        lines, unit = _lines(sheet, replace(frame, after=max(titles, default=1) - 1), no_leg)
    if frame.row_labels:
        down = _checked_cities(sheet, [(line.label, line.number) for line in lines])
    if across and down:
        check_known(down, sheet.source, across, "the header")
    size = _place(sheet, lines, len(across) if across else None)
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
    cities = Cities(sheet.source, size, down or across, aliases)
    _open_empty_triangle(sheet, matrix)
    _fill_gaps(matrix, cities)
    return Cost(sheet.name, cities, matrix, unit)


def _checked_cities(sheet: Sheet, entries: list[tuple[str, int]]) -> list[City]:
    """Cities from their names and lines. No name may be blank or repeated."""
    cities = [City(tidy(name), line) for name, line in entries]
    for city in cities:
        if not city.name:
            raise sheet.error(city.line, "a city has no name")
    if (repeat := first_repeat(city.name for city in cities)) is not None:
        raise sheet.error(cities[repeat].line, f"the city {cities[repeat].name!r} is repeated")
    return cities


def _lines(sheet: Sheet, frame: _Frame, no_leg: str | None) -> tuple[list[_Line], str]:
    """The rows of costs, and their unit."""
    lines: list[_Line] = []
    amounts = Amounts(sheet, sheet.name, sheet.name, no_leg)
    for row in sheet.rows(after=frame.after):
        cells = trimmed(row.cells[frame.first :])
        check_cities(max(len(cells), len(lines) + 1), sheet.where(row.line))
        label = row.cell(frame.first - 1) if frame.row_labels else ""
        blanks = next((column for column, cell in enumerate(cells) if cell), len(cells))
        width = len(row.cells) - frame.first
        values = amounts.add(cells, lambda _: row.line)  # noqa: B023
        lines.append(_Line(row.line, label, values, blanks, width, row=len(lines)))
    return lines, amounts.convert()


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
    sheet: Sheet, frame: _Frame, lines: list[_Line], matrix: Floats, columns: list[int]
) -> None:
    """Text counts as negative here, and `Sheet.cost_error` then says what is wrong with it."""
    faulty = matrix < 0
    np.fill_diagonal(faulty, False)
    for line in lines:
        if faulty[line.row].any():
            row = next(sheet.rows(after=line.number - 1))
            cell = row.cells[frame.first + columns[faulty[line.row].argmax()] - line.column]
            raise sheet.cost_error(cell, row.line)


def _check_zeros(sheet: Sheet, lines: list[_Line], matrix: Floats) -> None:
    half = len(matrix) * (len(matrix) - 1) // 2
    if np.count_nonzero(zero := matrix == 0) < half:
        return
    below, above = np.count_nonzero(np.tril(zero, -1)), np.count_nonzero(np.triu(zero, 1))
    if half > 1 and {below, above} == {0, half}:
        raise sheet.error(
            lines[1].number,
            "one triangle is all zeros, which is ambiguous. "
            "Give --no-leg 0, or leave it blank, if the way back costs the same",
        )


def _warn_if_totals(sheet: Sheet, lines: list[_Line], matrix: Floats) -> None:
    """A row and a column of sums leave the matrix square. They are known by value, not by name."""
    rows = matrix[:-1]
    sums = (np.isclose(row[-1], np.nansum(row[:-1].clip(0)), rtol=1e-3, atol=0) for row in rows)
    if len(rows) > 2 and all(sums) and 0 < rows[:, -1].min() < np.inf:
        doubt = "read as a city, although its column holds the sum of each row"
        sheet.warn(lines[-1].number, f"{doubt}. Remove a row and column of totals")


def _warn_if_no_diagonal(sheet: Sheet, matrix: Floats) -> None:
    """A short table of another kind, without its header, may happen to be square."""
    diagonal = matrix.diagonal()
    if len(set(diagonal[diagonal > 0])) > 1:
        warn(
            f"{sheet.source}: read as a matrix, whose diagonal is ignored although it holds "
            "costs. A list of legs or of coordinates needs a header such as from,to or x,y"
        )


def _find_frame(sheet: Sheet) -> _Frame:
    header = _repeated_header(sheet) or _text_header(sheet)
    rows = [row for row in sheet.head if row.line > header.line] if header else _data(sheet)
    if not rows:
        raise sheet.error(
            (header or sheet.head[0]).line,
            "expected a TSPLIB problem, a square matrix of numbers, a list of legs or a table of "
            "places",
        )
    after = header.line if header else rows[0].line - 1
    margin = _margin(sheet, after if header is None else header.line - 1)
    if header is None and _is_numeric_header(sheet, rows, margin):
        header, after, rows = rows[0], rows[0].line, rows[1:]
    labels = trimmed(header.cells[margin:]) if header else None
    side = [row.cell(margin) for row in rows]
    labelled = _has_row_labels(labels, side)
    # The header begins with a corner, unless R wrote it.
    if labels and labelled and not (labels[0] and name_key(labels[0]) in map(name_key, side)):
        labels = labels[1:]
    if labels and not labelled and _is_square_of_another_size(sheet, after, margin, len(labels)):
        sheet.warn(after, "read as a title, as it has no name for each city")
        labels = None
    return _Frame(after, margin + labelled, labelled, labels)


def _is_square_of_another_size(sheet: Sheet, after: int, margin: int, size: int) -> bool:
    """A title such as "Distances, km" falls into several cells, as a header does."""
    first = next(sheet.rows(after)).cells[margin:]
    width = len(trimmed(first))
    if width == size or first[0] != "0":  # Or it may be a table of another kind.
        return False
    widths = [len(trimmed(row.cells[margin:])) for row in sheet.rows(after)]
    return width > 1 and widths == [width] * width


def _has_row_labels(header: list[str] | None, side: list[str]) -> bool:
    if header is None:
        return is_label(side[0]) or all(map(is_text, side))
    if are_numbering(header):
        return False
    keys = set(map(name_key, header)) - {""}
    return not header[0] or all(name_key(cell) in keys or is_text(cell) for cell in side)


def _repeated_header(sheet: Sheet) -> Row | None:
    """A row of names, one of which begins the next row."""
    for row, below in pairwise(sheet.head):
        label = next(filter(None, below.cells))
        if is_text(label) and name_key(label) in map(name_key, row.cells):
            names = {name_key(cell) for cell in row.cells if is_text(cell)}
            if len(names) > 1:
                return row
    return None


def _text_header(sheet: Sheet) -> Row | None:
    """The last row of several words above the numbers."""
    header = None
    for row in sheet.head:
        if any(map(is_amount, row.cells)):
            break
        if sum(map(is_text, row.cells)) > 1 or (header is None and _heads_one_city(sheet, row)):
            header = row
    return header


def _heads_one_city(sheet: Sheet, row: Row) -> bool:
    return len(sheet.head) == 2 and row.cells[:2] == ["", sheet.head[1].cells[0]] != ["", ""]


def _data(sheet: Sheet) -> list[Row]:
    """The rows from the first that is not a title."""
    for position, row in enumerate(sheet.head):
        words = [cell for cell in row.cells if cell]
        if len(words) > 1 or not is_label(words[0]):
            return sheet.head[position:]
    return []


def _margin(sheet: Sheet, after: int) -> int:
    """How many columns are empty on the left."""
    margin = None
    for row in sheet.rows(after):
        first = next(column for column, cell in enumerate(row.cells) if cell)
        margin = first if margin is None else min(margin, first)
        if margin == 0:
            break
    return margin or 0


def _is_numeric_header(sheet: Sheet, rows: list[Row], margin: int) -> bool:
    """Whether a first row of numbers holds the cities' numbers, and not costs."""
    corner, *labels = trimmed(rows[0].cells[margin:])
    body = [row.cells[margin:] for row in rows[1:]]
    if not body:
        return False
    if are_numbering([corner, *labels]) and labels and len(trimmed(body[0])) <= len(labels) + 1:
        # As pandas writes without its index: one row too many for a square.
        return sum(1 for _ in sheet.rows(after=rows[0].line)) == len(labels) + 1
    row_labels = {cells[0] for cells in body if cells}
    if is_amount(corner) or len(set(labels)) < len(labels) or not row_labels <= set(labels):
        return False
    if is_label(corner):
        return True
    # A symmetric matrix with a blank diagonal also repeats its first row down the side.
    inner = (rows[at].cell(margin + at) for at in range(1, len(rows)))
    if any(cell != corner for cell in inner):
        return True
    doubt = (
        "this row is ambiguous: it may hold city numbers or costs. "
        "Write 'city' in the corner for the first, or 0 for the second"
    )
    if are_numbering(labels) and len(labels) >= _FEWEST_DOUBTFUL:
        raise sheet.error(rows[0].line, doubt)
    if len(labels) > 1 and all(map(str.isdecimal, labels)):
        sheet.warn(rows[0].line, f"{doubt}. It was read as costs")
    return False


def _place(sheet: Sheet, lines: list[_Line], header: int | None) -> int:
    """Decide where each line belongs, and return the number of cities.

    `header` is how many cities the header names, if there is one.
    """
    _indent_if_flush_left(lines)
    count, longest = len(lines), max(line.column + len(line.values) for line in lines)
    lower, upper = _is_lower(lines), _is_upper(lines)
    size = header or (count if lines[0].label else max(count, longest))
    if (lower or upper) and longest <= count + 1 and _lacks_diagonal(sheet, lines, header):
        if lines[0].label:
            raise sheet.error(lines[0].number, "the triangle lacks a city's row, or its diagonal")
        # The first or last row is empty, and so was never seen.
        size = count + 1
        for line in lines:
            line.row += lower
            line.column += not lower and longest == count
    elif count != size or longest > size:
        raise _not_square(sheet, lines, size)
    _check_widths(sheet, lines, size, lower, upper)
    return size


def _check_widths(sheet: Sheet, lines: list[_Line], size: int, lower: bool, upper: bool) -> None:
    """Blanks at the end of a row may be left out, but not where a cost could have been cut off."""
    for line in lines:
        is_last = line.row == size - 1
        needed = line.row if lower or is_last else size
        if is_last and len(line.values) < line.width:
            needed = size
        if line.column + line.width < needed and not (upper and not len(line.values)):
            raise _wrong_width(sheet, line, line.column + line.width, needed)


def _is_lower(lines: list[_Line]) -> bool:
    return all(line.column + len(line.values) <= line.row + 1 for line in lines)


def _is_upper(lines: list[_Line]) -> bool:
    filled = (line for line in lines if len(line.values))
    return all(line.column + line.leading_blanks >= line.row for line in filled)


def _indent_if_flush_left(lines: list[_Line]) -> None:
    """An upper triangle may be written without its padding, each row shorter than the last."""
    lengths = [len(line.values) for line in lines]
    steps = lengths == list(range(lengths[0], lengths[0] - len(lines), -1))
    if steps and 1 < lengths[0] <= len(lines) and not any(line.leading_blanks for line in lines):
        for line in lines:
            line.column = len(lines) - len(line.values)


def _lacks_diagonal(sheet: Sheet, lines: list[_Line], header: int | None) -> bool:
    """Whether a triangle is one row short, because it begins next to the diagonal."""
    edge = np.array([line.at(line.row) for line in lines])
    if header:
        return header == len(lines) + 1 and not (edge == 0).all()
    if len(lines[0].values) > len(lines):
        return bool(np.isnan(edge).all())
    if all(not 0 < value < np.inf or _NINES.fullmatch(f"{value:.0f}") for value in edge):
        return False
    if len(edge) > 2 and (edge == edge[0]).all():
        raise sheet.error(
            lines[0].number,
            f"the triangle is ambiguous: {edge[0]:g} may be a cost or fill the diagonal. "
            "Write a diagonal of 0, or name the cities in a header",
        )
    return True


def _not_square(sheet: Sheet, lines: list[_Line], size: int) -> InputError:
    for line in lines:
        if len(line.values) > size:
            return _wrong_width(sheet, line, len(line.values), size)
    widest = max(lines, key=lambda line: len(line.values))
    return sheet.error(
        lines[-1].number,
        f"the matrix is not square: it has {len(lines)} rows for {size} cities (the longest row "
        f"is line {widest.number}). {_HINT}",
    )


def _wrong_width(sheet: Sheet, line: _Line, width: int, needed: int) -> InputError:
    return sheet.error(
        line.number,
        f"the matrix is not square: this row has {width} cells, not {needed}. {_HINT}",
    )


def _fill_gaps(matrix: Floats, cities: Cities) -> None:
    """Give each NaN the cost of the way back, or inf if that is missing too.

    In a table whose directions differ, a gap may have meant a one-way road, so it earns a warning.
    """
    mirrored, directed = None, False
    np.fill_diagonal(matrix, 0)
    for rows in row_blocks(len(matrix)) if np.isnan(matrix).any() else ():
        there, back = matrix[rows], matrix[:, rows].T.copy()
        directed = directed or bool((there < back).any())
        missing = np.isnan(there)
        if mirrored is None and len(legs := np.argwhere(missing & np.isfinite(back))):
            mirrored = legs[0] + (rows.start, 0)
        np.copyto(there, np.where(np.isnan(back), np.inf, back), where=missing)
    if directed and mirrored is not None:
        warn_of_ways_back(cities, " to ".join(map(cities.shown, mirrored)))
