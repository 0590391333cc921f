"""What a heading suggests. The content decides; these settle what it leaves open."""

import re

from motsp.instances.names import name_key
from motsp.instances.units import unit_in, words_of

_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_PUNCTUATION = re.compile(r"[\W_]+")
_ENDINGS = ("", "city", "town", "name", "node", "id")
# These two headings make a list of legs, and each pair below a table of places, whatever is under.
FROM = {word + ending for word in ("from", "origin", "source") for ending in _ENDINGS}
TO = {word + ending for word in ("to", "destination", "dest", "target") for ending in _ENDINGS}
LATITUDE = {"lat", "latitude", "latdeg", "stoplat"}
LONGITUDE = {"lon", "long", "lng", "longitude", "londeg", "stoplon"}
X, Y, Z = ({axis, f"{axis}coord", f"{axis}coordinate"} for axis in "xyz")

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
    "clock": r"depart\w*|arriv\w*|dep|arr|abfahrt|ankunft|départ|salida|llegada|timestamp",
    "cost": r"costs?|dist\w*|time|duration|price|fare|weight|length|tolls?|risk",
    "rank": r"rank|rang|ranking",
    "mode": r"mode",
}
_ID = re.compile(
    r"(?:[fgove]|u?u|object|row|leg)?id|no|nr|index|idx|seq|key|code|ref|unnamed|osmid"
)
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
