"""One route as GPX or GeoJSON. The explorer's downloads.js writes the same files."""

import json
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from motsp.files import xml_safe
from motsp.results.shown import Routes, ShownFront
from motsp.routes.route import Route

_GPX = "http://www.topografix.com/GPX/1/1"


def gpx(front: ShownFront, row: int, found: Routes) -> str:
    """A GPX route through every place. A point's `type` is the mode by which it is reached."""
    [route] = found.routes
    root = ElementTree.Element("gpx", xmlns=_GPX, version="1.1", creator="motsp")
    way = ElementTree.SubElement(root, "rte")
    _add_text(way, "name", f"Solution {row + 1}")
    for at, place in enumerate(_travelled(route)):
        longitude, latitude = found.position(place)
        point = ElementTree.SubElement(way, "rtept", lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")
        _add_text(point, "name", found.labels[place])
        if at and route.modes:
            _add_text(point, "type", route.modes[at - 1])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def geojson(front: ShownFront, row: int, found: Routes) -> str:
    """A line for the whole route, a line for each leg, and a point for each stop."""
    [route] = found.routes
    places, costs = _travelled(route), found.leg_costs(route)
    line = [found.position(place) for place in places]
    features = []

    def add(kind: str, coordinates: Any, values: Any, facts: dict[str, Any]) -> None:
        named = dict(zip((objective.name for objective in front.objectives), values, strict=False))
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": named | facts})

    if len(line) > 1:
        add("LineString", line, front.points[row].tolist(), {"solution": row + 1})
    for leg in range(len(line) - 1):
        tail, head = (found.labels[place] for place in places[leg : leg + 2])
        facts = {"leg": leg + 1, "from": tail, "to": head}
        facts |= {"mode": route.modes[leg]} if route.modes else {}
        add("LineString", line[leg : leg + 2], () if costs is None else costs[leg].tolist(), facts)
    stops = set(route.stops.tolist())
    for number, stop in enumerate(dict.fromkeys(p for p in places if p in stops), 1):
        add("Point", found.position(stop), (), {"stop": number, "name": found.labels[stop]})
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


WRITERS: dict[str, Callable[[ShownFront, int, Routes], str]] = {".gpx": gpx, ".geojson": geojson}


def _travelled(route: Route) -> list[int]:
    """The places in order, with the start again if the route returns."""
    return [int(route.places[0]), *route.legs[1].tolist()]


def _add_text(parent: ElementTree.Element, tag: str, text: str) -> None:
    ElementTree.SubElement(parent, tag).text = xml_safe(text)
