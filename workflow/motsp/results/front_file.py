"""front.csv: writing it, and reading it as it was written or as a spreadsheet saved it again."""

import csv
import math
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.names import name_key, tidy
from motsp.readers.cell_values import is_number
from motsp.readers.sheets import Sheet
from motsp.readers.sources import read_sheets
from motsp.results.spelling import (
    MODES,
    ROUTE,
    TOUR,
    csv_line,
    exact_decimal,
    guarded,
    quoted,
    unguarded,
)
from motsp.routes.route import ARROW

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

_CITIES_AT_ONCE = 2**18
_PADDING = b"\xff"  # No UTF-8 text holds this byte.
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")
_LONGEST_CELL = 2**31 - 1  # The route through thousands of named cities passes csv's own limit.


class Row(NamedTuple):
    """One solution. `line` is all of it as standard CSV, and `tour` has single spaces."""

    place: str
    costs: list[str]
    tour: str
    line: str


Rows = Callable[[], Iterator[Row]]


@dataclass(frozen=True)
class FrontFile:
    """A front's costs. Its tours can take gigabytes, so `rows()` reads them afresh on each pass."""

    path: Path
    columns: list[str]
    points: NDArray[np.float64]
    rows: Rows

    @property
    def names(self) -> list[str]:
        return [unguarded(column) for column in self.columns[: self.points.shape[1]]]

    def words(self, row: Row, column: str) -> list[str]:
        """The names in the row's `route` or `modes`, if the file has that column."""
        cells = dict(zip(map(name_key, self.columns), next(csv.reader([row.line])), strict=False))
        return unguarded(tidy(cells[column])).split(ARROW) if cells.get(column) else []


def read_front(path: Path) -> FrontFile:
    """The columns before `tour` are objectives. If there are none, all but `route` are."""
    csv.field_size_limit(_LONGEST_CELL)
    # Whatever is unusual or wrong is left to the general reader, which is slow but explains.
    with suppress(OSError, ValueError, csv.Error):
        if path.is_file():
            return _collect(path, *_as_written(path))
    return _collect(path, *_as_resaved(path))


def _collect(path: Path, columns: list[str], rows: Rows) -> FrontFile:
    costs, first = array("d"), None
    for row in rows():
        first = first or row
        if len(row.tour) != len(first.tour):
            raise InputError(
                f"{row.place}: the tour does not have the cities of the first tour; "
                "is the file cut short?"
            )
        costs.extend(map(float, row.costs))
    if first is None:
        raise InputError(f"{path}: the front has no solutions")
    return FrontFile(path, columns, np.array(costs).reshape(-1, len(first.costs)), rows)


def _as_written(path: Path) -> tuple[list[str], Rows]:
    with path.open(encoding="utf-8-sig") as file:
        columns = [tidy(cell) for cell in next(csv.reader([file.readline()]))]
    count = columns.index(TOUR)
    if not count or not all(columns):
        raise ValueError("not our header")

    def rows() -> Iterator[Row]:
        with path.open(encoding="utf-8-sig") as file:
            file.readline()
            for number, line in enumerate(file, 2):
                cells = line.removesuffix("\n").split(",", len(columns) - 1)
                costs, tour = cells[:count], "".join(cells[count : count + 1])
                whole = len(cells) == len(columns) and line.endswith("\n")
                if not (whole and all(map(_PLAIN_NUMBER.fullmatch, costs))):
                    raise ValueError("not our row")
                if number == 2 and not re.fullmatch(r"[0-9]+( [0-9]+)*", tour):
                    raise ValueError("not our tour")
                yield Row(f"{path}, line {number}", costs, tour, line)

    return columns, rows


