"""Street maps drawn by the tests. Positions are in metres east and north of one corner."""

import math
from itertools import groupby

import pytest

_CORNER = 10.0, 50.0
_METRES_PER_DEGREE = math.radians(6_371_000)


def position(east, north):
    """Longitude and latitude."""
    narrowing = math.cos(math.radians(_CORNER[1]))
    longitude = _CORNER[0] + east / _METRES_PER_DEGREE / narrowing
    return round(longitude, 7), round(_CORNER[1] + north / _METRES_PER_DEGREE, 7)


def write_map(path, streets, bans=(), gates=()):
    """`streets` gives each name its tags and corners. A ban is a kind, from, via and to."""
    pytest.importorskip("valhalla")
    osmium = pytest.importorskip("osmium")
    corners = dict.fromkeys(corner for _, *line in streets.values() for corner in line)
    nodes = {corner: number for number, corner in enumerate(corners, 1)}
    ways = {name: number for number, name in enumerate(streets, 1)}
    made = osmium.osm.mutable
    with osmium.SimpleWriter(str(path)) as writer:
        for corner, number in nodes.items():
            tags = {"barrier": "gate", "access": "private"} if corner in gates else {}
            writer.add_node(made.Node(id=number, location=position(*corner), tags=tags))
        for name, (tags, *line) in streets.items():
            writer.add_way(made.Way(id=ways[name], nodes=[nodes[c] for c in line], tags=tags))
        for number, (kind, start, via, end) in enumerate(bans, 1):
            middle = ("w", ways[via], "via") if via in ways else ("n", nodes[via], "via")
            members = [("w", ways[start], "from"), middle, ("w", ways[end], "to")]
            tags = {"type": "restriction", "restriction": kind}
            writer.add_relation(made.Relation(id=number, members=members, tags=tags))
    return path


def write_places(path, places):
    rows = [f"{name},{position(*at)[1]},{position(*at)[0]}\n" for name, at in places.items()]
    path.write_text("".join(["name,lat,lon\n", *rows]), encoding="utf-8")
    return path


STREET = {"highway": "residential"}
MOTORWAY = {"highway": "motorway", "oneway": "no", "toll": "yes", "maxspeed": "120"}

# Two villages, joined by a slow, straight main road and a fast, longer toll motorway. The western
# one is a block of 400 m with a yard, a footpath and a private lane across it.
STREETS = {
    "south": (STREET | {"oneway": "yes"}, (0, 0), (200, 0), (400, 0)),
    "east": (STREET, (400, 0), (400, 200), (400, 400)),
    "north": (STREET, (400, 400), (200, 400), (0, 400)),
    "west": (STREET, (0, 400), (0, 200), (0, 0)),
    "footpath": ({"highway": "footway"}, (200, 0), (200, 400)),
    "private": ({"highway": "service", "access": "private"}, (0, 200), (400, 200)),
    "lane": (STREET, (400, 400), (400, 600)),
    "back lane": (STREET, (400, 600), (0, 600), (0, 400)),
    "exit": (STREET | {"oneway": "yes"}, (0, 0), (-60, -60), (-60, -300)),
    "link": (STREET, (400, 0), (600, 0)),
    "main road": ({"highway": "secondary", "maxspeed": "40"}, (600, 0), (3000, 0), (5600, 0)),
    "motorway": (MOTORWAY, (600, 0), (1000, -900), (5200, -900), (5600, 0)),
    "cycle path": ({"highway": "cycleway"}, (600, 0), (900, 400), (5300, 400), (5600, 0)),
    "far street": (STREET, (5600, 0), (6000, 0), (6000, 300)),
    "island": (STREET, (3000, 2500), (3300, 2500), (3300, 2800), (3000, 2500)),
}
BANS = [("no_left_turn", "east", (400, 400), "north")]
PLACES = {
    "Bakery": (100, -10),
    "Chemist": (300, -10),
    "Dairy": (410, 300),
    "Florist": (300, 410),
    "Grocer": (-10, 100),
    "Mill": (5900, 10),
}


def in_metres(shape):
    """The corners of a line, to the metre and without repeats."""
    step = [far - near for far, near in zip(position(1e4, 1e4), _CORNER, strict=True)]
    corners = (tuple(round((at[k] - _CORNER[k]) / step[k] * 1e4) for k in (0, 1)) for at in shape)
    return [corner for corner, _ in groupby(corners)]
