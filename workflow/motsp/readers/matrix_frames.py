"""Finding the frame of a matrix: its titles, labels and notes, and others stacked with it."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import dropwhile, pairwise, takewhile

import numpy as np

from motsp.instances.names import distinct_city_names, name_key
from motsp.instances.units import words_of
from motsp.readers.cell_values import BLANKS, is_amount, is_text
from motsp.readers.grids import Grid, is_prose
from motsp.readers.headings import are_made_up, merit_as_names, suggests
from motsp.readers.sheets import Row, Sheet, trimmed

_MOST_LABELS = 4  # Columns of them, and rows.
_ZERO = re.compile(
    r"0+(?:[.,:]0*)*(?:e[+-]0+)?(?: ?\D{1,9})?|\D{1,4}0(?:[.,]0*)?|9{4,}(?:\.0*)?|-1|[xX]|inf"
)
_NOT_LETTERS = re.compile(r"[\W_]+")
_LAST_ROWS = 30


def _loose_key(label: str) -> str:
    """What a name shares with R's version of it.

    >>> _loose_key("St. Cole") == _loose_key("St..Cole"), _loose_key("101") == _loose_key("X101")
    (True, True)
    """
    return re.sub(r"^x(?=\d)", "", _NOT_LETTERS.sub("", name_key(label)))


def _fills_a_diagonal(cell: str) -> bool:
    return not (is_text(cell) or is_amount(cell)) or bool(_ZERO.fullmatch(cell[:40]))


def looks_like_a_matrix(sheet: Sheet) -> bool:
    rows = sheet.head
    return (
        _has_names_on_two_sides(rows) or _has_a_diagonal(rows, sheet.width) or _is_a_triangle(rows)
    )


def is_square(grid: Grid) -> bool:
    """Whether it has as many columns of numbers as rows, and nothing shows that this is chance."""
    numeric = [at for at, column in enumerate(grid.columns) if column.is_numeric]
    if len(numeric) != len(grid.lines) or numeric[-1] - numeric[0] + 1 != len(numeric):
        return False
    if len({grid.columns[at].cell(row) for row, at in enumerate(numeric)}) == 1:
        return True
    columns = [grid.columns[at] for at in numeric]
    has_wholes = any(column.wholes is not None for column in columns)
    has_fractions = any(not any(map(str.isdecimal, column.sample)) for column in columns)
    has_other_names = grid.header is not None and any(
        each.sample for each in grid.columns[: numeric[0]]
    )
    return not (has_wholes and has_fractions) and not has_other_names


def _has_names_on_two_sides(rows: list[Row]) -> bool:
    """Whether a row's names stand down the side too. A list of legs has two a row at most."""
    for at, header in enumerate(rows[:10]):
        across = {_loose_key(cell) for cell in header.cells if is_text(cell)}
        for column in range(_MOST_LABELS):
            side = [_loose_key(row.cell(column)) for row in rows[at + 1 : at + 1 + len(across)]]
            shared = [label for label in side if label and label in across]
            has_costs = any(map(is_amount, header.cells))
            if len(set(shared)) > 1 + has_costs and 2 * len(set(shared)) >= len(side):
                return True
    return False


def _has_a_diagonal(rows: list[Row], width: int) -> bool:
    """Whether zeros or blanks run from some row's first cost to the last column."""
    for top in range(min(10, len(rows))):
        for left in range(min(_MOST_LABELS + 1, width - 1)):
            size = min(width - left, len(rows) - top)
            block = [[row.cell(left + at) for at in range(size)] for row in rows[top : top + size]]
            diagonal = [cells[at] for at, cells in enumerate(block)]
            is_whole = size == len(rows) - top == width - left and top <= 1 and left <= 1
            if size < (2 if is_whole else 3) or len(set(diagonal)) > 1:
                continue
            inner = [cell for cells in block for cell in cells]
            costs = sum(is_amount(cell) and cell != diagonal[0] for cell in inner)
            words = sum(is_text(cell) and cell != diagonal[0] for cell in inner)
            # A short run of zeros in a long table is chance.
            ends_here = (
                size > 4
                or len(rows) - top <= size + 2
                or _begins_again(rows[top + size :], left, diagonal[0])
            )
            # Any one value throughout a long diagonal is no chance either.
            is_filler = _fills_a_diagonal(diagonal[0]) or (
                size > 3 and size == len(rows) - top == width - left
            )
            if is_filler and costs >= size - 1 > words and ends_here:
                return True
    return False