def _as_resaved(path: Path) -> tuple[list[str], Rows]:
    sheet, header_line, header = _find_header(path)
    objectives, tour, others = _sort_columns(header)
    if not objectives:
        raise sheet.error(header_line, "the front has no column of costs")

    def rows() -> Iterator[Row]:
        for row in sheet.rows(after=header_line):
            if any(row.cells[len(header) :]):
                raise sheet.error(row.line, "the row has more cells than the header")
            costs = [_plain_number(sheet, row.cell(at), row.line) for at in objectives]
            texts = [tidy(row.cell(at)) for at in tour + others]
            place = f"{sheet.source}, line {row.line}"
            yield Row(place, costs, texts[0] if tour else "", csv_line([*costs, *texts]))

    return [tidy(header[at]) for at in objectives + tour + others], rows


def _sort_columns(header: list[str]) -> tuple[list[int], list[int], list[int]]:
    """The places of the objectives, of the tour if there is one, and of all else with a title."""
    keys = {at: name_key(title) for at, title in enumerate(header) if title}
    tour = [at for at, key in keys.items() if key == TOUR][:1]
    candidates = [at for at, key in keys.items() if key not in (TOUR, ROUTE, MODES)]
    objectives = [at for at in candidates if tour and at < tour[0]] or candidates
    return objectives, tour, [at for at in keys if at not in objectives + tour]


def _find_header(path: Path) -> tuple[Sheet, int, list[str]]:
    """The first row that names the tours, or else the last row above the numbers."""
    sheets = read_sheets(path)
    for sheet in sheets:
        for line, cells in sheet.head:
            if len(cells) > 1 and TOUR in map(name_key, cells):
                return sheet, line, cells
    for sheet in sheets:
        for above, row in zip([None, *sheet.head], sheet.head, strict=False):
            if all(map(is_number, filter(None, row.cells))):
                if above and len(above.cells) == len(row.cells):
                    return sheet, above.line, above.cells
                break
    raise InputError(f"{path}: not a front: no header names the objectives and then {TOUR!r}")


def _plain_number(sheet: Sheet, cell: str, line: int) -> str:
    """The cost with a decimal point and no grouping, and otherwise spelled as it was."""
    value = sheet.number(cell, line)
    if not math.isfinite(value):
        raise sheet.error(line, f"a tour's cost cannot be {cell}")
    plain = cell.replace(",", ".")
    if _PLAIN_NUMBER.fullmatch(plain) and float(plain) == value:
        return plain
    return np.format_float_positional(value, trim="-")


def write_front(path: Path, result: "SolvedFront") -> None:
    columns = {name: _cells(texts) for name, texts in result.texts().items()}
    numbers = [str(city + 1) for city in range(result.instance.n_cities)]
    if result.problem.is_tour:
        columns[TOUR] = _spelled(result.tours, numbers, " ")
    if (names := result.instance.city_names) and result.problem.is_tour and not result.trip.revisit:
        columns[ROUTE] = _cells(text.decode() for text in _spelled(result.tours, names, ARROW))
    with path.open("wb") as file:
        file.write(csv_line([*map(guarded, result.objective_names), *columns]).encode())
        for point, *texts in zip(result.exact_points, *columns.values(), strict=True):
            costs = ",".join(map(exact_decimal, point.tolist(), result.decimals))
            file.write(b",".join([costs.encode(), *texts]) + b"\n")


def _cells(texts: Iterator[str]) -> Iterator[bytes]:
    return (quoted(guarded(text)).encode() for text in texts)


def _spelled(tours: NDArray, labels: Sequence[str], separator: str) -> Iterator[bytes]:
    """Each tour as its cities' labels, joined by NumPy, because Python is too slow."""
    words = [(label + separator).encode() for label in labels]
    width = max(map(len, words))
    table = np.frombuffer(b"".join(word.ljust(width, _PADDING) for word in words), f"V{width}")
    length = sum(len(words[city]) for city in tours[0])  # Every tour holds the same words.
    batch = max(1, _CITIES_AT_ONCE // tours.shape[1])
    for first in range(0, len(tours), batch):
        text = table.take(tours[first : first + batch]).tobytes().translate(None, _PADDING)
        for start in range(0, len(text), length):
            yield text[start : start + length - len(separator)]
