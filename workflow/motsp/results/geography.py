"""One solution as GPX or GeoJSON, along the streets if it has them."""

import json
from collections.abc import Iterator
from itertools import chain, groupby, pairwise
from typing import Any
from xml.etree import ElementTree

from motsp.files import xml_safe
from motsp.results.handover import MOMENTS, PASSED, Call, Handover, moment_text
from motsp.routes.definition import NONE

_GPX = "http://www.topografix.com/GPX/1/1"

Line = list[list[float]]


def leg_lines(solution: Handover, calls: list[Call]) -> list[Line]:
    """The line of each leg of a route. On a map it is as long as the leg: street to street."""
    found, lines = solution.found, []
    for tail, head in pairwise(calls):
        if found.streets and head.leg != NONE:
            lines.append(found.streets.shape(head.leg).tolist())
        else:
            lines.append([found.position(tail.city), found.position(head.city)])
    return lines


def gpx(solution: Handover) -> str:
    """A `rte` for each route, in which a point's `type` is the mode by which it is reached.

    Along streets, each route is a `trk` too. Stops are also waypoints, if there is more to tell.
    """
    root = ElementTree.Element("gpx", xmlns=_GPX, version="1.1", creator="motsp")
    if streets := solution.found.streets:
        metadata = ElementTree.SubElement(root, "metadata")
        _add_text(metadata, "desc", streets.credit)
        author = streets.credit.removeprefix("© ")
        notice = ElementTree.SubElement(metadata, "copyright", author=author)
        _add_text(notice, "license", streets.licence)
    calls = [*chain(*solution.routes), *solution.left_out]
    if any(call.details or call.number is None for call in calls) or solution.is_timed or streets:
        for call in [*(call for _, call in _stops(solution)), *solution.left_out]:
            point = _add_point(root, "wpt", solution.found.position(call.city), call.name)
            facts = _times(solution, call) | call.details
            _add_text(point, "desc", "\n".join(f"{name}: {text}" for name, text in facts.items()))
            _add_text(point, "type", call.kind)
    for index, route in enumerate(solution.routes):
        way = ElementTree.SubElement(root, "rte")
        _add_text(way, "name", solution.route_name(index))
        for call in route:
            point = _add_point(way, "rtept", solution.found.position(call.city), call.name)
            _add_text(point, "cmt", PASSED if call.kind == PASSED else "")
            _add_text(point, "type", call.mode)
    for index, route in enumerate(solution.routes if streets else ()):
        track = ElementTree.SubElement(root, "trk")
        _add_text(track, "name", solution.route_name(index))
        segment = ElementTree.SubElement(track, "trkseg")
        for position in _joined(leg_lines(solution, route)):
            _add_point(segment, "trkpt", position)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_point(parent: ElementTree.Element, tag: str, at: list[float], name: str = "") -> Any:
    longitude = -180 if round(at[0], 7) == 180 else at[0]  # GPX allows only one of the two.
    point = ElementTree.SubElement(parent, tag, lat=f"{at[1]:.7f}", lon=f"{longitude:.7f}")
    _add_text(point, "name", name)
    return point


def _add_text(parent: ElementTree.Element, tag: str, text: str) -> None:
    if text:
        ElementTree.SubElement(parent, tag).text = xml_safe(text)


def geojson(solution: Handover) -> str:
    """A line for each route and for each leg, and a point for each stop, visited or left out."""
    features = list(_line_features(solution))
    for index, stops in groupby(_stops(solution), key=lambda stop: stop[0]):
        for number, (_, call) in enumerate(stops, 1):
            facts = _route_of(solution, index) | {"stop": number, "name": call.name}
            features.append(_point_feature(solution, call, facts | _times(solution, call)))
    for call in solution.left_out:
        features.append(_point_feature(solution, call, {"name": call.name, "left_out": True}))
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if streets := solution.found.streets:
        collection |= {"attribution": streets.credit, "license": streets.licence}
    return json.dumps(collection | {"features": features}, ensure_ascii=False) + "\n"


def _line_features(solution: Handover) -> Iterator[dict[str, Any]]:
    front, streets = solution.front, solution.found.streets
    names = [objective.name for objective in front.objectives]
    totals = [dict(zip(names, front.points[solution.row].tolist(), strict=True))]
    if len(solution.routes) > 1:
        parts = solution.itinerary.parts if solution.itinerary else ()
        totals = [{name: part.measures.get(name) for name in names} for part in parts]
    for index, calls in enumerate(solution.routes):
        lines, route = leg_lines(solution, calls), _route_of(solution, index)
        if lines:
            facts = (totals[index] if totals else {}) | {"solution": solution.number} | route
            facts |= {"attribution": streets.credit} if streets else {}
            yield _line_feature(_joined(lines), facts)
        for leg, ((tail, head), line) in enumerate(zip(pairwise(calls), lines, strict=True), 1):
            facts = head.costs | route | {"leg": leg, "from": tail.name, "to": head.name}
            facts |= {"mode": head.mode} if head.mode else {}
            facts |= {"way": streets.way(head.leg)} if streets and head.leg != NONE else {}
            yield _line_feature(line, facts)


def _line_feature(line: Line, facts: dict[str, Any]) -> dict[str, Any]:
    pieces = cut_at_the_antimeridian(line)
    kind, coordinates = (
        ("LineString", pieces[0]) if len(pieces) == 1 else ("MultiLineString", pieces)
    )
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": facts}


def _point_feature(solution: Handover, call: Call, facts: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": solution.found.position(call.city)}
    details = {f"{key} (2)" if key in facts else key: text for key, text in call.details.items()}
    return {"type": "Feature", "geometry": geometry, "properties": facts | details}


def cut_at_the_antimeridian(line: Line) -> list[Line]:
    """A leg goes the shorter way round, and a map would draw an uncut one the other way.

    >>> cut_at_the_antimeridian([[170, 0], [-170, 10]])
    [[[170, 0], [180, 5.0]], [[-180, 5.0], [-170, 10]]]
    """
    pieces = [line[:1]]
    for (west, south), (east, north) in pairwise(line):
        if abs(east - west) > 180:
            edge = 180 if west > 0 else -180
            share = (edge - west) / (east + 2 * edge - west or 1)
            crossing = south + share * (north - south)
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append([east, north])
    return [piece for piece in pieces if any(at != piece[0] for at in piece)] or pieces[:1]


def _joined(lines: list[Line]) -> Line:
    """Two legs by different means may meet a place at different streets."""
    joined = lines[0][:] if lines else []
    for line in lines[1:]:
        joined += line[1:] if line[0] == joined[-1] else line
    return joined


def _stops(solution: Handover) -> Iterator[tuple[int, Call]]:
    """Each with the index of its route. A return is no further stop."""
    for index, calls in enumerate(solution.routes):
        made = calls[:-1] if solution.route.closed and len(calls) > 1 else calls
        yield from ((index, call) for call in made if call.number is not None)


def _route_of(solution: Handover, index: int) -> dict[str, Any]:
    return {"route": index + 1} if len(solution.routes) > 1 else {}


def _times(solution: Handover, call: Call) -> dict[str, Any]:
    if not (solution.is_timed and (itinerary := solution.itinerary)):
        return {}
    return {
        name: moment_text(itinerary, call.times[name]) for name in MOMENTS if name in call.times
    }
