"""One table of text cells, from a CSV file, a worksheet, JSON or a DataFrame."""

import datetime
import math
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.readers.cell_values import (
    BLANKS,
    UNCALCULATED,
    first_numeral,
    is_ambiguous,
    is_number,
    narrow,
    parse_number,
    proven_mark,
    says_no_leg,
    short_numbers,
    shows_mark,
    split_quantity,
)
from motsp.readers.columns import CellColumn
from motsp.readers.schema import warn

# What `Sheet.numbers` gives for a cell that is neither a number nor missing.
TEXT = -math.inf
_MISSING = dict.fromkeys(BLANKS, "nan")
_PLAIN_CHARACTERS = dict.fromkeys(map(ord, "0123456789eE+-.,"))
_HEAD_ROWS = 50
_MANY_CELLS = 300  # Fewer are parsed sooner one by one.
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#{3,}|Err:\d+")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A table whose rows are produced afresh on each pass, as they may not fit in memory."""

    source: str
    name: str
    raw_rows: Callable[[], Iterable[Row]]
    most_rows: int
    # The decimal mark that this kind of file has unless its numbers prove the other.
    usual_mark: str = "."
    place: str = "line"  # What messages call a row.
    # The columns below a line, all at once: see `columns.parse_columns` for the other arguments.
    bulk: Callable[[int, str, list[str | None]], list[CellColumn] | None] | None = None
    # The cells that may show the decimal mark, if not all rows are to be searched.
    samples: Callable[[], Iterable[list[str]]] | None = None

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after`, with their cells trimmed. Empty rows are left out."""
        for line, cells in self.raw_rows():
            if line > after and any(cells := list(map(str.strip, cells))):
                yield Row(line, cells)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, among which are any title and the header."""
        return list(islice(self.rows(), _HEAD_ROWS))

    @cached_property
    def width(self) -> int:
        """The most cells that one of the first rows has, without its trailing blanks."""
        return max((len(trimmed(row.cells)) for row in self.head), default=0)

    def where(self, line: int) -> str:
        return f"{self.source}, {self.place} {line}"

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.where(line)}: {cause}")

    def warn(self, line: int, doubt: str) -> None:
        warn(f"{self.where(line)}: {doubt}")

    def number(self, cell: str, line: int) -> float:
        """The number in a cell, which may be inf. Anything else is an InputError."""
        value = self.value(cell)
        if value != TEXT and not math.isnan(value) and not says_no_leg(cell):
            return value
        if not cell:
            raise self.error(line, "a number is missing")
        if cell == UNCALCULATED:
            raise self.error(
                line,
                "a formula without a stored result: it was never calculated. "
                "Open the workbook in a spreadsheet, recalculate it and save it",
            )
        if quantity := split_quantity(cell):
            for numeral, _ in quantity.terms:
                self.number(numeral, line)
        if is_ambiguous(cell):
            raise self.error(
                line,
                f"{cell!r} is ambiguous: its mark may set off decimals or thousands. "
                "Remove thousands separators, or add a trailing 0 to one decimal number",
            )
        if is_number(cell) and self._proof:
            raise self.error(line, f"{cell!r} does not go with the table's {self._proof!r}")
        if _SPREADSHEET_ERROR.fullmatch(cell):
            raise self.error(line, f"{cell!r} is not a number, but a formula's error. Mend that")
        raise self.error(line, f"{cell[:40]!r} is not a number")

    def cost_error(self, cell: str, line: int) -> InputError:
        """The error that says why a cell is no cost."""
        numeral = first_numeral(cell)
        try:
            value = self.number(numeral if numeral.startswith("-") else cell, line)
        except InputError as error:
            if not str(error).endswith("not a number"):
                return error
            advice = f"If it stands for no leg, give --no-leg={shlex.quote(cell[:40])}"
            return InputError(f"{error}. {advice}")
        return self.error(line, negative_cost(value))

    def numbers(self, cells: list[str]) -> NDArray[np.float64]:
        """Many cells at once: NaN for a blank or a dash, inf for NA, and TEXT for other text."""
        joined = "".join(cells)
        marks = {mark for mark in ".," if mark in joined}
        if not joined.translate(_PLAIN_CHARACTERS) and (not marks or marks == {self.mark}):
            plain = [cell.replace(",", ".") for cell in cells] if "," in marks else cells
            values = (
                short_numbers(" ".join(plain)) if len(cells) > _MANY_CELLS and all(cells) else None
            )
            if values is not None:
                return values
            with suppress(ValueError):
                return np.array(plain, dtype=np.float64)
            with suppress(ValueError):
                return np.array(list(map(_MISSING.get, plain, plain)), dtype=np.float64)
        return np.array([self.value(cell) for cell in cells], dtype=np.float64)

    def value(self, cell: str, is_price: bool = False) -> float:
        if cell in BLANKS:
            return math.nan
        if cell.removesuffix(".").isdecimal():
            return float(cell.removesuffix("."))
        cell = narrow(cell)
        mark = self.mark if "." in cell or "," in cell else "."
        # A price has no third decimal.
        if mark not in cell and is_ambiguous(cell) and not self._proof and not is_price:
            return TEXT
        value = parse_number(cell, mark)
        if value is None:
            return math.inf if says_no_leg(cell) else TEXT
        return value

    @cached_property
    def mark(self) -> str:
        return (self._proof and proven_mark(self._proof)) or self.usual_mark

    @cached_property
    def _proof(self) -> str | None:
        """The first number that can be read with only one of the two decimal marks."""
        for cells in self.samples() if self.samples else (row.cells for row in self.rows()):
            joined = narrow("".join(cells))
            if "." in joined or "," in joined:
                for cell in cells:
                    if numeral := next(filter(shows_mark, _numerals(cell)), None):
                        return numeral
        return None


def negative_cost(value: float) -> str:
    """Only a number such as -1 or -999 is likely to stand for no leg."""
    written = f"{value:.15g}"
    if re.fullmatch("-(?:10*|9+)", written):
        return f"the cost {written} is negative. If it stands for no leg, give --no-leg={written}"
    return f"the cost {written} is negative. If that comes of rounding, write 0"


def _numerals(cell: str) -> list[str]:
    """The decimals of 0:33:00.5 say nothing about the other numbers."""
    quantity = split_quantity(cell) if ":" not in cell and not cell.isdecimal() else None
    return [numeral for numeral, _ in quantity.terms] if quantity and quantity.is_known else [cell]


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def cell_text(value: object) -> str:
    """A value from a workbook, JSON or Python, as the text that a CSV file would hold."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
        # A stored 1.234 is never a thousand and more, whatever the text cells around it say.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        minutes, milliseconds = divmod(round(value.total_seconds() * 1000), 60_000)
        return f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:07.4f}".removesuffix(
            ".0000"
        )
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        return "; ".join(value)
    return str(value)


def value_sheet(source: str, name: str, rows: Sequence[Iterable[object]]) -> Sheet:
    def spelled() -> Iterable[Row]:
        return (Row(line, list(map(cell_text, row))) for line, row in enumerate(rows, 1))

    return Sheet(source, name, spelled, len(rows), place="row")


def record_sheet(source: str, name: str, records: Sequence[dict]) -> Sheet:
    """A row for each record. A nested field becomes a column, such as location.lat."""
    if any(type(value) is dict for record in records for value in record.values()):
        records = [dict(_flattened(record)) for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    return value_sheet(source, name, [keys, *([each.get(key) for key in keys] for each in records)])


def _flattened(record: dict, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
