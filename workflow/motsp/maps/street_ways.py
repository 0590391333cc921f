"""The good ways along the streets between each two places, as a table of legs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, compress, product, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.maps.means import MEASURES, TRESPASS, Means, Way
from motsp.maps.network import StreetNetwork, counted_traits
from motsp.maps.polylines import decode, encode, in_units
from motsp.maps.preparation import PreparedMap, progress
from motsp.maps.router import Router
from motsp.maps.snapping import Spot, between, check_snaps, snap
from motsp.maps.streets import Streets
from motsp.parallel import Threads

_KM_DECIMALS = 4  # A tenth of a metre keeps a leg between two neighbours true to its line.
_MINUTE_DECIMALS = 2
_STUB_KM = 0.001  # The engine's lines have pieces of no length where its edges meet.

# The engine holds a search for each source and each target of a matrix, and a search may cover the
# streets among the places. So a block of the matrix is the smaller, the more points these have.
_POINTS_TIMES_SIDE, _LEAST_SIDE, _GREATEST_SIDE = 4_500_000, 10, 100
_MARGIN_SHARE, _LEAST_MARGIN = 0.35, 3000  # Drawn around the legs; the latter is about 300 m.

Pair = tuple[int, int]
Stops = Sequence[tuple[int, Spot]]  # Places by their number, each with its spot.


class StreetLeg(NamedTuple):
    tail: int
    head: int
    means: str
    way: str
    measures: tuple[float, ...]  # In the order of MEASURES.
    line: str
    trespass: float


def street_legs(
    street_map: PreparedMap,
    names: Sequence[str],
    positions: NDArray[np.float64],
    travel: Sequence[Means],
) -> tuple[list[StreetLeg], Streets]:
    """The legs among places at these longitudes and latitudes, by their ends, and the shapes."""
    network = street_map.network
    with Router(street_map.tiles) as router:
        snaps = list(router.threads.map(lambda means: snap(router, means, positions), travel))
        manners = [means.manner for means in travel]
        check_snaps(street_map, names, positions, dict(zip(manners, snaps, strict=True)))
        box = _box_around(in_units(positions))
        blocks = []
        for means, each in zip(travel, snaps, strict=True):
            stops = [(place, one.spot) for place, one in enumerate(each) if one.spot]
            parts = _parts(stops, int(network.lines.sizes[network.within(box)].sum()))
            blocks += [_Batch(router, network, means, *ends) for ends in product(parts, repeat=2)]
        legs = []
        with progress("Finding the ways", len(blocks)) as reach:
            for done, found in enumerate(router.threads.map(_Batch.legs, blocks), 1):
                legs += found
                reach(done)
    legs.sort(key=lambda leg: (leg.tail, leg.head))
    box = _box_around(np.vstack([in_units(positions), *(block.corners for block in blocks)]))
    return legs, Streets(
        lines=dict(enumerate(leg.line for leg in legs)),
        ways=dict(enumerate(leg.way for leg in legs)),
        background=network.drawn(box),
    )


def _box_around(points: NDArray[np.integer]) -> NDArray[np.int64]:
    margin = max(int(_MARGIN_SHARE * np.ptp(points, axis=0).max()), _LEAST_MARGIN)
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _parts(stops: Stops, street_points: int) -> list[Stops]:
    """Parts of about one size. Their number does not depend on the machine, so nor do the legs."""
    side = np.clip(_POINTS_TIMES_SIDE // max(street_points, 1), _LEAST_SIDE, _GREATEST_SIDE)
    count = -(-len(stops) // side)
    return [stops[first::count] for first in range(count)]


@dataclass
class _Batch:
    """The legs from some places to some others, by one means."""

    router: Router
    network: StreetNetwork
    means: Means
    sources: Stops
    targets: Stops

    def __post_init__(self) -> None:
        self.corners = np.empty((0, 2), np.int64)  # Of the boxes around the lines found.

    def legs(self) -> list[StreetLeg]:
        offered: dict[Pair, list[StreetLeg]] = {}
        met: dict[str, set[Pair]] = {name: set() for name in (*MEASURES, TRESPASS)}
        every = {
            (tail, head) for tail, _ in self.sources for head, _ in self.targets if tail != head
        }
        # These do not depend on each other, so even a lone block keeps the cores busy.
        with Threads(self.router.threads.count) as threads:
            always = [way for way in self.means.ways if not way.avoids]
            ready = list(threads.map(partial(self._lines_and_seconds, pairs=every), always))
        for way in self.means.ways:
            if way.avoids:
                found = self._lines_and_seconds(
                    way, every.intersection(*(met[n] for n in way.avoids))
                )
            else:
                found = ready.pop(0)
            # Most pairs have the same line by several ways.
            for pair in list(found):
                if any(leg.line == found[pair][0] for leg in offered.get(pair, ())):
                    del found[pair]
            if not found:
                continue
            lines, seconds = zip(*found.values(), strict=True)
            columns = self._measures(lines, seconds)
            for name, values in columns.items():
                met[name].update(compress(found, values))
            rows = zip(*(columns[name] for name in MEASURES), strict=True)
            for pair, row, line, trespass in zip(
                found, rows, lines, columns[TRESPASS], strict=True
            ):
                leg = StreetLeg(*pair, self.means.name, way.name, row, line, trespass)
                offered.setdefault(pair, []).append(leg)
        return [leg for legs in offered.values() for leg in self._named(undominated(_lawful(legs)))]

    def _named(self, legs: list[StreetLeg]) -> list[StreetLeg]:
        """Name the quickest of a pair's ways.

        The engine's own choice may not be that one, since it pays some time to avoid a turn or an
        alley.
        """
        quickest = min(legs, key=lambda leg: leg.measures[MEASURES.index("minutes")])
        name = self.means.quickest or quickest.way
        return [leg._replace(way=name) if leg is quickest else leg for leg in legs]

    def _lines_and_seconds(self, way: Way, pairs: set[Pair]) -> dict[Pair, tuple[str, float]]:
        if not pairs:
            return {}
        tails, heads = map(set, zip(*pairs, strict=True))
        sources = {tail: spot for tail, spot in self.sources if tail in tails}
        targets = {head: spot for head, spot in self.targets if head in heads}
        request = between(list(sources.values()), list(targets.values())) | self.means.request(way)
        reply = self.router.ask("matrix", request | {"shape_format": "polyline6"})
        cells = chain(*reply["sources_to_targets"]) if reply else repeat({})
        found = {}
        for pair, cell in zip(product(sources, targets), cells, strict=False):
            if pair not in pairs:
                continue
            start, end = sources[pair[0]], targets[pair[1]]
            if (start.lon, start.lat) == (end.lon, end.lat):
                found[pair] = encode(in_units(np.array([[end.lon, end.lat]] * 2))), 0.0
            elif cell.get("shape"):
                found[pair] = cell["shape"], cell["time"]
            elif way is self.means.ways[0] and (route := self._route(start, end)):
                found[pair] = route
        return found

    def _route(self, start: Spot, end: Spot) -> tuple[str, float] | None:
        """A search for one pair tries harder than the matrix does."""
        request = {"locations": [start.location, end.location], "directions_type": "none"}
        reply = self.router.ask("route", request | self.means.request())
        return reply and (reply["trip"]["legs"][0]["shape"], reply["trip"]["summary"]["time"])

    def _measures(self, lines: Sequence[str], seconds: Sequence[float]) -> dict[str, list[float]]:
        shapes = decode(lines)
        self.corners = np.vstack([self.corners, shapes.points.min(0), shapes.points.max(0)])
        pieces = shapes.segments()
        # The lines share most of their pieces, and a piece is known by its middle.
        middles = pieces.tails + pieces.heads
        keys = (middles[:, 0] << 32) + middles[:, 1]
        _, firsts, copies = np.unique(keys, return_index=True, return_inverse=True)
        distinct = pieces.take(firsts)
        doors = np.unique(shapes.points[np.append(shapes.starts, shapes.ends - 1)], axis=0)
        km, traits = distinct.km()[copies], self.network.traits_under(distinct, doors)[copies]
        on = {
            name: traits & trait.value > 0
            for name, trait in counted_traits(self.means.name).items()
        }
        private = on.pop("private")
        on[TRESPASS] = private & _between_others(~private & (km > _STUB_KM), pieces.lines)
        columns = {"km": np.bincount(pieces.lines, km, len(lines))}
        columns |= {
            name: np.bincount(pieces.lines[some], km[some], len(lines)) for name, some in on.items()
        }
        rounded = {name: values.round(_KM_DECIMALS).tolist() for name, values in columns.items()}
        return rounded | {"minutes": [round(each / 60, _MINUTE_DECIMALS) for each in seconds]}


def _between_others(others: NDArray[np.bool_], lines: NDArray[np.integer]) -> NDArray[np.bool_]:
    """Whether a piece has one of the `others` before it on its line, and one after it."""
    marked = np.where(others, lines, -1)
    before = np.maximum.accumulate(marked) == lines
    marked[~others] = lines[-1] + 1
    return before & (np.minimum.accumulate(marked[::-1])[::-1] == lines)


def _lawful(legs: Sequence[StreetLeg]) -> list[StreetLeg]:
    """Those that pass through no private street, or else through no more than the engine's own.

    The engine's shortest way heeds none of the penalties that keep its other ways off them.
    """
    public = [leg for leg in legs if not leg.trespass]
    return public or [leg for leg in legs if leg.trespass <= legs[0].trespass]


def undominated(legs: Sequence[StreetLeg]) -> list[StreetLeg]:
    """Those that no other beats or, coming earlier, equals in every measure."""
    kept: list[StreetLeg] = []
    for leg in legs:
        if not any(_is_no_worse(other, leg) for other in kept):
            kept = [other for other in kept if not _is_no_worse(leg, other)] + [leg]
    return kept


def _is_no_worse(leg: StreetLeg, other: StreetLeg) -> bool:
    return all(own <= others for own, others in zip(leg.measures, other.measures, strict=True))
