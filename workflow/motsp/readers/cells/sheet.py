"""One table of text cells, from a CSV file or a worksheet."""

import math
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.readers.cells.column import Column
from motsp.readers.cells.numerals import (
    BLANKS,
    is_ambiguous,
    is_number,
    narrow,
    parse_number,
    proven_mark,
    says_no_leg,
    shows_mark,
)
from motsp.readers.cells.quantities import UNCALCULATED, split_quantity

# What `Sheet.numbers` gives for a cell that is neither a number nor missing.
TEXT = -math.inf
_MISSING = dict.fromkeys(BLANKS, "nan")
_PLAIN_CHARACTERS = dict.fromkeys(map(ord, "0123456789eE+-.,"))
_HEAD_ROWS = 50


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Rows are produced afresh on each pass, because a large matrix would not fit as strings."""

    source: str
    name: str
    raw_rows: Callable[[], Iterable[Row]]
    most_rows: int
    # The decimal mark that this kind of file has unless its numbers prove the other.
    usual_mark: str = "."
    place: str = "line"  # What messages call a row.
    # The columns below a line, all at once: see `bulk.parse_columns` for the other arguments.
    bulk: Callable[[int, str, list[str | None]], list[Column] | None] | None = None
    # The cells that may show the decimal mark, if not all rows are to be searched.
    samples: Callable[[], Iterable[list[str]]] | None = None

    given: Mapping[str, str] = field(default_factory=dict)  # The role of each heading.

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after`, with their cells trimmed. Empty rows are left out."""
        for line, cells in self.raw_rows():
            if line > after and any(cells := list(map(str.strip, cells))):
                yield Row(line, cells)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, among which are any title and the header."""
        return list(islice(self.rows(), _HEAD_ROWS))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place} {line}: {cause}")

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
        raise self.error(line, f"{cell[:40]!r} is not a number")

    def cost_error(self, cell: str, line: int) -> InputError:
        """Why a cell is no cost."""
        shown, quantity = cell[:40], split_quantity(cell)
        numeral = quantity.terms[0][0] if quantity else cell
        settle = f"If it stands for no leg, give --no-leg={shlex.quote(shown)}"
        try:
            value = self.number(numeral if numeral.startswith("-") else cell, line)
        except InputError as error:
            return (
                InputError(f"{error}. {settle}") if str(error).endswith("not a number") else error
            )
        return self.error(line, f"the cost {value:g} is negative. {settle}")

    def numbers(self, cells: list[str]) -> NDArray[np.float64]:
        """Many cells at once: NaN for a blank or a dash, inf for NA, and TEXT for other text."""
        joined = "".join(cells)
        marks = {mark for mark in ".," if mark in joined}
        if not joined.translate(_PLAIN_CHARACTERS) and (not marks or marks == {self.mark}):
            plain = [cell.replace(",", ".") for cell in cells] if "," in marks else cells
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


def _numerals(cell: str) -> list[str]:
    """The decimals of 0:33:00.5 say nothing about the other numbers."""
    quantity = split_quantity(cell) if ":" not in cell and not cell.isdecimal() else None
    return [numeral for numeral, _ in quantity.terms] if quantity and quantity.is_known else [cell]


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]
