"""An itinerary as lines for a terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from motsp.routes.schedule import Itinerary

_DIGITS = 6


def rounded(value: float) -> str:
    """
    >>> rounded(95.47943675), rounded(12345678.9), rounded(7)
    ('95.4794', '12345679', '7')
    """
    digits = max(_DIGITS, len(str(int(abs(value)))))
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def itinerary_lines(itinerary: Itinerary) -> Iterator[str]:
    """Its places with their times and legs, and then the measures that say something."""
    scheduler, table = itinerary.scheduler, itinerary.table()
    hidden = {"kind", "change", *scheduler.detail_headings}
    hidden |= {f"total {column.name}" for column in scheduler.columns}
    shown = [[name, *map(_cell, cells)] for name, cells in table.items() if name not in hidden]
    yield from aligned([list(row) for row in zip(*shown, strict=True)])
    yield ""
    measures = itinerary.measures
    if told := [f"{n} {rounded(measures[n])}" for n in scheduler.telling if n in measures]:
        yield ", ".join(told)


def _cell(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else rounded(value)
