"""What one cell holds: a number such as 1.234,5, a quantity such as 1 h 5 min, or text."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from motsp.instances.distances import Floats
from motsp.instances.units import DAY, HOUR, METRE, MINUTE, SECOND, Unit, find_unit

BLANKS = frozenset(["", "-", "--", "---", "\u2013", "\u2014", "\u2212", "\uff0d"])
# What R, pandas, databases and spreadsheets, in their several languages, write for "no value".
_NO_LEG = re.compile(
    r"<?(?:n[/.]?a\.?|nan|nat|null|none|nil|missing|undefined|unreachable)>?|\\N"
    r"|#(?:n/?[adbv]|н/д)!?",
    re.IGNORECASE,
)
# Full-width forms, and the squared abbreviations such as that of km.
_NARROW = {
    code: unicodedata.normalize("NFKC", chr(code))
    for code in [0x3000, *range(0x3380, 0x33E0), *range(0xFF01, 0xFF5F), *range(0xFFE0, 0xFFE7)]
}
_DAY_AND_MONTH = re.compile(r"\b(\d\d?)[-/](\d\d?)[-/](\d{4})\b")
_INFINITE = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)
# The decimal mark in one country and a thousands separator in the next, as in 1,234 and 1.234.
_AMBIGUOUS = re.compile(r"[+\-\u2212]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPING = " \u00a0\u2009\u202f'\u2019"
_OTHER_MARK = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[+\-\u2212]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_PLAIN = {
    mark: str.maketrans({mark: ".", "\u2212": "-"} | dict.fromkeys(other + _GROUPING))
    for mark, other in _OTHER_MARK.items()
}
# What a worksheet's cell holds if its formula was never calculated.
UNCALCULATED = "=formula without a stored result"
# Units of the cells 1:05 and 1:05:00. The first may also be minutes and seconds.
SHORT_CLOCK, LONG_CLOCK = Unit("h:mm", "time", 60), Unit("h:mm:ss", "time")
_LONGEST = 60
_EXACT_DIGITS = 15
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


def narrow(cell: str) -> str:
    """The cell without full-width forms, and without the mark of a footnote."""
    return (cell if cell.isascii() else cell.translate(_NARROW)).rstrip("*†‡") or cell


def says_no_leg(cell: str) -> bool:
    return bool(_NO_LEG.fullmatch(narrow(cell)))


def parse_number(cell: str, mark: str) -> float | None:
    """The number in a cell whose decimal mark is `mark`, if it holds one.

    >>> parse_number("1.234,5", ","), parse_number("1.234,5", "."), parse_number("Inf", ".")
    (1234.5, None, inf)
    """
    if _PATTERNS[mark].fullmatch(cell := narrow(cell)):
        return float(cell.translate(_PLAIN[mark]))
    return math.inf if _INFINITE.fullmatch(cell) else None


def short_numbers(text: str) -> Floats | None:
    """The numbers of a text that has only short, unsigned decimals between white space.

    Integers are parsed several times as fast as floats. Up to 15 digits, they and the power of ten
    are exact, so their quotient is the very float that the numeral stands for.

    >>> short_numbers("12 0.25\\n7."), short_numbers("1 2.5.1"), short_numbers("9" * 20)
    (array([12.  ,  0.25,  7.  ]), None, None)
    """
    if any(len(word) > _EXACT_DIGITS for word in text[:100].split()):  # Most fail this early.
        return None
    data = f" {text} ".encode("ascii", "replace")
    codes = np.frombuffer(data, np.uint8)
    starts, ends = np.flatnonzero(np.diff(codes > ord(" "))).reshape(-1, 2).T
    if (ends - starts).max(initial=0) > _EXACT_DIGITS or not data.translate(
        None, b" \t\n."
    ).isdigit():
        return None
    marks = np.flatnonzero(codes == ord("."))
    marked = np.searchsorted(ends, marks)
    values = np.fromstring(data.replace(b".", b""), np.int64, sep=" ").astype(np.float64)
    if len(values) < len(ends) or not np.diff(marked).all():
        return None
    values[marked] /= 10 ** (ends[marked] - marks)
    return values


def is_number(cell: str) -> bool:
    return any(parse_number(cell, mark) is not None for mark in ".,")


def no_leg_number(no_leg: str | None) -> float:
    """The value of --no-leg as a number, or NaN if it is none."""
    numbers = (parse_number(narrow(no_leg or ""), mark) for mark in ".,")
    return next((number for number in numbers if number is not None), math.nan)


def is_ambiguous(cell: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(narrow(cell)))


def shows_mark(cell: str) -> bool:
    """Whether the cell tells a table's decimal mark. An ordinal such as "1." does not."""
    inner = narrow(cell[:-1])
    return ("." in inner or "," in inner) and not is_ambiguous(cell) and is_number(cell)


def proven_mark(cell: str) -> str | None:
    """The decimal mark, if the cell is a number with only one of them."""
    fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(narrow(cell))]
    return fitting[0] if len(fitting) == 1 else None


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
    sign, dash, rest = cell.partition("-")
    if dash and not (sign and rest.strip(" ?")) and (currency := _currency(sign + rest)):
        return Quantity((("0", 1),), currency)  # As Excel's accounting format writes 0.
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


def first_numeral(cell: str) -> str:
    """The cell without its unit, if it has one."""
    quantity = None if is_number(cell) else split_quantity(cell)
    return quantity.terms[0][0] if quantity else cell


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, bare or with a known unit. "7 Eleven" is not."""
    if is_number(cell) or cell == UNCALCULATED:
        return True
    quantity = split_quantity(cell)
    return quantity is not None and quantity.is_known


def is_text(cell: str) -> bool:
    return is_filled(cell) and not is_amount(cell)


def is_filled(cell: str) -> bool:
    """Whether the cell is neither a blank, nor a dash, nor a word for no value such as NA."""
    return cell not in BLANKS and not says_no_leg(cell)


def is_date(cell: str) -> bool:
    """Whether the cell begins with a date or a time of day, perhaps after the day of the week."""
    return bool(_DATE.match(cell) or _DATE.fullmatch(cell.partition(" ")[2]))


def _currency(word: str) -> Unit | None:
    unit = find_unit(word.strip(" ?\u00a0"))
    return unit if unit and unit.is_money else None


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


def date_respeller(cells: Iterable[str]) -> Callable[[str], str]:
    """Puts the year first in dates such as 08/03/2027, if others of the table show their order.

    >>> date_respeller(["08/03/2027", "13/03/2027"])("08/03/2027 7:32")
    '2027-03-08 7:32'
    """
    dates = [found for cell in cells if (found := _DAY_AND_MONTH.search(cell))]
    is_day_first, is_month_first = (any(int(date[k]) > 12 for date in dates) for k in (1, 2))
    if is_day_first == is_month_first:
        return str
    return partial(_DAY_AND_MONTH.sub, r"\3-\2-\1" if is_day_first else r"\3-\1-\2")