def _begins_again(rows: list[Row], left: int, mark: str) -> bool:
    runs = ([row.cell(left + at) for at, row in enumerate(rows[top : top + 3])] for top in range(4))
    return [mark] * 3 in runs


def _is_a_triangle(rows: list[Row]) -> bool:
    counts = [count for row in rows if (count := sum(map(is_amount, row.cells)))]
    counts = counts[len(counts) > 3 :]  # The first may be a header of numbers.
    steps = {after - before for before, after in pairwise(counts)}
    return steps in ({1}, {-1}) and (len(counts) > 2 or min(counts) == 1)


@dataclass
class _Block:
    title: str
    lines: list[int]
    is_labelled: bool
    diagonals: list[bool]  # Whether each row has a 0 where unlabelled squares would have it.


def split_stack(sheet: Sheet) -> list[Sheet]:
    """A sheet for each matrix, or else the sheet itself."""
    width = sheet.width
    starts_with_size = any(_sizes(row, width) for row in sheet.head[:3])
    if width < 3 or not (starts_with_size or sheet.most_rows >= 2 * (width - 1)):
        return [sheet]
    blocks, sizes = _blocks(sheet, width)
    blocks = [part for block in blocks for part in _squares(block, width, bool(sizes))]
    lengths = {len(block.lines) for block in blocks}
    if not blocks or min(lengths) < 3 or (len(blocks) == 1 and not sizes):
        return [sheet]
    if not sizes and not all(width - _MOST_LABELS <= length <= width + 2 for length in lengths):
        return [sheet]
    cities = [size for size in sizes if width - _MOST_LABELS <= size <= width]
    if sizes and not cities:
        return [sheet]
    fits = (set(sizes) <= {size, len(blocks)} and lengths <= {size, size + 1} for size in cities)
    if sizes and not any(fits):
        raise sheet.error(
            blocks[-1].lines[-1],
            f"the file states the sizes {', '.join(map(str, dict.fromkeys(sizes)))}, but has "
            f"{sum(len(block.lines) for block in blocks)} rows of {width} cells. Is it truncated?",
        )
    titles = [block.title for block in blocks]
    if len(blocks) == 1:
        titles = [sheet.name]
    elif not all(titles) or len(set(titles)) < len(titles):
        titles = [f"{sheet.name}_{number}" for number in range(1, len(blocks) + 1)]
    return [
        replace(
            sheet, name=title, raw_rows=partial(_rows, sheet, block), most_rows=len(block.lines)
        )
        for title, block in zip(titles, blocks, strict=True)
    ]


def _sizes(row: Row, width: int) -> list[int]:
    cells = list(filter(None, row.cells))
    is_size = len(cells) < min(3, width) and all(c.isdecimal() and len(c) < 7 for c in cells)
    return [int(cell) for cell in cells if int(cell)] if is_size and row.cells[0] else []


def _blocks(sheet: Sheet, width: int) -> tuple[list[_Block], list[int]]:
    """Runs of wide rows, each begun by a narrow row or by the first one's header once more."""
    blocks: list[_Block] = []
    sizes: list[int] = []
    title, header, is_open = "", None, False
    for row in sheet.rows():
        cells = trimmed(row.cells)
        if len(cells) < max(width - 1, 2) or _sizes(row, width):
            if not _sizes(row, width) and any(map(is_amount, cells)) and blocks:
                return [], []  # A triangle's row, or a fault that the matrix's reader will name.
            sizes += _sizes(row, width)
            title, is_open = " ".join(filter(is_text, cells)).strip(":# ") or title, False
            continue
        if header is None:
            header = cells[1:] if not is_amount(cells[0]) or all(map(is_text, cells)) else []
        if not is_open or (header and cells[1:] == header):
            corner = cells[0] if len(cells) == width and all(map(is_text, cells[:3])) else ""
            blocks.append(_Block(title or corner, [], is_text(cells[0]) or is_text(cells[1]), []))
            title, is_open = "", True
        block = blocks[-1]
        block.diagonals.append(_fills_a_diagonal(row.cell(len(block.lines) % width)))
        block.lines.append(row.line)
    return blocks, sizes


def _squares(block: _Block, width: int, is_stated: bool) -> list[_Block]:
    count = len(block.lines)
    if (
        block.is_labelled
        or count <= width
        or count % width
        or not (is_stated or all(block.diagonals))
    ):
        return [block]
    return [replace(block, lines=block.lines[at : at + width]) for at in range(0, count, width)]


