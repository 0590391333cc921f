"""front.csv: writing it, and reading it as it was written or as a spreadsheet saved it again."""

import csv
import math
import os
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.names import name_key, tidy, without_arrows
from motsp.readers.cell_values import is_number
from motsp.readers.sheets import Sheet
from motsp.readers.sources import read_sheets
from motsp.results.spelling import (
    LEFT_OUT,
    MODES,
    ROUTE,
    SOLUTION,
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

CHECKED = (TOUR, ROUTE, MODES)  # The columns whose checksums tell that a row was edited.
CONTINUED = " (continued)"  # Ends the heading of a column that holds the rest of a long text.

_CITIES_AT_ONCE = 2**18
_PADDING = b"\xff"  # No UTF-8 text holds this byte.
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")
_TOUR_TEXT = re.compile(r"[0-9 ]+")
_LONGEST_CELL = 2**31 - 1  # The route through thousands of named cities passes csv's own limit.

Checksums = NDArray[np.uint32]  # By row, one for each of CHECKED. An empty cell has 0.


class FrontRow(NamedTuple):
    """One solution. `line` is all of it as standard CSV, and `tour` has single spaces."""

    place: str
    costs: list[str]
    tour: str
    line: str

    @property
    def cells(self) -> list[str]:
        if '"' in self.line:
            return next(csv.reader([self.line]))
        return self.line.removesuffix("\n").split(",")

    def stops(self, cities: int = 2**31) -> NDArray[np.int64]:
        """The cities of its tour, from 0."""
        if not self.tour:
            raise InputError(f"{self.place}: the solution has no tour")
        if _TOUR_TEXT.fullmatch(self.tour):
            numbers = np.fromstring(self.tour, np.int64, sep=" ")  # It saturates, and never wraps.
            if numbers.min() >= 1 and numbers.max() <= cities:
                return numbers - 1
        words = self.tour.split()
        wrong = (w for w in words if not (_TOUR_TEXT.fullmatch(w) and 1 <= float(w) <= cities))
        raise InputError(
            f"{self.place}: {next(wrong, self.tour)[:20]!r} is not a city number from 1 to {cities}"
        )


Rows = Callable[[], Iterator[FrontRow]]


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

    @cached_property
    def positions(self) -> dict[str, int]:
        """Of the columns that follow the costs, by their headings in lower case."""
        texts = list(enumerate(self.columns))[self.points.shape[1] :]
        return {name_key(heading): at for at, heading in reversed(texts)}

    @cached_property
    def checksums(self) -> Checksums:
        sums = array("I")
        for row in self.rows():
            texts = self.texts(row)
            sums.extend(_checksum(texts.get(column, "")) for column in CHECKED)
        return np.array(sums, np.uint32).reshape(-1, len(CHECKED))

    @cached_property
    def numbers(self) -> NDArray[np.int64] | None:
        """Those in the column `solution`, if there is one."""
        if SOLUTION not in self.positions:
            return None
        numbers = []
        for row in self.rows():
            cell = self.texts(row).get(SOLUTION, "")
            if not re.fullmatch(r"[1-9][0-9]{0,8}(\.0*)?", cell):
                raise InputError(f"{row.place}: {cell[:20]!r} is not the number of a solution")
            numbers.append(int(float(cell)))
        return np.array(numbers)

    def texts(self, row: FrontRow) -> dict[str, str]:
        """The cells that follow the costs, by their headings in lower case."""
        cells = row.cells
        return {
            name: unguarded(cells[at]) for name, at in self.positions.items() if at < len(cells)
        }

    def words(self, row: FrontRow, column: str) -> list[str]:
        """The names in the row's `route` or `modes`, if the file has that column."""
        text = tidy(self.texts(row).get(column, "")) if column in self.positions else ""
        return text.split(ARROW) if text else []

    def picked(self, rows: Sequence[int]) -> list[FrontRow]:
        """These rows, from 0, in the order given."""
        wanted, leading = set(rows), islice(self.rows(), max(rows, default=-1) + 1)
        found = {at: row for at, row in enumerate(leading) if at in wanted}
        return [found[at] for at in rows]


def _checksum(text: str) -> int:
    """Spaces and the form of accents make no difference. Most texts need no tidying."""
    is_tidy = text.isascii() and "  " not in text and text == text.strip()
    return crc32((text if is_tidy else tidy(text)).encode())


def read_front(path: Path) -> FrontFile:
    """The columns before `tour` are objectives. If there are none, all but our texts are."""
    csv.field_size_limit(_LONGEST_CELL)
    # Whatever is unusual or wrong is left to the general reader, which is slow but explains.
    with suppress(OSError, ValueError, csv.Error):
        if path.is_file():
            return _collect(path, *_as_written(path))
    front = _collect(path, *_as_resaved(path))
    _check_the_end(front)
    return front


def _collect(path: Path, columns: list[str], rows: Rows) -> FrontFile:
    costs, count = array("d"), 0
    for row in rows():
        costs.extend(map(float, row.costs))
        count += 1
    if not count:
        raise InputError(f"{path}: the front has no solutions")
    return FrontFile(path, columns, np.array(costs).reshape(count, -1), rows)


def _check_the_end(front: FrontFile) -> None:
    """Solutions may differ in length, so a short one is doubted only if its line has no end."""
    if not front.path.is_file() or front.path.suffix.lower() != ".csv":
        return
    with front.path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        if file.read() in b"\r\n\0":
            return
    shapes = [
        (len(row.tour), bool(front.words(row, MODES)), len(front.words(row, ROUTE)) - stops)
        for row in front.rows()
        for stops in [len(row.tour.split())]
    ]
    *others, (length, has_modes, passed) = shapes
    lengths = {length for length, _, _ in others}
    is_short = len(lengths) == 1 and length < min(lengths) and LEFT_OUT not in front.positions
    if others and (is_short or has_modes < others[0][1] or passed < 0 <= others[0][2]):
        [last] = front.picked([len(others)])
        raise InputError(f"{last.place}: the last solution is not whole; is the file cut short?")


def _as_written(path: Path) -> tuple[list[str], Rows]:
    with path.open(encoding="utf-8-sig") as file:
        columns = [tidy(cell) for cell in next(csv.reader([file.readline()]))]
    count = columns.index(TOUR)
    if not count or not all(columns) or SOLUTION in columns[:count]:
        raise ValueError("not our header")

    def rows() -> Iterator[FrontRow]:
        with path.open(encoding="utf-8-sig") as file:
            file.readline()
            for number, line in enumerate(file, 2):
                cells = line.removesuffix("\n").split(",", len(columns) - 1)
                costs, tour = cells[:count], "".join(cells[count : count + 1])
                whole = len(cells) == len(columns) and line.endswith("\n")
                whole &= "," not in cells[-1] or '"' in line
                if not (whole and all(map(_PLAIN_NUMBER.fullmatch, costs))):
                    raise ValueError("not our row")
                if number == 2 and not re.fullmatch(r"[0-9]+( [0-9]+)*", tour):
                    raise ValueError("not our tour")
                yield FrontRow(f"{path}, line {number}", costs, tour, line)

    return columns, rows


def _as_resaved(path: Path) -> tuple[list[str], Rows]:
    sheet, header_line, header = _find_header(path)
    objectives, texts = _sort_columns(header)
    if not objectives:
        raise sheet.error(header_line, "the front has no column of costs")

    def rows() -> Iterator[FrontRow]:
        for row in sheet.rows(after=header_line):
            if any(row.cells[len(header) :]):
                raise sheet.error(row.line, "the row has more cells than the header")
            costs = [_plain_number(sheet, row.cell(at), row.line) for at in objectives]
            cells = {at: _text(map(row.cell, parts)) for at, parts in texts.items()}
            tour = next((cell for at, cell in cells.items() if name_key(header[at]) == TOUR), "")
            place = f"{sheet.source}, {sheet.place} {row.line}"
            yield FrontRow(place, costs, tour, csv_line([*costs, *cells.values()]))

    return [_text([header[at]]) for at in [*objectives, *texts]], rows


def _text(parts: Iterable[str]) -> str:
    """A workbook has no need to guard a text that looks like a formula, but our CSV has."""
    text = tidy(" ".join(parts))
    return text if _PLAIN_NUMBER.fullmatch(text) else guarded(unguarded(text))


def _sort_columns(header: list[str]) -> tuple[list[int], dict[int, list[int]]]:
    """The places of the objectives, and of each text with its continuations, the tour first."""
    keys = {at: name_key(title) for at, title in enumerate(header) if title}
    tour = [at for at, key in keys.items() if key == TOUR][:1]
    ours = (TOUR, ROUTE, MODES, LEFT_OUT, SOLUTION)
    candidates = [at for at, key in keys.items() if key.removesuffix(CONTINUED) not in ours]
    objectives = [at for at in candidates if tour and at < tour[0]] or candidates
    texts = {at: [at] for at in [*tour, *keys] if at not in objectives}
    for at in [at for at in texts if keys[at].endswith(CONTINUED)]:
        stem = keys[at].removesuffix(CONTINUED)
        if (first := next((each for each in texts if keys[each] == stem), None)) is not None:
            texts[first] += texts.pop(at)
    return objectives, texts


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


def write_front(path: Path, result: "SolvedFront") -> Checksums:
    encoded: dict[str, Iterator[bytes]] = {
        name: map(str.encode, texts) for name, texts in result.texts().items()
    }
    if result.problem.is_tour:
        numbers = [str(city + 1) for city in range(result.instance.n_cities)]
        encoded[TOUR] = _spelled(result.tours, numbers, " ")
        if (names := result.instance.city_names) and not result.trip.revisit:
            encoded[ROUTE] = _spelled(result.tours, list(map(without_arrows, names)), ARROW)
    sums = array("I")
    with path.open("wb") as file:
        file.write(csv_line([*map(guarded, result.objective_names), *encoded]).encode())
        for point, *cells in zip(result.exact_points, *encoded.values(), strict=True):
            texts = dict(zip(encoded, cells, strict=True))
            sums.extend(crc32(texts.get(column, b"")) for column in CHECKED)
            costs = ",".join(map(exact_decimal, point.tolist(), result.decimals))
            words = (quoted(guarded(cell.decode())).encode() for cell in cells[1:])
            file.write(b",".join([costs.encode(), texts[TOUR], *words]) + b"\n")
    return np.array(sums, np.uint32).reshape(-1, len(CHECKED))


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
