"""Places from maps and devices: the points of GeoJSON, GPX and KML."""

import re
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from motsp.errors import InputError
from motsp.instances.names import tidy
from motsp.readers.grids import Grid
from motsp.readers.inference import sheet_table
from motsp.readers.place_lists import infer_visit_columns, place_list
from motsp.readers.schema import PLACE_ROLES, ColumnRoles, ReadingOptions, warn
from motsp.readers.sheets import record_sheet
from motsp.readers.tables import InputTable

_POSITION = "geometry "  # The space keeps it apart from a property of that name.
_WEB_MERCATOR = (3857, 3785, 900913, 102100)
_EQUATOR_RADIUS = 6378137  # Metres.

Point = tuple[Sequence[Any], dict[str, Any]]  # East before north, and what is said of it.


def feature_table(document: dict, source: str, name: str, options: ReadingOptions) -> InputTable:
    """Points are places. The properties of other features may be a list of legs."""
    features = document["features"]
    records = [each.get("properties") or each.get("attributes") or {} for each in features]
    points = [
        (point, ({"id": feature["id"]} if "id" in feature else {}) | record)
        for feature, record in zip(features, records, strict=True)
        if (point := _point(feature.get("geometry") or {}))
    ]
    if not points:
        return sheet_table(record_sheet(source, name, records), options)
    if others := len(features) - len(points):
        warn(f"{source}: left out, as they are not points: {others} of {len(features)} features")
    system = str(document.get("crs") or document.get("spatialReference") or "")
    code = int((re.findall(r"\d{4,6}", system) or ["4326"])[-1])
    positions = np.array([point[:2] for point, _ in points], float)
    if code in _WEB_MERCATOR:
        east, north = positions.T / _EQUATOR_RADIUS
        positions = np.degrees([east, np.arctan(np.sinh(north.clip(-50, 50)))]).T
    # EPSG numbers its systems in degrees from 4000, but for a few newer national ones.
    in_degrees = code in (*_WEB_MERCATOR, 6318, 6668, 7844) or 4000 <= code < 5000
    fits = (np.abs(positions) <= (360, 90)).all()
    if not (in_degrees and (fits or (np.abs(positions) <= 360).all())):
        in_degrees, cause = (
            False,
            "its positions are no degrees" if code == 4326 else f"its crs is EPSG:{code}",
        )
        warn(
            f"{source}: {cause}, so they are taken to lie on a plane, and distances are in its "
            "unit. For kilometres and maps, save it as EPSG:4326"
        )
    located = [(position, record) for position, (_, record) in zip(positions, points, strict=True)]
    return _places(located, source, name, options, "lon_lat" if in_degrees else "x_y")


def _point(geometry: dict) -> list:
    if "x" in geometry:  # As ArcGIS writes it.
        return [geometry["x"], geometry["y"]]
    if geometry.get("type") == "MultiPoint" and len(geometry["coordinates"]) == 1:
        return geometry["coordinates"][0]
    return geometry["coordinates"] if geometry.get("type") == "Point" else []


def xml_table(text: str, source: str, name: str, options: ReadingOptions) -> InputTable:
    if "<!ENTITY" in text:  # A few of these can unfold to fill the memory.
        raise InputError(f"{source}: this XML defines entities, as GPX and KML never do")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{source}: the XML is truncated or damaged ({error})") from None
    kind = root.tag.rpartition("}")[2].casefold()
    if kind not in ("gpx", "kml"):
        raise InputError(f"{source}, line 1: this is an HTML or XML page, but neither GPX nor KML")
    points = _waypoints(root) if kind == "gpx" else _placemarks(root, source)
    if not points:
        wanted = "waypoints or points of a route" if kind == "gpx" else "placemarks with a point"
        raise InputError(f"{source}: it has no {wanted}. A track, a line or a link lists no stops")
    return _places(points, source, name, options, "lon_lat")


def _waypoints(root: ElementTree.Element) -> list[Point]:
    """The waypoints, or else the points of its routes. A round trip ends with its start again."""
    points: list[Point] = [
        ((each.get("lon"), each.get("lat")), _texts(each, "name", "desc", "cmt", "type"))
        for each in root.findall("{*}wpt") or root.findall("{*}rte/{*}rtept")
    ]
    return points[:-1] if len(points) > 1 and points[0] == points[-1] else points


def _placemarks(root: ElementTree.Element, source: str) -> list[Point]:
    marks, points = root.findall(".//{*}Placemark"), []
    for mark in marks:
        if position := mark.findtext(".//{*}Point/{*}coordinates"):
            record = _texts(mark, "name", "address", "phoneNumber", "description")
            for data in (*mark.iterfind(".//{*}Data"), *mark.iterfind(".//{*}SimpleData")):
                record.setdefault(
                    data.get("name", "data"), (data.findtext("{*}value") or data.text or "").strip()
                )
            points.append(([*position.split(","), ""][:2], record))
    if points and (others := len(marks) - len(points)):
        warn(f"{source}: left out, as they are not points: {others} of {len(marks)} placemarks")
    return list(points)


def _texts(element: ElementTree.Element, *tags: str) -> dict[str, Any]:
    return {tag: tidy(text) for tag in tags if (text := element.findtext(f"{{*}}{tag}"))}


def _places(
    points: list[Point], source: str, name: str, options: ReadingOptions, role: str
) -> InputTable:
    cells = (" ".join(str(each).strip() for each in position) for position, _ in points)
    records = [
        {_POSITION: f"POINT ({cell})"} | record
        for cell, (_, record) in zip(cells, points, strict=True)
    ]
    sheet = record_sheet(source, name, records)
    grid = Grid.read(sheet, sheet.head[0])
    roles = ColumnRoles(
        grid.labels,
        options,
        [each for each in PLACE_ROLES if each not in ("lat", "lon", "x", "y", "z")],
    )
    roles.assign(0, role, "by the format")
    infer_visit_columns(grid, roles)
    return place_list(grid, roles)
