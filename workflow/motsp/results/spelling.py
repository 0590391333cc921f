"""How numbers and names are spelled in a front file."""

import re
from collections.abc import Iterable

TOUR, ROUTE, MODES = "tour", "route", "modes"

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_LIKE_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEED_QUOTES = ',;"\t\r\n'


def exact_decimal(scaled: int, decimals: int) -> str:
    """The number `scaled / 10**decimals`, with no rounding.

    >>> exact_decimal(-5, 2), exact_decimal(1200, 3), exact_decimal(7, 0)
    ('-0.05', '1.200', '7')
    """
    if not decimals:
        return str(scaled)
    whole, fraction = divmod(abs(scaled), 10**decimals)
    return f"{'-' if scaled < 0 else ''}{whole}.{fraction:0{decimals}}"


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
