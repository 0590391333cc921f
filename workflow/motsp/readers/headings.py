"""What a heading suggests. The content decides; these settle what it leaves open."""

import re
from collections.abc import Sequence

from motsp.instances.names import name_key
from motsp.instances.units import unit_in, words_of
from motsp.readers.cell_values import is_date, is_text

_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_PUNCTUATION = re.compile(r"[\W_]+")
_ENDINGS = ("", "city", "town", "name", "node", "id")
# These two headings make a list of legs, and each pair below a table of places, whatever is under.
FROM = {word + ending for word in ("from", "origin", "source") for ending in _ENDINGS}
TO = {word + ending for word in ("to", "destination", "dest", "target") for ending in _ENDINGS}
_DEGREES = ("", "d", "deg", "degrees")
LATITUDE = {word + unit for word in ("lat", "latitude", "stoplat") for unit in _DEGREES}
LONGITUDE = {w + unit for w in ("lon", "long", "lng", "longitude", "stoplon") for unit in _DEGREES}
X, Y, Z = ({axis, f"{axis}coord", f"{axis}coordinate"} for axis in "xyz")  # In order of preference.
NAMES = ("name", "cityname", "city", "town", "place", "location", "stop", "label")
NUMBERS = ("id", "node", "number", "no")
MODES = {"mode", "travelmode", "transportmode", "modeoftransport", "transport", "profile"}
# Each is matched against the words of a heading.
_HINTS = {
    "from": r"from|orig\w*|source|src|start\w*|input|depart\w*|départ|von|desde|van|partenza|od"
    r"|från|fra|откуда|(?:出[発发發]|起[点點]|출발)\w*",
    "to": r"to|dest\w*|target|dst|end|arriv\w*|nach|ziel\w*|hasta|naar|vers|till?|куда"
    r"|(?:到[着达達]|目的|[终終][点點]|도착)\w*",
    "latitude": r"lat|latitud\w*|\w*breite\w*|breedte\w*|szerokość|šířka|enlem|leveys\w*|широта"
    r"|[緯纬]度|北緯|위도",
    "longitude": r"lon|lng|long|longitud\w*|\w*länge\w*|laenge\w*|lengte\w*|długość|délka|boylam"
    r"|pituus\w*|долгота|довгота|[経经經]度|東経|경도",
    "x": r"x|east\w*|rechtswert",
    "y": r"y|north\w*|hochwert",
    "name": r"names?|nom|nombre|nome|naam|namn|navn|nazwa|название|名\w*|\w*名|이름",
    "departs": r"depart\w*|dep|leaves?|abfahrt|ab|départ|salida|partenza|vertrek|start",
    "arrives": r"arriv\w*|arr|ankunft|an|llegada|aankomst|end",
    "address": r"\w*add?ress\w*|street|straße|strasse|dirección|indirizzo|adres|customers?|client"
    r"|kunde|ort|ville|zip|postcode|plz",
    "contact": r"\w*phone\w*|tel|tel[eé]f\w*|mobile?|handy|fax|zip\w*|post\w*|plz|电话|電話|전화",
    "factor": r"\w*fa[ck]t[oe]u?r\w*|multiplier|coefficient|ratio|speed|maxspeed|kmh|kph|mph|per"
    r"|percent\w*|pct|/|%",
    "total": r"tota+l[es]?|s[uo]m+[ae]?|gesamt\w*|итого|всего|合計|合计|합계",
    "cost": r"costs?|dist\w*|time|duration|price|fare|weight|length|tolls?|risk",
    "rank": r"rank|rang|ranking",
}
_ID = re.compile(
    r"(?:[fgove]|u?u|object|row|leg)?id|no|nr|index|idx|seq|key|code|ref|unnamed|osmid"
)
_NUMBERED = re.compile(r"(\D*?)(\d{1,9})")
_ROW_NUMBER = {"#", "№", "row", "leg"}


def key(title: str) -> str:
    """A title without its case, unit and punctuation.

    >>> key("From_City"), key("Latitude (deg)")
    ('fromcity', 'latitude')
    """
    return _PUNCTUATION.sub("", _BRACKETS.sub("", name_key(title[:200]))) or title


def suggests(title: str, meaning: str) -> bool:
    """
    >>> suggests("start_vid", "from"), suggests("Total_TravelTime", "to")
    (True, False)
    """
    return any(re.fullmatch(_HINTS[meaning], word.casefold()) for word in words_of(title))


def suggests_cost(title: str) -> bool:
    return unit_in(title) is not None or suggests(title, "cost")


def suggests_id(title: str) -> bool:
    words = [word.casefold() for word in words_of(title) if word.isalpha()]
    is_id = words and (_ID.fullmatch(words[-1]) or words[0] == "id")
    is_index_of = len(words) > 1 and words[-1] == "index" and words[0] not in ("row", "leg", "edge")
    return key(title) in _ROW_NUMBER or bool(is_id and not is_index_of)


def are_made_up(labels: Sequence[str]) -> bool:
    """Whether they only count, as pandas' 0, 1, 2 and R's V1, V2, V3 do.

    >>> are_made_up(["V1", "V2"]), are_made_up(["0", "1"]), are_made_up(["S10", "S11"])
    (True, True, False)
    """
    matches = [_NUMBERED.fullmatch(label) for label in labels]
    parts = [(match[1], int(match[2])) for match in matches if match]
    if len(parts) != len(labels) or not parts or parts[0][1] > 1:
        return False
    return parts == [(parts[0][0], parts[0][1] + at) for at in range(len(parts))]


def merit_as_names(labels: list[str], heading: str = "") -> tuple[bool, ...]:
    """Of several labellings of some cities, the greatest names them: words before codes and ids."""
    sample = list(filter(None, labels[:50]))
    words = sum(is_text(label) and not is_date(label) for label in sample)
    are_words = 2 * words > len(sample) and not are_made_up(sample)
    are_codes = all(
        " " not in label and (label.isupper() or not label.isalpha()) for label in sample
    )
    return (
        10 * len(set(labels)) > 7 * len(labels),
        are_words,
        are_words and suggests(heading, "name"),
        are_words and not are_codes,
        not are_made_up(sample),
    )
