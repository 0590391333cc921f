"""The units and currencies that a cell or a heading may name."""

# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """Units of one dimension convert by `size`. Each currency is a dimension of its own."""

    symbol: str
    dimension: str
    size: float = 1
    is_money: bool = False


SECOND, MINUTE = Unit("s", "time"), Unit("min", "time", 60)
HOUR, DAY = Unit("h", "time", 3600), Unit("d", "time", 86400)
METRE = Unit("m", "length")

# Single Latin letters are lower case only: 3M and 2H are likelier to be names.
_MEASURES = {
    SECOND: r"(?-i:s)|se[ckg]s?|se[ckg][ou]nd\w*|с|сек\w*|秒|초",
    MINUTE: r"mins?|minuu?t\w*|mn|['′]|мин\w*|хв\w*|分[钟鐘間]?|분|dk|dakika|perc|menit|phút",
    HOUR: r"(?-i:[hu])|hrs?|hours?|heures?|horas?|or[ae]|std|stunden?|uur|uren|godz\w*|hod|hodin\w*"
    r"|timm?[ae]r?(?<!time)|óra|saat|jam|giờ|ч|час\w{0,2}|год|小?[時时]間?|시간",
    DAY: r"(?-i:d)|days?|tage?|jours?|d[ií]as?|giorn[oi]|дн\w{0,2}|день|[日天일]",
    METRE: r"(?-i:m)|m[eè]t(?:er|re|ro|ri)[sn]?|м|метр\w*|米|メートル|미터",
    Unit("km", "length", 1000): r"kms?|[kq]u?il[oóô]m\w+|км|километр\w*|公里|千米|キロ|킬로미터",
    Unit("mi", "length", 1609.344): r"mi|miles?|meilen?|millas?",
    Unit("ft", "length", 0.3048): r"(?-i:ft)|feet|foot",
    Unit("yd", "length", 0.9144): r"yds?|yards?",
    Unit("nmi", "length", 1852): r"nmi?",
    Unit("g", "mass"): r"(?-i:g)|gram(?:me)?s?|г",
    Unit("kg", "mass", 1e3): r"kgs?|kilogram\w*|кг",
    Unit("t", "mass", 1e6): r"(?-i:t)|tonnes?",
    Unit("lb", "mass", 453.59237): r"lbs?",
    Unit("l", "volume"): r"l|lit(?:er|re|ro)s?|л",
    Unit("Wh", "energy"): r"wh",
    Unit("kWh", "energy", 1e3): r"kwh",
    Unit("%", "share"): r"%",
}
_CURRENCIES = {
    "EUR": r"€|eur|euros?|евро",
    "$": r"(?:us)?\$|usd|dollars?",
    "GBP": r"£|gbp",
    "CHF": r"chf|s?fr|franken",
    "¥": r"¥|jpy|cny|rmb|yen|yuan|[円元]",
    "KRW": r"₩|krw|원",
    "INR": r"₹|inr|rs",
    "RUB": r"₽|rub|руб\w*",
    "PLN": r"zł|pln",
    "CZK": r"kč|czk",
    "HUF": r"(?-i:Ft)|huf",
    "kr": r"kr",
}
_OTHER_CURRENCY = re.compile(
    r"AED|ARS|AUD|BGN|BRL|CAD|CLP|COP|DKK|EGP|HKD|IDR|ILS|ISK|KES|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP"
    r"|PKR|RON|RSD|SAR|SEK|SGD|THB|TRY|TWD|UAH|VND|ZAR|TL|RM|Rp|lei|грн|лв"
)
# Currencies first, as SEK and Ft would pass for seconds and feet.
_SPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), unit)
    for pattern, unit in [
        *((pattern, Unit(code, code, is_money=True)) for code, pattern in _CURRENCIES.items()),
        *((pattern, unit) for unit, pattern in _MEASURES.items()),
    ]
]
_WORD = re.compile(r"[^\W\d_]+|[^\w\s]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_BRACKETED = re.compile(r"[(\[（]([^()\[\]）]*)")
_RATE = re.compile(r"/|\bper\b")
# In "min fare", "second class" and "day ticket" these words are no units.
_QUALIFIER = re.compile(r"^(?:min|second|day)[ _]+(?=[^\W\d])", re.IGNORECASE)


@lru_cache(maxsize=4096)
def find_unit(word: str) -> Unit | None:
    """The unit that a word names, if it is a known one.

    >>> find_unit("Std.").symbol, find_unit("R$").is_money, find_unit("Street")
    ('h', True, None)
    """
    word = word.removesuffix(".")
    if _OTHER_CURRENCY.fullmatch(word):
        return Unit(word, word, is_money=True)
    for pattern, unit in _SPELLINGS:
        if pattern.fullmatch(word):
            return unit
    if len(word) < 4 and any(unicodedata.category(letter) == "Sc" for letter in word):
        return Unit(word, word, is_money=True)
    return None


def words_of(heading: str) -> list[str]:
    """
    >>> words_of("Total_TravelTime (€)")
    ['Total', 'Travel', 'Time', '(', '€', ')']
    """
    return _WORD.findall(_CAMEL.sub(" ", heading[:200]))


def unit_in(heading: str) -> Unit | None:
    """The unit in a heading's brackets, or else its last.

    >>> unit_in("Total_Kilometers").symbol, unit_in("min time [h]").symbol, unit_in("km/h")
    ('km', 'h', None)
    """
    for part in (*_BRACKETED.findall(heading), heading):
        words = [word for word in words_of(part) if word != "'"]
        # Alone, "t" and "d" stand for time and distance more often than for tonnes and days.
        if not _RATE.search(part) and not (part is heading and part in ("t", "d", "s", "l")):
            for word in reversed(words):
                if unit := find_unit(word):
                    return unit
    return None


def unit_seconds(name: str, unit: str) -> float | None:
    """The seconds in one unit of a column, from the unit of its cells or else from its heading.

    >>> unit_seconds("drive_min", ""), unit_seconds("time", "h"), unit_seconds("km", "")
    (60.0, 3600.0, None)
    """
    found = find_unit(unit) or unit_in(unit)
    if not found and "per" not in map(str.casefold, words_of(name)):
        heading = _QUALIFIER.sub("", name)
        found = unit_in(heading) or (unit_in(name) if "time" in heading.casefold() else None)
    return float(found.size) if found and found.dimension == "time" else None


def likely_unit_of_name(heading: str) -> str:
    """The symbol of the unit that a heading states, or "" if it states none."""
    stated = unit_in(heading)
    is_meant = stated and (stated.dimension != "time" or unit_seconds(heading, ""))
    return stated.symbol if stated and is_meant else ""
