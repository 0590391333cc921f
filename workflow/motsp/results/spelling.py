"""How numbers and names are spelled in the tables that motsp writes and prints."""

import math
import re
import unicodedata
from collections.abc import Container, Iterable, Sequence

TOUR, ROUTE, MODES, LEFT_OUT, SOLUTION = "tour", "route", "modes", "left_out", "solution"

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_LIKE_FORMULA = re.compile(r"'*\s*[=+\-@]")
_BYTE_ORDER_MARK = "\ufeff"  # Without it, Excel reads a CSV file in the local code page.
_NEED_QUOTES = ',;"\t\r\n'
_DIGITS_OF_A_VALUE, _DIGITS_OF_A_SPAN = 4, 2
_MOST_NAMED = 12


def exact_decimal(scaled: int, decimals: int) -> str:
    """The number `scaled / 10**decimals`, with no rounding.

    >>> exact_decimal(-5, 2), exact_decimal(1200, 3), exact_decimal(7, 0)
    ('-0.05', '1.200', '7')
    """
    if not decimals:
        return str(scaled)
    whole, fraction = divmod(abs(scaled), 10**decimals)
    return f"{'-' if scaled < 0 else ''}{whole}.{fraction:0{decimals}}"


def telling_decimals(values: Sequence[float], most: int) -> int:
    """Enough for four digits of the greatest value and two of the span, but at most `most`.

    >>> telling_decimals([15.318, 26.874], 9), telling_decimals([5000.12, 5000.37], 9)
    (2, 2)
    """
    low, high = min(values, default=0), max(values, default=0)
    sizes = (max(high, -low), _DIGITS_OF_A_VALUE), (high - low, _DIGITS_OF_A_SPAN)
    needed = [digits - 1 - math.floor(math.log10(size)) for size, digits in sizes if size]
    return min(max([0, *needed]), most)


def some_names(names: Sequence[str]) -> str:
    """A list for a sentence, cut short if it is long."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more


def aligned(table: Sequence[Sequence[str]], texts: Container[int] = (0,)) -> list[str]:
    """The columns in `texts` to the left and the others to the right. No cell is cut short."""
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]

    def padded(at: int, cell: str) -> str:
        room = " " * (widths[at] - _width(cell))
        return cell + room if at in texts else room + cell

    return ["  ".join(padded(at, cell) for at, cell in enumerate(row)).rstrip() for row in table]


def _width(text: str) -> int:
    """On a terminal, where the letters of East Asia take two places."""
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)


def guarded(name: str) -> str:
    """The name in a form that a spreadsheet shows as text.

    >>> guarded("=1+1"), guarded("'s-Hertogenbosch")
    ("'=1+1", "'s-Hertogenbosch")
    """
    return f"'{name}" if _LIKE_FORMULA.match(name) else name


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_FORMULA.match(cell) else cell


def quoted(cell: str) -> str:
    """The cell as CSV. Unlike the csv module, it stays whole in locales that split at `;` too."""
    return '"' + cell.replace('"', '""') + '"' if any(s in cell for s in _NEED_QUOTES) else cell


def csv_line(cells: Iterable[str]) -> str:
    return ",".join(map(quoted, cells)) + "\n"


def spreadsheet_csv(rows: Iterable[Iterable[str]]) -> str:
    """The text of a CSV file whose names a spreadsheet reads rightly in any locale."""
    return _BYTE_ORDER_MARK + "".join(map(csv_line, rows))
