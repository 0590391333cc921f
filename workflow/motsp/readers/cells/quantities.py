"""Cells that hold more than a number: 155 km, €33.00, 0:33:00 or 1 h 5 min."""

import re
from functools import lru_cache
from typing import NamedTuple

from motsp.instances.units import DAY, HOUR, METRE, MINUTE, SECOND, Unit, find_unit
from motsp.readers.cells.numerals import BLANKS, is_number, narrow, says_no_leg

# What a worksheet's cell holds if its formula was never calculated.
UNCALCULATED = "=formula without a stored result"
# Units of the cells 1:05 and 1:05:00. The first may also be minutes and seconds.
SHORT_CLOCK, LONG_CLOCK = Unit("h:mm", "time", 60), Unit("h:mm:ss", "time")

_LONGEST = 60
_NUMERAL = re.compile(r"(-?(?:\d(?:[.,'\u2019]?\d|\s\d{3}(?!\d))*|\.\d+)(?:[eE][+-]\d+)?)")
_CLOCK = re.compile(
    r"(?:(\d+) ?(?:days?|d),? ?)?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(\D*)",
)
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T(?=\d)(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_NO_CENTS = re.compile(r"(?<=\d)[.,][-\u2013\u2014]+")
_FREE_UNIT = re.compile(r"[^\W\d_][^:;,()]{0,19}")
_DATE = re.compile(
    r"\d{4}[-/.年] ?\d\d?[-/.月] ?\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?\d{2,4}|\d\d?:\d\d"
    r"|\d\d?\.?[ -][^\W\d]{3,9}\.?,?[ -]\d{2,4}\b|[^\W\d]{3,9}\.? \d\d?,? \d{4}\b"
)


class Quantity(NamedTuple):
    """The sum of its terms, each a numeral and how many of `unit` it counts."""

    terms: tuple[tuple[str, float], ...]
    unit: Unit
    is_known: bool = True


@lru_cache(maxsize=1 << 16)
def split_quantity(cell: str) -> Quantity | None:
    """The numerals and the unit of a cell that is more than a bare number.

    >>> split_quantity("1 h 5 min").terms, split_quantity("CHF 12.-").unit.symbol
    ((('1', 3600.0), ('5', 60.0)), 'CHF')
    """
    if len(cell) > _LONGEST:
        return None
    cell = _NO_CENTS.sub("", narrow(cell)).replace("CO2", "CO₂")
    if match := _CLOCK.fullmatch(cell):
        return _clock(*match.groups())
    if match := _ISO_DURATION.fullmatch(cell):
        parts = zip(match.groups(), (DAY, HOUR, MINUTE, SECOND), strict=True)
        return _sum([(numeral, unit) for numeral, unit in parts if numeral])
    before, *pieces = _NUMERAL.split(cell)
    numerals, words = pieces[::2], [" ".join(word.split()).strip(" ,") for word in pieces[1::2]]
    if not numerals or not all(map(is_number, numerals)):
        return None
    if len(numerals) > 1:
        return None if before else _compound(numerals, words)
    if before:
        unit = find_unit(words[0] or before.strip())
        is_price = unit and unit.is_money and find_unit(before.strip())
        return Quantity(((numerals[0], 1),), unit) if unit and is_price else None
    if unit := find_unit(words[0]) or find_unit(words[0].removesuffix("e").removesuffix(" CO₂")):
        return Quantity(((numerals[0], 1),), unit)
    if _FREE_UNIT.fullmatch(words[0]):
        word = Unit(words[0].removesuffix("s"), words[0].casefold().removesuffix("s"))
        return Quantity(((numerals[0], 1),), word, is_known=False)
    return None


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, bare or with a known unit. "7 Eleven" is not."""
    if is_number(cell) or cell == UNCALCULATED:
        return True
    quantity = split_quantity(cell)
    return quantity is not None and quantity.is_known


def is_text(cell: str) -> bool:
    return cell not in BLANKS and not says_no_leg(cell) and not is_amount(cell)


def is_date(cell: str) -> bool:
    """Whether the cell begins with a date or a time of day, perhaps after the day of the week."""
    return bool(_DATE.match(cell) or _DATE.fullmatch(cell.partition(" ")[2]))


def _clock(days: str, first: str, second: str, third: str, word: str) -> Quantity | None:
    unit = find_unit(word)
    if word and unit not in (HOUR, MINUTE):
        return None
    if third or days or word:
        sizes = (60, 1, 0) if unit == MINUTE and not third else (3600, 60, 1)
        terms = zip((days, first, second, third), (DAY.size, *sizes), strict=True)
        return Quantity(tuple((numeral, size) for numeral, size in terms if numeral), LONG_CLOCK)
    return Quantity(((first, 60), (second, 1)), SHORT_CLOCK)


def _compound(numerals: list[str], words: list[str]) -> Quantity | None:
    units = [find_unit(word.split()[0]) if word else None for word in words]
    if units[0] and units[0].dimension == "time":
        units = [MINUTE if unit == METRE else unit for unit in units]
        if not words[-1]:  # As in 1h05.
            units[-1] = {HOUR: MINUTE, MINUTE: SECOND}.get(units[-2] or DAY)
    known = [unit for unit in units if unit]
    sizes = [unit.size for unit in known]
    if len(known) < len(units) or len({unit.dimension for unit in known}) > 1:
        return None
    is_descending = sizes == sorted(set(sizes), reverse=True)
    return _sum(list(zip(numerals, known, strict=True))) if is_descending else None


def _sum(parts: list[tuple[str, Unit]]) -> Quantity | None:
    if not parts:
        return None
    unit = SECOND if parts[0][1].dimension == "time" else parts[-1][1]
    return Quantity(tuple((numeral, each.size / unit.size) for numeral, each in parts), unit)