def _rows(sheet: Sheet, block: _Block) -> Iterator[Row]:
    for row in sheet.raw_rows():
        if row.line > block.lines[-1]:
            return
        if row.line >= block.lines[0]:
            yield row


def with_names_first(sheet: Sheet) -> Sheet:
    """The sheet with its last column in front, if only that one names the rows."""
    last = sheet.width - 1
    header, *rows = [row for row in sheet.head if len(trimmed(row.cells)) >= last] or sheet.head
    across = {name_key(cell) for cell in header.cells[:last] if is_label(cell)}
    are_named = (name_key(row.cell(last)) in across for row in rows[:last])
    if min(len(rows), len(across)) < 2 or not all(are_named):
        return sheet
    if any(is_label(row.cell(0)) for row in rows[:last]):
        return sheet

    def turned() -> Iterator[Row]:
        for row in sheet.rows():
            cells = [row.cell(last), *row.cells[:last], *row.cells[last + 1 :]]
            yield row if len(trimmed(row.cells)) < last else Row(row.line, cells)

    return replace(sheet, raw_rows=turned)


def without_notes(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """The sheet without the notes and totals below it or beside it, and which those were."""
    width, left_out = sheet.width, []
    end = np.inf
    # In a large file without room for notes, this spares a pass.
    if width <= _LAST_ROWS or sheet.most_rows > width + 1:
        labels = {cell.casefold() for row in sheet.head[:10] for cell in row.cells[1:] if cell}
        labels -= {cell.casefold() for row in sheet.head[-3:] for cell in row.cells[1:]}
        last = list(deque(sheet.rows(), _LAST_ROWS))
        count = _count_notes(last, labels)
        if count and any(is_amount(cell) for row in last[:-count] for cell in row.cells):
            end = last[-count].line
            left_out.append(f"line {end} (below the table)")
    # Under the header, a row of units may be all dashes. A city's row would have its name.
    dashes = [
        row.line
        for row, below in pairwise(sheet.head[:4])
        if set(row.cells) <= BLANKS and not row.cells[0] and is_label(below.cells[0])
    ]
    heading, *remarks = [row.cell(width - 1) for row in sheet.head if row.cell(width - 1)]
    has_remarks = width > 3 and remarks and all(map(is_label, [heading, *remarks]))
    kept = None
    if has_remarks and not any(heading in row.cells[:_MOST_LABELS] for row in sheet.rows()):
        kept = width - 1
        left_out.append(f"{heading} (text)")
    if not (left_out or dashes):
        return sheet, []

    def rows() -> Iterator[Row]:
        return (
            Row(line, cells[:kept])
            for line, cells in sheet.raw_rows()
            if line < end and line not in dashes
        )

    return replace(sheet, raw_rows=rows), left_out


def _count_notes(rows: Sequence[Row], labels: set[str]) -> int:
    """How many of a matrix's last rows are notes: prose, or set apart, and not a city's row."""
    count = 0
    for at in range(len(rows) - 1, 0, -1):
        row = rows[at]
        first = next(filter(None, row.cells))
        if first.casefold() in labels or is_amount(first):
            break
        is_costs = all(map(is_amount, filter(None, row.cells[1:3] or "-")))
        is_total = suggests(first, "total") and len(words_of(first)) < 3 and bool(labels)
        if is_total or (is_prose(row.cells) and not is_costs):
            count = len(rows) - at
        elif any(map(is_amount, row.cells)):
            break
        elif row.line > rows[at - 1].line + 1 or is_prose(row.cells):
            count = len(rows) - at
    return count


def relabelled(sheet: Sheet) -> tuple[Sheet, list[list[str]]]:
    """The sheet with one row and one column of names, and the labels that do not become names.

    A sheet that is not square stays as it is.
    """
    width = sheet.width
    headers, rows = _split_head(sheet.head, width)
    if not rows or _is_plain(headers, rows):
        return sheet, []
    if headers and _names_the_index(headers[-1], rows):
        rows = rows[1:]
    after = rows[0].line - 1
    body = [Row(row.line, row.cells[: 2 * _MOST_LABELS]) for row in sheet.rows(after)]
    size, first = len(body), width - len(body)
    if not 1 <= first <= _MOST_LABELS or size < 2:
        return sheet, []
    across = [trimmed(row.cells)[-size:] for row in headers if len(trimmed(row.cells)) >= size]
    down = [labels for at in range(first) if all(labels := [row.cell(at) for row in body])]
    order = _column_order(across, down)
    if order is None:
        diagonal = [row.cell(first + at) for at, row in enumerate(body[:_MOST_LABELS])]
        are_free = [all(map(are_made_up, each)) for each in (across, down)]
        has_diagonal = all(map(_fills_a_diagonal, diagonal)) or (across and all(are_free))
        if not (down and any(are_free) and has_diagonal):
            return sheet, []
        order = list(range(size))
    known = [list(map(_loose_key, labels)) for labels in down]
    ordered = ([labels[at] for at in order] for labels in across)
    namings = down + [labels for labels in ordered if list(map(_loose_key, labels)) not in known]
    best = max(namings, key=merit_as_names)
    names = distinct_city_names(best)

    def square() -> Iterator[Row]:
        if headers:
            yield Row(headers[-1].line, ["city", *names])
        for name, row in zip(names, sheet.rows(after), strict=True):
            cells = row.cells[first:]
            is_whole = len(cells) >= size and not any(cells[size:])
            yield Row(row.line, [name, *([cells[at] for at in order] if is_whole else cells)])

    return replace(sheet, raw_rows=square), [labels for labels in namings if labels is not best]


def _split_head(head: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The headers, and the rows below them. Titles are neither."""
    rows = list(dropwhile(lambda row: len(trimmed(row.cells)) < max(width - 1, 2), head))
    if rows and _is_numeric_header(rows[0], rows[1:]):
        count = 1 + (len(rows) > 1 and _is_text_header(rows[1], width))
    else:
        count = len(list(takewhile(lambda row: _is_text_header(row, width), rows[:_MOST_LABELS])))
    return rows[:count], rows[count:]


def _is_plain(headers: list[Row], rows: list[Row]) -> bool:
    """Whether there is no more than a column of names, which the one header repeats."""
    if any(is_label(row.cell(at)) for row in rows[:3] for at in (1, 2)):
        return False
    names = {name_key(cell) for header in headers for cell in header.cells[1:]}
    return not headers or (len(headers) == 1 and {name_key(r.cells[0]) for r in rows} <= names)


def _names_the_index(header: Row, rows: list[Row]) -> bool:
    """Whether the first row only names the index, as pandas writes it."""
    cells = trimmed(rows[0].cells)
    is_bare = len(cells) <= _MOST_LABELS and not any(map(is_amount, cells))
    is_city = _loose_key(cells[-1]) in map(_loose_key, header.cells[len(cells) :])
    return (
        is_bare and not is_city and len(rows) > 1 and len(trimmed(rows[1].cells)) > len(cells) + 1
    )


def is_label(cell: str) -> bool:
    """Whether it is text, but not the x that people write on a diagonal."""
    return is_text(cell) and cell.casefold() != "x"


def _is_text_header(row: Row, width: int) -> bool:
    cells = trimmed(row.cells)
    return len(cells) >= width - 1 and all(map(is_text, cells[-max(width - _MOST_LABELS, 2) :]))


def _is_numeric_header(row: Row, below: list[Row]) -> bool:
    """Numbers head a matrix if they count, or stand down its side too."""
    cells = trimmed(row.cells)
    numbers = list(takewhile(is_amount, reversed(cells)))[::-1]
    lead = len(cells) - len(numbers)
    if len(numbers) < 2 or len(below) < min(len(numbers), _LAST_ROWS):
        return False
    if not lead:  # As R writes, without a corner.
        return are_made_up(numbers) and len(cells) < len(trimmed(below[0].cells))
    sides = ([each.cell(at) for each in below] for at in range(lead))
    is_repeated = any(side[: len(numbers)] == numbers[: len(side)] for side in sides)
    has_labels = is_label(below[0].cell(lead - 1)) or (lead > 1 and is_label(cells[lead - 1]))
    return has_labels and (are_made_up(numbers) or is_repeated)


def _column_order(across: list[list[str]], down: list[list[str]]) -> list[int] | None:
    """Each row's column, if a row of labels and a column of labels hold the same."""
    for labels in across:
        columns = {_loose_key(label): at for at, label in enumerate(labels)}
        for side in down:
            order = [columns.get(_loose_key(label), -1) for label in side]
            if side == labels and len(down) > 1:
                return list(range(len(side)))
            if sorted(order) == list(range(len(labels))):
                return order
    return None
