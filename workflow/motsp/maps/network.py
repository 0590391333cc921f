"""The streets of a map, as lines to draw and to measure a leg by. Routing is the engine's job."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntFlag, auto
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.distances import great_circle
from motsp.maps.polylines import UNITS_PER_DEGREE, Lines, Segments, encode

_EARTH_RADIUS_METRES = 6_371_000
_OSMIUM_UNITS = 10  # In one of ours.
_MOST_DRAWN_POINTS = 200_000  # About a megabyte of a page.
_SAMPLED_POINTS = 1_000_000  # Enough to tell how far away a distant place is.

_MAIN_ROADS = {"motorway", "trunk", "primary", "secondary"}
_MINOR_ROADS = {"tertiary", "unclassified", "residential", "living_street", "road"}
_NO_STREETS = {"", "proposed", "construction", "abandoned", "razed", "platform"}
_CYCLE_TRACKS = {"track", "lane", "separate", "opposite_track", "opposite_lane"}
_NO_THOROUGHFARE = {"private", "destination", "customers", "delivery", "permit", "residents"}
_PAVEMENTS = {"yes", "both", "left", "right", "separate"}


class Trait(IntFlag):
    """What a street is."""

    MAIN = auto()
    MINOR = auto()
    PATH = auto()
    MOTORWAY = auto()
    CAR_TOLL = auto()
    BIKE_TOLL = auto()
    FOOT_TOLL = auto()
    CAR_BUSY = auto()
    BIKE_BUSY = auto()
    FOOT_BUSY = auto()
    CAR_PRIVATE = auto()
    BIKE_PRIVATE = auto()
    FOOT_PRIVATE = auto()


_KINDS = Trait.MAIN | Trait.MINOR | Trait.PATH


# For each means, the keys that say who may pass, the most specific first.
_ACCESS_KEYS = {
    Trait.CAR_PRIVATE: ("motorcar", "motor_vehicle", "vehicle", "access"),
    Trait.BIKE_PRIVATE: ("bicycle", "vehicle", "access"),
    Trait.FOOT_PRIVATE: ("foot", "access"),
}


def counted_traits(means: str) -> dict[str, Trait]:
    """The streets that count for each measure, and those that the means may not pass through."""
    toll, busy, private = (Trait[f"{means.upper()}_{name}"] for name in ("TOLL", "BUSY", "PRIVATE"))
    return {"toll_km": toll, "motorway_km": Trait.MOTORWAY, "busy_km": busy, "private": private}


def traits_of(tags: Any) -> Trait:
    """From a way's tags.

    >>> traits_of({"highway": "primary", "sidewalk": "left", "toll": "yes"}).name
    'MAIN|CAR_TOLL|BIKE_BUSY'
    """
    road = tags.get("highway", "").removesuffix("_link")
    traits = (
        Trait.MAIN if road in _MAIN_ROADS else Trait.MINOR if road in _MINOR_ROADS else Trait.PATH
    )
    if road == "motorway":
        traits |= Trait.MOTORWAY
    if tags.get("toll:motorcar", tags.get("toll:motor_vehicle", tags.get("toll"))) == "yes":
        traits |= Trait.CAR_TOLL
    if tags.get("toll:bicycle") == "yes":
        traits |= Trait.BIKE_TOLL
    if tags.get("toll:foot") == "yes":
        traits |= Trait.FOOT_TOLL
    if road in _MAIN_ROADS:
        if not _has_beside(tags, "cycleway", _CYCLE_TRACKS):
            traits |= Trait.BIKE_BUSY
        if not _has_beside(tags, "sidewalk", _PAVEMENTS):
            traits |= Trait.FOOT_BUSY
        if Trait.BIKE_BUSY | Trait.FOOT_BUSY in traits:
            traits |= Trait.CAR_BUSY
    return traits | _privacy(tags)


def _privacy(tags: Any) -> Trait:
    traits = Trait(0)
    for trait, keys in _ACCESS_KEYS.items():
        if next((tags[key] for key in keys if key in tags), None) in _NO_THOROUGHFARE:
            traits |= trait
    return traits


def _has_beside(tags: Any, key: str, values: set[str]) -> bool:
    return any(tags.get(key + side) in values for side in ("", ":both", ":left", ":right"))


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    lines: Lines
    traits: NDArray[np.uint16]  # Of each line.
    boxes: NDArray[np.int32]  # By line, its south-west and its north-east corner.

    @classmethod
    def read(cls, pbf: Path) -> "StreetNetwork":
        """From a map. Osmium raises a RuntimeError if that is damaged."""
        numbers, ends, traits = array("i"), array("q"), array("H")
        for line, its_traits in _streets_in(pbf):
            numbers.extend(line)
            ends.append(len(numbers) // 2)
            traits.append(its_traits)
        points = (np.array(numbers, np.int32).reshape(-1, 2) + _OSMIUM_UNITS // 2) // _OSMIUM_UNITS
        lines = Lines(points, np.array(ends, np.int64))
        corners = [pick.reduceat(points, lines.starts) for pick in (np.minimum, np.maximum)]
        return cls(lines, np.array(traits, np.uint16), np.stack(corners, axis=1))

    def save(self, folder: Path) -> None:
        arrays: dict[str, Any] = self.lines._asdict() | {"traits": self.traits, "boxes": self.boxes}
        for name, values in arrays.items():
            np.save(folder / f"{name}.npy", values)

    @classmethod
    def load(cls, folder: Path) -> "StreetNetwork":
        """The arrays stay on disk, since a trip needs little of a country's map."""
        points, ends, traits, boxes = (
            np.load(folder / f"{name}.npy", mmap_mode="r")
            for name in (*Lines._fields, "traits", "boxes")
        )
        return cls(Lines(points, ends), traits, boxes)

    def within(self, box: NDArray[np.integer]) -> NDArray[np.intp]:
        """The lines that may reach into a box, given by two corners."""
        return np.flatnonzero(((self.boxes[:, 1] >= box[0]) & (self.boxes[:, 0] <= box[1])).all(1))

    def covers(self, position: NDArray[np.float64]) -> bool:
        """Whether a longitude and latitude lie in the box around all the streets."""
        point = position * UNITS_PER_DEGREE
        return bool(((self.boxes[:, 0].min(0) <= point) & (point <= self.boxes[:, 1].max(0))).all())

    def metres_from(self, position: NDArray[np.float64]) -> float:
        """About how far a longitude and latitude are from the nearest corner of any street."""
        points = self.lines.points[:: len(self.lines.points) // _SAMPLED_POINTS + 1]
        return 1000 * float(great_circle(points.T / UNITS_PER_DEGREE, position[:, None]).min())

    def drawn(self, box: NDArray[np.integer]) -> dict[str, list[str]]:
        """The polylines in a box, by kind. If they are too many, the lesser kinds are left out."""
        near, room = self.within(box), _MOST_DRAWN_POINTS
        drawn: dict[str, list[str]] = {}
        for kind in Trait.MAIN, Trait.MINOR, Trait.PATH:
            lines = self.lines.take(near[self.traits[near] & kind.value > 0])
            stride = 1
            if len(lines.points) > room:
                if drawn:
                    break
                # The main roads of a whole region are drawn more coarsely, the longest first.
                stride = 2 * len(lines.points) // room
                lines = lines.take(np.argsort(-lines.sizes, kind="stable")[: room // 4])
            room -= len(lines.points)
            drawn[str(kind.name).lower()] = [
                encode(np.vstack([line[:-1:stride], line[-1]])) for line in lines.split()
            ]
        return dict(reversed(drawn.items()))

    def traits_under(self, pieces: Segments, doors: NDArray[np.integer]) -> NDArray[np.uint16]:
        """The traits that count for a measure, of the street on which each piece of a leg lies.

        `doors` are the points at which the legs start and end.
        """
        corners = np.vstack([pieces.tails, pieces.heads])
        near = self.within(np.array([corners.min(0) - 1, corners.max(0) + 1]))
        near = near[self.traits[near] & (~_KINDS).value > 0]
        traits = np.zeros(len(pieces.lines), np.uint16)
        if len(near):
            streets = self.lines.take(near).segments()
            rows, under = _segments_under(pieces, streets, doors)
            np.bitwise_or.at(traits, rows, self.traits[near][streets.lines[under]])
        return traits


def _streets_in(pbf: Path) -> Iterator[tuple[list[int], Trait]]:
    """Each street's coordinates and traits. A private gate makes the segments at it private."""
    import osmium

    found = osmium.FileProcessor(osmium.io.File(str(pbf), "pbf"), osmium.osm.NODE | osmium.osm.WAY)
    found.with_locations()
    for kind, keys in (osmium.osm.NODE, ["barrier"]), (osmium.osm.WAY, ["highway", "route"]):
        wanted = osmium.filter.KeyFilter(*keys)
        wanted.enable_for(kind)
        found.with_filter(wanted)
    gates: dict[int, Trait] = {}
    entity: Any
    for entity in found:
        tags = entity.tags
        if entity.is_node():
            if privacy := _privacy(tags):
                gates[entity.id] = privacy
        elif tags.get("route") == "ferry" or tags.get("highway", "") not in _NO_STREETS:
            traits = traits_of(tags)
            # An extract lacks the nodes beyond its edge.
            for is_present, run in groupby(entity.nodes, lambda node: node.location.valid()):
                if is_present and len(nodes := list(run)) > 1:
                    yield _coordinates(nodes), traits
                    for at, node in enumerate(nodes):
                        if node.ref in gates:
                            yield _coordinates(nodes[max(at - 1, 0) : at + 2]), gates[node.ref]


def _coordinates(nodes: list[Any]) -> list[int]:
    return [number for node in nodes for number in (node.x, node.y)]


def _segments_under(
    pieces: Segments, streets: Segments, doors: NDArray[np.integer]
) -> tuple[NDArray, NDArray]:
    """The pairs of a piece and a segment of a street on which both its ends lie.

    A leg's line repeats the map's nodes, but for rounding, and only at a door does it stop between
    two. That tells a street from a tunnel or a bridge that runs along it, whose nodes are others.
    """
    from scipy.spatial import KDTree

    spacing, neighbours, rounding = 10, 12, 0.25  # The first and the last in metres.
    tails, heads = _in_space(streets.tails), _in_space(streets.heads)
    spans = heads - tails
    lengths = np.linalg.norm(spans, axis=1)
    counts = (lengths // spacing).astype(np.intp) + 1
    owners = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(owners)) - (counts.cumsum() - counts)[owners] + 0.5) / counts[owners]
    beads = KDTree(tails[owners] + shares[:, None] * spans[owners], balanced_tree=False)

    ends = _in_space(pieces.tails), _in_space(pieces.heads)
    _, found = beads.query((ends[0] + ends[1]) / 2, neighbours, distance_upper_bound=2 * spacing)
    rows, columns = np.nonzero(found < len(owners))
    near = owners[found[rows, columns]]
    # A long segment is a chord through the earth, while its street stays on the surface.
    tolerance = rounding + lengths[near] ** 2 / (2 * _EARTH_RADIUS_METRES)
    fits = np.ones(len(near), bool)
    at_doors = KDTree(_in_space(doors))
    for end in ends:
        offsets = end[rows] - tails[near]
        along = (offsets * spans[near]).sum(axis=1) / np.maximum(lengths[near], rounding) ** 2
        fits &= (
            np.linalg.norm(offsets - along.clip(0, 1)[:, None] * spans[near], axis=1) < tolerance
        )
        gaps = [np.linalg.norm(end[rows] - nodes[near], axis=1) for nodes in (tails, heads)]
        fits &= (np.minimum(*gaps) < rounding) | (at_doors.query(end)[0] < rounding)[rows]
    return rows[fits], near[fits]


def _in_space(points: NDArray[np.integer]) -> NDArray[np.float64]:
    """Metres from the earth's centre along three axes, so that no meridian is special."""
    east, north = np.radians(points.T / UNITS_PER_DEGREE)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return _EARTH_RADIUS_METRES * np.column_stack(axes)
