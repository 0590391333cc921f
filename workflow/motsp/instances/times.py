"""Times and durations as people write them, as exact numbers in the clock's unit."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, NamedTuple

from motsp.errors import InputError
from motsp.instances.units import find_unit
from motsp.instances.visits import Time

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_LONGEST_TEXT = 80
# Spreadsheets and strptime give a time of day a date in or just before this year.
_PLACEHOLDER_YEAR = 1900

_NUMERAL = r"(?:\d+(?:[.,]\d+)?|\.\d+)"
_NUMBER = re.compile(rf"\+?(?:{_NUMERAL}|\d+\.)(?:e[+-]?\d{{1,2}})?")
_THOUSANDS = re.compile(r"(?<![\d:])[1-9]\d{0,2},\d{3}(?!\d)")
_TERM = re.compile(rf"({_NUMERAL}) ?([^\W\d]+\.?|')?(?:,? (?:and )?)?")
_ISO_DURATION = re.compile(
    rf"p(?=.)(?:({_NUMERAL})d)?(?:t(?=.)(?:({_NUMERAL})h)?(?:({_NUMERAL})m)?(?:({_NUMERAL})s)?)?"
)
_COLONS = re.compile(
    r"(?:(?P<days>\d+) ?(?:days?|d),? ?)?(?P<hours>\d+):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))? ?(?P<word>[^\W\d]+\.?)?"
)
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])\.? ?m\.?")
_O_CLOCK = re.compile(r"(\d\d?)(?:[:.]([0-5]\d))? ?(?:uhr|o'clock)")
_LATER_DAY = re.compile(r"(.+?) ?\(?\+(\d{1,3}) ?(?:d|days?)?\)?")
_ZONE = re.compile(r"(.+?) ?(?:z|utc|([+-])([01]\d)(?::?([0-5]\d))?)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATES = [
    re.compile(rf"(?:[^\W\d]+\.?,? )?{form}(?:(?:t|,? (?:at )?)(?P<rest>.+))?")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4})",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]{_MONTH},?[ -](?P<year>\d{{4}})",
        rf"{_MONTH} (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})",
    )
]


class _Reading(NamedTuple):
    """What a value says, before it is set against a clock."""

    amount: Fraction  # In seconds, unless it is bare.
    is_bare: bool = False
    is_moment: bool = False  # Such as 2 pm, which cannot be a duration.
    day: date | None = None
    utc_offset: int | None = None


@dataclass(frozen=True)
class Timeline:
    """Relates the clock's numbers to times of day. Time 0 is the midnight that starts `day`.

    >>> timeline = Timeline(unit_seconds=60)
    >>> int(timeline.moment("2:15 pm")), int(timeline.duration("1.5 h")), timeline.text(1480)
    (855, 90, '0:40 +1d')
    """

    unit_seconds: float | None
    day: date | None = None
    shows_time_of_day: bool = True
    # The zone, in seconds east of Greenwich, into which times that state theirs are converted.
    utc_offset: int | None = None

    def moment(self, value: Time) -> Fraction:
        """When something happens. A time of day without a date lies on the first day."""
        reading = _read(value, "time")
        if reading.is_bare:
            return reading.amount
        seconds = reading.amount
        if reading.day:
            if not self.day:
                raise InputError(
                    f"{_shown(value)} has a date, but the trip's other times have none"
                )
            seconds += (reading.day - self.day).days * _DAY
        if reading.utc_offset is not None and self.utc_offset is not None:
            seconds += self.utc_offset - reading.utc_offset
        if seconds < 0:
            raise InputError(f"{_shown(value)} is before the trip's first day")
        return seconds / self._unit(_shown(value))

    def duration(self, value: Time) -> Fraction:
        """How long something takes. 0:45 is hours and minutes."""
        reading = _read(value, "duration")
        if reading.is_moment:
            raise _unreadable(value, "duration")
        return reading.amount if reading.is_bare else reading.amount / self._unit(_shown(value))

    def text(self, time: float) -> str:
        """A moment for people to read, to the second. `moment` reads it back."""
        if not self.shows_time_of_day or not self.unit_seconds:
            return f"{float(time):.12g}"
        days, seconds = divmod(round(time * self.unit_seconds), _DAY)
        of_day = f"{seconds // _HOUR}:{seconds // _MINUTE % 60:02}"
        if seconds % _MINUTE:
            of_day += f":{seconds % _MINUTE:02}"
        if self.day and days <= (date.max - self.day).days:
            return f"{self.day + timedelta(days)} {of_day}"
        return f"{of_day} {days:+}d" if days else of_day

    def as_datetime(self, time: float, today: date) -> datetime:
        """The moment to the second, without a zone. Without a `day`, the trip starts `today`."""
        start, what = self.day or today, f"the time {float(time):g}"
        try:
            since = timedelta(seconds=round(time * self._unit(what)))
            return datetime(start.year, start.month, start.day) + since
        except OverflowError:
            raise InputError(f"{what} lies beyond the end of the calendar") from None

    def _unit(self, what: str) -> Fraction:
        if not self.unit_seconds:
            raise InputError(
                f"{what} cannot be set against the travel times, which show no unit. "
                'Give it in their heading, as in "time (min)", or write bare numbers throughout'
            )
        return _exact(self.unit_seconds)


def timeline_for(
    unit_seconds: float | None, moments: Iterable[Time], day: date | None = None
) -> Timeline:
    """The timeline that starts on the earliest date. Values that cannot be read are passed over.

    >>> timeline_for(60, ["9:30", "2027-03-09 14:15"]).day
    datetime.date(2027, 3, 9)
    """
    readings = []
    for value in moments:
        with suppress(InputError):
            readings.append(_read(value, "time"))
    # No time reads earlier in the easternmost zone, so none falls before the first day.
    offsets = [each.utc_offset for each in readings if each.utc_offset is not None]
    days = [each for each in (day, *(reading.day for reading in readings)) if each]
    is_bare = not days and all(each.is_bare for each in readings)
    return Timeline(unit_seconds, min(days, default=None), not is_bare, max(offsets, default=None))


def _read(value: Any, kind: str) -> _Reading:
    try:
        reading = _read_text(value) if isinstance(value, str) else _read_object(value)
    except InputError:
        raise
    except (ValueError, OverflowError, TypeError):  # NaN, NaT, infinity or the 30th of February.
        reading = None
    if reading is None:
        raise _unreadable(value, kind)
    if reading.amount < 0:
        raise InputError(f"{_shown(value)} is negative")
    return reading


def _unreadable(value: Any, kind: str) -> InputError:
    forms = {"time": "9:30, 2:15 pm, 2027-03-09 14:15", "duration": "45 min, 1 h 30 min, 0:45"}
    return InputError(f"{_shown(value)} is not a {kind}. Write it as {forms[kind]} or a number")


def _shown(value: Any) -> str:
    return repr(str(value)[:_LONGEST_TEXT])


def _read_object(value: Any) -> _Reading | None:
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m"):
        # NumPy gives nanoseconds as a plain integer, and microseconds as Python's own types.
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, timedelta):
        return _Reading(Fraction(value // timedelta(microseconds=1), 10**6))
    if isinstance(value, datetime | time):
        whole = value.hour * _HOUR + value.minute * _MINUTE + value.second
        seconds = Fraction(whole * 10**6 + value.microsecond, 10**6)
        if isinstance(value, time) or value.year <= _PLACEHOLDER_YEAR:
            return _Reading(seconds)
        zone = value.utcoffset()
        offset = None if zone is None else round(zone.total_seconds())
        return _Reading(seconds, is_moment=True, day=value.date(), utc_offset=offset)
    if isinstance(value, date):
        return _Reading(Fraction(0), is_moment=True, day=value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return _Reading(_exact(value), is_bare=True)
    return None


def _exact(number: Any) -> Fraction:
    """The decimal number that a float was written as, and not its binary neighbour."""
    if isinstance(number, Integral):
        return Fraction(int(number))
    if isinstance(number, float):
        return Fraction(f"{number:.15g}")
    return Fraction(str(number).replace(",", "."))


@lru_cache(maxsize=1 << 16)
def _read_text(written: str) -> _Reading | None:
    if len(written) > _LONGEST_TEXT:
        return None
    text = " ".join(unicodedata.normalize("NFKC", written).casefold().split())
    if text.startswith(("-", "\N{MINUS SIGN}")):
        reading = _read_text(text[1:])
        return reading and reading._replace(amount=-reading.amount)
    if _THOUSANDS.search(text):
        raise InputError(f"{written!r} is ambiguous: its comma may set off decimals or thousands")
    if _NUMBER.fullmatch(text):
        return _Reading(_exact(text), is_bare=True)
    if dated := next(filter(None, (form.fullmatch(text) for form in _DATES)), None):
        return _read_dated(dated.groupdict(), written)
    if later := _LATER_DAY.fullmatch(text):
        reading = _read_undated(later[1])
        return reading and _Reading(reading.amount + int(later[2]) * _DAY, is_moment=True)
    return _read_undated(text)


def _read_dated(parts: dict[str, str], written: str) -> _Reading | None:
    if "first" in parts:
        month, day = sorted((int(parts["first"]), int(parts["second"])))
        if month < day <= len(_MONTHS):
            raise InputError(
                f"{written!r} is ambiguous: the day or the month may come first. "
                f"Write the year first, as in {parts['year']}-{month:02}-{day:02}"
            )
    else:
        month = (
            int(parts["month"]) if parts["month"].isdigit() else _MONTHS.index(parts["month"]) + 1
        )
        day = int(parts["day"])
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    rest, offset = parts["rest"] or "0:00", None
    if zoned := _ZONE.fullmatch(rest):
        rest, sign, hours, minutes = zoned.groups()
        offset = int(_seconds((hours, _HOUR), (minutes, _MINUTE))) * (-1 if sign == "-" else 1)
    reading = _read_undated(rest)
    return reading and _Reading(
        reading.amount, is_moment=True, day=date(year, month, day), utc_offset=offset
    )


def _read_undated(text: str) -> _Reading | None:
    if match := _TWELVE_HOURS.fullmatch("12 pm" if text == "noon" else text):
        hour = int(match[1]) % 12 + (12 if match[4] == "p" else 0)
        return _Reading(hour * _HOUR + _seconds((match[2], _MINUTE), (match[3], 1)), is_moment=True)
    if match := _O_CLOCK.fullmatch(text):
        return _Reading(_seconds((match[1], _HOUR), (match[2], _MINUTE)), is_moment=True)
    if match := _ISO_DURATION.fullmatch(text):
        return _Reading(_seconds(*zip(match.groups(), (_DAY, _HOUR, _MINUTE, 1), strict=True)))
    if match := _COLONS.fullmatch(text):
        days, hours, minutes, seconds, word = match.groups()
        size = _size_of(word) if word else _HOUR
        if size == _MINUTE and not seconds:  # As in 1:30 min.
            return _Reading(_seconds((days, _DAY), (hours, _MINUTE), (minutes, 1)))
        total = _seconds((days, _DAY), (hours, _HOUR), (minutes, _MINUTE), (seconds, 1))
        return _Reading(total) if size == _HOUR else None
    return _read_terms(text)


def _read_terms(text: str) -> _Reading | None:
    """Amounts in falling units, such as 1 h 30 min. The last may leave its unit out, as in 1h30."""
    terms: list[tuple[str, int]] = []
    position = 0
    while match := _TERM.match(text, position):
        previous = terms[-1][1] if terms else None
        size = _size_of(match[2]) if match[2] else {_HOUR: _MINUTE, _MINUTE: 1}.get(previous or 0)
        if not size or (previous and size >= previous):
            return None
        terms.append((match[1], size))
        position = match.end()
    return _Reading(_seconds(*terms)) if terms and position == len(text) else None


def _size_of(word: str) -> int | None:
    unit = find_unit("min" if word == "m" else word)
    return int(unit.size) if unit and unit.dimension == "time" else None


def _seconds(*terms: tuple[str | None, int]) -> Fraction:
    return sum((_exact(numeral) * size for numeral, size in terms if numeral), Fraction(0))
